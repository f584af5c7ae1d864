"""Branch and bound on tangent planes of a concave relaxation.

A node must choose r of its n free vertices, and a choice x adds c·x + ½·xᵀAx, where c holds the
gains and A minus the pairs. Let s be a confirmed shift (see `concavity`) and M = A − s·I. A binary
x has xᵀx = r, so it adds exactly

    F(x) = c·x + ½·xᵀMx + ½·s·r.

Take any point y with Σ y = r, and the gradient g = c + My. Then d = x − y sums to 0, so dᵀMd ≤ 0:

    F(x) = F(y) + g·d + ½·dᵀMd  ≤  F(y) + g·d  =  ½·s·r − ½·yᵀMy + g·x.

This tangent plane is highest at the r highest entries of g, which gives the bound. It holds for any
y, and is least where y maximises F (see `ascent`). Taking a vertex from beyond those r, or leaving
out one of them, lowers the plane by a difference of two entries of g. Where that brings it down to
the cutoff, the vertex is fixed.

**Branching.** A node also divides its vertices into groups with a count each (see `groups`), and
all of the above holds group by group. It splits off a ball whose weight w in y is fractional. One
child takes at most ⌊w⌋ from the ball, and the other more. Such a child is bounded at its count next
to w, where it is highest. Its plane also bounds its further counts, which become a node only if
that bound is above the cutoff. Constraints are priced (see `rows`).

**Rounding.** Σ y = r holds exactly. With u = 2⁻⁵³ and H = max|c| + r·max|A| + |s|, each entry of My
and of g is at most H, and is computed afresh to within (n + 4)·u·H. A bound sums such entries with
weights of at most 1.5·r + 2 in all, and that sum's own rounding is no larger than theirs. We add
8u·(n + 4)·(r + 2)·H, which is more than twice the total, and so covers a move of up to r counts
too. All else is counted in integers.

Spiers, Bui and Loxton (2023), "An exact cutting plane method for the Euclidean max-sum diversity
problem", collect tangent planes at whole sets in a MIP. We take one plane a node, at a fractional
point, and need no MIP solver. A range of sizes is first split into single ones.
"""

import importlib
import math
from collections.abc import Generator
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace

import numpy as np

from cardcut._engines.concave import NAME
from cardcut._engines.concave.ascent import ascend
from cardcut._engines.concave.concavity import EIGENVALUE_VERTICES, ROUNDING, confirmed_shift
from cardcut._engines.concave.groups import Branch, Groups
from cardcut._engines.concave.rows import Rows
from cardcut._model import tuning
from cardcut._model.density import matrix_of
from cardcut._model.instance import Instance
from cardcut._model.pool import Node, Pool, pool_for
from cardcut._model.run import Run, Steps
from cardcut._native.arrays import Array
from cardcut._native.blas import one_blas_thread

RESHIFT_SHARE = 0.8  # a node seeks a lower shift once it is down to this part of the vertices
REFIX_SHARE = 0.8  # and is bounded again, not split, if fixing leaves at most this part
SLOPE_TOLERANCE = 1e-5  # of the ascent, as a part of the largest pair
MOST_STEPS_PER_VERTEX = 20  # of the ascent at one node
STEP_OPERATIONS_PER_VERTEX = 2  # that one step of the ascent costs
PRICING_ROUNDS = 6  # of the ascent at one node, at most
FIRST_PENALTY, PENALTY_GROWTH = 4, 3  # in largest pairs; and from round to round
ROW_TOLERANCE = 1e-3  # as a part of a row's largest coefficient
NODE_EFFORT, ENTRY_EFFORT = 2e-4, 8e-9  # of a bound, and for each entry of its matrix


@dataclass
class Point:
    """The warm start of a node. Without it, the node also holds the sets with other counts."""

    value: int  # of the node's ones
    free: Array
    gains: Array  # beside `free`, as is y
    y: Array
    shift: float
    shifted_at: int  # the number of vertices for which the shift was sought
    groups: Groups
    prices: Array
    branch: Branch | None = None  # if the node holds further counts too


def concave(instance: Instance, run: Run) -> Steps:
    with _on_one_thread(instance):
        matrix, shift = matrix_of(instance), 0.0
        yield ENTRY_EFFORT * instance.size**2
        if instance.size > 1:
            shift = yield from confirmed_shift(matrix.astype(np.float64))
    pool = pool_for(run, NAME, instance, None, np.array([shift]))
    yield from explore(pool, matrix if pool.instance is instance else None)


def explore(pool: Pool[Point], matrix: Array | None = None) -> Steps:
    matrix = matrix_of(pool.instance) if matrix is None else matrix
    bounding = _Bounding(pool.instance, pool.run, matrix, shift=float(pool.known[0][0]))
    with _on_one_thread(pool.instance):
        yield from pool.explore(lambda: bounding.expand)


def _on_one_thread(instance: Instance) -> AbstractContextManager[None]:
    """For BLAS, since threads work on nodes instead."""
    if instance.size > EIGENVALUE_VERTICES:  # the limit reaches only a loaded BLAS
        importlib.import_module("scipy.linalg")
    return one_blas_thread()


class _Bounding:
    def __init__(self, instance: Instance, run: Run, matrix: Array, shift: float) -> None:
        self.instance, self.run, self.matrix, self.shift = instance, run, matrix, shift
        self.largest = float(max(matrix.max(initial=0), -matrix.min(initial=0)))
        self.rows = None if instance.constraints is None else Rows.of(instance.constraints)

    def part(self, vertices: Array) -> Array:
        return self.matrix[vertices[:, None], vertices]

    def expand(self, node: Node[Point]) -> Generator[float, None, list[Node[Point]]]:
        if len(node.sizes) > 1:
            return [Node(range(k, k + 1), node.zeros, node.ones, node.bound) for k in node.sizes]
        point = node.warm or self._first_point(node)
        size, r = len(point.free), node.sizes[0] - len(node.ones)
        if r in (0, size):
            self._offer(node, point, np.arange(r))
            return []
        matrix = self.part(point.free).astype(np.float64)
        if size <= min(RESHIFT_SHARE * point.shifted_at, EIGENVALUE_VERTICES):
            point.shift = min(point.shift, (yield from confirmed_shift(matrix)))
            point.shifted_at = size
        rows = self.rows and self.rows.restrict(point.free, node.ones)
        if rows is None:
            yield from self._ascend(point, matrix, self._gradient(point, matrix))
        else:
            yield from self._ascend_with_prices(point, matrix, rows)
        gradient, top, plane = self._plane(point, matrix, rows)
        further = self._further_counts(node, point, gradient, top, plane)
        node.bound = min(node.bound, point.value + math.floor(plane))
        if rows is not None and rows.is_out_of_reach(point.groups, point.y):
            return further
        if node.bound > self.run.cutoff:
            self._offer(node, point, np.flatnonzero(point.groups.top(point.y)))
        cutoff = self.run.cutoff  # read once, so that the bound and the fixing agree
        if node.bound <= cutoff:
            return further
        needed = math.nextafter(cutoff + 1 - point.value, -math.inf)
        fixed = plane - point.groups.losses(gradient, top) < needed
        child, rest = self._fixing(node, point, fixed & ~top, fixed & top)
        if size - np.count_nonzero(fixed) <= REFIX_SHARE * size:
            return [*further, child]
        return further + self._branches(child, rest, by_counts=node.warm is not None)

    def _gradient(self, point: Point, matrix: Array) -> Array:
        return point.gains + matrix @ point.y - point.shift * point.y

    def _plane(self, point: Point, matrix: Array, rows: Rows | None) -> tuple[Array, Array, float]:
        """Its gradient, the set at which it is highest, and that height."""
        y, shift, r = point.y, point.shift, int(point.groups.counts.sum())
        gains = point.gains if rows is None else point.gains - point.prices @ rows.matrix
        product = matrix @ y - shift * y
        top = point.groups.top(gradient := gains + product)
        entry = float(np.abs(point.gains).max() + np.abs(point.prices).sum())
        entry += r * self.largest + abs(shift)
        plane = (shift * r - y @ product) / 2 + gradient[top].sum()
        plane += ROUNDING * (len(y) + 4) * (r + 2) * entry
        return gradient, top, plane + (0 if rows is None else rows.refund(point.prices))

    def _further_counts(
        self, node: Node[Point], point: Point, gradient: Array, top: Array, plane: float
    ) -> list[Node[Point]]:
        if point.branch is None:
            return []
        height = plane + point.branch.further_gain(gradient, top)
        if height < self.run.cutoff + 1 - point.value:
            return []
        bound = min(node.bound, point.value + math.floor(height))
        return [_on_branch(replace(node, bound=bound), point, point.branch.further())]

    def _branches(self, node: Node[Point], point: Point, by_counts: bool) -> list[Node[Point]]:
        """A node that has lost its counts must fix a vertex instead, or it might come back."""
        y, groups = point.y, point.groups

        def between(some: Array, others: Array) -> Array:
            return self.matrix[point.free[some, None], point.free[others]] + point.shift

        ball = groups.ball(between, y) if by_counts else None
        if ball is not None and np.count_nonzero(ball) > 1:
            return [_on_branch(node, point, branch) for branch in groups.branches(ball, y)]
        chosen = int((y * (1 - y) + y / len(y) if ball is None else ball).argmax())
        vertex, nothing = np.arange(len(y)) == chosen, np.zeros(len(y), np.bool_)
        sides = [(vertex, nothing), (nothing, vertex)]
        return [
            self._fixing(node, point, *side)[0]
            for side in (sides if y[chosen] > 0.5 else sides[::-1])
            if groups.without(*side).has_set
        ]

    def _first_point(self, node: Node[Point]) -> Point:
        """The vertices that add most to the incumbent."""
        instance, free = self.instance, node.free(self.instance)
        groups = Groups.single(len(free), node.sizes[0] - len(node.ones))
        y = groups.top(instance.gains(self.run.best_in(instance))[free]).astype(np.float64)
        value, gains = instance.value(node.ones), instance.gains(node.ones)[free]
        prices = np.zeros(0 if self.rows is None else len(self.rows.lower))
        return Point(value, free, gains, y, self.shift, instance.size, groups, prices)

    def _ascend(self, point: Point, matrix: Array, gradient: Array) -> Steps:
        size, tolerance = len(matrix), SLOPE_TOLERANCE * self.largest
        stride = 1 + tuning.STEP_OPERATIONS // (STEP_OPERATIONS_PER_VERTEX * size)
        effort = NODE_EFFORT + ENTRY_EFFORT * size**2
        for _ in range(0, MOST_STEPS_PER_VERTEX * size, stride):
            steps = ascend(
                matrix, point.shift, point.groups.of, point.y, gradient, tolerance, stride
            )
            yield effort + steps * STEP_OPERATIONS_PER_VERTEX * size * tuning.OPERATION_EFFORT
            effort = 0
            if steps < stride:
                return

    def _ascend_with_prices(self, point: Point, matrix: Array, rows: Rows) -> Steps:
        penalty = FIRST_PENALTY * max(self.largest, 1.0)
        for _ in range(PRICING_ROUNDS):
            slopes = penalty * rows.excess(point.y, point.prices / penalty)
            gradient = self._gradient(point, matrix) - slopes @ rows.matrix
            yield from self._ascend(point, matrix + penalty * rows.spreads(slopes != 0), gradient)
            before, point.prices = (
                point.prices,
                penalty * rows.excess(point.y, point.prices / penalty),
            )
            if np.abs(point.prices - before).max() <= ROW_TOLERANCE * penalty:
                return
            penalty *= PENALTY_GROWTH

    def _value_with(self, point: Point, places: Array) -> int:
        inside = int(self.part(point.free[places]).sum()) // 2
        return point.value + int(point.gains[places].sum()) + inside

    def _offer(self, node: Node[Point], point: Point, places: Array) -> None:
        if self._value_with(point, places) > self.run.best.value:
            self.run.offer(self.instance, np.concatenate([node.ones, point.free[places]]))

    def _fixing(
        self, node: Node[Point], point: Point, zeros: Array, ones: Array
    ) -> tuple[Node[Point], Point]:
        """The child, and its point."""
        kept = ~(zeros | ones)
        free, taken = point.free[kept], point.free[ones]
        gains = point.gains[kept] + self.matrix[taken[:, None], free].sum(axis=0)
        groups, value = point.groups.without(zeros, ones), self._value_with(point, ones)
        y = groups.fitted(point.y[kept])
        warm = Point(value, free, gains, y, point.shift, point.shifted_at, groups, point.prices)
        return node.child(point.free[zeros], taken, warm), warm


def _on_branch(node: Node[Point], point: Point, branch: Branch) -> Node[Point]:
    y = branch.groups.fitted(point.y)
    warm = replace(point, y=y, groups=branch.groups, branch=branch)
    return Node(node.sizes, node.zeros, node.ones, node.bound, warm)
