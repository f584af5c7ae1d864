"""A Dask scheduler and one-thread workers as real processes on loopback."""

import json
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path


def start(stack, *words):
    private = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    folder = stack.enter_context(tempfile.TemporaryDirectory())
    command = [sys.executable, "-m", "dask", *words, *private]
    process = stack.enter_context(subprocess.Popen(command, stderr=subprocess.DEVNULL, cwd=folder))
    stack.callback(process.kill)
    return process


def start_worker(stack, address):
    return start(stack, "worker", address, "--nthreads", "1", "--no-nanny")


@contextmanager
def local_cluster(workers):
    """Gives the scheduler's address, its process and the workers' processes."""
    with ExitStack() as stack:
        file = Path(stack.enter_context(tempfile.TemporaryDirectory()), "scheduler.json")
        scheduler = start(stack, "scheduler", "--port", "0", "--scheduler-file", file)
        while not (file.exists() and file.read_text().rstrip().endswith("}")):
            assert scheduler.poll() is None
            time.sleep(0.05)
        address = json.loads(file.read_text())["address"]
        yield address, scheduler, [start_worker(stack, address) for _ in range(workers)]
