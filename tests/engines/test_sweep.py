"""The sweep's tables, its orders, and its place in the portfolio."""

import random

import networkx as nx
import pytest
from engines_under_test import finish, run_engine
from oracle import random_problem

import cardcut
from cardcut._api.question import Question
from cardcut._engines.sweep import table
from cardcut._engines.sweep.plan import find_plan
from cardcut._model import tuning
from cardcut._model.run import Limits, Run
from cardcut._search.policy import ENGINES


def tournament(teams, rounds, seed):
    """A vertex is a match, and is joined to the next match of each of its two teams."""
    r, latest, edges = random.Random(seed), {}, []
    names = r.sample(range(teams * rounds), teams * rounds)
    for _ in range(rounds):
        order = r.sample(range(teams), teams)
        for both in zip(order[::2], order[1::2], strict=True):
            match = names.pop()
            edges += [(before, match) for before in {latest.get(t) for t in both} - {None}]
            latest |= dict.fromkeys(both, match)
    return cardcut.Graph.from_edges([(*e, r.choice([-1, 1])) for e in sorted(edges)], weighted=True)


def plan_for(graph):
    return finish(find_plan(Question(graph).instance(None), 1 << 30))


@pytest.mark.parametrize(("rows", "lanes"), [(1, 0), (2, 1), (3, 4), (8, 8)])
def test_blocks_of_any_shape_give_the_optimum(rows, lanes, monkeypatch):
    monkeypatch.setattr(table, "ROW_SLOTS", rows)
    monkeypatch.setattr(table, "LANE_SLOTS", lanes)
    monkeypatch.setattr(tuning, "STEP_OPERATIONS", 50)
    for seed in range(40):
        problem = random_problem(100 * rows + seed, 10)
        problem.k = None
        assert run_engine("sweep", problem, sharp=seed % 2)


@pytest.mark.parametrize("limit", [2**15, 2**31])
@pytest.mark.parametrize("excess", [-1, 0, 1])
def test_sums_at_the_limit_of_a_number_type(limit, excess):
    terms = {(0, 0): limit + excess - 6, (1, 1): 1, (2, 2): 1, (0, 1): 2, (1, 2): 2}
    instance = Question(
        cardcut.Graph.from_edges([(0, 1, 2), (1, 2, 2)], weighted=True),
        "inside",
        bonus={v: terms[v, v] for v in range(3)},
    ).instance(None)
    whole = table.Table(instance, finish(find_plan(instance, 1 << 30)), backwards=False)
    finish(whole.take(range(3)))
    assert whole.entries.max() == sum(terms.values())


def test_finds_the_set_where_the_front_narrows_after_the_middle(monkeypatch):
    """The backward table then forgets some holders, so their bits say nothing about the set."""
    monkeypatch.setattr(table, "MOST_STAGE_STEPS", 1)
    for seed in (19, 108, 120, 215):
        r = random.Random(seed)
        edges = [(u, v) for v in range(60) for u in range(max(0, v - 12), v) if r.random() < 0.2]
        graph = cardcut.Graph.from_edges([(*e, r.randint(-9, 9)) for e in edges], weighted=True)
        instance = Question(graph).instance(None)
        run = Run(instance, Limits(), head_start=False)
        run.drive(ENGINES["sweep"].search(instance, run))
        assert run.best.value == run.bound


def test_orders_follow_the_layers():
    assert all(plan_for(tournament(40, 39, seed)).entries < 780 * 2**22 for seed in range(10))
    grids = nx.disjoint_union(nx.grid_2d_graph(20, 45), nx.grid_2d_graph(30, 18))
    assert plan_for(cardcut.Graph.from_edges(grids.edges)).width <= 21
    assert plan_for(cardcut.Graph.from_edges(nx.random_regular_graph(4, 400, 1).edges)) is None


def test_agrees_with_tree_decomposition():
    for seed in range(4):
        graph = tournament(16, 15, seed)
        ours, other = (
            cardcut.solve(graph, None, method=m) for m in ("sweep", "tree-decomposition")
        )
        assert (ours.status, ours.value) == ("optimal", other.value)


@pytest.mark.lengthy
def test_auto_proves_a_long_tournament():
    assert cardcut.solve(tournament(32, 60, 0), None, time_limit=20, threads=1).status == "optimal"


def test_refuses_a_size():
    with pytest.raises(cardcut.InputError, match="free size"):
        cardcut.solve(tournament(16, 15, 0), 50, method="sweep")
