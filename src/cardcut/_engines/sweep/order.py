"""An order of the vertices with a narrow front, by Sloan's method for banded matrices.

The *front* is the set of vertices that are still to come and have a neighbour that has passed. Its
greatest size is the order's vertex separation, which at best equals the graph's pathwidth.

Breadth-first levels give the direction, and the next vertex is the one that is best by its level
and by how much it widens the front; see Sloan (1986), "An algorithm for profile and wavefront
reduction of sparse matrices". We depart from him by starting each breadth-first search from the
whole last level of the one before, not from one vertex. In a graph of layers that mix quickly, such
as the rounds of a tournament, only that makes the levels equal to the layers.
"""

import cython
import numpy as np
from cython.cimports.cardcut._native.ordering import Heap
from cython.cimports.cardcut._native.primitives import Doubles, Flags, Ints, Long, Longs

from cardcut._native.arrays import Adjacency, Array


def levels_from_the_far_end(adjacency: Adjacency, earlier: Ints) -> Array:
    """Each component is searched from its highest `earlier` level. No two share a level."""
    starts: Longs = adjacency.starts
    neighbours: Ints = adjacency.neighbours
    farthest: Ints = np.argsort(np.negative(earlier), kind="stable").astype(np.int32)
    level: Ints = np.full(len(earlier), -1, np.int32)
    queue: Ints = np.empty(len(earlier), np.int32)
    head: Long = 0
    tail: Long = 0
    first: Long
    at: Long
    for first in range(len(farthest)):
        if level[farthest[first]] >= 0:
            continue
        base: cython.int = level[queue[tail - 1]] + 1 if tail else 0
        for at in range(first, len(farthest)):
            if earlier[farthest[at]] != earlier[farthest[first]]:
                break
            level[farthest[at]], queue[tail] = base, farthest[at]
            tail += 1
        while head < tail:
            v: cython.int = queue[head]
            head += 1
            for at in range(starts[v], starts[v + 1]):
                if level[neighbours[at]] < 0:
                    level[neighbours[at]], queue[tail] = level[v] + 1, neighbours[at]
                    tail += 1
    return np.asarray(level)


def narrow_order(adjacency: Adjacency, lateness: Array, widest: cython.int) -> Array | None:
    """Each vertex has the least lateness plus growth of the front. None if it gets too wide."""
    starts: Longs = adjacency.starts
    neighbours: Ints = adjacency.neighbours
    priority: Doubles = -1.0 - np.diff(starts) - lateness
    order: Ints = np.empty(len(priority), np.int32)
    met: Flags = np.zeros(len(priority), np.uint8)  # it is in the front, or has passed
    queue: Heap = Heap(len(priority))
    front: cython.int = 0
    step: cython.int
    at: Long
    for step in range(len(order)):
        queue.put(step, priority[step])
    for step in range(len(order)):
        v: cython.int = queue.pop()
        order[step] = v
        front += meet(v, met, starts, neighbours, priority, queue) - 1
        for at in range(starts[v], starts[v + 1]):
            front += meet(neighbours[at], met, starts, neighbours, priority, queue)
        if front > widest:
            return None
    return np.asarray(order)


@cython.cfunc
def meet(
    v: cython.int, met: Flags, starts: Longs, neighbours: Ints, priority: Doubles, queue: Heap
) -> cython.int:
    """1 if v is new. It then no longer counts towards the growth, its own or a neighbour's."""
    if met[v]:
        return 0
    met[v] = True
    at: Long
    for at in range(starts[v], starts[v + 1] + 1):
        u: cython.int = neighbours[at] if at < starts[v + 1] else v
        priority[u] += 1
        if queue.holds(u):
            queue.put(u, priority[u])
    return 1
