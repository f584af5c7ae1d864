"""Runs for many sizes of one instance, which share their work."""

import math
import time
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace

from cardcut._engines.branch_cut.many_sizes import bound_many_sizes
from cardcut._engines.decomposition.plan import find_plan
from cardcut._engines.decomposition.sizes import Sizes
from cardcut._heuristics.local_search import improve
from cardcut._model.run import Algorithm, Limits, Run, Steps, drive
from cardcut._model.steps import for_effort
from cardcut._model.symmetry import is_symmetric
from cardcut._native.arrays import mask_of, vertices_of
from cardcut._search.methods import OURS

_QUICK_EFFORT = 0.002
_MOST_SHARED_LP_EDGES = 200_000  # of a graph on which one LP is moved from k to k


class Profile:
    def __init__(self, runs: Iterable[Run], limits: Limits) -> None:
        self.runs, self.limits = {run.root.most: run for run in runs}, limits

    def settle(self, engine: Algorithm, method: str) -> None:
        """However this ends, each run gets the set and the bound of its mirror image."""
        try:
            self._search(engine, method)
        finally:
            for run in self.runs.values():
                self._mirror(run)

    def _search(self, engine: Algorithm, method: str) -> None:
        shares = not any(run.root.has_conditions for run in self.runs.values())
        if shares and method in ("auto", "tree-decomposition") and len(self._open()) > 1:
            self._together(self._decompose(method))
        if method in OURS:
            self._together(self._chain())
        if shares and method in ("auto", "branch-and-cut") and len(pending := self._open()) > 2:
            self._together(self._cut(pending), share=0.5)
        while (pending := self._open()) and time.monotonic() < self.limits.deadline:
            for done, run in enumerate(pending):  # each gets an equal part of the time left
                share = (self.limits.deadline - time.monotonic()) / (len(pending) - done)
                run.limits = replace(run.limits, deadline=time.monotonic() + share)
                run.drive(engine(run.root, run))
                self._mirror(run)
            if self.limits.deadline == math.inf:
                break

    def _open(self) -> list[Run]:
        """The unfinished runs, but of two that mirror each other only the first."""
        return [
            run
            for k, run in self.runs.items()
            if not run.finished and not (self._twin(run) and 2 * k > run.root.size)
        ]

    def _twin(self, run: Run) -> Run | None:
        return self.runs.get(run.root.size - run.root.most) if is_symmetric(run.root) else None

    def _mirror(self, run: Run) -> None:
        if (twin := self._twin(run)) and not twin.finished:
            twin.offer(twin.root, vertices_of(~mask_of(run.best.vertices, run.root.size)))
            twin.tighten(run.bound, run.stats.get("engine", "symmetry"))

    def _together(self, steps: Steps, share: float = 1.0) -> None:
        """Take the steps for at most this share of the time left."""
        first = next(iter(self.runs.values()))

        def goes_on() -> bool:
            first.pause()
            return True

        with suppress(MemoryError):  # each run then goes on by itself
            now = time.monotonic()
            drive(steps, now + share * (self.limits.deadline - now), goes_on)

    def _decompose(self, method: str) -> Steps:
        """Unless a glance at each k settles it: small k in a large graph often are that easy."""
        pending = self._open()
        if method == "auto" and 8 * pending[-1].root.most < pending[-1].root.size:
            for run in pending:
                for effort in for_effort(OURS[method](run.root, run), _QUICK_EFFORT):
                    yield effort
                    if run.finished:
                        break
        if pending := self._open():
            root, runs = pending[0].root, {run.root.sizes: run for run in pending}
            if plan := (yield from find_plan(root, pending[0].table_bytes)):
                yield from Sizes(root, plan, runs).settle()

    def _cut(self, pending: list[Run]) -> Steps:
        if pending[0].root.edge_count <= _MOST_SHARED_LP_EDGES:
            yield from bound_many_sizes(pending[0].root, {run.root.most: run for run in pending})

    def _chain(self) -> Steps:
        """Start each size from the best set of the one before."""
        before = None
        for run in self._open():
            start = run.best.vertices if before is None else before.best.vertices
            yield from improve(run.root, run, start, 50)
            before = run
