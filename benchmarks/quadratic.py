"""QUBO and Ising models, beside D-Wave's samplers and SCIP, and with published times."""

import time

import dimod
from measure import (
    Case,
    Data,
    Timed,
    check,
    count_proved,
    number,
    paragraphs,
    question,
    shortfalls,
    solve,
    summary,
    table,
)

import cardcut

LIMIT, SAMPLER_SECONDS, EXACT_SECONDS = 10, 1, 5
SAMPLERS = {"tabu": "TabuSampler", "annealing": "SimulatedAnnealingSampler"}


def _as_bqm(model: cardcut.Model) -> dimod.BinaryQuadraticModel:
    """In binary variables and to be minimised, without its constant."""
    sign, cut = -1 if model.maximize else 1, model.kind == "ising"
    bqm = dimod.BinaryQuadraticModel("BINARY")
    bqm.add_linear_from(zip(model.variables, (sign * model._bonus).tolist(), strict=True))
    for u, v, weight in model._graph.edges():
        bqm.add_quadratic(u, v, sign * weight * (-2 if cut else 1))
        bqm.add_linear_from((end, sign * weight * cut) for end in (u, v))
    return bqm


def _sampled(run: Timed, name: str) -> float:
    """The best value of as many reads, with the sampler's defaults, as begin within the time."""
    from dwave import samplers

    model = question(run.case)["graph"]
    bqm, sampler, reads = _as_bqm(model), getattr(samplers, name)(), []
    deadline = time.perf_counter() + SAMPLER_SECONDS
    while time.perf_counter() < deadline:
        reads.append(sampler.sample(bqm, num_reads=1 + len(reads) // 2, seed=len(reads)).first)
    best = min(reads, key=lambda read: read.energy).sample
    value = cardcut.evaluate(model, [variable for variable, x in best.items() if x])
    check(run, value, optimal=False)
    return value


def _by_scip(case: Case) -> Timed | None:
    try:
        return solve(case, EXACT_SECONDS, method="ilp-compact", solver="scip")
    except cardcut.InputError:  # its coefficients are too long for a MIP solver
        return None


def _beside_samplers(data: Data, suite: str) -> str:
    rows, runs, exact, values = [], [], [], {name: [] for name in SAMPLERS}
    for case in data.suite(suite):
        runs.append(run := solve(case, LIMIT))
        exact.append(_by_scip(case))
        for name, sampler in SAMPLERS.items():
            values[name].append((case, _sampled(run, sampler)))
        found = (number(own[-1][1]) for own in values.values())
        rows.append((case.name, number(run.result.value), run, exact[-1] or "refused", *found))
    if not runs:
        return ""
    early = sum(run.proved and run.seconds <= EXACT_SECONDS for run in runs)
    ran = [run for run in exact if run]
    peers = [f"Within {EXACT_SECONDS} s cardcut proves {early}; SCIP: {count_proved(ran)}."]
    peers += [
        f"D-Wave's {name}: {shortfalls(own).replace('The', 'the')}" for name, own in values.items()
    ]
    head = ["model", "value", "cardcut", "SCIP", *SAMPLERS]
    return paragraphs(summary(runs, LIMIT), " ".join(peers), table(head, rows))


def beside_published(data: Data, suite: str, limit: float) -> str:
    runs = [solve(case, limit) for case in data.suite(suite)]
    rows = [(run.case.name, number(run.result.value), run, run.case.published) for run in runs]
    head = ["model", "value", "cardcut", "published"]
    return paragraphs(summary(runs, limit), table(head, rows)) if runs else ""


def qubo(data: Data) -> str:
    return _beside_samplers(data, "qubo")


def independent_set(data: Data) -> str:
    return _beside_samplers(data, "independent-set")


def mittelmann(data: Data) -> str:
    return beside_published(data, "mittelmann", 60)
