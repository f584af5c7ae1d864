"""A higher price for the mass that short cycles of the dual enclose, by listing them all.

In a mesh the enclosed mass grows with the square of a cycle's length. So the price of `rest`, which
the long cycles set, is far too low for the last few edges of a cut. Each cycle is found by a
depth-first search from its first face. Its load counts by its distance from 0, either way round.
"""

from collections.abc import Generator
from fractions import Fraction

import cython
import numpy as np
from cython.cimports.cardcut._native.primitives import Flags, Ints, Long, Longs

from cardcut._engines.planar.dual import Dual
from cardcut._model import tuning
from cardcut._native.arrays import Array

MOST_ARCS = 16  # of a cycle that counts as short
OPERATIONS_PER_FACE = 10_000  # on average; a search that needs more is given up
OPERATIONS_PER_ARC = cython.declare(cython.int, 2)


def short_price(
    dual: Dual, total: int, used: Array, longest: int
) -> Generator[float, None, Fraction]:
    """For the cycles up to this length that avoid the used faces. 0 if they are too many."""
    if longest > MOST_ARCS * dual.length.min():
        return Fraction(0)
    cycles, credit, spent = _Cycles(dual, total, used, longest), tuning.STEP_OPERATIONS, 0
    for face in np.flatnonzero(~used).tolist():
        operations = cycles.search(face, min(credit, tuning.STEP_OPERATIONS))
        if operations > min(credit, tuning.STEP_OPERATIONS):
            return Fraction(0)
        credit, spent = credit + OPERATIONS_PER_FACE - operations, spent + operations
        if spent > tuning.STEP_OPERATIONS:
            yield spent * tuning.OPERATION_EFFORT
            spent = 0
    ratios = [Fraction(length, mass) for length, mass in enumerate(cycles.heaviest) if mass]
    return min(ratios, default=Fraction(longest + 1))


@cython.final
@cython.cclass
class _Cycles:
    starts: Longs
    neighbours: Ints
    length: Longs
    load: Longs
    barred: Flags
    heaviest = cython.declare(Longs, visibility="readonly")  # the most mass at each length
    total: Long
    first: cython.int
    operations_left: Long

    def __init__(self, dual: Dual, total: int, used: Array, longest: int) -> None:
        self.starts, self.neighbours = dual.adjacency
        self.length, self.load, self.total = dual.length, dual.load, total
        self.barred, self.heaviest = used.astype(np.uint8), np.zeros(longest + 1, np.int64)

    def search(self, first: cython.int, operations: Long) -> int:
        """Returns the operations that it took, which exceed the given ones if it was cut short."""
        self.first, self.operations_left, self.barred[first] = first, operations, 1
        self.go_on(first, 0, 0)
        return operations - self.operations_left

    @cython.cfunc
    @cython.exceptval(check=False)
    def go_on(self, face: cython.int, length: Long, load: Long) -> cython.void:
        at: Long
        self.operations_left -= OPERATIONS_PER_ARC * (self.starts[face + 1] - self.starts[face])
        for at in range(self.starts[face], self.starts[face + 1]):
            other: cython.int = self.neighbours[at]
            longer: Long = length + self.length[at]
            if longer >= len(self.heaviest) or self.operations_left < 0:
                continue
            if other == self.first:
                mass: Long = (load + self.load[at]) % self.total
                self.heaviest[longer] = max(self.heaviest[longer], min(mass, self.total - mass))
            elif not self.barred[other] and longer + 1 < len(self.heaviest):
                self.barred[other] = 1
                self.go_on(other, longer, load + self.load[at])
                self.barred[other] = 0
