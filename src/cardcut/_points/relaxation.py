"""The concave relaxation of a choice of points, and its tangent plane.

Let c hold what each free point adds to those that are held, and D the distances. With a shift s
for which M = D − s·I is concave among the points of one size, a set x of r points adds

    F(x) = c·x + ½·xᵀMx + ½·s·r  ≤  ½·s·r − ½·yᵀMy + (c + My)·x    for any y with Σ y = r,

as in `_engines/concave/tree.py`. For a metric s is 0. Only the vector My is needed, never M.

**Finding y.** The ascent of the concave engine works on a few hundred points at a time, and keeps
Σ y = r exact. Constraints get their prices beforehand, from Frank–Wolfe steps on a linear program.

**Rounding.** Each entry of c and of My has a known error. The plane sums r entries of c and 1.5·r
of My, so it gets their errors as a margin, and a few roundings of each term besides.
"""

import math
from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from cardcut._engines.concave.ascent import ascend
from cardcut._engines.concave.groups import Groups
from cardcut._graph.distances import ROUNDING
from cardcut._model import tuning
from cardcut._model.run import Steps
from cardcut._native.arrays import Array
from cardcut._native.scans import highest
from cardcut._points.diversity import PointInstance, sums_of_highest
from cardcut._points.prices import Prices, Pricing
from cardcut._points.sums import Sums

WORKING_POINTS = 400  # of one round of the ascent
KEPT_FRACTIONS = 200  # further points in it, which keep all clusters in play
ASCENT_STEPS, ASCENT_CALLS = 500, 20  # the steps of one call, and the most calls in a round
SLOPE_TOLERANCE = 1e-7  # as a part of the largest distance
LEAST_SAMPLED_SIZE = 2000  # a larger set is first sought among a sample of the points
SAMPLE_STRIDE, SAMPLE_ROUNDS = 7, 3
MOST_FRANK_WOLFE_STEPS = 60
FRANK_WOLFE_SLACK = 0.01  # in largest distances; the steps end at this slack


class Plane(NamedTuple):
    """It lies above the true value of every allowed set of the size."""

    height: float  # the most that it reaches with the counts of the groups
    slack: float  # by which the height exceeds the relaxation's value at y
    top: Array  # whether each vertex is in the set at which the plane is highest
    gradient: Array


class Position(NamedTuple):
    """Where a relaxation stood, in little memory."""

    groups: Groups
    support: Array
    weights: Array  # of y, beside its support
    prices: Prices
    mixture: Array


class Relaxation:
    def __init__(self, root: PointInstance) -> None:
        diversity, held = root.diversity, root.held
        self.root, self.distances = root, diversity.distances
        self.shift = 0.0  # a proved one must be set before a plane is taken
        self.base = diversity.value(held) + float(diversity.error(len(held)))
        self.linear = self.distances.sums(root.points, held, np.ones(len(held)))
        self.linear += diversity.bonus[root.points]
        self.linear_error = len(held) * self.distances.error_per_weight
        self.linear_error += ROUNDING * float(np.abs(self.linear).max())
        self.sums, self.groups = Sums(self.distances, root.points), Groups.single(root.size, 0)
        self.pricing = None if root.constraints is None else Pricing(root.constraints)
        self.prices = Prices()
        self.mixture = self.sums.y  # a fractional set that meets the constraints, if one is known

    @property
    def size(self) -> int:
        return int(self.groups.counts.sum())

    def gradient(self, sums: Sums) -> Array:
        return self.linear - self.prices.costs + sums.values - self.shift * sums.y

    def approach(self, size: int) -> Steps:
        """Go to a fair set of this size."""
        product = yield from self._guess(size)
        self.groups = Groups.single(self.root.size, size)
        scores = self.linear + product
        if self.pricing is not None:
            self.mixture = scores = yield from self._frank_wolfe(self.pricing, product)
        self.sums = yield from self.sums.at(self.groups.top(scores).astype(np.float64))

    def resume(self, position: Position) -> Steps:
        self.groups, self.prices, self.mixture = position.groups, position.prices, position.mixture
        y = np.zeros(self.root.size)
        y[position.support] = position.weights
        self.sums = yield from self.sums.at(self.groups.fitted(y))

    def position(self) -> Position:
        support = np.flatnonzero(self.sums.y)
        return Position(self.groups, support, self.sums.y[support], self.prices, self.mixture)

    def _guess(self, size: int) -> Generator[float, None, Array]:
        """Roughly the sums towards a good set: from the last size, or from a sample."""
        root = self.root
        if self.size:
            return self.sums.values * (size / self.size)
        if size < LEAST_SAMPLED_SIZE or self.pricing:
            return root.spread_sums(size)
        sample = root.sample(SAMPLE_STRIDE)
        coarse = Relaxation(sample)
        coarse.linear = self.linear[::SAMPLE_STRIDE] / SAMPLE_STRIDE
        yield from coarse.approach(size // SAMPLE_STRIDE)
        for _ in range(SAMPLE_ROUNDS + coarse.size // WORKING_POINTS):
            yield from coarse.ascend()
        chosen = np.flatnonzero(coarse.sums.y)
        weights = coarse.sums.y[chosen] * (size / coarse.size)
        return self.distances.sums(root.points, sample.points[chosen], weights)

    def _frank_wolfe(self, pricing: Pricing, guess: Array) -> Generator[float, None, Array]:
        """A good fractional set that meets the constraints. Its prices are kept."""
        y, self.prices = yield from pricing.best(self.linear + guess, self.size)
        corner = yield from self.sums.at(y)
        product, least_slope = corner.values, math.inf
        for _ in range(MOST_FRANK_WOLFE_STEPS):
            target, prices = yield from pricing.best(self.linear + product, self.size)
            corner = yield from corner.at(target)
            direction, change = corner.y - y, corner.values - product
            slope, curvature = float((self.linear + product) @ direction), -direction @ change
            if slope < least_slope:
                least_slope, self.prices = slope, prices
            if slope <= FRANK_WOLFE_SLACK * self.distances.largest:
                break
            step = 1.0 if slope >= curvature else slope / curvature
            y, product = y + step * direction, product + step * change
        return y

    def ascend(self) -> Steps:
        """One round."""
        y, gradient = self.sums.y.copy(), self.gradient(self.sums)
        fractional = np.flatnonzero((y > 0) & (y < 1))[:KEPT_FRACTIONS]
        working = np.union1d(fractional, movable(self.groups, y, gradient, WORKING_POINTS))
        if not len(working):
            return
        points, part, slopes = self.root.points[working], y[working], gradient[working]
        matrix = self.distances.between(points, points)
        yield self.distances.effort(matrix.size)
        group, tolerance = self.groups.of[working], SLOPE_TOLERANCE * self.distances.largest
        for _ in range(ASCENT_CALLS):
            steps = ascend(matrix, self.shift, group, part, slopes, tolerance, ASCENT_STEPS)
            yield 2 * steps * len(part) * tuning.OPERATION_EFFORT
            if steps < ASCENT_STEPS:
                break
        y[working] = part
        self.sums = yield from self.sums.at(y)

    def plane(self) -> Plane:
        top = self.groups.top(gradient := self.gradient(self.sums))
        peak = math.fsum(gradient[top].tolist())
        height = peak + float(self._intercepts(np.array(self.size)))
        return Plane(height, peak - float(gradient @ self.sums.y), top, gradient)

    def heights(self, sizes: Array) -> Array:
        """Bounds for other sizes, from the planes at multiples t·y.

        Their gradient is this one plus (t − 1)·My, and each of these two parts is bounded alone.
        """
        product, excess = self.sums.values - self.shift * self.sums.y, sizes / self.size - 1
        extremes = np.where(excess > 0, *(sums_of_highest(p)[sizes] for p in (product, -product)))
        peaks = sums_of_highest(self.gradient(self.sums))[sizes] + np.abs(excess) * extremes
        return peaks + self._intercepts(sizes)

    def _intercepts(self, sizes: Array) -> Array:
        """The constant of the plane at the multiple of y that has each size, with the margin."""
        y, multiples = self.sums.y, sizes / self.size
        product = self.sums.values - self.shift * y
        square = math.fsum((y * product)[y > 0].tolist())
        constant = self.base + self.prices.refund
        product_error = self.sums.error + 8 * ROUNDING * (np.abs(product).max() + abs(self.shift))
        priced = self.linear - self.prices.costs
        linear_error = self.linear_error + 8 * ROUNDING * np.abs(priced).max()
        margin = sizes * (linear_error + 2 * multiples.clip(1) * product_error)
        margin += 4 * ROUNDING * (abs(self.base) + abs(self.prices.refund))
        return constant + (self.shift * sizes - multiples**2 * square) / 2 + margin


def movable(groups: Groups, y: Array, gradient: Array, count: int) -> Array:
    """The vertices that can give weight and add least, and those that can take it and add most."""
    can_give, can_take = y > 0, y < 1
    levels = groups.highest(gradient, can_take), -groups.highest(-gradient, can_give)
    has_choice = np.isfinite(levels[0]) & np.isfinite(levels[1])
    merit = gradient - (np.where(has_choice, levels[0], 0) + np.where(has_choice, levels[1], 0)) / 2
    giving, taking = np.flatnonzero(can_give & has_choice), np.flatnonzero(can_take & has_choice)
    giving = giving[highest(-merit[giving], count // 2)]
    return np.union1d(giving, taking[highest(merit[taking], count - len(giving))])
