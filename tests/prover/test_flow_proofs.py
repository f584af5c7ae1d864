"""Proofs by flows and contraction: they hold, and no change to one makes a false claim pass."""

import copy
import random
from itertools import combinations

import networkx as nx
import pytest
from certificates import (
    accepted,
    certified,
    change_a_number,
    confirm,
    decompose_at_once,
    lines_of,
    rewrite,
)
from families import attracting_problem
from oracle import Problem

import cardcut
from cardcut._algorithms.parametric_cut import ParametricCut
from cardcut._model.instance import Instance
from cardcut._native import clock
from cardcut._prover import flows, tree


@pytest.fixture
def path(tmp_path):
    return tmp_path / "proof.cert"


def sparse_bisection(seed, weight=lambda _: 1):
    r = random.Random(seed)
    graph = nx.connected_watts_strogatz_graph(size := r.randint(11, 13), 4, 0.3, seed=seed)
    edges = [(u, v, weight(r)) for u, v in graph.edges]
    return Problem(size, edges, True, size // 2 - (seed % 5 == 0), {"minimize": True})


def test_every_kind_of_minimum_cut_is_certified(path, monkeypatch):
    decompose_at_once(monkeypatch)
    problems = [attracting_problem(seed, 12) for seed in range(30)]
    for weight in (lambda _: 1, lambda r: r.randint(1, 5), lambda r: r.randint(2**44, 2**46)):
        problems += [sparse_bisection(seed, weight) for seed in range(4)]
    used = set()
    for problem in problems:
        result, proved = certified(problem, path)
        problem.check(result)
        confirm(problem, proved)
        assert proved.optimal
        claim, *steps = lines_of(path)
        words = {word for step in steps for word in (*step, step["rule"])}
        assert (claim["version"] == 4) == bool(words & {"widen", "contract", "flows"})
        used |= words
    assert used >= {"widen", "contract", "flows", "parted", "mirror"}


def test_a_better_set_may_turn_up_during_the_proof(path, monkeypatch):
    decompose_at_once(monkeypatch)
    monkeypatch.setattr(Instance, "potential_bound", lambda i: i.value(i.promising_set()))
    monkeypatch.setattr(tree.Run, "finished", property(lambda _: True))
    caught = 0
    for problem in map(sparse_bisection, range(6)):
        result, proved = certified(problem, path)
        assert (proved.optimal, proved.value) == (True, problem.optimum())
        caught += "a fault in cardcut" in "".join(result.notes)
    assert caught


@pytest.mark.parametrize("seed", range(2))
def test_a_false_claim_is_refused_however_the_steps_change(seed, path, monkeypatch):
    decompose_at_once(monkeypatch)
    problem, r = sparse_bisection(seed), random.Random(seed)
    value = certified(problem, path)[1].value
    claim, *steps = lines_of(path)
    assert any(step["rule"] == "contract" for step in steps)
    worse = next(
        s for s in combinations(range(problem.size), problem.k) if problem.value(s) > value
    )
    claim |= {"set": [v + 1 for v in worse], "value": str(problem.value(worse))}
    claim["bound"] -= 1
    for changes in [0] + [1, 3, 9] * 6:
        changed = copy.deepcopy(steps)
        for _ in range(changes):
            change_a_number(r, changed)
        assert not accepted(problem.graph, rewrite(path, [claim, *changed]))


def test_an_edge_cannot_pay_for_more_groups_than_it_weighs(path):
    """Each group is the one edge that the best cut has, so no contracted graph holds that cut."""
    graph = cardcut.Graph.from_edges([(1, 2), (2, 3), (3, 4)])
    cardcut.solve(graph, 2, minimize=True, certificate=path)
    claim = lines_of(path)[0] | {"version": 4, "constant": "0", "constraints": []}
    group = [{"rule": "contract", "group": [3, 2], "penalty": 9}]
    group += every_set_by_itself(4)
    last = {"rule": "close", "parted": 1}
    assert cardcut.verify(graph, rewrite(path, [claim, *group, last])).optimal
    false = claim | {"set": [1, 4], "value": "2", "bound": -2}
    with pytest.raises(cardcut.InputError, match=f"line {2 * len(group) + 2}: the step does not"):
        cardcut.verify(graph, rewrite(path, [false, *group, *group, last]))


def every_set_by_itself(last):
    if not last:
        return [{"rule": "close"}]
    return [{"rule": "split", "vertex": last}, *2 * every_set_by_itself(last - 1)]


def test_a_fault_in_the_engine_leaves_the_proof_to_the_lp(path, monkeypatch):
    def prunes_all(*_):
        yield 0.0
        return True

    monkeypatch.setattr(ParametricCut, "prunes", prunes_all)
    monkeypatch.setattr(tree, "suits_flows", lambda *_: True)
    problem = sparse_bisection(1)
    _, proved = certified(problem, path, method="branch-and-cut")
    assert (proved.optimal, proved.value) == (True, problem.optimum())
    assert lines_of(path)[0]["version"] == 1


def test_a_proof_that_runs_out_of_time_is_taken_back(path, monkeypatch):
    def late(*_):
        raise clock.OutOfTime

    decompose_at_once(monkeypatch)
    monkeypatch.setattr(flows, "coarse_flow", late)
    result, proved = certified(problem := sparse_bisection(1), path)
    confirm(problem, proved)
    assert result.notes[-1].endswith("the time limit was reached")
    assert lines_of(path)[0]["version"] == 1


def test_a_mesh_of_odd_size_is_certified_by_contraction(path):
    mesh = nx.grid_2d_graph(21, 27)
    cardcut.solve(mesh, len(mesh) // 2, minimize=True, threads=1, certificate=path)
    proved = cardcut.verify(mesh, path)
    assert (proved.optimal, proved.value) == (True, 22)
    assert {"widen", "contract"} <= {step.get("rule") for step in lines_of(path)}
