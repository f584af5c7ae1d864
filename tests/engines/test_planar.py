"""The drawing, the loads of closed walks, the prices of other cycles, and the engine as a whole."""

import math
import random
from dataclasses import replace
from fractions import Fraction
from itertools import product

import networkx as nx
import numpy as np
import pytest
from engines_under_test import finish
from families import planar_pairs, planar_problem

import cardcut
from cardcut._api.question import Question
from cardcut._engines.planar.dual import dual_of
from cardcut._engines.planar.rest import Rest
from cardcut._engines.planar.short_cycles import short_price
from cardcut._engines.planar.walks import Walks
from cardcut._model.cut_form import CutForm
from cardcut._model.run import Limits, Run
from cardcut._search.policy import ENGINES


def cut_graph(edges):
    graph = cardcut.Graph.from_edges(edges, weighted=True)
    return CutForm(Question(graph, minimize=True).instance(1)).graph


def drawn(count, least, most):
    """Connected planar graphs with their duals, and their own random numbers."""
    for r in map(random.Random, range(count)):
        pairs = planar_pairs(r, r.randint(least, most), r.choice([1, 0.85, 0.7]))
        if pairs and nx.is_connected(nx.Graph(pairs)):
            weights = r.choice([[1], [1, 2, 3]])
            graph = cut_graph([(u, v, r.choice(weights)) for u, v in pairs])
            yield r, graph, dual_of(graph)


def test_the_planarity_test_agrees_with_networkx():
    answers = []
    for r in map(random.Random, range(400)):
        size = r.choice([6, 9, 14, 60])
        network = nx.Graph(planar_pairs(r, size, r.choice([0.5, 0.7, 0.9])))
        network.add_edges_from(r.sample(range(size), 2) for _ in range(r.randint(1, 2)))
        if nx.is_connected(network):
            edges = r.sample([(u, v, 1) for u, v in network.edges], network.size())
            answers.append(dual_of(cut_graph(edges)) is not None)
            assert answers[-1] == nx.is_planar(network)
    assert 50 < sum(answers) < len(answers) - 50


def test_the_arcs_into_a_side_carry_its_mass_and_give_it_back():
    for r, graph, dual in drawn(60, 3, 40):
        side = np.array([r.random() < 0.5 for _ in range(graph.size)])
        tails, heads = graph.adjacency.owners(), graph.adjacency.neighbours
        arcs = np.flatnonzero((side[heads] > side[tails])[dual.entry])
        assert (dual.load[arcs].sum() - side.sum()) % graph.size == 0
        assert sorted(dual.adjacency.owners()[arcs]) == sorted(dual.adjacency.neighbours[arcs])
        assert np.array_equal(dual.side_of(arcs.tolist()), side ^ side[0])


def loads_by_length(dual, source, total, longest):
    """Of the closed walks from the source, as sets."""
    arcs = list(zip(dual.adjacency.owners(), *dual.adjacency[1:], *dual[2:4], strict=True))
    reached = [{(source, 0)}]
    for length in range(1, longest + 1):
        reached.append(set(reached[-1]))
        for tail, head, step, load in arcs:
            before = reached[length - step] if step <= length else ()
            reached[-1] |= {(head, (own + load) % total) for face, own in before if face == tail}
    return [{load for face, load in states if face == source} for states in reached]


def test_the_margins_are_those_of_all_closed_walks():
    """Under masses of 1 no gap is forgotten. Under large ones many are, which only narrows them."""
    forgotten = 0
    for r, graph, _ in drawn(20, 6, 11):
        is_exact = r.random() < 0.5
        mass = np.array([1 if is_exact else r.randint(0, 500) for _ in graph.mass])
        graph, total, longest = replace(graph, mass=mass), int(mass.sum()), 12
        loads = loads_by_length(dual := dual_of(graph), 0, total, longest)
        for k in r.choices(range(1, total), k=20):
            walks = Walks(replace(graph, least=k, most=k), dual, longest, kept=4)
            finish(walks.add(0, longest))
            true = [min(abs(load - k) for load in {*some, total}) for some in loads]
            margins = walks.margins()
            assert all(np.less_equal(margins, true))
            assert margins == true or not is_exact
            forgotten += margins != true
    assert forgotten


def test_the_prices_are_the_least_ratios_of_the_cuts_that_avoid_the_sources():
    compared = 0
    for r, graph, dual in drawn(50, 5, 10):
        used = np.array([r.random() < 0.2 for _ in dual.adjacency.starts[1:]])
        tails, heads = graph.adjacency.owners(), graph.adjacency.neighbours
        sides = [np.array([0, *bits], np.uint8) for bits in product([0, 1], repeat=graph.size - 1)]
        sides = [
            side for side in sides[1:] if not used[dual.face[side[tails] != side[heads]]].any()
        ]
        cuts = [(graph.cost(side), int(side.sum())) for side in sides]
        rest = Rest(graph, 0, 100)
        rest.forbid(np.flatnonzero(used[dual.face]))
        price, _ = finish(rest.best_price(Fraction(100)))
        least = min((Fraction(cost, mass) for cost, mass in cuts), default=100)
        assert price == pytest.approx(least)
        assert price <= least or not cuts
        short = [Fraction(cost, min(mass, graph.size - mass)) for cost, mass in cuts if cost <= 6]
        assert finish(short_price(dual, graph.size, used, 6)) == min(short, default=7)
        compared += bool(short)
    assert compared > 15


@pytest.mark.parametrize("threads", [1, 3])
def test_the_bound_holds_on_meshes_at_every_size_and_mostly_proves(threads, monkeypatch):
    monkeypatch.setattr("cardcut._engines.planar.walks.FACES_PER_STRETCH", 16)
    proved = tried = 0
    for r in map(random.Random, range(threads, 7, threads)):
        pairs, weights = planar_pairs(r, 70, r.choice([1, 0.9, 0.75])), r.choice([[1], [1, 2, 5]])
        graph = cardcut.Graph.from_edges([(*p, r.choice(weights)) for p in pairs], weighted=True)
        optima = cardcut.profile(graph, range(2, 36, 3), minimize=True, method="tree-decomposition")
        for k, optimum in optima.items():
            run = Run(Question(graph, minimize=True).instance(k), Limits(threads=threads))
            run.drive(ENGINES["planar"].search(run.root, run))
            assert run.bound >= -optimum.value
            proved, tried = proved + run.finished, tried + 1
    assert proved > tried / 2


def test_a_row_gives_the_masses():
    proved = 0
    for seed in range(80):
        problem, r = planar_problem(seed, 10), random.Random(seed)
        mass = [r.choice([0, 1, 3, 10, 11]) for _ in range(problem.size)]
        least = r.randint(0, sum(mass))
        most = least + r.choice([0, 2, 9])
        sides = (
            [v for v in range(problem.size) if bits >> v & 1] for bits in range(2**problem.size)
        )
        values = [
            problem.value(side) for side in sides if least <= sum(mass[v] for v in side) <= most
        ]
        row = cardcut.Constraint(dict(enumerate(mass)), least, most)
        question = Question(problem.graph, minimize=True, constraints=[row])
        run = Run(question.instance(None), Limits())
        run.drive(ENGINES["planar"].search(run.root, run))
        assert run.bound >= -min(values, default=math.inf) * question.scoring.unit
        proved += run.finished and run.stats["engine"] == "planar"
    assert proved > 10


@pytest.mark.parametrize("method", ["auto", "planar"])
def test_a_mesh_too_wide_for_a_tree_decomposition_is_proved(method):
    result = cardcut.solve(nx.grid_2d_graph(45, 61), "50%", minimize=True, method=method)
    assert (result.status, result.value, result.stats["engine"]) == ("optimal", 46, "planar")


def test_other_graphs_are_refused():
    with pytest.raises(cardcut.InputError, match="needs a minimum cut of a planar graph"):
        cardcut.solve(nx.grid_2d_graph(8, 8, periodic=True), 32, minimize=True, method="planar")
