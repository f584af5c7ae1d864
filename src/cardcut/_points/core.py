"""A few free points, beside others that are fixed, as an instance that the engines can take."""

import math
from collections.abc import Generator

import numpy as np

from cardcut._graph.distances import ROUNDING, complete_rows
from cardcut._model.instance import Instance, Terms
from cardcut._native.arrays import Array
from cardcut._points.diversity import power_of_two
from cardcut._points.relaxation import Relaxation
from cardcut._points.sums import weights_of

TOTAL_BITS = 56  # of the sizes of all terms together


def core_of(
    relaxation: Relaxation, free: Array, ones: Array
) -> Generator[float, None, tuple[Instance, float]]:
    """It has the relaxation's size, and comes with its unit.

    Every term is rounded up, and the offset holds the errors, so no set is undervalued.
    """
    root, distances, count = relaxation.root, relaxation.distances, relaxation.size - len(ones)
    sums = yield from relaxation.sums.at(weights_of(ones, root.size), np.concatenate([free, ones]))
    linear = relaxation.linear[free] + sums.values[free]
    shares = np.append(relaxation.linear[ones] + sums.values[ones] / 2, relaxation.base)
    error = relaxation.size * (relaxation.linear_error + sums.error) + count**2 * distances.error
    error += 2 * ROUNDING * (np.abs(shares).sum() + count * np.abs(linear).max(initial=0))
    offset = math.fsum(shares.tolist()) + error
    matrix = distances.between(root.points[free], root.points[free])
    unit = power_of_two(TOTAL_BITS, abs(offset) + np.abs(linear).sum() + np.abs(matrix).sum())
    matrix *= -unit
    adjacency, pair = complete_rows(np.floor(matrix, out=matrix))
    terms = Terms(adjacency, pair.astype(np.int64), np.ceil(linear * unit).astype(np.int64))
    constraints = root.constraints and root.constraints.restrict(free, ones)
    yield distances.effort(matrix.size)
    instance = Instance(terms, count, count, math.ceil(offset * unit), constraints=constraints)
    return instance, unit
