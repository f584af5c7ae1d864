"""The sections on certificates: how many optima get one, and what writing and checking cost."""

import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from measure import Case, Data, Timed, check, graph_at, seconds, solve, table

import cardcut

# For each suite: the seconds for a plain solve, and for one with a certificate if that was proved
LIMITS = {
    "small-k": (5, 20),
    "dense": (10, 20),
    "any-k": (5, 20),
    "bisection": (2, 5),
    "densest": (2, 5),
}
MESHES, MESH_LIMIT = ("delaunay_n10.graph", "uk.graph", "3elt.graph"), 120  # of the bisections


class Certified(NamedTuple):
    solving: float
    certifying: float  # the search and the proof together
    checking: float
    size: int


def _certified(plain: Timed, limit: float, path: Path) -> Certified | None:
    """Nothing unless the checker confirms the optimum."""
    case = plain.case
    path.unlink(missing_ok=True)
    run = solve(case, limit, certificate=path)
    if not path.exists():
        return None
    graph, began = graph_at(case.path, case.weighted), time.perf_counter()
    proved = cardcut.verify(graph, path)
    checking = time.perf_counter() - began
    check(plain, proved.value, proved.optimal)
    if not proved.optimal:
        return None
    return Certified(plain.seconds, run.seconds, checking, path.stat().st_size)


def _row(name: str, cases: list[Case], path: Path) -> list[object]:
    plain_limit, limit = LIMITS[name]
    runs = (solve(case, plain_limit) for case in cases)
    attempts = [_certified(run, limit, path) for run in runs if run.proved]
    done = [attempt for attempt in attempts if attempt]
    counts = [f"{len(attempts)} in {plain_limit} s", f"{len(done)} in {limit} s"]
    times = [seconds(sum(attempt[column] for attempt in done)) for column in range(3)]
    sizes = sorted(attempt.size for attempt in done) or [0]
    kilobytes = [f"{size / 1000:,.1f} kB" for size in (sizes[len(sizes) // 2], sizes[-1])]
    return [name, len(cases), *counts, *times, *kilobytes]


def _mesh_row(case: Case, path: Path) -> list[object]:
    plain = solve(case, MESH_LIMIT)
    row = [case.name, graph_at(case.path).edge_count, plain.result.value, plain]
    if not (done := _certified(plain, MESH_LIMIT, path)):
        return [*row, f"not in {MESH_LIMIT} s", "-", "-"]
    return [*row, seconds(done.certifying), seconds(done.checking), f"{done.size / 1e6:.1f} MB"]


def certified_meshes(data: Data) -> str:
    meshes = [case for case in data.suite("bisection") if case.name in MESHES]
    with tempfile.TemporaryDirectory() as folder:
        rows = [_mesh_row(case, Path(folder, "proof.cert")) for case in meshes]
    return table(["mesh", "edges", "cut", "solve", "with a certificate", "verify", "file"], rows)


def certificates(data: Data) -> str:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "proof.cert")
        rows = [_row(name, cases, path) for name in LIMITS if (cases := data.suite(name))]
    head = ["suite", "instances", "proved", "certified", "solve", "with a certificate", "verify"]
    return table([*head, "median file", "largest"], rows)
