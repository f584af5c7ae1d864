"""The value of a set of points, and the instance through which a `Run` sees it.

Values are floats with a known error. A *score* is a value with that error added, rounded up to a
whole number of a small unit. So no set is worth more than its score says.
"""

import hashlib
import math
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from cardcut._graph.distances import ROUNDING, Distances
from cardcut._model.instance import Instance
from cardcut._native.arrays import NO_VERTICES, Array
from cardcut._native.scans import exact_sum, highest

SCORE_BITS = 59
MOST_UNIT_BITS = 900  # so that the unit is a float
TIE_ERRORS, TIE_REACH = 32, 2.0**-38  # the margins of bounds cannot tell closer values apart
QUICK_COUNT = 1000  # points; a set of more is counted by its difference from an earlier one
SIMILAR_DIVISOR = 8  # if that difference is at most the set divided by this
REMOTENESS_SAMPLE = 64  # points


class Diversity:
    """The distances within a set of at most `most` points, and its members' bonus."""

    def __init__(self, distances: Distances, bonus: Array, most: int) -> None:
        self.distances, self.bonus = distances, bonus
        self._largest_bonus = float(np.abs(bonus).max())
        self.reach = float(self.ceiling(most) + most * self._largest_bonus)  # of any value's size
        self.unit = power_of_two(SCORE_BITS, self.reach)
        self.tie = int((TIE_ERRORS * self.error(most) + TIE_REACH * self.reach) * self.unit)
        self._values: dict[bytes, float] = {}  # so that a set has one value, however it was counted
        self._counted = NO_VERTICES, 0.0  # the last set whose distances were all added up

    def ceiling(self, size: int | Array) -> Array:
        """No set of this size has a higher sum of distances."""
        return np.multiply(self.distances.largest, size * (size - 1.0) / 2)

    def error(self, size: int | Array) -> Array:
        """Of the value of a set of this size, in either way of counting it."""
        of_distances = size * (size - 1.0) * self.distances.error_per_weight
        return np.add(of_distances, 4 * ROUNDING * size * self._largest_bonus)

    def value(self, points: Array) -> float:
        points = np.sort(points).astype(np.int32)
        key = hashlib.blake2b(points.tobytes()).digest()
        if key not in self._values:
            self._values[key] = self._total(points) + float(exact_sum(self.bonus[points]))
        return self._values[key]

    def score(self, points: Array) -> int:
        return math.ceil((self.value(points) + self.error(len(points))) * self.unit)

    def score_above(self, bound: float | Array, size: int | Array) -> Array:
        """No set of this size has a higher score, unless its true value exceeds the bound."""
        padded = np.clip(
            bound + 3 * self.error(size), -4 * self.reach - 2 / self.unit, 2 * self.reach
        )
        return np.ceil(padded * self.unit).astype(np.int64)

    def value_below(self, score: int, size: int) -> float:
        """A set of this size whose true value is at most this has at most that score."""
        value = score / self.unit
        return float(value - 4 * self.error(size) - 2 * ROUNDING * abs(value))

    def _total(self, points: Array) -> float:
        earlier, total = self._counted
        changed = np.setxor1d(points, earlier, assume_unique=True)
        if len(points) <= QUICK_COUNT or SIMILAR_DIVISOR * len(changed) > len(points):
            self._counted = points, self.distances.total(points)
            return self._counted[1]
        signs = np.where(np.isin(changed, points), 1.0, -1.0)
        towards_both = (self.distances.sums(side, changed, signs) for side in (points, earlier))
        return total + sum(float(sums.sum()) for sums in towards_both) / 2


@dataclass(frozen=True, eq=False, kw_only=True)
class PointInstance(Instance):
    """A root whose terms are empty. It serves a `Run` and `narrowed`, but no engine."""

    diversity: Diversity
    points: Array  # the point that each vertex stands for
    held: Array = field(default_factory=lambda: NO_VERTICES)  # the points that are in every set

    @property
    def size(self) -> int:
        return len(self.points)

    @property
    def granularity(self) -> int:
        return 1

    def value(self, vertices: Array) -> int:
        return self.diversity.score(np.concatenate([self.held, self.points[vertices]]))

    def sample(self, stride: int) -> "PointInstance":
        """Every so many points. It serves a relaxation only."""
        return replace(self, points=self.points[::stride], held=NO_VERTICES)

    def spread_sums(self, size: int) -> Array:
        """Each vertex's distances to an even spread of so many points, roughly."""
        sample = self.points[:: 1 + self.size // REMOTENESS_SAMPLE]
        weights = np.full(len(sample), size / max(len(sample), 1))
        return self.diversity.distances.sums(self.points, sample, weights)

    def prospects(self, size: int) -> Array:
        return self.spread_sums(size) + self.diversity.bonus[self.points]

    def promising_set(self) -> Array:
        """The least size is the quickest to count."""
        return highest(self.prospects(self.least), self.least)

    @cached_property
    def size_bounds(self) -> Array:
        """For each of the sizes, the score if all distances were the largest."""
        diversity, sizes = self.diversity, np.array(self.sizes)
        bonus = sums_of_highest(diversity.bonus[self.points])[sizes]
        bonus += float(exact_sum(diversity.bonus[self.held]))
        sizes += len(self.held)
        return diversity.score_above(diversity.ceiling(sizes) + bonus, sizes)

    def potential_bound(self) -> int:
        return int(self.size_bounds.max())

    def value_floor(self) -> int:
        return -math.ceil(2 * self.diversity.reach * self.diversity.unit)


def power_of_two(bits: int, total: float) -> float:
    """The unit in which a total has so many bits."""
    return math.ldexp(1, min(bits - math.frexp(total)[1], MOST_UNIT_BITS))


def sums_of_highest(numbers: Array) -> Array:
    """For each count from 0 to all, a number that the sum of no so many exceeds."""
    falling = np.append(0, np.sort(numbers)[::-1])
    return falling.cumsum() + ROUNDING * np.arange(len(falling)) * np.abs(falling).cumsum()
