import json
import os
import socket
import time

import networkx as nx
import pytest
from allowed_sets import conditioned_problem
from local_cluster import local_cluster
from oracle import random_problem
from support import EXAMPLE, hard_graph

import cardcut
from cardcut._cluster import tuning

distributed = pytest.importorskip("distributed")
pytestmark = pytest.mark.processes
SEARCH = {"method": "branch-and-bound", "threads": 1}


@pytest.fixture(scope="module")
def cluster():
    with local_cluster(3) as (address, _, workers), distributed.Client(address) as client:
        client.wait_for_workers(3, timeout=60)
        yield client, workers


@pytest.fixture(autouse=True)
def split_at_once(monkeypatch):
    monkeypatch.setattr(tuning, "LOCAL_EFFORT", 0)


def test_equals_brute_force(cluster):
    for seed in range(16):
        problem = random_problem(seed, 14)
        problem.check(cardcut.solve(problem.graph, problem.k, client=cluster[0], **problem.options))


def test_conditions_hold(cluster):
    for seed in range(24):
        conditioned_problem(seed).check_solve(client=cluster[0], time_limit=20)


def test_a_time_limit_frees_the_workers(cluster):
    result = cardcut.solve(hard_graph(), 150, client=cluster[0], time_limit=1)
    assert (result.status, len(result.vertices)) == ("time_limit", 150)
    assert cardcut.solve(EXAMPLE, 30, client=cluster[0], time_limit=60).status == "optimal"


def test_nothing_is_left_on_the_scheduler(cluster):
    def left(dask_scheduler):
        kept = dask_scheduler.extensions
        return [*kept["queues"].queues, *kept["variables"].variables, *dask_scheduler.tasks]

    result = cardcut.solve(hard_graph(), 150, client=cluster[0], time_limit=3)
    assert "piece_seconds" in result.stats
    for _ in range(300):
        if not cluster[0].run_on_scheduler(left):
            return
        time.sleep(0.1)
    pytest.fail(f"left behind: {cluster[0].run_on_scheduler(left)}")


def test_bench_spreads_the_grid(cluster, cli, tmp_path):
    address = cluster[0].scheduler.address
    status, out, _ = cli("bench", EXAMPLE, "-k", "1..9", "--out", tmp_path, "--scheduler", address)
    assert (status, out) == (0, "auto: 9 optimal\n")
    answer = json.loads(cli("solve", EXAMPLE, "-k", 30, "--json", "--scheduler", address)[1])
    assert answer["value"] == answer["bound"] == cardcut.solve(EXAMPLE, 30).value


def test_a_killed_worker_costs_only_time(cluster):
    (client, workers), graph = cluster, nx.gnp_random_graph(60, 0.5, seed=3)
    pids, killed = client.run(os.getpid), []

    def kill_a_busy_worker(state):
        busy = [pids[address] for address, tasks in client.processing().items() if tasks]
        if len(busy) > 1 and not killed:
            killed.append(next(worker for worker in workers if worker.pid == busy[0]))
            killed[0].kill()

    result = cardcut.solve(graph, 20, client=client, progress=kill_a_busy_worker, **SEARCH)
    assert result.value == result.bound == cardcut.solve(graph, 20).value
    assert result.stats["piece_seconds"]
    assert killed


def test_an_unreachable_scheduler_gets_a_message(cli):
    with socket.socket() as silent:  # holds a port on which nothing listens
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        status, _, err = cli("solve", EXAMPLE, "-k", 3, "--scheduler", address)
    assert status == 2
    assert f"cannot reach a Dask scheduler at {address}" in err
