"""Annealing without a size, on many replicas at once.

Without a size, a flip depends on the neighbours alone. So each vertex holds its sign s = 2x − 1 in
all replicas side by side, and one pass over its row serves them all with vector instructions. That
is about ten times as many flips a second as `annealer` makes, and the results are the parents that
a crossover needs. Floating point only steers here.
"""

from collections.abc import Generator

import cython
import numpy as np
from cython.cimports.cardcut._native.mixing import RANK, flip_signs
from cython.cimports.cardcut._native.primitives import Floats, Ints, Longs

from cardcut._heuristics.annealer import EXPONENTIAL
from cardcut._model import tuning
from cardcut._model.instance import Terms
from cardcut._native.arrays import Array, mask_of, vertices_of

VERTEX_OPERATIONS, ENTRY_OPERATIONS = 7.5, 1.0  # of one sweep


def cooled_replicas(
    terms: Terms, start: Array, temperatures: Array, seed: int
) -> Generator[float, None, list[Array]]:
    """One sweep at each temperature."""
    size: cython.int = len(terms.linear)
    starts: Longs = terms.adjacency.starts
    neighbours: Ints = np.append(terms.adjacency.neighbours, np.int32(0))  # so that none is empty
    weights: Floats = np.append(terms.pair / -2, 0).astype(np.float32)
    field: Floats = (terms.field / 2).astype(np.float32)
    signs = np.repeat(2 * mask_of(start, size)[:, None].astype(np.float32) - 1, RANK, axis=1)
    flat: Floats = signs.ravel()
    draws: Floats = np.tile(EXPONENTIAL, 2)
    mask: cython.uint = len(EXPONENTIAL) - 1
    random = np.random.default_rng(seed)
    heat: cython.float[:, ::1] = np.repeat(temperatures[:, None].astype(np.float32), RANK, axis=1)
    seeds: cython.uint[::1] = random.integers(2**32, size=len(heat), dtype=np.uint32)
    each: cython.double = VERTEX_OPERATIONS + ENTRY_OPERATIONS * len(weights) / size
    stretch: cython.int = 1 + int(tuning.STEP_OPERATIONS / each)  # vertices in one step
    sweep: cython.int = 0
    first: cython.int = 0
    while sweep < len(heat):
        left: cython.int = stretch
        with cython.nogil:
            while left and sweep < len(heat):
                end: cython.int = min(size, first + left)
                flip_signs(
                    cython.address(flat[0]), cython.address(starts[0]),
                    cython.address(neighbours[0]), cython.address(weights[0]),
                    cython.address(field[0]), first, end, cython.address(heat[sweep, 0]),
                    cython.address(draws[0]), mask, seeds[sweep] + first,
                )  # fmt: skip
                left -= end - first
                sweep, first = sweep + (end == size), end % size
        yield (stretch - left) * each * tuning.OPERATION_EFFORT
    return [vertices_of(replica) for replica in (signs > 0).T]
