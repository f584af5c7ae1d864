"""Each bound of the engine `flows` against brute force, with no heuristic to hide a fault."""

import random
from fractions import Fraction
from itertools import combinations, islice, product

import networkx as nx
import numpy as np
import pytest
from engines_under_test import finish, run_engine
from families import attracting_problem

import cardcut
from cardcut._algorithms.parametric_cut import FlowState, ParametricCut
from cardcut._api.question import Question
from cardcut._engines.flows import decomposition, router, tree
from cardcut._engines.flows.decomposition import Decomposition
from cardcut._engines.flows.multicommodity import Multicommodity, cut_bound
from cardcut._model import tuning
from cardcut._model.cut_form import CutForm
from cardcut._native.max_flow import FREE


def graph_of(problem):
    return CutForm(Question(problem.graph, **problem.options).instance(problem.k)).graph


def allowed_sides(graph):
    """All of them as rows, the weight that each cuts, and its cost."""
    sides = np.array(list(product((0, 1), repeat=graph.size)), np.uint8).reshape(2**graph.size, -1)
    sides = sides[(graph.least <= sides @ graph.mass) & (sides @ graph.mass <= graph.most)]
    tails, heads, entries = graph.adjacency.edges()
    cut = (sides[:, tails] != sides[:, heads]) @ graph.weight[entries]
    return sides, cut, cut + sides @ graph.field


@pytest.mark.parametrize("decomposing", [False, True])
def test_finds_the_optimum_unaided(decomposing, monkeypatch):
    if decomposing:
        monkeypatch.setattr(tree, "FIRST_NODES", 1)
        monkeypatch.setattr(tree, "NODES_PER_GROUP", 0.5)
        monkeypatch.setattr(decomposition, "LEAST_DEGREE_PER_BUDGET", -np.inf)
        monkeypatch.setattr(decomposition, "MOST_GROUPS", 12)
        for name, value in {"THREADS_AFTER_EFFORT": 0, "THREAD_ROUND_SECONDS": 0.001}.items():
            monkeypatch.setattr(tuning, name, value)
        monkeypatch.setattr(tuning, "STEP_OPERATIONS", 30)
    for seed in range(120):
        problem = attracting_problem(seed + 1000 * decomposing, 14)
        assert run_engine("flows", problem, sharp=seed % 2, threads=1 + decomposing * (seed % 3))


def test_every_cut_carries_what_must_cross(monkeypatch):
    for name, value in {"LEAST_BALL": 2, "BALL_DIVISOR": 2, "CENTRE_DIVISOR": 1}.items():
        monkeypatch.setattr(router, name, value)
    monkeypatch.setattr("cardcut._engines.flows.cover.NEAR_SHARE", 1)
    for seed in range(120):
        if not len((graph := graph_of(attracting_problem(seed))).weight):
            continue
        flows, (sides, cut, _) = Multicommodity(graph), allowed_sides(graph)
        tails, heads, entries = graph.adjacency.edges()
        for _ in islice(flows.worker(seed), 30):
            carried = (sides[:, tails] != sides[:, heads]) @ flows.load[flows.edge[entries]]
            assert carried.min() >= flows.crossing + flows.cover.crossing()
            assert flows.bound <= cut.min()


def test_loads_bound_the_weight_for_every_theta():
    draw = np.random.default_rng(1)
    subsets = np.array(list(product((0, 1), repeat=7)))
    for scale in (1, 2**55) * 100:
        load, weight = draw.integers(0, 30, 7), draw.integers(1, 5 * scale, 7)
        crossing, e = int(draw.integers(load.sum() + 1)), draw.integers(7)
        theta = Fraction(int(load[e]) + 1, int(weight[e]))
        least = (subsets @ weight)[subsets @ load >= crossing].min()
        assert cut_bound(load, weight, crossing, theta) <= least


def test_a_node_bounds_every_side_under_it():
    for seed in range(300):
        graph, r = graph_of(attracting_problem(seed)), random.Random(seed)
        node, (sides, _, costs) = FlowState.root(graph), allowed_sides(graph)
        node.fixed[:] = [r.choice([0, 1, FREE, FREE, FREE]) for _ in range(graph.size)]
        under = costs[((sides == node.fixed) | (node.fixed == FREE)).all(axis=1)]
        if len(under) and FREE in node.fixed:
            budget = int(under.min())
            steps = ParametricCut(graph).prunes(node, budget.__int__, lambda _: None, fully=True)
            assert not finish(steps)
            assert node.bound <= budget


def test_every_side_within_the_budget_survives_in_some_group():
    for seed in range(200):
        graph = graph_of(attracting_problem(seed))
        sides, _, costs = allowed_sides(graph)
        budget = int(np.quantile(costs, seed % 5 / 8, method="lower"))
        if (plan := Decomposition(graph, budget)).count > 100 or not graph.size:
            continue
        survives = costs > budget
        for leaders in finish(plan.groups(seed)):
            survives |= (sides[:, list(leaders)] == sides[:, list(leaders.values())]).all(axis=1)
        assert survives.all()


def test_flows_alone_nearly_reach_the_width_of_a_torus():
    torus = cardcut.Graph.from_edges(nx.grid_2d_graph(10, 30, periodic=True).edges)
    flows = Multicommodity(CutForm(Question(torus, minimize=True).instance(150)).graph)
    for _ in islice(flows.worker(0), 150):
        pass
    assert 18 <= flows.bound <= 20


def test_covers_lift_the_bound_of_a_small_side_beyond_what_plain_flows_can_show():
    """Every cut of the ring of cliques has 18 edges, of which plain flows show 2 / 5."""
    ring = nx.strong_product(nx.cycle_graph(100), nx.complete_graph(3))
    flows = Multicommodity(
        CutForm(Question(cardcut.Graph.from_edges(ring.edges), minimize=True).instance(60)).graph
    )
    for _ in islice(flows.worker(0), 200):
        pass
    assert 9 <= flows.bound <= 18


def test_flows_reach_the_far_end_of_a_long_chain():
    ring = cardcut.Graph.from_edges(nx.cycle_graph(3000).edges)
    flows = Multicommodity(CutForm(Question(ring, minimize=True).instance(1500)).graph)
    for _ in islice(flows.worker(0), 50):
        pass
    assert flows.bound == 2


@pytest.mark.parametrize(("k", "cut"), [(450, 30), (100, 20), (range(440, 450), 31)])
def test_auto_proves_a_grid_too_wide_for_a_tree_decomposition(k, cut):
    result = cardcut.solve(nx.grid_2d_graph(30, 30), k, minimize=True, threads=1)
    assert (result.value, result.status) == (cut, "optimal")


def test_refuses_pairs_that_repel():
    edges = [pair for pair in combinations(range(30), 2) if random.Random(str(pair)).random() < 0.3]
    with pytest.raises(cardcut.InputError, match="no pair repels"):
        cardcut.solve(cardcut.Graph.from_edges(edges), 15, method="flows")


def test_proves_a_cut_whose_weights_had_to_be_rounded():
    draw = random.Random(0)
    edges = [(u, v, 0.5 + draw.random()) for u, v in nx.grid_2d_graph(8, 14).edges]
    graph = cardcut.Graph.from_edges(edges, weighted=True)
    flows, tables = (
        cardcut.solve(graph, 56, minimize=True, method=method)
        for method in ("flows", "tree-decomposition")
    )
    assert (flows.status, flows.value) == ("optimal", tables.value)
