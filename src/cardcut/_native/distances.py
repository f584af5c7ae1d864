"""Breadth-first search."""

import cython
import numpy as np
from cython.cimports.cardcut._native.primitives import Ints, Long, Longs

from cardcut._native.arrays import Adjacency, Array


def distances(adjacency: Adjacency, sources: Ints) -> Array:
    """The number of edges from the nearest source, or the number of vertices if there is no way."""
    size: cython.int = len(adjacency.starts) - 1
    distance: Ints = np.full(size, size, np.int32)
    queue: Ints = np.empty(size, np.int32)
    starts: Longs = adjacency.starts
    neighbours: Ints = adjacency.neighbours
    i: cython.int
    with cython.nogil:
        for i in range(len(sources)):
            distance[sources[i]], queue[i] = 0, sources[i]
        spread(starts, neighbours, distance, queue, len(sources), 1)
    return np.asarray(distance)


def components(adjacency: Adjacency) -> Array:
    """Of each vertex, numbered from 0 in the order of their first vertices."""
    size: cython.int = len(adjacency.starts) - 1
    label: Ints = np.full(size, size, np.int32)
    queue: Ints = np.empty(size, np.int32)
    starts: Longs = adjacency.starts
    neighbours: Ints = adjacency.neighbours
    count: cython.int = 0
    v: cython.int
    with cython.nogil:
        for v in range(size):
            if label[v] == size:
                label[v], queue[0] = count, v
                spread(starts, neighbours, label, queue, 1, 0)
                count += 1
    return np.asarray(label)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def spread(
    starts: Longs, neighbours: Ints, label: Ints, queue: Ints, found: cython.int, rise: cython.int
) -> cython.void:
    """From the first `found` of the queue, to all whose label is still the number of vertices."""
    size: cython.int = len(label)
    done: cython.int = 0
    at: Long
    while done < found:
        v: cython.int = queue[done]
        done += 1
        for at in range(starts[v], starts[v + 1]):
            if label[neighbours[at]] == size:
                label[neighbours[at]], queue[found] = label[v] + rise, neighbours[at]
                found += 1
