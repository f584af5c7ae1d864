"""Quadratic functions of variables that are 0 or 1, in exact integers.

Vertices are numbered from 1, and x_v is 1 if v is in the set. The *literal* v stands for x_v, and
−v for 1 − x_v. The literal 0, which no file may use, stands for the constant 1. A *term* is a
coefficient times two literals. As x² = x, terms can also be linear or constant.

Nothing can overflow. An array is in int64 only where the size of the result has been bounded
beforehand, and otherwise holds Python's own integers, on which the same code runs more slowly.
"""

from typing import NamedTuple

import numpy as np

from cardcut._native.arrays import Array

ONE = 0  # the literal that is always 1
OUT, IN, FREE = 0, 1, 2  # the sides of a vertex
# Terms stay in int64 if their magnitudes add up to less. Collecting them at most quadruples that
# total, an estimate doubles it, and the floating-point sum that measures it is off by far less
# than the factor of 4 that then remains to 2⁶³.
SAFE_TOTAL = 2**58


class Terms(NamedTuple):
    """Σ coefficient · first · second."""

    first: Array
    second: Array
    coefficient: Array

    @classmethod
    def of(cls, first: Array | int, second: Array | int, coefficient: Array) -> "Terms":
        """From arrays that broadcast to one shape."""
        return cls(*(part.ravel() for part in np.broadcast_arrays(first, second, coefficient)))


class Polynomial(NamedTuple):
    """constant + Σ linear · x + Σ pair · x_lower · x_higher, over the vertices that are `free`.

    `lower` and `higher` are places in `free`. No two pairs have the same ends, and none is 0.
    """

    free: Array
    constant: int
    linear: Array
    lower: Array
    higher: Array
    pair: Array

    def terms(self, scale: int = 1) -> list[Terms]:
        return [
            Terms.of(ONE, ONE, as_array(self.constant * scale)),
            Terms(self.free, self.free, times(self.linear, scale)),
            Terms(self.free[self.lower], self.free[self.higher], times(self.pair, scale)),
        ]

    def pairs_of(self, place: int) -> Array:
        """The coefficient of each free vertex with the one at `place`."""
        row = np.zeros(len(self.free), self.pair.dtype)
        for end, other in ((self.lower, self.higher), (self.higher, self.lower)):
            row[other[end == place]] = self.pair[end == place]
        return row


def collect(terms: list[Terms], sides: Array) -> Polynomial:
    """The sum of the terms, with every vertex that is not free replaced by its value.

    `sides` has an entry for each vertex, after IN for the constant.
    """
    first, second, coefficient = map(np.concatenate, zip(*terms, strict=True))
    small = coefficient.dtype != object and np.abs(coefficient, dtype=float).sum() < SAFE_TOTAL
    coefficient = coefficient.astype(np.int64 if small else object, copy=False)
    free, places = np.flatnonzero(sides == FREE), np.cumsum(sides == FREE) - 1

    def expanded(literals: Array) -> tuple[Array, Array, Array]:
        """Each literal as offset + slope · x, and the place of that x where the slope is not 0."""
        vertex, negated = np.abs(literals), literals < 0
        side = sides[vertex]
        slope = (side == FREE) * (1 - 2 * negated.view(np.int8))
        return ((side == IN) ^ negated).view(np.int8), slope, places[vertex]

    (offset_u, slope_u, u), (offset_v, slope_v, v) = expanded(first), expanded(second)
    linear = np.zeros(len(free) + 1, coefficient.dtype)  # the spare entry takes the place −1
    np.add.at(linear, u, coefficient * (slope_u * (offset_v + slope_v * (u == v))))
    np.add.at(linear, v, coefficient * (slope_v * offset_u))
    constant = int((coefficient * (offset_u * offset_v)).sum())

    signs = slope_u * slope_v * (u != v)
    paired = np.flatnonzero(signs)
    u, v = u[paired], v[paired]
    keys = np.minimum(u, v) << 32 | np.maximum(u, v)
    order = keys.argsort(kind="stable")
    keys, paired = keys[order], paired[order]
    starts = np.flatnonzero(np.diff(keys, prepend=-1))
    pair = np.add.reduceat(coefficient[paired] * signs[paired], starts)
    keys, pair = keys[starts][pair != 0], pair[pair != 0]
    return Polynomial(free, constant, linear[:-1], keys >> 32, keys & 0xFFFFFFFF, pair)


def times(a: Array, b: Array | int) -> Array:
    """The exact product, entry by entry."""
    b = as_array(b) if isinstance(b, int) else b
    kind = np.int64 if max(largest(a), 1) * max(largest(b), 1) < SAFE_TOTAL else object
    return a.astype(kind, copy=False) * b.astype(kind, copy=False)


def matrix_product(a: Array, b: Array) -> Array:
    """The exact product. Numbers that are too long for int64 are split into two halves."""
    if max(largest(a), 1) * max(largest(b), 1) * len(b) < 2**63:
        return a.astype(np.int64) @ b.astype(np.int64)
    if largest(a) < largest(b):
        return matrix_product(b.T, a.T).T
    base = 2 ** (largest(a).bit_length() // 2)
    return matrix_product(a // base, b).astype(object) * base + matrix_product(a % base, b)


def largest(numbers: Array) -> int:
    return max(int(numbers.max(initial=0)), -int(numbers.min(initial=0)))


def as_array(number: int) -> Array:
    return np.array([number], np.int64 if abs(number) < SAFE_TOTAL else object)
