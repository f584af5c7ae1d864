"""The sparse semidefinite bound: safe whatever the vectors, and tight where they are good."""

from contextlib import ExitStack
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from engines_under_test import at_each_step, finish
from oracle import random_problem, wider_problem
from threadpoolctl import threadpool_info, threadpool_limits

import cardcut
from cardcut._api.question import Question
from cardcut._engines.sparse_sdp import (
    NAME,
    dense_factor,
    minimum_degree,
    mixing,
    pivots,
    search,
    sparse_factor,
    thinning,
)
from cardcut._engines.sparse_sdp.blas import quietly
from cardcut._engines.sparse_sdp.form import Form
from cardcut._engines.sparse_sdp.pattern import pattern_of
from cardcut._engines.sparse_sdp.safe_bound import safe_bound
from cardcut._model.instance import Instance, Terms
from cardcut._model.run import NO_BOUND, Limits, Run
from cardcut._native.blas import one_blas_thread


def instance_of(graph, k, **options):
    question = Question(cardcut.Graph.from_edges(list(graph.edges), vertices=graph), **options)
    return question.instance(question.allowed(k))


def solved(instance, sweeps, seed=0, threads=1):
    vectors = mixing.Mixing(Form(instance), np.random.default_rng(seed))
    for _ in range(sweeps):
        finish(vectors.sweep(threads))
    return vectors, vectors.form.value_at(finish(vectors.measure()))


def bound_of(vectors, shift=0.01, threads=1):
    elimination = minimum_degree.MinimumDegree(vectors.form.adjacency, 10**6)
    elimination.advance(10**12)
    return finish(safe_bound(vectors, finish(pattern_of(elimination)), shift, threads))


def small_instances(count):
    for seed in range(count):
        problem = (wider_problem if seed % 2 else random_problem)(seed, 11)
        question = Question(problem.graph, **problem.options)
        instance = question.instance(question.allowed(problem.k))
        if instance.size:
            yield seed, instance, int(problem.sign * problem.optimum() * question.scoring.unit)


@pytest.fixture(params=["dense", "single precision", "sparse"])
def any_path(request, monkeypatch):
    """Small instances then take each path of the factorisation."""
    if request.param == "single precision":
        for name, value in {"PANEL": 3, "LAST_PANEL": 4, "TILE": 4, "MOST_IN_DOUBLE": 0}.items():
            monkeypatch.setattr(dense_factor, name, value)
    if request.param == "sparse":
        monkeypatch.setattr(minimum_degree, "LEAST_DENSE", 0)
        monkeypatch.setattr(minimum_degree, "DENSE_DIVISOR", 1)


@pytest.mark.usefixtures("any_path")
def test_no_set_exceeds_the_bound_and_many_reach_it():
    reached = 0
    for seed, instance, optimum in small_instances(150):
        bound = bound_of(solved(instance, 40, seed)[0], shift=seed % 3 / 1000, threads=1 + seed % 2)
        assert bound >= optimum
        reached += bound == optimum
    assert reached >= 50


@pytest.mark.usefixtures("any_path")
def test_the_bound_holds_for_any_vectors_and_price():
    for seed, instance, optimum in small_instances(150):
        vectors, random = solved(instance, seed % 3, seed)[0], np.random.default_rng(seed)
        vectors.vectors *= random.choice([0, 1e-20, 1, 1, 1e20, np.nan])
        vectors.price += random.choice([0, 1e-9, 1, 1e9]) * random.normal(size=len(vectors.price))
        vectors.stiffness *= random.choice([0, 1, 1e6])
        assert optimum <= bound_of(vectors) <= NO_BOUND


def test_the_margin_covers_single_precision(monkeypatch):
    """C = UᵀU + D, where Us = 0 for some signs s. The diagonal D has more digits than are kept."""
    monkeypatch.setattr(dense_factor, "PANEL", 8)
    monkeypatch.setattr(dense_factor, "LAST_PANEL", 10)
    monkeypatch.setattr(dense_factor, "MOST_IN_DOUBLE", 0)
    for seed in range(100):
        random = np.random.default_rng(seed)
        signs, rows = random.choice([-1, 1], 30), random.integers(-2, 3, (5, 30))
        rows[:, 0] -= (rows @ signs) * signs[0]
        diagonal = random.integers(2**40, 2**41, 30)
        matrix = (rows.T @ rows + np.diag(diagonal)).astype(float)
        dense = dense_factor.DenseFactor(30)
        while (first := dense.rows) < 30:
            dense.add_rows(matrix[first : first + min(3, dense.room_in_panel), first:])
        vectors = np.zeros((30, 48), np.float32)
        vectors[:, 0] = signs
        energy = finish(dense.least_energy(vectors, np.full(30, -np.inf), 1))
        assert (1 - 1e-5) * diagonal.sum() < energy <= diagonal.sum()


@pytest.mark.usefixtures("any_path")
def test_a_tight_bound_holds_for_huge_weights(monkeypatch):
    """Signs that satisfy every pair and field make all squares 0. The pairs exceed 53 bits."""
    monkeypatch.setattr(pivots, "BLUR", 0)
    monkeypatch.setattr(sparse_factor, "BLUR", 0)
    for seed in range(60):
        random, size = np.random.default_rng(seed), 3 + seed % 4
        adjacency = instance_of(nx.complete_graph(size), 1).terms.adjacency
        signs, sizes = random.choice([-1, 1], size), random.integers(2**52, 2**53, (size, size))
        pair = (-(sizes + sizes.T) * np.outer(signs, signs))[
            adjacency.owners(), adjacency.neighbours
        ]
        linear = adjacency.row_sums(pair) // 2 + signs * sizes.diagonal()
        chosen = np.flatnonzero(signs > 0).astype(np.int32)
        instance = Instance(Terms(adjacency, pair, linear), max(0, len(chosen) - 1), len(chosen))
        vectors = mixing.Mixing(Form(instance), random)
        vectors.vectors[:], vectors.price[:] = 0, 0
        vectors.vectors[:, 0] = signs
        finish(vectors.measure())
        assert 0 <= bound_of(vectors, shift=0) - instance.value(chosen) < 2**42


def some_values(form, instance):
    """For random sets, what the form makes of them in exact arithmetic, and their true value."""
    owners, random = form.adjacency.owners(), np.random.default_rng(0)
    for _ in range(15):
        chosen = random.permutation(instance.size)[: random.choice(instance.sizes)].astype(np.int32)
        signs = np.where(np.isin(range(form.size), chosen), 1, -1)
        assert abs(signs.sum() - form.centre) <= form.leeway
        terms = form.weights * signs[owners] * signs[form.adjacency.neighbours]
        energy = sum(map(Fraction, [*terms, *(2 * form.field * signs)]))
        yield form.value_at(energy), instance.value(chosen)


def test_the_form_gives_every_set_its_value():
    for _, instance, _ in small_instances(40):
        assert all(in_form == value for in_form, value in some_values(Form(instance), instance))


@pytest.mark.parametrize(
    ("k", "value"), [(2, 196), (20, 1600), (range(10, 21), 1600), (None, 2500)]
)
def test_the_size_counts_in_a_complete_graph(k, value):
    assert value <= bound_of(solved(instance_of(nx.complete_graph(100), k), 300)[0]) <= value + 25


def test_a_bisection_is_bounded_by_the_second_eigenvalue():
    cube = nx.convert_node_labels_to_integers(nx.hypercube_graph(9))
    assert -256 <= bound_of(solved(instance_of(cube, 256, minimize=True), 200)[0]) <= -245


@pytest.mark.parametrize("threads", [1, 3])
def test_a_large_graph_loses_little_to_safety(threads, monkeypatch):
    monkeypatch.setattr(dense_factor, "TILE", 300)
    monkeypatch.setattr(mixing, "STEP_EFFORT", 2e-5)
    instance = instance_of(nx.barabasi_albert_graph(3000, 4, seed=1), 1500)
    vectors, forecast = solved(instance, 60, threads=threads)
    loss = 0.002 if threads == 1 else 0.02  # threads race, so their vectors converge less evenly
    assert forecast - 2 <= bound_of(vectors, threads=threads) <= (1 + loss) * forecast


@pytest.mark.parametrize("threads", [2, 8])
@pytest.mark.parametrize("together", [False, True])
def test_the_size_is_met_whether_or_not_threads_see_each_others_turns(
    threads, together, monkeypatch
):
    def in_rounds(workers):
        while workers:
            seen, total = vectors._surplus.copy(), vectors._surplus.copy()
            for worker in list(workers):
                vectors._surplus = (seen if together else total).copy()
                before = vectors._surplus.copy()
                if next(worker, None) is None:
                    workers.remove(worker)
                total += vectors._surplus - before
            vectors._surplus = total
            yield 0.0

    monkeypatch.setattr(mixing, "on_threads", in_rounds)
    monkeypatch.setattr(mixing, "STEP_EFFORT", 5e-5 / threads)
    instance = instance_of(nx.barabasi_albert_graph(1000, 4, seed=1), 500)
    vectors = mixing.Mixing(Form(instance), np.random.default_rng(0))
    for _ in range(60):
        finish(vectors.sweep(threads))
    assert np.linalg.norm(vectors._surplus) < 5


def test_a_planted_cut_is_found_and_proved_without_other_help():
    graph = nx.bipartite.gnmk_random_graph(300, 300, 3000, seed=2)
    run = Run(instance_of(graph, 300), Limits(), head_start=False)
    run.drive(search.bound_and_round(run.root, run))
    assert run.best.value == 3000 <= run.bounds.get(NAME, 3000) <= 3003


@pytest.mark.lengthy
def test_the_portfolio_lets_it_lead_on_a_wide_sparse_graph():
    edges = np.random.default_rng(0).integers(2300, size=(12_000, 2))
    result = cardcut.solve(edges, 1150, gap=0.09, threads=1, time_limit=100)
    assert (result.status, result.stats["engine"]) == ("gap_limit", NAME)


def test_a_thinned_form_values_no_set_lower(monkeypatch):
    monkeypatch.setattr(thinning, "STEP_PAIRS", 5)
    dropped = 0
    for seed, instance, optimum in small_instances(120):
        monkeypatch.setattr(thinning, "GROUP_LOAD", 1 + seed % 7)
        whole = solved(instance, seed % 12, seed)[0]
        form = finish(thinning.thinned(whole.form, whole.vectors, 1 + seed % 3))
        dropped += len(form.pair) < len(whole.form.pair)
        assert all(in_form >= value for in_form, value in some_values(form, instance))
        assert bound_of(mixing.Mixing(form, whole.random)) >= optimum
    assert dropped >= 50


def test_more_hubs_give_better_bounds_where_the_whole_is_too_large(monkeypatch):
    monkeypatch.setattr(search, "HUB_COUNTS", (50, 300))
    monkeypatch.setattr(search, "MOST_DENSE", 600)
    monkeypatch.setattr(thinning, "GROUP_LOAD", 40)
    instance = instance_of(nx.barabasi_albert_graph(2000, 6, seed=1), 800)
    run, bounds = Run(instance, Limits()), set()
    at_each_step(run, lambda: bounds.add(run.bounds.get(NAME, NO_BOUND)))
    run.drive(search.bound_and_round(instance, run))
    assert any(run.bound < earlier < NO_BOUND for earlier in bounds)
    assert bound_of(solved(instance, 40)[0]) < run.bound < 0.9 * instance.edge_bound()


def test_poor_vectors_do_not_blow_the_pivots_up():
    instance = instance_of(nx.powerlaw_cluster_graph(2000, 8, 0.9, seed=1), 900)
    vectors, forecast = solved(instance, 8)
    assert bound_of(vectors, shift=0) <= 1.03 * forecast


def test_a_factorisation_that_finds_no_memory_costs_only_its_bound(monkeypatch):
    def refuse(*_):
        raise MemoryError

    monkeypatch.setattr(dense_factor.DenseFactor, "add_rows", refuse)
    edges = list(nx.gnm_random_graph(24, 90, seed=1).edges)
    result = cardcut.solve(edges, 12, method=NAME)
    assert (result.status, result.value) == ("optimal", cardcut.solve(edges, 12).value)
    assert f"{NAME} ran out of memory, and the search went on without it" in result.notes


def test_blas_keeps_one_thread_when_another_search_ends_in_mid_step():
    def blas_threads():
        return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}

    def steps(other_search):
        other_search.close()
        yield blas_threads()

    with threadpool_limits(2, "blas"), ExitStack() as other_search:
        before = blas_threads()
        other_search.enter_context(one_blas_thread())
        (during,) = quietly(steps(other_search))
        assert during <= {1}
        assert blas_threads() == before
