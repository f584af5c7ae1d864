"""Schedulers and workers that are killed or frozen in the middle of the work."""

import json
import math
import signal
import subprocess
import sys
import threading
import time
from contextlib import ExitStack, contextmanager, suppress

import networkx as nx
import pytest
from local_cluster import local_cluster, start_worker
from support import COMMAND, hard_graph

import cardcut
from cardcut._cluster import coordinator, tuning

distributed = pytest.importorskip("distributed")
pytestmark = [
    pytest.mark.processes,
    pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot stop a process by a signal"),
]
SEARCH = {"method": "branch-and-bound", "threads": 1}
LOST, SILENT = "the connection to the scheduler was lost", "the scheduler stopped answering"
COMMAND_THAT_SPLITS = (
    "import cardcut._cluster.tuning as tuning; tuning.LOCAL_EFFORT = 0; "
    "import runpy; runpy.run_module('cardcut', run_name='__main__')"
)
PATIENCE = 60  # seconds, after which a test takes a process for hung


@pytest.fixture(autouse=True)
def split_at_once(monkeypatch):
    monkeypatch.setattr(tuning, "LOCAL_EFFORT", 0)


@contextmanager
def small_cluster():
    """Gives a client, the scheduler's process and the only worker's."""
    with local_cluster(1) as (address, scheduler, (worker,)):
        client = distributed.Client(address, set_as_default=False)
        client.wait_for_workers(1, timeout=PATIENCE)
        try:
            yield client, scheduler, worker
        finally:
            scheduler.send_signal(signal.SIGCONT)
            with suppress(TimeoutError):
                client.close(timeout=2)


class Saboteur:
    """A `progress` callback that signals a process once the cluster has tasks."""

    def __init__(self, client, process, name):
        self.client, self.process, self.name, self.state = client, process, name, None

    def __call__(self, state):
        if self.state is None and any(self.client.processing().values()):
            self.state = state
            self.process.send_signal(getattr(signal, self.name))


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


@pytest.mark.parametrize(
    ("victim", "name", "note"),
    [
        ("scheduler", "SIGKILL", LOST),
        ("scheduler", "SIGSTOP", SILENT),
        ("worker", "SIGKILL", "without workers"),
    ],
)
def test_the_proof_is_finished_locally(victim, name, note):
    graph = nx.gnp_random_graph(52, 0.5, seed=3)
    with small_cluster() as (client, scheduler, worker):
        saboteur = Saboteur(client, scheduler if victim == "scheduler" else worker, name)
        result = cardcut.solve(graph, 18, client=client, progress=saboteur, **SEARCH)
    assert result.value == result.bound == cardcut.solve(graph, 18).value
    assert [note in text and "locally" in text for text in result.notes] == [True]


def test_a_worker_that_joins_late_takes_over_from_a_frozen_one(monkeypatch):
    monkeypatch.setattr(tuning, "FROZEN_SECONDS", 1.5)
    with small_cluster() as (client, _, worker), ExitStack() as stack:
        saboteur, late, done_late = Saboteur(client, worker, "SIGSTOP"), [], []
        finish = coordinator._Coordinator._finish

        def progress(state):
            saboteur(state)
            if saboteur.state and not late:
                late.append(start_worker(stack, client.scheduler.address))
            if len(done_late) >= 2:
                raise KeyboardInterrupt

        def count(self, number, outcome):
            done_late.extend(self.channel.frozen)
            finish(self, number, outcome)

        monkeypatch.setattr(coordinator._Coordinator, "_finish", count)
        options = {"client": client, "progress": progress, "time_limit": PATIENCE, **SEARCH}
        with pytest.raises(cardcut.Interrupted):
            cardcut.solve(hard_graph(), 150, **options)


@pytest.mark.parametrize(("name", "note"), [("SIGKILL", LOST), ("SIGSTOP", "has not answered")])
def test_the_set_and_the_bound_outlive_the_scheduler(monkeypatch, name, note):
    monkeypatch.setattr(tuning, "SILENCE_SECONDS", 1.5)
    with small_cluster() as (client, scheduler, _):
        saboteur = Saboteur(client, scheduler, name)
        result = cardcut.solve(hard_graph(), 150, client=client, progress=saboteur, time_limit=4)
        later = cardcut.solve(hard_graph(), 150, client=client, time_limit=2.5)
    assert saboteur.state.value <= result.value < result.bound <= saboteur.state.bound < math.inf
    assert result.value == cardcut.evaluate(hard_graph(), result.vertices)
    for answer in (result, later):
        assert answer.status == "time_limit"
        assert [note in text for text in answer.notes] == [True]


@pytest.mark.parametrize(("name", "note"), [("SIGKILL", LOST), ("SIGSTOP", SILENT)])
def test_the_command_prints_its_answer_and_ends(hard_file, name, note):
    with small_cluster() as (client, scheduler, _):
        words = ["solve", hard_file, "-k", "150", "--time-limit", "6", "--json"]
        words += ["--scheduler", client.scheduler.address]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        with subprocess.Popen(
            [sys.executable, "-c", COMMAND_THAT_SPLITS, *words], **pipes
        ) as process:
            try:
                wait_until(lambda: any(client.processing().values()))
                scheduler.send_signal(getattr(signal, name))
                out, err = process.communicate(timeout=PATIENCE)
            finally:
                process.kill()
    answer = json.loads(out)
    assert (process.returncode, answer["status"], len(answer["vertices"])) == (0, "time_limit", 150)
    assert note in out + err
    assert "Traceback" not in err


@pytest.mark.parametrize(("name", "cause"), [("SIGKILL", LOST), ("SIGSTOP", "has not answered")])
def test_a_study_stops_and_resumes(cli, monkeypatch, hard_file, tmp_path, name, cause):
    monkeypatch.setattr(tuning, "SILENCE_SECONDS", 3)
    words = ["bench", hard_file, "-k", "140..147", "--time-limit", 0.2, "--out", tmp_path / "s"]
    runs = tmp_path / "s" / "runs.jsonl"
    with small_cluster() as (client, scheduler, _):

        def strike():
            wait_until(lambda: runs.exists() and runs.stat().st_size)
            scheduler.send_signal(getattr(signal, name))

        threading.Thread(target=strike, daemon=True).start()
        status, _, err = cli(*words, "--scheduler", client.scheduler.address)
    saved = runs.read_text()
    assert status == 2
    assert cause in err
    assert f"{len(saved.splitlines())} of 8 runs are saved" in err
    assert cli(*words)[:2] == (0, "auto: 8 time_limit\n")
    assert runs.read_text().startswith(saved)


def test_a_cluster_without_workers_is_refused():
    with (
        local_cluster(0) as (address, *_),
        distributed.Client(address, set_as_default=False) as client,
        pytest.raises(cardcut.InputError, match="has no workers"),
    ):
        cardcut.solve(hard_graph(), 150, client=client)


def test_a_scheduler_that_is_frozen_from_the_start_gets_a_message(hard_file):
    with local_cluster(0) as (address, scheduler, _):
        scheduler.send_signal(signal.SIGSTOP)
        words = [*COMMAND, "solve", hard_file, "-k", "150", "--scheduler", address]
        ended = subprocess.run(words, capture_output=True, text=True, timeout=PATIENCE)
    message = f"cardcut: cannot reach a Dask scheduler at {address}: it does not answer\n"
    assert (ended.returncode, ended.stderr) == (2, message)
