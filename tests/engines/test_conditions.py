"""Every rule, engine and heuristic that honours conditions, against brute force."""

from dataclasses import replace

import numpy as np
import pytest
from conditioned import HONOURING, Conditioned, no_heuristic
from engines_under_test import drop_warm_starts

import cardcut
from cardcut import InputError
from cardcut._api.question import Question
from cardcut._model import tuning
from cardcut._model.constraints import Constraints
from cardcut._model.run import Limits, Run
from cardcut._native.arrays import NO_VERTICES, mask_of, vertices_of
from cardcut._presolve.penalties import relaxations
from cardcut._presolve.propagation import MOST_ROUNDS, propagated
from cardcut._presolve.reduction import open_core
from cardcut._search.methods import OURS
from cardcut._search.policy import ENGINES

CASES = [Conditioned(seed, 10) for seed in range(150)]


def own_proofs(name, sharp, threads=1, make_run=Run):
    def alone(instance, run):
        core = open_core(instance.smaller_side(), run)
        if core and ENGINES[name].takes(core):
            yield from ENGINES[name].search(core, run)

    proofs = 0
    for case in CASES:
        run = case.solve(alone, sharp, threads, make_run)
        case.check(run, must_prove=name in run.bounds)
        proofs += run.stats["engine"] == name
    return proofs


@pytest.fixture
def unaided(monkeypatch):
    monkeypatch.setattr("cardcut._heuristics.conditions.search.repair", no_heuristic)


def test_the_cases_are_of_every_kind():
    assert sum(case.optimum is None for case in CASES) > 10
    assert sum(case.optimum not in (None, case.ranked[0][0]) for case in CASES) > 30


def test_an_instance_allows_the_sets_that_its_conditions_do():
    for case in CASES:
        flipped = case.instance.smaller_side()
        for _, own in case.ranked[::19]:
            vertices = np.array(own, np.int32)
            allowed = case.is_allowed(own)
            assert case.instance.allows(vertices) == allowed
            assert flipped.allows(flipped.project(vertices, flipped.size)) == allowed
            rest = vertices_of(~mask_of(vertices[:2], flipped.size))
            part = case.instance.restrict(rest, vertices[:2])
            assert part.allows(part.project(vertices, flipped.size)) == allowed


def test_propagation_and_rounding_keep_every_allowed_set():
    narrowed = 0
    for case in CASES:
        left, size = propagated(case.instance), case.instance.size
        narrowed += left is None or left.size < size
        for vertices in (np.array(own, np.int32) for _, own in case.ranked if case.is_allowed(own)):
            kept = left.project(vertices, size)
            assert left.allows(kept)
            assert sorted(left.lift(kept)) == sorted(vertices)
            rows = case.instance.constraints
            assert not rows or rows.rounded(3).allows(vertices)
    assert narrowed > 20


def test_a_penalty_spares_the_allowed_sets_and_raises_no_other():
    lowered = 0
    for case in CASES:
        relaxation = next(relaxations(case.instance), case.instance)
        for value, own in case.ranked[::3]:
            penalty = value - relaxation.value(np.array(own, np.int32))
            assert penalty == 0 or (penalty > 0 and not case.is_allowed(own))
            lowered += penalty > 0
    assert lowered > 100


@pytest.mark.usefixtures("unaided")
@pytest.mark.parametrize("name", HONOURING)
@pytest.mark.parametrize("sharp", [False, True])
def test_an_engine_proves_the_optimum_or_that_there_is_no_set(name, sharp):
    assert own_proofs(name, sharp) >= 8


@pytest.mark.usefixtures("unaided")
@pytest.mark.parametrize("name", HONOURING)
def test_a_bound_that_is_one_too_tight_would_be_caught(name):
    class Hasty(Run):
        def raise_cutoff(self, value):
            super().raise_cutoff(value + self.granularity)

    with pytest.raises(AssertionError):
        own_proofs(name, True, make_run=Hasty)


@pytest.mark.usefixtures("unaided")
@pytest.mark.parametrize("name", HONOURING)
def test_threads_and_cold_nodes_change_nothing(name, monkeypatch):
    drop_warm_starts(monkeypatch)
    monkeypatch.setattr(tuning, "THREADS_AFTER_EFFORT", 0)
    assert own_proofs(name, True, threads=2) >= 8


def test_auto_proves_every_case():
    for case in CASES:
        case.check(case.solve(OURS["auto"]))


def test_the_heuristic_finds_nearly_every_optimum():
    missed = 0
    for case in CASES:
        case.check(run := case.solve(OURS["heuristic"]), must_prove=False)
        missed += case.optimum not in (None, run.best.value)
    assert missed <= 5


@pytest.mark.parametrize("name", sorted(set(ENGINES) - {*HONOURING, "planar"}))
def test_every_other_engine_refuses(name):
    case = next(c for c in CASES if c.rows and c.optimum not in (None, c.ranked[0][0]))
    with pytest.raises(InputError, match="cannot honour"):
        case.solve(OURS[name])


def _linear(size, most, rows):
    graph = cardcut.Graph.from_edges([], vertices=range(size))
    instance = Question(graph, bonus=dict.fromkeys(range(size), 1)).instance(range(most + 1))
    return replace(instance, constraints=Constraints.of(size, rows))


def test_a_long_limit_that_is_left_without_its_long_coefficients():
    instance = _linear(4, 4, [([0, 1, 2], [10**25, 3, 1], 10**25, None)])
    assert propagated(instance.without(np.array([0], np.int32), NO_VERTICES)) is None


@pytest.mark.parametrize("length", range(MOST_ROUNDS - 3, MOST_ROUNDS + 2))
def test_a_chain_of_consequences_that_outlasts_propagation_and_leaves_no_size(length):
    size, ends = length + 8, [(j, j + 1) for j in range(length)]
    ends += [(length, length + j) for j in (1, 2, 3)]
    rows = [([0], [1], 1, None), *((pair, [1, -1], None, 0) for pair in ends)]
    rows.append((range(size), [1 + j % 2 for j in range(size)], None, size + 22))
    run = Run(_linear(size, length + 2, rows), Limits())
    run.drive(OURS["auto"](run.root, run))
    assert run.is_infeasible


@pytest.mark.parametrize("connected", [False, True])
def test_a_large_graph_gets_a_set_within_its_time_limit(connected):
    random = np.random.default_rng(0)
    ends = (30_000 * random.random((90_000, 2)) ** [2, 1]).astype(int)
    graph = cardcut.Graph.from_edges(ends, vertices=range(30_000))
    budget = [] if connected else [cardcut.Constraint(random.integers(1, 20, 30_000), most=400)]
    result = cardcut.solve(graph, 50, constraints=budget, connected=connected, time_limit=2)
    assert len(result.vertices) == 50
    assert result.seconds < 5
