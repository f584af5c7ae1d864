"""Linear constraints on a set, in whole numbers: lower ≤ Σ coefficient·x ≤ upper in each row.

They are exact. Where a row's numbers are too long for that in int64, all numbers are Python's, and
engines work with `coarse`, which allows slightly more sets; `Run.offer` judges by the exact rows.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain

import numpy as np

from cardcut._native.arrays import Array, mask_of, sums_by_group
from cardcut._native.clock import checkpoint

ROW_BITS = 44  # of a row's total magnitude in int64, so that floats too hold its sums exactly

# Distinct vertices, their coefficients, and the least and most sum; None for no limit.
Row = tuple[Sequence[int], Sequence[int], int | None, int | None]


@dataclass(frozen=True, eq=False)
class Constraints:
    """A sparse matrix by its entries, row after row. Every row can be violated."""

    size: int
    row: Array
    vertex: Array
    coefficient: Array
    lower: Array  # no less than the row's least sum
    upper: Array  # no more than its greatest

    @staticmethod
    def of(size: int, rows: Iterable[Row]) -> "Constraints | None":
        """Rows that are multiples of each other become one. None if they allow every set."""
        merged: dict[tuple[bytes, tuple[int, ...]], tuple[int, int]] = {}
        for row in rows:
            entries, lower, upper = _in_lowest_terms(*row)
            before = merged.get(entries, (lower, upper))
            merged[entries] = max(lower, before[0]), min(upper, before[1])
        long = any(sum(map(abs, a)) >> ROW_BITS for _, a in merged)
        kind = object if long else np.int64
        limits = np.array(list(merged.values()), kind).reshape(-1, 2)
        return Constraints(
            size,
            np.repeat(np.arange(len(merged), dtype=np.int32), [len(a) for _, a in merged]),
            np.frombuffer(b"".join(vertices for vertices, _ in merged), np.int32).copy(),
            np.array(list(chain.from_iterable(a for _, a in merged)), kind),
            limits[:, 0],
            limits[:, 1],
        )._binding()

    def __len__(self) -> int:
        return len(self.lower)

    @cached_property
    def starts(self) -> Array:
        """Where each row's entries begin, and where the last one's end."""
        return np.searchsorted(self.row, np.arange(len(self) + 1))

    @cached_property
    def reach(self) -> tuple[Array, Array]:
        """The least and the greatest sum of each row."""
        a = self.coefficient
        return self.sums(np.minimum(a, 0)), self.sums(np.maximum(a, 0))

    @cached_property
    def coarse(self) -> "Constraints":
        return self.rounded(ROW_BITS)

    def rounded(self, bits: int) -> "Constraints":
        """In int64, with about so many bits for each row's total magnitude.

        Rounding the coefficients down lowers a sum by less than the number of those rounded.
        """
        spans, kind = self.reach[1] - self.reach[0], self.coefficient.dtype
        if kind == np.int64 and not spans.max() >> bits:
            return self
        unit = np.array([1 << max(0, span.bit_length() - bits) for span in spans.tolist()], kind)
        lost = self.sums(np.where(self.coefficient % unit[self.row] != 0, 1, 0))
        numbers = self.coefficient // unit[self.row], -(-self.lower // unit) - lost
        a, lower, upper = (part.astype(np.int64) for part in (*numbers, self.upper // unit))
        return Constraints(self.size, self.row, self.vertex, a, lower, upper)

    def sums(self, entries: Array) -> Array:
        """By row, of one number for each entry."""
        return sums_by_group(entries, self.row, len(self))

    def sums_over(self, vertices: Array) -> Array:
        return self.sums(self.coefficient * mask_of(vertices, self.size)[self.vertex])

    def allows(self, vertices: Array) -> bool:
        sums = self.sums_over(vertices)
        return bool(((self.lower <= sums) & (sums <= self.upper)).all())

    def dense(self, row: int) -> Array:
        """One row's coefficient of every vertex."""
        own = slice(self.starts[row], self.starts[row + 1])
        coefficients = np.zeros(self.size, self.coefficient.dtype)
        coefficients[self.vertex[own]] = self.coefficient[own]
        return coefficients

    def with_size(self, least: int, most: int) -> "Constraints":
        """With one more row, for the number of vertices."""
        return Constraints(
            self.size,
            np.append(self.row, np.full(self.size, len(self), np.int32)),
            np.append(self.vertex, np.arange(self.size, dtype=np.int32)),
            np.append(self.coefficient, np.ones(self.size, np.int64)),
            np.append(self.lower, least),
            np.append(self.upper, most),
        )

    def by_vertex(self) -> tuple[Array, Array, Array]:
        """Where each vertex's entries start, and their rows and coefficients."""
        order = np.argsort(self.vertex, kind="stable")
        starts = np.searchsorted(self.vertex[order], np.arange(self.size + 1))
        return starts, self.row[order], self.coefficient[order]

    def restrict(self, free: Array, ones: Array) -> "Constraints | None":
        """As `Instance.restrict`."""
        number = np.full(self.size, -1, np.int32)
        number[free] = np.arange(len(free))
        vertex, used = number[self.vertex], self.sums_over(ones)
        kept = vertex >= 0
        entries = self.row[kept], vertex[kept], self.coefficient[kept]
        return Constraints(len(free), *entries, self.lower - used, self.upper - used)._binding()

    def complement(self) -> "Constraints":
        """The same rows in 1 − x."""
        total = self.sums(self.coefficient)
        entries = self.row, self.vertex, self.coefficient
        return Constraints(self.size, *entries, total - self.upper, total - self.lower)

    def select(self, rows: Array) -> "Constraints | None":
        """By a mask."""
        if not rows.any():
            return None
        kept, number = rows[self.row], np.cumsum(rows, dtype=np.int32) - 1
        entries = number[self.row[kept]], self.vertex[kept], self.coefficient[kept]
        low, high = self.reach
        lower, upper = self.lower.clip(low, high + 1), self.upper.clip(low - 1, high)
        return Constraints(self.size, *entries, lower[rows], upper[rows])

    def _binding(self) -> "Constraints | None":
        return self.select((self.lower > self.reach[0]) | (self.upper < self.reach[1]))


def all_rows(constraints: Constraints | None, size: int, sizes: range) -> Constraints:
    """With the size as the last row."""
    entries, numbers = np.empty(0, np.int32), np.empty(0, np.int64)
    rows = constraints or Constraints(size, entries, entries, numbers, numbers, numbers)
    return rows.with_size(sizes.start, sizes.stop - 1)


def _in_lowest_terms(
    vertices: Sequence[int], coefficients: Sequence[int], least: int | None, most: int | None
) -> tuple[tuple[bytes, tuple[int, ...]], int, int]:
    """The rising vertices, their coefficients with the first one positive, and the limits."""
    checkpoint()
    numbers, a = np.array(vertices, np.int32), np.array(list(map(int, coefficients)), object)
    order = np.argsort(numbers, kind="stable")
    order = order[a[order] != 0]
    a, total = a[order], a.sum()
    checkpoint()
    high = (total + np.abs(a).sum()) // 2
    low = total - high
    lower = low if least is None else min(max(int(least), low), high + 1)
    upper = high if most is None else max(min(int(most), high), low - 1)
    divisor = math.gcd(*a) or 1
    if len(a) and a[0] < 0:
        divisor, lower, upper = -divisor, upper, lower
    return (numbers[order].tobytes(), tuple(a // divisor)), -(-lower // divisor), upper // divisor
