"""`checkpoint=` as users meet it: other questions, damaged files, a full disk and signals."""

import errno
import hashlib
import signal
import subprocess
import sys
import time

import networkx as nx
import numpy as np
import pytest
from scipy.sparse import csr_array
from scipy.spatial.distance import cdist

import cardcut
from cardcut._checkpoint import file, keeper
from cardcut._model.pool import Pool

GRAPH = nx.karate_club_graph()
DENSE = nx.gnp_random_graph(50, 0.5, seed=3)
TREE = {"method": "branch-and-bound", "threads": 1}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "proof.state"


def stop_after(calls):
    left = iter(range(calls))

    def progress(_):
        if next(left, None) is None:
            raise KeyboardInterrupt

    return progress


def open_nodes(path):
    records = file.read(path).records.values()
    return sum(len(tree.nodes) for record in records for tree in record.saved.trees.values())


def test_a_finished_search_is_answered_from_its_file(path):
    path.touch()
    first = cardcut.solve(DENSE, 15, checkpoint=path)
    again = cardcut.solve(DENSE, 15, checkpoint=path, time_limit=0)
    assert (again.status, again.value, again.stats.get("nodes", 0)) == ("optimal", first.value, 0)
    assert "resumed from" in again.notes[0]


def test_ctrl_c_loses_no_work(path, monkeypatch):
    monkeypatch.setattr("cardcut._model.tuning.HAND_BACK_EFFORT", 0.01)
    monkeypatch.setattr("cardcut._model.tuning.PROGRESS_SECONDS", 0)
    monkeypatch.setattr("cardcut._api.watching._REPORTING_SHARE", 1e9)
    steps = []
    whole = cardcut.solve(DENSE, 17, progress=steps.append, **TREE)
    with pytest.raises(cardcut.Interrupted):
        cardcut.solve(DENSE, 17, checkpoint=path, progress=stop_after(len(steps) * 3 // 4), **TREE)
    assert open_nodes(path) > 1
    rest = cardcut.solve(DENSE, 17, checkpoint=path, **TREE)
    assert (rest.status, rest.value) == ("optimal", whole.value)
    assert 0 < rest.stats["nodes"] < whole.stats["nodes"] / 2


def test_nodes_pruned_within_a_gap_are_searched_again_without_it(path, monkeypatch):
    monkeypatch.setattr("cardcut._search.methods.first_set", lambda *_: iter(()))
    monkeypatch.setattr("cardcut._model.tuning.HAND_BACK_EFFORT", 0)
    monkeypatch.setattr("cardcut._model.tuning.STEP_OPERATIONS", 100)
    monkeypatch.setattr("cardcut._model.tuning.PROGRESS_SECONDS", 0)
    monkeypatch.setattr("cardcut._api.watching._REPORTING_SHARE", 1e9)
    monkeypatch.setattr(keeper, "KEPT_EFFORT", 0)
    for seed in range(8):
        graph, steps, path = nx.gnp_random_graph(18, 0.5, seed), [], path.with_stem(str(seed))
        cardcut.solve(graph, 8, gap=0.1, progress=steps.append, **TREE)
        stop = stop_after(len(steps) * 9 // 10)
        with pytest.raises(cardcut.Interrupted):
            cardcut.solve(graph, 8, gap=0.1, checkpoint=path, progress=stop, **TREE)
        exact = cardcut.solve(graph, 8, checkpoint=path, **TREE)
        assert (exact.status, exact.value) == ("optimal", cardcut.solve(graph, 8).value)


@pytest.mark.parametrize(
    "other",
    [
        {"k": 6},
        {"minimize": True},
        {"objective": "inside"},
        {"weight": "weight"},
        {"bonus": {3: 1}},
        {"exclude": [7]},
        {"connected": True},
        {"constraints": [cardcut.Constraint({0: 1, 33: 1}, most=1)]},
        {"graph": nx.relabel_nodes(GRAPH, str)},
        {"graph": nx.restricted_view(GRAPH, [], [(0, 1)])},
    ],
)
def test_another_question_is_refused(path, other):
    cardcut.solve(GRAPH, 5, checkpoint=path)
    before = path.read_bytes()
    with pytest.raises(cardcut.InputError, match="another graph, order of vertices or question"):
        cardcut.solve(**{"graph": GRAPH, "k": 5, **other}, checkpoint=path)
    assert path.read_bytes() == before


def test_points_and_rounded_weights_resume_and_are_told_apart(path):
    points = np.random.default_rng(0).normal(size=(300, 3))
    for count in (300, 20):
        path.unlink(missing_ok=True)
        graph = cardcut.Graph.from_points(points[:count])
        twice = [cardcut.solve(graph, 5, objective="inside", checkpoint=path) for _ in range(2)]
        assert [(r.status, r.vertices) for r in twice] == [("optimal", twice[0].vertices)] * 2
        for other in (points[:count][::-1], "euclidean"), (points[:count], "cityblock"):
            with pytest.raises(cardcut.InputError, match="another graph"):
                cardcut.solve(
                    cardcut.Graph.from_points(*other), 5, objective="inside", checkpoint=path
                )


def test_sparse_points_with_fewer_empty_columns_are_another_question(path):
    rows = np.random.default_rng(0).integers(2, size=(160, 8))
    wide, narrow = (
        cardcut.Graph.from_points(csr_array(np.pad(rows, [(0, 0), (0, empty)])), "hamming")
        for empty in (8, 0)
    )
    cardcut.solve(wide, 2, objective="inside", checkpoint=path)
    with pytest.raises(cardcut.InputError, match="another graph"):
        cardcut.solve(narrow, 2, objective="inside", checkpoint=path)


def test_a_large_matrix_of_distances_resumes_and_is_told_apart(path, monkeypatch):
    monkeypatch.setattr("cardcut._graph.stored.LEAST_STORED", 200)
    points = np.random.default_rng(0).normal(size=(200, 3))
    matrix, options = cdist(points, points), {"objective": "inside", "checkpoint": path}
    twice = [
        cardcut.solve(cardcut.Graph.from_adjacency(matrix, weighted=True), 3, **options)
        for _ in range(2)
    ]
    assert [(r.status, r.vertices) for r in twice] == [("optimal", twice[0].vertices)] * 2
    matrix[7, 9] = matrix[9, 7] = matrix[7, 9] * (1 + 1e-12)
    with pytest.raises(cardcut.InputError, match="another graph"):
        cardcut.solve(cardcut.Graph.from_adjacency(matrix, weighted=True), 3, **options)


def test_an_infeasible_question_stays_so(path):
    rows = [cardcut.Constraint({0: 2, 1: 2, 2: 2, 3: 5}, least=3, most=3)]
    for _ in range(2):
        with pytest.raises(cardcut.Infeasible):
            cardcut.solve(GRAPH, 5, constraints=rows, checkpoint=path)


def sealed(body):
    return b"cardcut-checkpoint 1 %s\n%s" % (hashlib.sha256(body).hexdigest().encode(), body)


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda whole: whole[:-1], "damaged"),
        (lambda whole: whole[:19], "damaged"),
        (lambda whole: whole.replace(b'"bound": ', b'"bound":-'), "damaged"),
        (lambda whole: whole.replace(b"point 1", b"point 2"), "version 2, which needs a newer"),
        (lambda _: b"1 2\n2 3\n", "is not a checkpoint"),
        (lambda _: sealed(b"[]\n"), "malformed"),
        (lambda w: sealed(w.split(b"\n", 1)[1].replace(b'"array"', b'"os.getpid"')), "malformed"),
        (lambda w: sealed(w.split(b"\n", 1)[1].replace(b"<i4", b"O")), "malformed"),
    ],
)
def test_a_damaged_file_is_refused_and_left(path, damage, cause):
    cardcut.solve(GRAPH, 5, checkpoint=path)
    path.write_bytes(damaged := damage(path.read_bytes()))
    with pytest.raises(cardcut.InputError, match=cause):
        cardcut.solve(GRAPH, 5, checkpoint=path)
    assert path.read_bytes() == damaged


def test_what_cannot_be_a_checkpoint_is_refused_at_once(path):
    for options, cause in [
        ({"checkpoint": path / "below"}, "does not exist"),
        ({"checkpoint": path.parent}, "a folder"),
        ({"checkpoint": 3}, "must be the path"),
        ({"checkpoint": path, "certificate": path}, "a file each"),
        ({"checkpoint": path, "method": "kern"}, "keeps no checkpoint"),
    ]:
        with pytest.raises(cardcut.InputError, match=cause):
            cardcut.solve(GRAPH, 5, **options)
    assert not path.exists()


def test_a_full_disk_ends_neither_the_search_nor_the_last_file(path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    cardcut.solve(DENSE, 15, checkpoint=path, time_limit=0)
    before = path.read_bytes()
    monkeypatch.setattr("os.fsync", full)
    monkeypatch.setattr(keeper, "LEAST_SECONDS", 0)
    result = cardcut.solve(DENSE, 15, checkpoint=path)
    assert result.status == "optimal"
    assert "No space left on device" in result.notes[-1]
    assert (list(path.parent.iterdir()), path.read_bytes()) == ([path], before)


def test_a_pool_that_an_exception_has_torn_is_not_saved(path, monkeypatch):
    def lose_the_node(_, stack, children):
        stack.pop()
        raise KeyboardInterrupt

    monkeypatch.setattr(keeper, "KEPT_EFFORT", 0)
    monkeypatch.setattr("cardcut._model.tuning.HAND_BACK_EFFORT", 0.005)
    monkeypatch.setattr(Pool, "_replace", lose_the_node)
    with pytest.raises(cardcut.Interrupted):
        cardcut.solve(DENSE, 17, checkpoint=path, **TREE)
    assert not path.exists()


@pytest.mark.processes
@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot catch SIGTERM")
def test_sigterm_ends_a_program_once_its_search_is_saved(path, hard_file):
    program = "import cardcut, sys, cardcut._checkpoint.keeper as k; k.LEAST_SECONDS = 1e9; "
    program += "cardcut.solve(sys.argv[1], 150, checkpoint=sys.argv[2], "
    program += "progress=lambda _: print(flush=True))"
    words = [sys.executable, "-c", program, hard_file, path]
    with subprocess.Popen(words, stdout=subprocess.PIPE) as process:
        process.stdout.readline()
        time.sleep(0.2)
        process.terminate()
        assert process.wait(60) == -signal.SIGTERM
    assert cardcut.solve(hard_file, 150, checkpoint=path, time_limit=1).notes[-1].startswith("res")
