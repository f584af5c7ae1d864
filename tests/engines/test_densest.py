"""The bounds for densest subgraphs against brute force, with no heuristic to lean on."""

import random
from fractions import Fraction
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from engines_under_test import all_sets, finish, run_engine
from families import dense_problem
from oracle import wider_problem

import cardcut
from cardcut._algorithms.shells import shells_of
from cardcut._api.question import Question
from cardcut._engines.cores import search as cores_search
from cardcut._engines.cores.relaxation import Levels
from cardcut._engines.russian_doll import sizes
from cardcut._model.density import matrix_of
from cardcut._model.run import Limits, Run
from cardcut._search.policy import ENGINES


def every_set(instance):
    """As rows of zeros and ones, and their values."""
    member = np.array([np.isin(range(instance.size), s) for s in all_sets(instance)], np.int64)
    inside = ((member @ matrix_of(instance)) * member).sum(axis=1) // 2
    return member, instance.offset + member @ instance.terms.linear + inside


def instances(count):
    for seed in range(count):
        problem = dense_problem(seed, 10)
        instance = Question(problem.graph, **problem.options).instance(problem.k).as_root()
        if instance.has_choice:
            yield instance


def test_core_numbers_are_those_of_networkx():
    graph = nx.powerlaw_cluster_graph(200, 4, 0.6, seed=1)
    graph.remove_edges_from(list(graph.edges)[::3])
    edges = cardcut.Graph.from_edges(graph.edges, vertices=range(200))
    cores = finish(shells_of(Question(edges, "inside").instance(5).terms))
    assert dict(zip(cores.order.tolist(), cores.levels, strict=True)) == nx.core_number(graph)


def test_a_relaxation_holds_every_better_set_at_no_less_than_its_value():
    for instance in instances(150):
        levels = Levels(instance, finish(shells_of(instance.terms)))
        member, values = every_set(instance)
        cutoff = int(np.quantile(values, 0.9)) - 1
        fractions = [Fraction(3 * theta + 1, 3) for theta in levels.thetas]
        for level in [
            *(levels.by_peeling(theta, cutoff) for theta in levels.thetas),
            *(finish(levels.by_cut(theta, cutoff)) for theta in fractions),
        ]:
            relaxed = levels.relaxation(level)
            for chosen, value in zip(member[values > cutoff], values[values > cutoff], strict=True):
                real = np.flatnonzero(chosen[level.inner])
                assert len(real) in relaxed.sizes
                assert relaxed.value(real.astype(np.int32)) // level.theta.denominator >= value


def test_the_minimum_cut_is_the_smallest_set_of_most_surplus():
    for instance in instances(80):
        if (instance.terms.pair > 0).any():
            continue
        levels = Levels(instance, finish(shells_of(instance.terms)))
        for theta in (Fraction(1), Fraction(3, 2), Fraction(7, 3), Fraction(5)):
            surplus = [
                int(every_set(instance.with_sizes(size, size))[1].max()) - theta * size
                for size in range(instance.size + 1)
            ]
            core = finish(levels.by_cut(theta, 0)).inner
            assert instance.value(core) - theta * len(core) == max(surplus)
            assert len(core) == surplus.index(max(surplus))


@pytest.mark.parametrize("sharp", [False, True])
def test_cores_is_right_and_often_finishes(sharp, monkeypatch):
    monkeypatch.setattr(cores_search, "MOST_INNER_SHARE", 1.0)
    monkeypatch.setattr("cardcut._heuristics.dense_spots.one_round", lambda *_, **__: iter(()))
    assert sum(bool(run_engine("cores", dense_problem(seed), sharp)) for seed in range(120)) > 40


def test_a_relaxation_on_too_few_vertices_still_bounds_every_set(monkeypatch):
    for name, value in {"MANY_INNER": 0, "FEW_INNER": 6, "MOST_INNER_SHARE": 0}.items():
        monkeypatch.setattr(cores_search, name, value)
    bounded = 0
    for instance in instances(120):
        run = Run(instance, Limits(), head_start=False)
        run.drive(ENGINES["cores"].search(instance, run))
        assert run.bound >= every_set(instance)[1].max()
        bounded += "cores" in run.bounds
    assert bounded > 20


@pytest.mark.parametrize("sharp", [False, True])
def test_the_dolls_need_no_heuristic(sharp, monkeypatch):
    monkeypatch.setattr(sizes, "polish", lambda *_: iter(()))
    for seed in range(120):
        run_engine("russian-doll", dense_problem(seed, 16), sharp)
        run_engine("russian-doll", wider_problem(seed), sharp)


def test_the_dolls_do_not_take_a_goal_for_a_proof(monkeypatch):
    monkeypatch.setattr(sizes, "polish", lambda *_: iter(()))
    for instance in instances(40):
        run = Run(instance, Limits(), head_start=False)
        run.goal = run.best.value + 1
        run.drive(ENGINES["russian-doll"].search(instance, run))
        assert run.bound >= every_set(instance)[1].max()


@pytest.mark.parametrize("scale", [2**40, 2**49])
def test_huge_weights_leave_room_for_the_relaxation(scale):
    r = random.Random(0)
    graph = nx.disjoint_union(nx.wheel_graph(7), nx.path_graph(9))
    edges = [(u, v, scale * r.randint(1, 3) + r.randint(0, 1)) for u, v in graph.edges]
    graph = cardcut.Graph.from_edges(edges, weighted=True)
    best = max(
        sum(w for u, v, w in edges if u in chosen and v in chosen)
        for chosen in combinations(range(16), 5)
    )
    run = Run(Question(graph, "inside").instance(5), Limits(), head_start=False)
    run.drive(ENGINES["cores"].search(run.root, run))
    assert run.best.value == run.bound == best


@pytest.mark.parametrize("method", ["cores", "russian-doll"])
def test_agrees_with_the_lp_on_a_network(method):
    graph = nx.powerlaw_cluster_graph(120, 3, 0.7, seed=2)
    graph.add_edges_from((v, 120 + v) for v in range(120))
    values = {
        cardcut.solve(graph, 14, objective="inside", method=name).value
        for name in (method, "branch-and-cut")
    }
    assert len(values) == 1
