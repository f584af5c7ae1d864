"""The coordinator and its tasks without Dask: outcomes come late, in any order or never."""

import math
import pickle
import random
import time
from concurrent.futures import Future

import pytest
from stopping import TREES, cases, check, make_trees_deep

from cardcut._checkpoint import keeper
from cardcut._cluster import coordinator, tuning
from cardcut._model.run import Limits, Run
from cardcut._search.policy import ENGINES


class Unreliable:
    """Stands for both the client and the channel. Each exchange may run one of the tasks."""

    status, name, slots, stall = "running", "", 3, ""
    frozen = frozenset()

    def __init__(self, seed):
        self.random, self.waiting = random.Random(seed), []

    def submit(self, function, *arguments, **_):
        if function is pickle.loads:
            return arguments[0]
        self.waiting.append((future := Future(), function, *arguments))
        return future

    def exchange(self, _orders):
        self.stall = "stalled" * (self.random.random() < 0.02)
        if self.waiting and self.random.random() < 0.5:
            future, function, subject, task = self.waiting.pop(self.random.randrange(2) - 1)
            if self.random.random() < 0.9:
                future.set_result(function(pickle.loads(subject), task))
        return []

    def close(self, _futures):
        pass


@pytest.fixture(autouse=True)
def lend_at_once(monkeypatch):
    make_trees_deep(monkeypatch)
    for name in ("LOCAL_EFFORT", "BEAT_SECONDS", "SHORT_SECONDS", "LONG_SECONDS", "LEADING_SHARE"):
        monkeypatch.setattr(tuning, name, 0)
    monkeypatch.setattr(tuning, "SECONDS_PER_SLOT", 0)
    monkeypatch.setattr(tuning, "OVERDUE_SECONDS", 0.004)
    monkeypatch.setattr(tuning, "POLL_SECONDS", math.inf)
    monkeypatch.setattr(coordinator, "Channel", lambda client: client)
    monkeypatch.setattr(coordinator, "check_workers", lambda _: None)
    monkeypatch.setattr(keeper, "KEPT_EFFORT", 0)
    monkeypatch.setattr("os.fsync", lambda _: None)


@pytest.mark.parametrize("engine", TREES)
def test_no_node_is_lost_with_a_worker_or_at_a_restart(engine, tmp_path):
    outcomes = 0
    for seed, (root, optimum) in enumerate(cases(engine, 16)):
        for most_steps in (random.Random(seed).randint(5, 60), math.inf):
            run = Run(root, Limits(seed=seed), head_start=False)
            run.observe_with([saver := keeper.Keeper(str(tmp_path / str(seed)), [])])
            search = coordinator.on_cluster(Unreliable(seed), ENGINES[engine].search)
            with saver.saving_at_the_end():
                run.drive(first(most_steps, search(root.smaller_side(), run)))
            check(run, optimum)
            outcomes += len(run.stats.get("piece_seconds", ()))
        assert run.finished
    assert outcomes > 0


def test_a_cluster_that_never_answers_does_not_hold_up_the_search(monkeypatch):
    monkeypatch.setattr(Unreliable, "exchange", lambda *_: [])
    lent = 0
    for seed, (root, optimum) in enumerate(cases("branch-and-bound", 16)):
        run, cluster = Run(root, Limits(time.monotonic() + 20), head_start=False), Unreliable(seed)
        search = coordinator.on_cluster(cluster, ENGINES["branch-and-bound"].search)
        run.drive(search(root.smaller_side(), run))
        assert run.best.value == run.bound == optimum
        lent += len(cluster.waiting)
    assert lent


def first(count, steps):
    for taken, step in enumerate(steps):
        if taken >= count:
            return steps.close()
        yield step
