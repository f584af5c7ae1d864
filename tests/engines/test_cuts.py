"""The parts of branch and cut, each against all 0/1 points or another LP solver."""

import threading
from itertools import product

import networkx as nx
import numpy as np
import pytest
from engines_under_test import finish, run_engine
from oracle import random_problem, wider_problem
from scipy.optimize import linprog
from scipy.sparse import csr_array

import cardcut
from cardcut._api.question import Question
from cardcut._engines.branch_cut import relaxation, tilt
from cardcut._engines.branch_cut.fixing import bound_decreases
from cardcut._engines.branch_cut.relaxation import Relaxation, WarmStart
from cardcut._engines.branch_cut.safe_bound import SafeBound
from cardcut._engines.branch_cut.separation import separate
from cardcut._model import tuning
from cardcut._native.arrays import NO_VERTICES

NO_CUTOFF = -(2**60)


def relaxations(count):
    """Each with its 0/1 points of any size, one a row."""
    for seed in range(count):
        problem = random_problem(seed, 10, ("none", "positive", "signed"), objectives=False)
        instance = Question(problem.graph).instance(problem.k).with_sorted_rows()
        if instance.has_choice:
            lp = Relaxation(WarmStart.fresh(instance, NO_VERTICES))
            x = np.array(list(product((0, 1), repeat=instance.size)))
            yield lp, np.hstack([x, x[:, lp.tails] * x[:, lp.heads]])


def matrix_of(cuts, width):
    starts = np.concatenate([[0], np.cumsum(cuts.lengths)])
    return csr_array((cuts.coefficients, cuts.variables, starts), (len(cuts.rhs), width))


def test_cuts_hold_for_every_set_and_cut_off_the_point():
    random, lengths = np.random.default_rng(0), set()
    for lp, points in relaxations(150):
        lp.values, lp.effort = random.random(len(lp.values)), 1.0
        lp.values[lp.instance.size :] *= np.where(lp.pair > 0, 0.2, 0.6)
        cuts = finish(separate(lp, random))
        matrix = matrix_of(cuts, len(lp.values))
        assert (matrix @ points.T <= cuts.rhs[:, None]).all()
        assert (matrix @ lp.values > cuts.rhs).all()
        lengths.update(cuts.lengths.tolist())
    assert {2, 3, 6, 10} <= lengths


@pytest.mark.parametrize("threads", [2, 3, 20])
def test_threads_give_the_same_solution_and_valid_cuts_without_repeats(threads, monkeypatch):
    monkeypatch.setattr(tuning, "LP_ENTRIES_PER_THREAD", 1)
    monkeypatch.setattr(tuning, "SEPARATION_EFFORT_PER_THREAD", 1e-9)
    random, before, found = np.random.default_rng(0), set(threading.enumerate()), 0
    for alone, points in relaxations(25):
        for _ in range(3):
            shared = Relaxation(start := alone.warm_start())
            alone = Relaxation(start)
            finish(alone.solve(30, NO_CUTOFF))
            finish(shared.solve(30, NO_CUTOFF, threads))
            assert np.array_equal(shared.values, alone.values)
            cuts = finish(separate(shared, random, threads))
            matrix = matrix_of(cuts, len(alone.values)).toarray()
            assert (matrix @ points.T <= cuts.rhs[:, None]).all()
            assert len(np.unique(matrix, axis=0)) == len(matrix)
            alone.renew_cuts(cuts, 100)
            found += len(matrix)
    assert found > 100
    assert set(threading.enumerate()) <= before  # those of earlier tests may have ended


@pytest.mark.parametrize("crowded", [False, True])
def test_the_bound_tends_to_the_optimum_of_the_lp(crowded):
    random = np.random.default_rng(0)
    for lp, _ in relaxations(40):
        lp.is_crowded = crowded
        for _ in range(3):
            finish(lp.solve(50, NO_CUTOFF))
            lp.renew_cuts(finish(separate(lp, random)), 100)
        for _ in range(30):
            finish(lp.solve(200, NO_CUTOFF))
        width, instance = len(lp.costs), lp.instance
        size_row = [np.arange(width) < instance.size]
        rows = matrix_of(lp.cuts, width), lp.cuts.rhs, size_row, [instance.most]
        optimum = -linprog(-lp.costs, *rows, bounds=(0, 1)).fun
        assert lp.best.value >= optimum - 1e-7
        assert lp.best.value == pytest.approx(optimum, abs=0.01)


@pytest.mark.parametrize("most_tilt", [tilt.MOST_TILT, 50])
def test_row_action_finds_the_optimum_under_any_tilt(most_tilt, monkeypatch):
    monkeypatch.setattr(relaxation, "is_crowded", lambda *_: True)
    monkeypatch.setattr(tilt, "MOST_TILT", most_tilt)
    monkeypatch.setattr(tilt, "TILT_PER_GAP", most_tilt)
    for seed in range(50):
        run_engine("branch-and-cut", wider_problem(seed), sharp=seed % 2)


def test_the_tilt_lets_more_vertices_be_fixed(monkeypatch):
    graph = cardcut.Graph.from_edges(nx.powerlaw_cluster_graph(150, 12, 0.9, seed=0).edges)
    instance = Question(graph).instance(25).with_sorted_rows()
    cutoff = cardcut.solve(graph, 25).value - 2

    def fixed():
        lp, random = Relaxation(WarmStart.fresh(instance, NO_VERTICES)), np.random.default_rng(0)
        assert lp.is_crowded
        for _ in range(30):
            finish(lp.solve(85, cutoff))
            lp.renew_cuts(finish(separate(lp, random)), 3)
        return sum(map(len, lp.fixed_vertices(cutoff)))

    tilted = fixed()
    monkeypatch.setattr(tilt, "MOST_TILT", 0)
    assert tilted > fixed()


def test_a_mixture_of_bounds_holds_for_every_set_and_is_the_best_one():
    random, gains = np.random.default_rng(0), 0
    for lp, points in relaxations(80):
        instance, best = lp.instance, lp.best
        sets = points[points[:, : instance.size].sum(axis=1) == instance.most]
        for _ in range(4):  # with other cuts each time
            lp.values, lp.effort = random.random(len(lp.values)), 1.0
            cuts = finish(separate(lp, random))
            duals = random.normal(size=1 + len(cuts.rhs))
            before, latest = best, SafeBound.of_multipliers(instance, lp.costs, cuts, duals)
            best = before.mixed_with(latest)
            assert (
                sets @ lp.costs <= best.constant + sets @ best.reduced_costs + best.margin
            ).all()
            assert (points @ lp.costs <= best.value + best.price * surplus(lp, points) + 1e-9).all()
            assert best.value <= min(before.value, latest.value)
            if best is not before and best is not latest:
                gains += 1
                share = np.linspace(0, 1, 9)
                costs = np.outer(1 - share, before.reduced_costs)
                costs += np.outer(share, latest.reduced_costs)
                means = (1 - share) * before.constant + share * latest.constant
                assert best.value <= (means + costs.clip(0).sum(axis=1)).min() + 0.1
    assert gains > 20


def surplus(lp, points):
    return points[:, : lp.instance.size].sum(axis=1) - lp.instance.most


def test_no_set_lies_closer_to_the_bound_than_reduced_cost_fixing_assumes():
    random = np.random.default_rng(0)
    for lp, points in relaxations(100):
        reduced_costs = random.integers(-4, 5, len(lp.costs)).astype(float)
        taken, left_out = bound_decreases(reduced_costs, lp.tails, lp.heads)
        decrease = reduced_costs.clip(0).sum() - points @ reduced_costs
        assert (np.where(points[:, : len(taken)], taken, left_out) <= decrease[:, None]).all()


def test_ties_between_huge_weights_are_not_branched_out():
    edges = [(2 * i, 2 * i + 1, 10**12 + i) for i in range(6)] + [(0, 2, -(10**12)), (4, 6, 7)]
    graph = cardcut.Graph.from_edges(edges, vertices=range(15), weighted=True)
    result = cardcut.solve(graph, None, method="branch-and-cut", threads=1, time_limit=60)
    assert (result.status, result.value) == ("optimal", 6 * 10**12 + 15 + 7)
    assert result.stats.get("nodes", 0) < 50
