from itertools import groupby
from math import comb

import networkx as nx
import pytest
from oracle import random_problem
from support import SHARED, hard_graph, needs_shared, shared_rows

import cardcut

TREES = ["brute", "basis", "ub", "heur", "cont", "satneed", "kern"]


@pytest.mark.parametrize("method", TREES)
def test_equals_brute_force_or_refuses(method):
    answered = 0
    for seed in range(300):
        problem = random_problem(seed)
        try:
            result = cardcut.solve(problem.graph, problem.k, method=method, **problem.options)
        except cardcut.InputError as error:
            refusal = str(error)
        else:
            problem.check(result)
            answered += 1
            continue
        assert "assumes that no edge inside" in refusal
    assert answered == 300 if method in ("brute", "basis") else answered > 150


@pytest.mark.parametrize("method", TREES)
def test_decides(method):
    for seed in range(100):
        problem = random_problem(seed, 14, ("none", "positive"), objectives=False)
        for extra in (-6, 0, 1):
            target = problem.optimum() + extra
            decision = cardcut.decide(
                problem.graph, problem.k, target, method=method, **problem.options
            )
            assert decision.answer is (extra <= 0)


def test_kernel_on_graphs_that_it_shrinks():
    shrunk = 0
    for seed in range(200):
        problem = random_problem(seed, 40, ("none", "positive"), objectives=False)
        if 0 < problem.k < 5:
            result = cardcut.solve(problem.graph, problem.k, method="kern", **problem.options)
            problem.check(result)
            shrunk += result.stats.get("kernel_exclusions", 0) > 0
    assert shrunk > 20


def test_counters():
    graph = nx.karate_club_graph()
    stats = {method: cardcut.solve(graph, 4, method=method).stats for method in TREES}
    assert stats["brute"]["trees"] == 1
    assert stats["brute"]["nodes"] == comb(35, 4) - 1  # every prefix of every set
    assert stats["basis"]["trees"] > 1
    assert stats["basis"]["bound_prunes"] == 0 < stats["ub"]["bound_prunes"]
    assert stats["cont"]["nodes"] <= stats["heur"]["nodes"] < stats["ub"]["nodes"]
    assert cardcut.solve(graph, 2, method="kern").stats["kernel_size"] < 34


def test_needless_vertices_are_dropped():
    result = cardcut.solve(nx.complete_graph(30), 2, method="satneed", bonus={0: -20})
    assert (result.value, result.stats["needless"]) == (56, 1)


@pytest.mark.parametrize("method", TREES)
def test_keeps_the_time_limit(method):
    result = cardcut.solve(hard_graph(), 150, method=method, time_limit=0.05)
    assert (result.status, len(result.vertices)) == ("time_limit", 150)
    assert result.bound > 5000


@needs_shared
@pytest.mark.parametrize(("method", "largest"), [("ub", 4), ("cont", 10), ("kern", 14)])
@pytest.mark.lengthy
def test_agrees_with_the_published_runs(method, largest):
    rows = sorted(
        {
            (r["graph"], int(r["k"]), int(r["value"]))
            for r in shared_rows("thesis/published-runs.csv")
        }
    )
    for name, group in groupby(rows, lambda row: row[0]):
        if (SHARED / "graphs" / name).exists():
            graph = cardcut.read_graph(SHARED / "graphs" / name)
            for _, k, value in group:
                if k <= largest and graph.vertex_count < 10_000:
                    assert cardcut.solve(graph, k, method=method).value == value
