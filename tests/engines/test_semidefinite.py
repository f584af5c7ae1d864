"""The semidefinite engine and its parts, mostly on problems that it would otherwise enumerate."""

import itertools

import numpy as np
import pytest
import threadpoolctl
from engines_under_test import all_sets, finish, run_engine
from oracle import random_problem, wider_problem

import cardcut
from cardcut._algorithms.eigenvalue import largest_eigenvalue
from cardcut._algorithms.enumeration import best_set
from cardcut._api.question import Question
from cardcut._engines.semidefinite import form as form_module
from cardcut._engines.semidefinite.bound import Multipliers, safe_bound
from cardcut._engines.semidefinite.cuts import MOST_MEMBERS, NO_CUTS, NO_MEMBER, Cuts
from cardcut._engines.semidefinite.form import Form
from cardcut._engines.semidefinite.relaxation import Relaxation, WarmStart
from cardcut._engines.semidefinite.tree import semidefinite
from cardcut._model import tuning
from cardcut._model.run import Limits, Run


@pytest.fixture(params=["dense", "sparse"])
def layout(request, monkeypatch):
    monkeypatch.setattr(tuning, "ENUMERATED_SETS", 4)
    if request.param == "sparse":
        monkeypatch.setattr(form_module, "DENSE_VERTICES", 0)
        monkeypatch.setattr(form_module, "DENSE_SHARE", 1)


def instance_of(weights, fewest, most):
    """The heaviest subgraph of the matrix, with a size in this range."""
    size = len(weights)
    edges = [(u, v, int(weights[u, v])) for u in range(size) for v in range(u) if weights[u, v]]
    graph = cardcut.Graph.from_edges(edges, vertices=range(size), weighted=True)
    return Question(graph, objective="inside").instance(range(fewest, most + 1))


def random_instance(seed, size=8):
    random = np.random.default_rng(seed)
    most = int(random.integers(2, size))
    fewest = most if seed % 2 else int(random.integers(most))
    weights = random.integers(-4, 9, (size, size)) * (random.random((size, size)) < 0.7)
    return instance_of(weights, fewest, most), random


def all_values(instance):
    return {tuple(s.tolist()): instance.value(s) for s in all_sets(instance)}


def improved(instance, rounds):
    random = np.random.default_rng(0)
    relaxation = Relaxation(instance, WarmStart.random(instance.size, random), random)
    for _ in range(rounds):
        relaxation.separate(only_triangles=False)
        finish(relaxation.descend(20))
    relaxation.soften(0.1)
    finish(relaxation.descend(100))
    return relaxation


@pytest.mark.parametrize("sharp", [False, True])
def test_bounds_alone_find_the_optimum(layout, sharp):
    for seed in range(30):
        run_engine("semidefinite", random_problem(1000 * sharp + seed, 10), sharp, 1 + seed % 2)


def test_ranges_of_sizes_equal_brute_force(layout):
    for seed in range(40):
        problem = wider_problem(seed, 8)
        problem.check(
            cardcut.solve(problem.graph, problem.k, method="semidefinite", **problem.options)
        )


def test_enumeration_finds_a_best_set():
    for seed in range(40):
        instance, _ = random_instance(seed)
        values = all_values(instance)
        assert values[tuple(best_set(instance)[0])] == max(values.values())


def test_narrowing_a_range_keeps_the_values_of_its_sizes():
    whole = instance_of(np.random.default_rng(0).integers(-4, 9, (7, 7)), 1, 6)
    wanted = {chosen: value for chosen, value in all_values(whole).items() if 2 <= len(chosen) <= 4}
    assert all_values(whole.with_sizes(2, 4)) == wanted


def test_the_form_gives_every_value(layout):
    for seed in range(10):
        instance, _ = random_instance(seed)
        form = Form(instance)
        for chosen, value in all_values(instance).items():
            s = np.array([1] + [1 if v in chosen else -1 for v in range(instance.size)])
            assert abs(form.a @ s) <= form.width
            assert form.excess(s @ form.costs @ s / 2, value) == pytest.approx(0, abs=1e-9)


def test_any_multipliers_give_a_bound_and_broken_ones_none(layout):
    for seed in range(60):
        instance, random = random_instance(seed)
        form, optimum = Form(instance), max(all_values(instance).values())
        cuts, nu, y = improved(instance, seed % 5).multipliers
        members = np.full((3, MOST_MEMBERS), NO_MEMBER, np.uint16)
        for row, length in enumerate((3, 5, 7)):  # with repeats
            members[row, :length] = np.sort(random.integers(2 * form.size, size=length))
        noise = 10.0 ** -(seed % 4)
        gamma = (noise * random.random(3)).astype(np.float32)
        cuts = cuts.extended(Cuts(members, np.array([3, 5, 7], np.uint8), gamma), gamma, 0)
        shaken = Multipliers(cuts, nu, y + noise * random.normal(size=form.size))
        for cutoff, refine in itertools.product((optimum - 1, optimum - 50), (False, True)):
            assert finish(safe_bound(form, shaken, cutoff, refine)) >= optimum
        negative = cuts._replace(gamma=-cuts.gamma)
        for broken in ((cuts, nu, y * np.nan), (cuts, -1.0, y), (negative, nu, y)):
            assert finish(safe_bound(form, Multipliers(*broken), optimum, True)) > 2**60


@pytest.mark.parametrize("width", [0, 2])
def test_an_exact_dual_of_weights_beyond_double_precision_prunes_no_optimum(layout, width):
    """The relaxation of a bipartite cut is tight, so nothing but the margin covers rounding."""
    s = np.array([1] + [1] * 4 + [-1] * 4)
    for seed in range(40):
        weights = np.random.default_rng(seed).integers(2**50, 2**51, (4, 4))
        edges = [(u, 4 + v, int(weight)) for (u, v), weight in np.ndenumerate(weights)]
        graph = cardcut.Graph.from_edges(edges, vertices=range(8), weighted=True)
        form = Form(Question(graph).instance(range(4 - width, 5)))
        y, optimum = s * (form.costs @ s), int(weights.sum())
        for slack in (0, 2.0**-50):  # the second lets the factorisation succeed
            dual = Multipliers(NO_CUTS, 0.0, y * (1 + slack))
            for cutoff in (optimum - 1, optimum + 2**20):
                assert finish(safe_bound(form, dual, cutoff, True)) >= optimum


def test_what_centring_loses_to_rounding_prunes_no_optimum(layout):
    """Huge pairs h_u + h_v and a bonus cancel exactly, and leave costs below the rounding error."""
    size, k = 7, 3
    for seed in range(40):
        random = np.random.default_rng(seed)
        h = random.integers(2**49, 2**50, size).tolist()
        edges = [(u, v, h[u] + h[v] + (u == v + 6)) for u in range(size) for v in range(u)]
        graph = cardcut.Graph.from_edges(edges, vertices=range(size), weighted=True)
        bonus = {v: -(k - 1) * h[v] for v in range(size)}
        instance = Question(graph, objective="inside", bonus=bonus).instance(k)
        assert max(all_values(instance).values()) == 1
        assert finish(improved(instance, 2).bound(0, True)) >= 1


def test_searches_that_overlap_give_blas_its_threads_back():
    def threads():
        libraries = threadpoolctl.ThreadpoolController().select(user_api="blas").info()
        return {library["num_threads"] for library in libraries}

    edges = np.random.default_rng(0).integers(40, size=(300, 2))
    instance = Question(cardcut.Graph.from_edges(edges)).instance(15)
    with threadpoolctl.threadpool_limits(2, "blas"):
        before = threads()
        first, second = (semidefinite(instance, Run(instance, Limits())) for _ in range(2))
        next(first)
        next(second)
        first.close()
        assert threads() <= {1}
        second.close()
        assert threads() == before


def test_a_converged_relaxation_proves_small_optima(layout):
    for seed in range(10):
        instance, _ = random_instance(2 * seed + 1, 10)
        optimum = max(all_values(instance).values())
        assert finish(improved(instance, 30).bound(optimum, True)) == optimum


def test_the_eigenvalue_is_never_underestimated():
    random = np.random.default_rng(0)
    for size in (1, 2, 9, 60):
        half = random.normal(size=(size, size))
        matrix = half + half.T + np.eye(size)
        top = np.linalg.eigvalsh(matrix)[-1]
        for enough in (-1, top - 1e-9, top + 1e-9):
            assert top <= finish(largest_eigenvalue(matrix, enough, True)) < 1.3 * abs(top) + 0.2
        assert finish(largest_eigenvalue(matrix, top - 1e-9, False)) == np.inf


def test_centring_removes_what_only_changes_linear_terms():
    random, size, k = np.random.default_rng(0), 30, 11
    weights, shifts = random.integers(1, 10, (size, size)), random.integers(10**6, size=size)
    edges = [(u, v, int(weights[u, v])) for u in range(size) for v in range(u)]
    forms = []
    for shift in (0 * shifts, shifts):
        shifted = [(u, v, w + int(shift[u] + shift[v])) for u, v, w in edges]
        bonus = {v: -(k - 1) * int(shift[v]) for v in range(size)}
        graph = cardcut.Graph.from_edges(shifted, vertices=range(size), weighted=True)
        instance = Question(graph, objective="inside", bonus=bonus).instance(k)
        forms.append(Form(instance))
    assert forms[1].unit == pytest.approx(forms[0].unit)
    assert np.allclose(forms[1].costs, forms[0].costs, atol=1e-6)


@pytest.mark.parametrize("k", [None, range(10, 25)])
def test_a_range_costs_no_nodes(k):
    edges = np.random.default_rng(0).integers(30, size=(200, 2))
    result = cardcut.solve(edges, k, method="semidefinite", threads=1)
    assert result.status == "optimal"
    assert result.stats.get("nodes", 0) <= 5
