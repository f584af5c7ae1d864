"""What solve writes is accepted, says what was asked, and agrees with brute force."""

import errno
import math
import os
import random
from fractions import Fraction
from itertools import combinations, count

import networkx as nx
import pytest
from certificates import certified, confirm, lines_of
from oracle import Problem, wider_problem
from support import hard_graph

import cardcut
from cardcut._engines.branch_cut import separation
from cardcut._engines.branch_cut.relaxation import Relaxation
from cardcut._model.instance import Instance
from cardcut._native import clock
from cardcut._prover import proof, tree


@pytest.fixture
def path(tmp_path):
    return tmp_path / "proof.cert"


def dense_problem(seed, size=14):
    r = random.Random(seed)
    pairs = [pair for pair in combinations(range(size), 2) if r.random() < 0.6]
    return Problem(size, [(u, v, r.randint(1, 9)) for u, v in pairs], True, size // 2 - seed % 2)


@pytest.mark.parametrize("seed", range(200))
def test_every_kind_of_question_is_certified(seed, path):
    problem = wider_problem(seed, 12)
    result, proved = certified(problem, path)
    problem.check(result)
    confirm(problem, proved)
    assert (proved.optimal, proved.vertices, proved.bound) == (True, result.vertices, result.value)
    assert not [note for note in result.notes if "certificate" in note]
    asked = problem.options
    assert (list(proved.sizes), proved.directed) == (problem.sizes, problem.directed)
    objective = asked.get("objective", "cut")
    assert proved.objective == (Fraction(1, 3) if objective == 1 / 3 else objective)
    assert proved.minimize == asked.get("minimize", False)
    assert set(proved.include) == set(asked.get("include", []))
    assert set(proved.exclude) == set(asked.get("exclude", []))
    assert proved.bonus == {v: b for v, b in asked.get("bonus", {}).items() if b}


@pytest.mark.parametrize("seed", range(40))
def test_semidefinite_steps_for_every_kind_of_question(seed, path, monkeypatch):
    """With an LP that is given up at once, and without cuts."""
    monkeypatch.setattr(tree, "DENSE_SIZES", range(6, 99))
    monkeypatch.setattr(tree, "MOST_LP_ENTRIES", -1)
    problem = wider_problem(seed, 13)
    result, proved = certified(problem, path)
    problem.check(result)
    confirm(problem, proved)
    assert proved.optimal


@pytest.mark.parametrize(
    ("k", "weight", "field"),
    [
        (20, lambda r: 1, "centring"),
        (range(14, 18), lambda r: 1, "size"),
        (20, lambda r: 10**12 + r.randint(1, 10**11), "centring"),
        (15, lambda r: r.random(), "centring"),
    ],
)
def test_a_dense_graph_is_closed_by_squares(k, weight, field, path, monkeypatch):
    monkeypatch.setattr(
        "cardcut._engines.branch_cut.cutting_planes.ROOT_TAILING_OFF", (1, 1)
    )  # or cliques may do it
    r, graph = random.Random(0), nx.gnp_random_graph(40, 0.7, seed=2)
    graph = cardcut.Graph.from_edges([(*e, weight(r)) for e in graph.edges], weighted=True)
    result = cardcut.solve(graph, k, certificate=path)
    assert cardcut.verify(graph, path).bound == pytest.approx(result.value, rel=1e-9)
    assert any({"squares", field} <= step.keys() for step in lines_of(path))


WEIGHTS = {
    "random": lambda r: r.uniform(-1, 3),
    "thirds": lambda r: r.randint(1, 5) / 3,
    "pi": lambda r: r.randint(1, 5) * math.pi,
    "sums": lambda r: r.randint(1, 5) * 0.1,
    "tiny": lambda r: r.random() * 1e-200,
    "never cut": lambda r: -1e15 if r.random() < 0.1 else r.random(),
}


@pytest.mark.parametrize("kind", WEIGHTS)
@pytest.mark.parametrize("seed", range(6))
def test_floats_are_bounded_to_nine_digits(kind, seed, path):
    r = random.Random(seed)
    edges = [(u, v, WEIGHTS[kind](r)) for u, v in combinations(range(10), 2) if r.random() < 0.5]
    graph = cardcut.Graph.from_edges(edges, vertices=range(10), weighted=True)
    alpha = r.choice([1, 1, 0.25, r.random()])
    result = cardcut.solve(graph, 4, objective=alpha, certificate=path)
    shares = 0, Fraction(repr(alpha)), 1 - Fraction(repr(alpha))
    optimum = max(
        sum(Fraction(repr(w)) * shares[(u in s) + (v in s)] for u, v, w in edges)
        for s in combinations(range(10), 4)
    )
    proved = cardcut.verify(graph, path)
    assert Fraction(repr(proved.bound)) >= optimum or proved.bound == float(optimum)
    assert proved.optimal == (proved.bound == proved.value)
    assert proved.bound == pytest.approx(result.value, rel=1e-9, abs=0)
    assert result.notes == ()


def test_scores_that_differ_by_more_than_their_common_divisor(path):
    graph = cardcut.Graph.from_edges([(0, 3, 4.05), (1, 4, -1.25), (2, 5, 2.45)], weighted=True)
    cardcut.solve(graph, 3, objective="cover", certificate=path)
    assert cardcut.verify(graph, path).bound == 6.5
    cardcut.solve(graph, 3, certificate=path)
    assert cardcut.verify(graph, path).bound == 5.25


def test_the_largest_whole_weights(path):
    edges = [(u, v, 2**52 + u * v) for u, v in combinations(range(7), 2)]
    problem = Problem(7, edges, True, 3)
    best = max(problem.value(s) for s in combinations(range(7), 3))
    _, proved = certified(problem, path)
    assert (proved.value, proved.bound) == (best, best)


def test_the_order_in_which_a_graph_is_read_does_not_matter(path):
    graph = nx.les_miserables_graph()
    result = cardcut.solve(graph, 9, weight="weight", certificate=path)
    shuffled = nx.Graph(random.Random(1).sample(list(graph.edges(data=True)), len(graph.edges)))
    proved = cardcut.verify(shuffled, path)
    assert (proved.optimal, set(proved.vertices)) == (True, set(result.vertices))
    cardcut.solve(nx.karate_club_graph(), 9, certificate=path)
    assert cardcut.verify(nx.relabel_nodes(nx.karate_club_graph(), str), path).optimal


def test_weights_under_another_name(path):
    graph = nx.Graph([(0, 1, {"km": 2}), (1, 2, {"km": 5}), (2, 3, {"km": 1})])
    cardcut.solve(graph, 1, weight="km", certificate=path)
    assert cardcut.verify(graph, path, weight="km").value == 7


def test_a_gap_is_proved_as_asked(path):
    result = cardcut.solve(hard_graph(), 20, gap=0.1, certificate=path)
    proved = cardcut.verify(hard_graph(), path)
    assert proved.value == result.value < proved.bound <= 1.1 * result.value
    assert result.notes == ()


def stop_after(monkeypatch, steps, error):
    """The proof's search ends as at a limit or at Ctrl-C, but without a clock."""
    search = tree.ProofTree.search

    def shortened(self, leader):
        for _, effort in zip(range(steps), search(self, leader), strict=False):
            yield effort
        if not self.proof.is_whole:
            raise error

    monkeypatch.setattr(tree.ProofTree, "search", shortened)


@pytest.mark.parametrize("steps", [0, 3, 10, 40, 100])
def test_at_a_limit_a_weaker_bound_is_proved_and_named(steps, path, monkeypatch):
    stop_after(monkeypatch, steps, clock.OutOfTime)
    problem = dense_problem(0, 18)
    result, proved = certified(problem, path)
    problem.check(result)
    confirm(problem, proved)
    note = f"the certificate proves only the bound {proved.bound}, since the time limit was reached"
    assert result.notes == (() if proved.optimal else (note,))
    assert steps > 3 or not proved.optimal
    assert os.listdir(path.parent) == [path.name]


def test_a_real_time_limit(path):
    result = cardcut.solve(hard_graph(), 150, time_limit=1, certificate=path)
    assert result.status == "time_limit"
    if path.exists():
        assert cardcut.verify(hard_graph(), path).bound >= result.bound > result.value
    else:  # on a very busy machine
        assert result.notes[-1].startswith("no certificate was written")


def test_ctrl_c_in_the_proof_leaves_a_weaker_one(path, monkeypatch):
    stop_after(monkeypatch, 3, KeyboardInterrupt)
    problem = dense_problem(0)
    with pytest.raises(cardcut.Interrupted) as caught:
        certified(problem, path)
    assert caught.value.result.notes[-1].endswith("since the proof was interrupted")
    confirm(problem, cardcut.verify(problem.graph, path))


def test_ctrl_c_in_the_search_leaves_none(path):
    def press(_):
        raise KeyboardInterrupt

    with pytest.raises(cardcut.Interrupted) as caught:
        cardcut.solve(hard_graph(), 150, progress=press, certificate=path)
    assert caught.value.result.notes == ("no certificate was written: the search was interrupted",)
    assert not os.listdir(path.parent)


def test_without_time_there_is_an_answer_and_a_note(path):
    result = cardcut.solve(nx.karate_club_graph(), 9, time_limit=0, certificate=path)
    assert (result.k, path.exists()) == (9, False)
    assert "no time for a proof" in result.notes[-1]


def test_a_full_disk_costs_neither_the_answer_nor_an_old_file(path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    path.write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    result = cardcut.solve(nx.karate_club_graph(), 9, certificate=path)
    assert (result.status, path.read_text()) == ("optimal", "old")
    assert "No space left" in result.notes[-1]
    assert os.listdir(path.parent) == [path.name]


def test_a_step_too_long_for_the_format_gives_a_weaker_bound(path, monkeypatch):
    monkeypatch.setattr(proof, "MOST_LINE_BYTES", 400)
    result, proved = certified(problem := dense_problem(0), path)
    confirm(problem, proved)
    assert result.notes[-1].endswith("since a line would be longer than 400 bytes")


def test_what_cannot_work_is_refused_before_the_search(path, write):
    graph = write("graph.txt", "1 2\n2 3\n")
    for options, cause in [
        ({"certificate": path, "method": "heuristic"}, "the method heuristic"),
        ({"certificate": path / "below"}, "does not exist"),
        ({"certificate": True}, "must be the path"),
        ({"certificate": ""}, "must be the path"),
        ({"certificate": graph}, "this is the graph file"),
    ]:
        with pytest.raises(cardcut.InputError, match=cause):
            cardcut.solve(graph, 1, **options)


def test_a_fault_in_an_engines_bound_is_caught(path, monkeypatch):
    """The first bound is made so low that the search takes its first set for optimal."""
    monkeypatch.setattr(Instance, "potential_bound", lambda i: i.value(i.promising_set()))
    caught = 0
    for problem in map(dense_problem, range(6)):
        wrong = cardcut.solve(problem.graph, problem.k)
        result, proved = certified(problem, path)
        problem.check(result)
        assert (wrong.status, proved.optimal, proved.value) == ("optimal", True, result.value)
        assert ("a fault in cardcut" in "".join(result.notes)) == (wrong.value < result.value)
        caught += wrong.value < result.value
    assert caught >= 4


@pytest.mark.parametrize("fault", ["bound", "cuts"])
def test_a_fault_in_the_borrowed_lp_puts_no_wrong_step_into_a_proof(fault, path, monkeypatch):
    if fault == "bound":
        monkeypatch.setattr(Relaxation, "bound", property(lambda lp: int(lp.best.value) - 50))
    else:
        edges, rounds = separation._violated_edges, count()

        def too_strong(lp):
            cuts = edges(lp)
            return cuts._replace(rhs=cuts.rhs - next(rounds) % 2)

        monkeypatch.setattr(separation, "_violated_edges", too_strong)
    problem = dense_problem(1, 8)
    _, proved = certified(problem, path)
    assert (proved.optimal, proved.value) == (True, problem.optimum())


def test_one_seed_gives_one_file(path):
    certified(dense_problem(0), path)
    first = lines_of(path)
    certified(dense_problem(0), path)
    assert lines_of(path) == first
