"""An upper bound on the largest eigenvalue of a symmetric matrix A, by Cholesky factorisations.

If t·I − A is positive definite but for ε (see `definiteness`), no eigenvalue exceeds t + ε.
"""

import math
from collections.abc import Generator

import numpy as np

from cardcut._algorithms.definiteness import definite_within
from cardcut._native.arrays import Array

FIRST_TRY = 0.05  # above what is known to fail, in units of a typical cost
GROWTH = 4  # of that distance after each failure
TOLERANCE = 0.1  # bisection ends within this part of the distance from t to `enough`
MOST_BISECTIONS = 4

BASE_EFFORT, SQUARE_EFFORT, CUBE_EFFORT = 2e-5, 1e-8, 1.2e-11  # of a factorisation


def largest_eigenvalue(matrix: Array, enough: float, refine: bool) -> Generator[float, None, float]:
    """Tries `enough` first. If that fails, it gives infinity, or with `refine` a close bound.

    The entries must be finite.
    """
    size = len(matrix)
    effort = BASE_EFFORT + SQUARE_EFFORT * size**2 + CUBE_EFFORT * size**3
    if enough > 0:
        yield effort
        if (bound := (yield from _confirmed(matrix, enough))) < np.inf:
            return bound
    if not refine:
        return np.inf
    low, distance = max(enough, 0), FIRST_TRY
    while (bound := (yield from _confirmed(matrix, low + distance))) == np.inf:
        low, distance = low + distance, GROWTH * distance
        yield effort
    for _ in range(MOST_BISECTIONS):
        yield effort
        if bound - low <= TOLERANCE * (bound - enough):
            break
        middle = (low + bound) / 2
        if (lower := (yield from _confirmed(matrix, middle))) < np.inf:
            bound = lower
        else:
            low = middle
    return bound


def _confirmed(matrix: Array, t: float) -> Generator[float, None, float]:
    """A little more than t if no eigenvalue exceeds that, and infinity if one may."""
    shifted = np.negative(matrix)
    shifted.flat[:: len(matrix) + 1] += t
    return math.nextafter(t + (yield from definite_within(shifted)), math.inf)
