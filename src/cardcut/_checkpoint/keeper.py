"""Keeps a checkpoint up to date, and gives each new run what an earlier search had left of it.

All that a record says is about its run's root alone: a set, a bound, and trees whose open nodes
hold an optimal set if that exceeds the record's cutoff. So it serves any run with an equal root,
wherever that arises. A run that finds no record starts afresh, which costs only time.
"""

import hashlib
import time
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from cardcut._checkpoint import file
from cardcut._checkpoint.file import Contents, Record
from cardcut._errors import InputError, counted
from cardcut._model.instance import Instance
from cardcut._model.pool import Pool
from cardcut._model.run import Observer, Run, Saved
from cardcut._native import clock

NAME = "checkpoint"
KEPT_EFFORT = 0.05  # after which a tree, or a run within another, is worth saving
LEAST_SECONDS, MOST_SECONDS = 3.0, 60.0  # between two writes,
AGE_SHARE = 0.02  # which is this part of the search's age,
WRITING_SHARE = 0.015  # unless writing would take more than this part of the time


class Keeper(Observer):
    def __init__(self, path: str, question: Iterable[Any]) -> None:
        """`question` is what the outermost root does not tell of it, in arrays and plain values."""
        self.path, self.question = path, digest(question)
        self._earlier = file.read(path)
        self.records = self._earlier.records if self._earlier else {}
        self._shapes = {key.partition(" ")[0] for key in self.records}
        self._outermost: Run | None = None
        self._pools: dict[Run, dict[str, Pool[Any]]] = defaultdict(dict)  # of the runs to be saved
        self._keys: WeakKeyDictionary[Run, str] = WeakKeyDictionary()
        self._began = time.monotonic()
        self._due = self._began + LEAST_SECONDS

    def on_run(self, run: Run) -> None:
        if self._outermost is None:
            self._begin(run)
        if _shape(run.root) in self._shapes and (record := self.records.get(self._key(run))):
            if record.best is not None:
                run.offer(run.root, record.best)
            run.tighten(record.bound, NAME)
            run.inherited = record.saved._replace(trees=dict(record.saved.trees))
            self.records[self._key(run)] = record._replace(saved=Saved(run.cutoff, None, {}))
            self._pools.setdefault(run, {})

    def on_work(self, worker: Any, effort: float) -> None:
        if isinstance(worker, Pool) and (worker.effort >= KEPT_EFFORT or worker.is_resumed):
            self._pools[worker.run][worker.engine] = worker
        elif worker.effort >= KEPT_EFFORT:
            self._pools.setdefault(worker.run, {})

    def on_step(self, run: Run) -> None:
        if (began := time.monotonic()) >= self._due:
            self._forget_abandoned_trees()
            self.save()
            now = time.monotonic()
            usual = min(max(LEAST_SECONDS, AGE_SHARE * (now - self._began)), MOST_SECONDS)
            self._due = now + max(usual, (now - began) / WRITING_SHARE)

    @contextmanager
    def saving_at_the_end(self) -> Iterator[None]:
        with clock.dying_afterwards():
            yield
            if not any(pool.is_torn for pools in self._pools.values() for pool in pools.values()):
                with clock.ctrl_c_at_checkpoints():
                    self.save()

    def save(self) -> None:
        assert self._outermost
        for run in list(self._pools):
            self.records[self._key(run)] = self._record(run)
            if run.finished:
                del self._pools[run]
        try:
            file.write(self.path, Contents(self.question, self.records))
        except InputError as failure:
            self._outermost.note(f"{failure}; the search went on, and an earlier checkpoint stays")
        except MemoryError:
            self._outermost.note(f"{self.path}: there was not enough memory to write it")

    def _forget_abandoned_trees(self) -> None:
        """Of the nested runs that the search has gone on without. Their sets and bounds stay."""
        for run in [run for run in self._pools if run.has_ended]:
            self._pools[run], run.inherited = {}, None
            self.records[self._key(run)] = self._record(run)
            del self._pools[run]

    def _begin(self, run: Run) -> None:
        self._outermost, self._pools[run] = run, {}
        self.question = digest([self.question, self._key(run)])
        if self._earlier is None:
            return
        if self._earlier.question != self.question:
            cause = "is the checkpoint of another graph, order of vertices or question"
            raise file.refusal(self.path, cause)
        trees = [tree for record in self.records.values() for tree in record.saved.trees.values()]
        nodes = counted(sum(len(tree.nodes) for tree in trees), "open node", "open nodes")
        run.note(f"resumed from {self.path}, with {nodes}")

    def _record(self, run: Run) -> Record:
        pools = self._pools[run]
        pools = self._pools[run] = {name: pool for name, pool in pools.items() if not pool.is_torn}
        trees = {name: pool.tree for name, pool in pools.items()} | run.saved.trees
        trees = {} if run.finished else trees
        core = run.core if run.core is not run.root else run.saved.core
        saved = Saved(run.cutoff, core if trees else None, trees)
        return Record(run.best.vertices if run.has_set else None, run.bound, saved)

    def _key(self, run: Run) -> str:
        if run not in self._keys:
            self._keys[run] = f"{_shape(run.root)} {digest(_numbers_of(run.root))}"
        return self._keys[run]


def _shape(root: Instance) -> str:
    """The beginning of a fingerprint, which costs nothing."""
    return f"{root.size}:{root.edge_count}:{root.least}:{root.most}:{root.offset}"


def _numbers_of(root: Instance) -> Iterator[Any]:
    yield from (*root.terms.adjacency, root.terms.pair, root.terms.linear)
    if (rows := root.constraints) is not None:
        yield from (rows.row, rows.vertex, rows.coefficient, rows.lower, rows.upper)
    if root.links is not None:
        links = root.links.matrix.sorted_indices()
        yield from ("connected", links.indptr, links.indices)


def digest(parts: Iterable[Any]) -> str:
    """It does not depend on how wide the numbers in an array are stored."""
    state = hashlib.sha256()
    for part in parts:
        if isinstance(part, np.ndarray) and not part.dtype.hasobject:
            state.update(repr(part.shape).encode())
            numbers, kind = part.reshape(-1), "<f8" if part.dtype.kind == "f" else "<i8"
            for first in range(0, len(numbers), clock.CHUNK):
                state.update(numbers[first : first + clock.CHUNK].astype(kind).tobytes())
        else:
            state.update(
                ascii([*map(hex, part)] if isinstance(part, np.ndarray) else part).encode()
            )
    return state.hexdigest()
