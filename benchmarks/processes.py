"""The sections that time whole commands."""

import json
import os
import shutil
import signal
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import generate
from measure import Case, Data, graph_at, seconds, solve, table

ROOT = Path(__file__).resolve().parent.parent
COMMAND = shutil.which("cardcut", path=Path(sys.executable).parent) or "cardcut"


def _run(*words: object, interrupt_after: float = 0) -> tuple[float, int, bytes]:
    """Seconds (since Ctrl-C, if any), peak bytes, and the output."""
    began = time.perf_counter()
    process = subprocess.Popen(
        list(map(str, words)),
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    if interrupt_after:
        time.sleep(interrupt_after)
        began = time.perf_counter()
        os.kill(process.pid, signal.SIGINT)
    output = process.stdout.read()
    usage = os.wait4(process.pid, 0)[2]
    return time.perf_counter() - began, 1024 * usage.ru_maxrss, output


def _medians(commands: list[list[object]], repeats: int) -> list[float]:
    rounds = [[_run(*command)[0] for command in commands] for _ in range(repeats)]
    return [statistics.median(column) for column in zip(*rounds, strict=True)]


def command(data: Data) -> str:
    lines = []
    for path in data.named("soc-brightkite.mtx"):
        commands = [[COMMAND, "solve", path, "-k", 30], [sys.executable, "-c", "import numpy"]]
        ours, numpy = _medians(commands, 21)
        lines.append(
            f"- `cardcut solve {path.name} -k 30` takes {seconds(ours)} in all, "
            f'{ours / numpy:.1f} times `python -c "import numpy"` ({seconds(numpy)}).'
        )
    late, slow = [], []
    for path in data.named("soc-brightkite.mtx", "rec-yelp-user-business.edges", "G43.txt"):
        k = graph_at(path).vertex_count // 2
        for method in ("auto", "kern" if k < 1000 else "heuristic", "ilp"):
            late.append(solve(Case(path, k), 3, threads=2, method=method).seconds - 3)
            slow.append(
                _run(COMMAND, "solve", path, "-k", k, "--method", method, interrupt_after=3)[0]
            )
    if late:
        lines.append(
            f"- In {len(late)} hard runs, a 3 s limit was passed by at most {seconds(max(late))}, "
            f"and the command ended at most {seconds(max(slow))} after Ctrl-C."
        )
    return "\n".join(lines)


def scale(_data: Data) -> str:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "graph.txt")
        for labels in ("dense", "sparse", "text"):
            for edges in (10**6, 10**7, 10**8)[: 3 if labels == "dense" else 2]:
                _run(
                    sys.executable, generate.__file__, "power-law", edges, path, "--labels", labels
                )
                ours = [COMMAND, "solve", path, "-k", 100, "--json"]
                spent, peak, output = _run(*ours)
                parse = "import numpy, sys, time; t = time.perf_counter(); "
                parse += "numpy.loadtxt(sys.argv[1], dtype=int); print(time.perf_counter() - t)"
                peer = "-"
                if edges < 10**8:
                    spent = _medians([ours], 5)[0]
                if labels != "text" and edges < 10**8:
                    times = [float(_run(sys.executable, "-c", parse, path)[2]) for _ in range(5)]
                    peer = f"{spent / statistics.median(times):.1f}"
                status = json.loads(output)["status"]
                rows.append(
                    (labels, f"{edges:,}", status, seconds(spent), peer, f"{peak / edges:.0f}")
                )
                if (labels, edges) == ("dense", 10**7):
                    late = max(_run(*ours, "--time-limit", t)[0] - t for t in (0.2, 0.5, 0.8))
                    slow = max(_run(*ours, interrupt_after=t)[0] for t in (0.3, 0.6, 0.9))
    head = ["labels", "edges", "status", "whole command", "times `loadtxt`", "bytes an edge"]
    return (
        f"{table(head, rows)}\n\nWhile 10 million edges were read, the command ended at most "
        f"{seconds(late)} after its time limit (with start-up) and {seconds(slow)} after Ctrl-C."
    )
