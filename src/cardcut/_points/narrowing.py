"""The search: a tangent plane narrows the points down, and an engine solves those that are left.

The sets are divided into *cases*, at first by their size. The case with the highest bound gets the
next *round*, which lowers its plane. A point is *open* if a set that differs there from the plane's
own could still pass the cutoff. Then one of three things happens.

- If few points are open, the engine gets them all, with the others fixed. That closes the case.
- If many are, as in tight clusters, the case is split by how many points a cluster gives.
- Otherwise the engine gets a shortlist for a while, and the plane bounds the sets that this leaves
  out. It also searches around the incumbent. Each such round is twice as long as the last.
"""

import heapq
import importlib
import itertools
import math
from collections.abc import Generator
from contextlib import closing, nullcontext
from dataclasses import dataclass

import numpy as np

from cardcut._engines.concave.groups import Branch
from cardcut._graph.distances import fits_in_memory
from cardcut._model.instance import Instance
from cardcut._model.run import NO_BOUND, Algorithm, Run, Steps
from cardcut._native.arrays import Array, vertices_of
from cardcut._native.blas import one_blas_thread
from cardcut._native.scans import highest
from cardcut._points.concavity import proved_shift
from cardcut._points.core import core_of
from cardcut._points.diversity import PointInstance
from cardcut._points.relaxation import WORKING_POINTS, Plane, Position, Relaxation, movable
from cardcut._points.sums import weights_of
from cardcut._search.nesting import nested

NAME = "points"
MOST_GREEDY_POINTS = 300  # a larger set is found sooner by the relaxation
MOST_ASCENTS = 30  # for one plane, besides those that it takes to move a whole set twice
ASCENTS_PER_OFFER = 8
ENOUGH_SLACK = 0.02  # of the gap; the ascent could lower the plane by no more than its slack
FIRST_SHORTLIST = 150  # points
WIDEST_TRIAL = 1200  # a shortlist that was not solved doubles up to here
FEW_OPEN, MOST_OPEN = 400, 2000  # points for the engine, if the case could be split and if not
MOST_FRACTIONS = 100  # of a case that is split; with more, its points do not lie in clusters
MOST_CASE_BYTES = 1 << 28  # in the groups of all cases together
FIRST_EFFORT = 0.1  # of the engine on a shortlist
NEIGHBOURS, NEIGHBOUR_SHARE = 400, 0.25  # points and effort of a search around the incumbent


@dataclass
class _Case:
    bound: int
    position: Position
    branch: Branch | None = None  # until its further counts are a case of their own
    rounds: int = 0
    doublings: int = 0  # of its shortlist


def narrowed(engine: Algorithm, root: Instance, run: Run) -> Steps:
    assert isinstance(root, PointInstance)
    if not root.diversity.distances.is_metric:
        importlib.import_module("scipy.linalg")  # the limit reaches only a loaded BLAS
    with one_blas_thread() if run.limits.threads == 1 else nullcontext():
        yield from _Narrowing(engine, Relaxation(root), run).search()


class _Narrowing:
    def __init__(self, engine: Algorithm, relaxation: Relaxation, run: Run) -> None:
        self.engine, self.relaxation, self.run = engine, relaxation, run
        self.root, self.diversity = relaxation.root, relaxation.root.diversity
        self.sizes = np.array(self.root.sizes)
        self.size_bounds = self.root.size_bounds.copy()  # of the sizes that have no case yet
        self.waiting: list[tuple[int, int, _Case]] = []  # a heap, with the highest bound first
        self.serial = itertools.count()
        self.engine_gave_up = False  # as the heuristic does where there is no time limit

    def search(self) -> Steps:
        if self.relaxation.pricing is None and self.root.most <= MOST_GREEDY_POINTS:
            yield from self._greedy()
        self.relaxation.shift = yield from proved_shift(self.relaxation.distances)
        while self._bound_of_others() > self.run.cutoff and not self.engine_gave_up:
            if self.size_bounds.max() == self._bound_of_others():
                yield from self._open_size(int(self.size_bounds.argmax()))
            else:
                case = heapq.heappop(self.waiting)[2]
                yield from self._round(case)
                self._wait(case)
            self.run.tighten(self._bound_of_others(), NAME)

    def _greedy(self) -> Steps:
        root, distances = self.root, self.relaxation.distances
        gains, chosen = self.relaxation.linear.copy(), list[int]()
        for _ in range(root.most):
            has_start = chosen or len(root.held)
            chosen.append(int((gains if has_start else root.prospects(1)).argmax()))
            gains += distances.between(root.points, root.points[chosen[-1:]])[:, 0]
            gains[chosen[-1]] = -np.inf
            yield distances.effort(root.size)
        self.run.offer(root, np.array(chosen, np.int32))

    def _open_size(self, place: int) -> Steps:
        """Make a case of this size, unless it has one set or none. Its plane bounds other sizes."""
        relaxation, size = self.relaxation, int(self.sizes[place])
        if relaxation.pricing:
            impossible = yield from relaxation.pricing.impossible_sizes(size)
            self.size_bounds[impossible[self.sizes]] = -NO_BOUND
            if impossible[size]:
                return
        if size in (0, self.root.size):
            self.run.offer(self.root, np.arange(size, dtype=np.int32))
            self.size_bounds[place] = -NO_BOUND
            return
        yield from relaxation.approach(size)
        case = _Case(int(self.size_bounds[place]), relaxation.position())
        self.size_bounds[place] = -NO_BOUND
        yield from self._plane(case)
        heights, totals = relaxation.heights(self.sizes), self.sizes + len(self.root.held)
        self.size_bounds = np.minimum(self.size_bounds, self.diversity.score_above(heights, totals))
        self._wait(case)

    def _round(self, case: _Case) -> Steps:
        relaxation = self.relaxation
        yield from relaxation.resume(case.position)
        plane = yield from self._plane(case)
        if case.bound <= self.run.cutoff:
            return
        losses = relaxation.groups.losses(plane.gradient, plane.top)
        free, effort = vertices_of(losses < plane.height - self._value_to_beat()), math.inf
        is_tried = case.rounds > 0 or len(relaxation.groups.counts) > 1
        if is_tried and len(free) > FEW_OPEN and self._split(case):
            return
        width = FIRST_SHORTLIST << case.doublings
        if len(free) > max(width, MOST_OPEN if is_tried else 0):
            free, effort = self._shortlist(plane, losses, width), FIRST_EFFORT * 2**case.rounds
        if not fits_in_memory(len(free)):
            raise MemoryError
        rest = self._score_above(plane.height - np.delete(losses, free).min(initial=np.inf))
        ones = np.setdiff1d(vertices_of(plane.top), free)
        is_solved = yield from self._solve(case, free, ones, effort, rest)
        case.rounds += 1
        case.doublings += is_solved or width < WIDEST_TRIAL
        yield from self._improve(case, NEIGHBOUR_SHARE * effort)

    def _plane(self, case: _Case) -> Generator[float, None, Plane]:
        relaxation = self.relaxation
        for done in range(MOST_ASCENTS + 4 * relaxation.size // WORKING_POINTS):
            yield from relaxation.ascend()
            plane = relaxation.plane()
            if done % ASCENTS_PER_OFFER == 0:
                self._offer_rounded()
            if case.branch is None:
                self._lower(case, self._score_above(plane.height))
            if plane.slack <= ENOUGH_SLACK * abs(plane.height - self._value_to_beat()):
                break
        self._offer_rounded()
        case.position = relaxation.position()
        if branch := case.branch:
            height = plane.height + branch.further_gain(plane.gradient, plane.top)
            if height > -math.inf:
                self._wait_on(branch.further(), case, min(case.bound, self._score_above(height)))
            case.branch = None
            self._lower(case, self._score_above(plane.height))
        return plane

    def _offer_rounded(self) -> None:
        self.run.offer(self.root, vertices_of(self.relaxation.groups.top(self.relaxation.sums.y)))

    def _split(self, case: _Case) -> bool:
        groups, y, points = self.relaxation.groups, self.relaxation.sums.y, self.root.points
        is_full = len(self.waiting) * groups.of.nbytes > MOST_CASE_BYTES
        if is_full or np.count_nonzero(y % 1) > MOST_FRACTIONS:
            return False
        between = self.relaxation.distances.between
        if (ball := groups.ball(lambda a, b: between(points[b], points[a]).T, y)) is None:
            return False
        for branch in groups.branches(ball, y):
            self._wait_on(branch, case, case.bound)
        case.bound = -NO_BOUND
        return True

    def _shortlist(self, plane: Plane, losses: Array, width: int) -> Array:
        """The least losses, after the points at which a fractional set differs from the plane's."""
        relaxation = self.relaxation
        y = relaxation.mixture if relaxation.pricing else relaxation.sums.y
        differences = np.abs(y - plane.top)
        merits = -losses
        merits[highest(differences, min(width // 2, int(np.count_nonzero(differences))))] = 1
        return np.sort(highest(merits, width))

    def _improve(self, case: _Case, effort: float) -> Steps:
        """Search around the incumbent for as long as that pays."""
        run, relaxation, seen = self.run, self.relaxation, None
        sums, whole = relaxation.sums, relaxation.groups.single(self.root.size, relaxation.size)
        while run.best is not seen and run.has_set and len(run.best.vertices) == relaxation.size:
            if case.bound <= run.cutoff or self.engine_gave_up:
                return
            seen = run.best
            sums = yield from sums.at(weights_of(seen.vertices, self.root.size))
            free = movable(whole, sums.y, relaxation.gradient(sums), NEIGHBOURS)
            yield from self._solve(case, free, np.setdiff1d(seen.vertices, free), effort, NO_BOUND)

    def _solve(
        self, case: _Case, free: Array, ones: Array, effort: float, rest: int
    ) -> Generator[float, None, bool]:
        """Search the sets with `ones` and some of `free`. Returns whether that was completed.

        No other set of the case has a score above `rest`.
        """
        run, seen = self.run, None
        core, unit = yield from core_of(self.relaxation, free, ones)
        tie = int(run.limits.tie * unit / self.diversity.unit) + core.most**2  # and its rounding
        inner, steps = nested(self.engine, run, core, tie)
        if len(start := vertices_of(np.isin(free, run.best.vertices))) == core.most:
            inner.offer(core, start)
        with closing(steps):
            while True:
                if inner.best is not seen and inner.has_set:
                    seen = inner.best
                    found = np.concatenate([ones, free[seen.vertices]])
                    run.offer(self.root, found.astype(np.int32))
                needless = math.floor(max(self._value_to_beat() * unit, -NO_BOUND))
                inner.raise_cutoff(min(needless, inner.bound))
                bound = self._score_above(math.nextafter(inner.bound / unit, math.inf))
                if inner.is_infeasible or inner.bound <= needless:
                    bound = run.cutoff
                if inner.finished and rest <= run.cutoff:  # only ties and rounding are left
                    run.raise_cutoff(min(bound, case.bound))
                self._lower(case, max(bound, rest))
                if inner.finished or effort <= 0 or self.engine_gave_up:
                    break
                spent = next(steps, None)
                self.engine_gave_up = spent is None and not inner.finished
                effort -= spent or 0.0
                yield spent or 0.0
        run.stats["nodes"] += inner.stats["nodes"]
        return inner.finished

    def _wait(self, case: _Case) -> None:
        if case.bound > self.run.cutoff:
            heapq.heappush(self.waiting, (-case.bound, -next(self.serial), case))

    def _wait_on(self, branch: Branch, parent: _Case, bound: int) -> None:
        self._wait(_Case(bound, parent.position._replace(groups=branch.groups), branch))

    def _lower(self, case: _Case, bound: int) -> None:
        """Of the case in hand."""
        case.bound = min(case.bound, bound)
        self.run.tighten(max(case.bound, self._bound_of_others()), NAME)

    def _bound_of_others(self) -> int:
        return max(int(self.size_bounds.max()), -self.waiting[0][0] if self.waiting else -NO_BOUND)

    def _score_above(self, bound: float) -> int:
        return int(self.diversity.score_above(bound, self.relaxation.size + len(self.root.held)))

    def _value_to_beat(self) -> float:
        size = self.relaxation.size + len(self.root.held)
        return self.diversity.value_below(self.run.cutoff, size)
