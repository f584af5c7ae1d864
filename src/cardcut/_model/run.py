"""What all engines share during one solve: the best set, the best bound and the limits.

An engine is a generator, `engine(instance, run)`. Each step does a few milliseconds of work and
yields its *effort*: an estimate of the seconds spent, computed from operation counts. Whoever
drives the steps watches the clock and takes Ctrl-C, so no engine has to; and since engines are
chosen by effort and never by the clock, one thread and one seed always give the same set.
"""

import math
import threading
import time
from collections import defaultdict
from collections.abc import Callable, Generator
from contextlib import closing, suppress
from dataclasses import dataclass
from enum import Enum, auto
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from cardcut._model import tuning
from cardcut._model.instance import Instance
from cardcut._native import clock, memory
from cardcut._native.arrays import Array

NO_BOUND = 2**62  # a search starts without one, so that `Run.bounds` shows its own strength
TIE_SHARE = 2.5e-10  # values never count as equal if they differ by more than this part

Steps = Generator[float, None, None]
Algorithm = Callable[[Instance, "Run"], Steps]


@dataclass(frozen=True)
class Limits:
    deadline: float = math.inf  # on the clock of time.monotonic()
    gap: float = 0.0
    threads: int = 1
    seed: int = 0
    solver: str = "highs"  # for the methods that hand a model to a MIP solver
    tie: int = 0  # where weights were rounded, values this close may count as equal
    memory: float = math.inf  # in bytes, unless the machine allows less


class Stage(Enum):
    """What an engine's bound does not show of its prospects."""

    OPENING = auto()  # its bound is still improving fast
    CLOSING = auto()  # its tree promises to end soon
    ONGOING = auto()


class Incumbent(NamedTuple):
    value: int
    vertices: Array  # of the root


class Saved(NamedTuple):
    """What an earlier search has left of a run. It holds only the sets above its cutoff."""

    cutoff: int
    core: Instance | None
    trees: dict[str, Any]  # by engine; see `pool`


class Observer:
    """Follows a run and all the runs within it: to show it, to save it, or to share it out."""

    def on_run(self, run: "Run") -> None:
        """A run has been made."""

    def on_work(self, worker: Any, effort: float) -> None:
        """A pool or a portfolio has taken a step."""

    def on_step(self, run: "Run") -> None:
        """The outermost run is between two steps, so all threads pause."""


class Run:
    """The state of one solve.

    Engines look only for sets worth more than `cutoff`, and may discard everything else.
    So what they pass to `tighten` need only hold for such sets.

    Until a set is known that meets the conditions, `best` is a stand-in whose value is below that
    of every set. A bound that low proves that no set is allowed.
    """

    def __init__(self, root: Instance, limits: Limits, head_start: bool = True) -> None:
        """Without `head_start`, the first set and bound prove nothing: a method does it all."""
        self.root, self.head_start, self.granularity = root, head_start, root.granularity
        self.core = root  # holds an optimal set if that exceeds the cutoff; an engine may shrink it
        self.limits = limits
        self.stats: dict[str, Any] = defaultdict(int)
        self.notes: list[str] = []  # for the user, such as the loss of a cluster
        self.bounds: dict[str, int] = {}  # what each engine has shown by itself
        self.forecasts: dict[str, int] = {}  # and what it expects to show
        self.stages: dict[str, Stage] = {}
        self.goal: float = math.inf  # a value that ends the run
        self.observers: list[Observer] = []  # which the runs within it share
        self.inherited: Saved | None = None
        self.has_ended = False  # of a nested run: whether its steps are over, finished or not
        self._lock = threading.Lock()
        self._seeds_drawn = 0
        first = root.promising_set() if head_start else np.arange(root.most, dtype=np.int32)
        self.best = Incumbent(root.value(first), first)
        self._floor = -NO_BOUND
        if root.has_conditions and not root.allows(first):
            self._floor = self._attainable(root.value_floor() - 1)
            self.best = Incumbent(self._floor, first)
        self.cutoff = self.bound = self.best.value
        if root.has_choice:
            doubt = 0 if head_start else self.granularity
            self.bound = self._attainable(root.potential_bound()) + doubt
        if self.has_set:
            self._raise_cutoff_to_best()

    @property
    def finished(self) -> bool:
        return self.bound <= self.cutoff or (self.best.value >= self.goal and self.has_set)

    @property
    def has_set(self) -> bool:
        return self.best.value > self._floor

    @property
    def is_infeasible(self) -> bool:
        return self.bound <= self._floor

    @property
    def seconds_left(self) -> float:
        return self.limits.deadline - time.monotonic()

    @property
    def table_bytes(self) -> int:
        """For the tables of a dynamic program, which may need as much again beside them."""
        return int(min(tuning.TABLE_BYTES, memory.room(self.limits.memory) / 2))

    @property
    def saved(self) -> Saved:
        """What the run has inherited, if its cutoff lets it go on from there; otherwise nothing."""
        if self.inherited and self.cutoff >= self.inherited.cutoff:
            return self.inherited
        return Saved(self.cutoff, None, {})

    def observe_with(self, observers: list[Observer]) -> None:
        self.observers = observers
        for observer in observers:
            observer.on_run(self)

    def pause(self) -> None:
        """Let the observers look, between two steps."""
        for observer in self.observers:
            observer.on_step(self)

    def offer(self, instance: Instance, vertices: Array) -> None:
        """Count a set of `instance` afresh in the root, and keep it if it is the best so far.

        A set that breaks a condition is ignored, so offering a node's best set does not close it.
        """
        lifted = instance.lift(vertices)
        value = self.root.value(lifted)
        if self.root.has_conditions:
            if value <= self.best.value or not self.root.allows(lifted):
                return
        elif len(lifted) not in self.root.sizes:
            raise AssertionError(f"an engine offered {len(lifted)} vertices for {self.root.sizes}")
        with self._lock:
            if value > self.best.value:
                self.best = Incumbent(value, lifted.copy())
                self._raise_cutoff_to_best()

    def raise_cutoff(self, value: int) -> None:
        """Declare sets worth `value` or less to be of no interest."""
        self.cutoff = max(self.cutoff, self._attainable(value) + self.granularity - 1)

    def tighten(self, bound: int, engine: str) -> None:
        """Record that no set is worth more than both `bound` and the cutoff."""
        with self._lock:
            self.bounds[engine] = min(bound, self.bounds.get(engine, bound))
            bound = self._attainable(max(bound, self.cutoff))
            if bound < self.bound:
                self.bound = bound
                self.stats["engine"] = engine

    def close(self, engine: str) -> None:
        """Record that no set is worth more than the cutoff."""
        self.tighten(self.cutoff, engine)

    def best_in(self, instance: Instance) -> Array:
        return instance.project(self.best.vertices, self.root.size)

    def next_seed(self) -> int:
        with self._lock:
            self._seeds_drawn += 1
            return (self.limits.seed * 1_000_003 + self._seeds_drawn) % 2**63

    def drive(self, steps: Steps) -> None:
        """Take steps until the run is finished, time is up or there are none left."""

        def goes_on() -> bool:
            self.pause()
            return not self.finished

        drive(steps, self.limits.deadline, goes_on)

    def until_finished(self, steps: Steps) -> Steps:
        """The steps of a run that is nested in another, whose driver watches the clock."""
        with closing(steps):
            while not self.finished and (effort := next(steps, None)) is not None:
                yield effort

    def if_memory_allows(self, steps: Steps, name: str) -> Steps:
        """The steps of a search that the run can do without."""
        try:
            yield from steps
        except MemoryError:
            self.note(f"{name} ran out of memory, and the search went on without it")

    def note(self, text: str) -> None:
        if text not in self.notes:  # a search that starts afresh meets the same trouble
            self.notes.append(text)

    def _attainable(self, bound: int) -> int:
        return bound - (bound - self.best.value) % self.granularity

    def _raise_cutoff_to_best(self) -> None:
        value = self.best.value
        allowance = min(self.limits.tie, int(TIE_SHARE * abs(value)))
        if self.limits.gap:
            # Negative values shrink in size as they improve; the allowance must not outlast them.
            gap = Fraction(self.limits.gap if value >= 0 else min(self.limits.gap, 1))
            allowance = max(allowance, int(gap * abs(value)))
        self.raise_cutoff(min(value + allowance, max(value, self.bound)))


class Nested(NamedTuple):
    """A run within another, and the steps that solve it (see `_search/nesting`)."""

    run: Run
    steps: Steps


# From the outer run, a root and an allowance for ties. An engine that needs one is handed it.
Nest = Callable[[Run, Instance, int], Nested]


def drive(steps: Steps, deadline: float, goes_on: Callable[[], bool]) -> None:
    with (
        clock.ctrl_c_at_checkpoints(),
        clock.until(deadline),
        suppress(clock.OutOfTime),
        closing(steps),
    ):
        while goes_on():
            clock.checkpoint()
            if next(steps, None) is None:
                break
