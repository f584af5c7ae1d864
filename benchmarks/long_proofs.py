"""Long proofs on two threads and two workers, across a restart, and on simulated clusters."""

import json
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import generate
import simulation
from measure import Case, Data, Timed, check, paragraphs, ratio, seconds, solve, table
from processes import COMMAND, ROOT

LIMIT = 300
# Beside the suite `frontier`: a graph, k, whether it has weights, the objective and the sense
LONG = [("bio-dmela.mtx", 40, False, "inside"), ("CA-GrQc.txt", 1300)]
MESHES = {"torus": 800, "mesh": 9000}  # the vertices of generated ones, whose bisection is long too
SHORT = [("g05_100.0", 50, True), ("facebook_combined.txt", 200)]
SHORT += [("delaunay_n10.graph", 512, False, "cut", True)]
RESTARTED, KILLED_AT = "pw09_150.0", 0.75
SIMULATED_WORKERS = 2, 16, 64, 256, 1024


def long_proofs(data: Data) -> str:
    with tempfile.TemporaryDirectory() as folder:
        long = [*data.suite("frontier"), *_cases(data, LONG)]
        for kind, size in MESHES.items():
            mesh = generate.write(kind, size, Path(folder, f"generated-{kind}.txt"))
            long.append(Case(mesh, size // 2, minimize=True))
        return _compared(long, _cases(data, SHORT))


def _compared(long: list[Case], short: list[Case]) -> str:
    alone, trees = zip(*map(_recorded, long + short), strict=True)
    threaded = [_beside(one, threads=2) for one in alone]
    with _two_workers() as client:
        spread = [_beside(one, client=client) for one in alone]
    rows = [
        (one.case.name, one.case.size, f"`{one.result.stats['engine']}`", one)
        + tuple(f"{other} ({one.seconds / other.seconds:.2f})" for other in others)
        for one, *others in zip(alone, threaded, spread, strict=True)
    ]
    gains = [one.seconds / two.seconds for one, two in zip(alone, threaded, strict=True)]
    mean = statistics.geometric_mean(gains[: len(long)])
    simulated = [
        (one.case.name, f"{len(tree.seconds):,}")
        + tuple(ratio(one.seconds / tree.time_on(count)) for count in SIMULATED_WORKERS)
        for one, tree in zip(alone[: len(long)], trees, strict=False)
    ]
    return paragraphs(
        table(["graph", "k", "bound by", "1 thread", "2 threads", "2 workers"], rows),
        f"On the first {len(long)}, the geometric mean of two threads' speed-up is {mean:.2f}.",
        *(_restart(one) for one in alone if one.case.name == RESTARTED),
        table(
            ["simulated", "nodes", *(f"{count:,} workers" for count in SIMULATED_WORKERS)],
            simulated,
        ),
    )


def _cases(data: Data, rows: list[tuple[Any, ...]]) -> list[Case]:
    return [Case(path, *rest) for name, *rest in rows for path in data.named(name)]


def _recorded(case: Case) -> tuple[Timed, simulation.Recording]:
    with simulation.recording() as trees:
        run = solve(case, LIMIT)
    return run, simulation.longest(trees, run.seconds)


def _beside(one: Timed, **options: Any) -> Timed:
    check(run := solve(one.case, LIMIT, **options), one.result.value, one.proved)
    print(one.case.name, *options, one, run, flush=True)
    return run


@contextmanager
def _two_workers() -> Iterator[Any]:
    import distributed

    sys.path.append(str(ROOT / "tests"))
    from local_cluster import local_cluster

    with local_cluster(2) as (address, *_), distributed.Client(address) as client:
        client.wait_for_workers(2)
        yield client


def _restart(whole: Timed) -> str:
    with tempfile.TemporaryDirectory() as folder:
        words = [COMMAND, "solve", whole.case.path, "-k", whole.case.size, "--weighted", "--json"]
        words += ["--threads", "1", "--checkpoint", path := Path(folder, "state")]
        with suppress(subprocess.TimeoutExpired):  # which kills it with SIGKILL
            subprocess.run(words, capture_output=True, timeout=KILLED_AT * whole.seconds)
        size, began = path.stat().st_size, time.perf_counter()
        answer = json.loads(subprocess.run(words, capture_output=True, check=True).stdout)
        spent = time.perf_counter() - began
    if not answer["value"] == answer["bound"] == whole.result.value:
        raise SystemExit(f"WRONG: the resumed search gave {answer}")
    return (
        f"Killed by SIGKILL after {seconds(KILLED_AT * whole.seconds)} of its {whole}, "
        f"{RESTARTED} leaves a checkpoint of {size / 1e6:.1f} MB. The same command then proves "
        f"the same optimum in {seconds(spent)}."
    )
