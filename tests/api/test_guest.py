"""cardcut keeps its answer when the system runs short, and leaves the process as it found it."""

import subprocess
import sys
import threading

import networkx as nx
import pytest
from support import hard_graph
from threadpoolctl import threadpool_info

import cardcut
from cardcut._api import watching
from cardcut._engines.decomposition import sizes
from cardcut._experiments import trial
from cardcut._model import tuning
from cardcut._model.run import Limits
from cardcut._native.blas import one_blas_thread


def test_a_slow_report_gets_a_small_share_of_the_time(monkeypatch):
    """The clock stands still but for the reports, which take 1 s each, and 1 s for each step."""
    now, reports = [0.0], []

    def report(state):
        reports.append(state)
        now[0] += 1

    monkeypatch.setattr(watching, "time", type("Clock", (), {"monotonic": lambda: now[0]}))
    watcher = watching.Watcher(report)
    question = watching.Question(cardcut.Graph.from_edges(hard_graph().edges))
    watcher.watch(question, run := question.begin(150, Limits(), None, True))
    for _ in range(200):
        run.pause()
        now[0] += 1
    assert 5 <= len(reports) <= 11


def test_a_lack_of_memory_keeps_the_best_set(monkeypatch):
    def refuse(*_):
        raise MemoryError

    monkeypatch.setattr(sizes, "Tables", refuse)
    grid = nx.grid_2d_graph(6, 20)
    result = cardcut.solve(grid, 60, minimize=True, method="tree-decomposition")
    assert (result.status, result.k) == ("memory_limit", 60)
    assert result.bound < result.value == cardcut.evaluate(grid, result.vertices)


@pytest.mark.parametrize("method", ["auto", "branch-and-bound", "branch-and-cut", "semidefinite"])
def test_a_search_needs_none_of_the_threads_that_it_may_use(method, monkeypatch):
    def refuse(_thread):
        raise RuntimeError("can't start new thread")

    graph = nx.gnp_random_graph(26, 0.5, seed=1)
    optimum = cardcut.solve(graph, 12, threads=1).value
    for name in ("THREADS_AFTER_EFFORT", "QUICK_SEARCH_EFFORT"):
        monkeypatch.setattr(tuning, name, 0)
    monkeypatch.setattr(tuning, "LP_ENTRIES_PER_THREAD", 1)
    monkeypatch.setattr(threading.Thread, "start", refuse)
    result = cardcut.solve(graph, 12, method=method, threads=3)
    assert (result.status, result.value) == ("optimal", optimum)


@pytest.mark.processes
def test_a_thread_that_outlives_the_main_one_can_solve():
    script = """if 1:
        import cardcut, networkx as nx, threading
        graph = nx.gnp_random_graph(100, 0.5, seed=1)
        def solve():
            threading.main_thread().join()
            print(cardcut.solve(graph, 50, threads=2, time_limit=0.5).k)
        threading.Thread(target=solve).start()
    """
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout == "50\n", done.stderr


def test_searches_on_two_threads_give_blas_its_threads_back():
    before, entered, left = threadpool_info(), threading.Event(), threading.Event()

    def second():
        with one_blas_thread():
            entered.set()
            left.wait()

    thread = threading.Thread(target=second)
    with one_blas_thread():
        thread.start()
        entered.wait()
    left.set()
    thread.join()
    assert threadpool_info() == before


@pytest.mark.processes
def test_the_process_of_a_study_ends_once_it_is_idle(monkeypatch):
    monkeypatch.setattr(trial, "_IDLE_SECONDS", 0.2)
    graph = cardcut.Graph.from_edges([(0, 1), (1, 2)])
    record = trial.run_trial(graph, trial.Trial("g", "hash", "auto", 1, {"time_limit": 9}))
    child, _ = trial._idle[threading.get_ident()]
    assert record["value"] == 2
    assert child.process.wait(30) is not None


def test_the_portfolio_goes_on_without_an_engine_that_finds_no_memory(monkeypatch):
    def refuse(*_):
        raise MemoryError

    monkeypatch.setattr("cardcut._engines.branch_cut.tree.Relaxation", refuse)
    result = cardcut.solve(nx.gnp_random_graph(50, 0.5, seed=1), 25, threads=1)
    assert result.status == "optimal"
    assert result.notes == ("branch-and-cut ran out of memory, and the search went on without it",)
