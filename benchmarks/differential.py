"""Check many seeded instances against brute force. Any wrong value or invalid bound fails.

    python benchmarks/differential.py [--count 100000] [--first 0]

Each instance draws its graph (up to 36 vertices), weights, objective, forced vertices, bonus,
sizes, directions, constraints, connectivity, method, threads and way of stopping. Half of the
engines' runs have no heuristic to lean on. The run also fails if some engine, presolve rule or
heuristic never fired.
"""

import argparse
import random
import sys
import traceback
from collections import Counter
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path
from unittest import mock

sys.path.append(str(Path(__file__).resolve().parent.parent / "tests"))

import techniques
from conditioned import HONOURING, Conditioned, no_heuristic
from engines_under_test import ENGINES, run_engine
from families import FAMILIES
from oracle import random_problem, wider_problem

import cardcut
from cardcut._engines.branch_cut import relaxation
from cardcut._engines.semidefinite import form
from cardcut._model import cut_form, tuning
from cardcut._search.methods import OURS

CONDITIONED_SHARE = 0.3
TREES = ("brute", "basis", "ub", "heur", "cont", "satneed", "kern")
EAGER = {"THREADS_AFTER_EFFORT": 0, "STEP_OPERATIONS": 200, "THREAD_ROUND_SECONDS": 0.001}
EAGER |= {
    "QUICK_SEARCH_EFFORT": 0,
    "SHORTLIST_PER_K": 1,
    "SHORTLIST_EXTRA": 0,
    "TABU_SWAPS_PER_K": 0,
}
USUAL = {name: getattr(tuning, name) for name in EAGER}
USUAL_ENUMERATED_SETS, USUAL_LEAST_SIDE = tuning.ENUMERATED_SETS, cut_form.LEAST_SIDE
USUAL_CROWDED_DEGREE = relaxation.CROWDED_DEGREE
LAYOUTS = (form.DENSE_VERTICES, form.DENSE_SHARE), (0, 1)  # the second keeps every form sparse
MOST_VERTICES_UNPRUNED = 20  # for the thesis's methods without a bound
MOST_VERTICES_UNENUMERATED = 12  # on more, ties between huge weights would take too many nodes


def tune_semidefinite(r: random.Random, size: int) -> None:
    """Left as it is, that engine would enumerate most of these instances and take no bound."""
    few = r.choice([1, 4, 30]) if size <= MOST_VERTICES_UNENUMERATED else 2000
    tuning.ENUMERATED_SETS = r.choice([few, few, few, USUAL_ENUMERATED_SETS])
    form.DENSE_VERTICES, form.DENSE_SHARE = r.choice(LAYOUTS)


def check_conditioned(seed: int, r: random.Random, threads: int) -> str:
    case = Conditioned(seed, r.choice([8, 10, 12]))
    method = r.choice([*ENGINES, *HONOURING, *HONOURING, *["auto"] * 8, "heuristic"])
    unaided = mock.patch("cardcut._heuristics.conditions.search.repair", no_heuristic)
    try:
        with unaided if method != "heuristic" and r.random() < 0.5 else nullcontext():
            run = case.solve(OURS[method], r.random() < 0.5, threads)
    except cardcut.InputError as error:
        if "use auto" not in str(error):
            raise
        return "refused"
    case.check(run, must_prove=method != "heuristic")
    return f"{method} under conditions" if case.optimum is not None else "infeasible"


def check(seed: int) -> str:
    """Returns what was tried."""
    r = random.Random(f"run {seed}")
    problem = random_problem(seed, r.choice([8, 10, 12, 12, 14, 14, 17, 24, 36]))
    if r.random() < 0.3:
        problem = wider_problem(seed, r.choice([8, 10, 12, 14]))
    elif r.random() < 0.3:
        problem = r.choice(FAMILIES)(seed)
    cut_form.LEAST_SIDE = r.choice([2, USUAL_LEAST_SIDE])
    relaxation.CROWDED_DEGREE = r.choice([1, USUAL_CROWDED_DEGREE])
    vars(tuning).update(r.choice([USUAL, EAGER]))  # small instances then take the hard paths
    tuning.LP_ENTRIES_PER_THREAD, tuning.SEPARATION_EFFORT_PER_THREAD = 1, 1e-9  # share every LP
    tune_semidefinite(random.Random(f"semidefinite {seed}"), problem.size)
    threads, kind = r.choice([1, 1, 2, 3]), r.random()
    if r.random() < CONDITIONED_SHARE:
        return check_conditioned(seed, r, threads)
    if kind < 0.3:
        run_engine(engine := r.choice(list(ENGINES)), problem, r.random() < 0.7, threads)
        return f"{engine} unaided"
    options = {**problem.options, "threads": threads, "seed": seed}
    if kind < 0.34 and problem.size < 15:
        for k, result in cardcut.profile(problem.graph, **options).items():
            replace(problem, k=k).check(result)
        return "profile"
    method = r.choice([*ENGINES, "auto", "auto", "auto", "heuristic", r.choice(TREES)])
    if method in ("brute", "basis") and problem.size > MOST_VERTICES_UNPRUNED:
        method = "auto"
    if r.random() < 0.003:
        method = r.choice(["ilp", "ilp-compact", "ilp-kern"])
    stop = r.choice([{}, {}, {}, {"gap": r.random() ** 3}, {"time_limit": r.random() / 300}])
    try:
        if kind < 0.45 and method != "heuristic":
            extra = r.choice([-2, 0, 0, 0.01, 1])
            optimum = float(problem.optimum())
            target = optimum + problem.sign * extra  # a huge optimum may absorb a small extra
            answer = cardcut.decide(
                problem.graph, problem.k, target, method=method, **options
            ).answer
            assert answer is (extra <= 0 or target == optimum)
        else:
            result = cardcut.solve(problem.graph, problem.k, method=method, **stop, **options)
            problem.check(result, must_prove=not stop and method != "heuristic")
    except cardcut.InputError as error:
        if not any(cause in str(error) for cause in ("assumes that", "use auto")):
            raise
        return "refused"
    return method


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--count", type=int, default=100_000)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    arguments = parser.parse_args()
    tally: Counter[str] = Counter()
    with techniques.counting() as fired:
        for seed in range(arguments.first, arguments.first + arguments.count):
            try:
                tally[check(seed)] += 1
            except KeyboardInterrupt:  # what was checked so far is still reported
                break
            except Exception:
                tally["FAILED"] += 1
                print(f"seed {seed}: {traceback.format_exc()}", flush=True)
    print(f"{tally.total()} instances, {tally['FAILED']} failed: {dict(tally.most_common())}")
    print(f"fired: {dict(fired.most_common())}")
    if idle := [name for name, count in fired.items() if not count]:
        print(f"FAILED, since these never fired: {', '.join(idle)}")
    return int(tally["FAILED"] > 0 or bool(idle))


if __name__ == "__main__":
    sys.exit(main())
