"""Choosing the vertices that one level of coarsening contracts.

In random order, each vertex that is still alone joins the neighbouring cluster with the best
rating: the weight between them, over a power of the cluster's mass. A high power gives nearly a
matching, which suits meshes. A low one lets clusters grow around hubs, where a matching would
hardly shrink a network. At 0 and below, a cluster swallows a dense region whole, before its parts
pair off with other regions. Only vertices of the same *kind* are joined, so that given cuts
survive.
"""

import cython
import numpy as np
from cython.cimports.cardcut._native.primitives import (
    Doubles,
    Flags,
    Ints,
    Long,
    Longs,
    Word,
    random_below,
    random_unit,
)

from cardcut._model.cut_form import CutGraph
from cardcut._native.arrays import Array

SHUFFLE_WINDOW = cython.declare(cython.int, 2048)  # the order is only locally random, for the cache
RATING_NOISE = cython.declare(cython.double, 0.2)  # ratings rise at random by up to this part


def cluster(
    graph: CutGraph, kind: Flags, most_mass: Long, power: float, seed: Word
) -> tuple[Array, int]:
    """Each vertex's cluster, and the number of clusters."""
    starts: Longs = graph.adjacency.starts
    neighbours: Ints = graph.adjacency.neighbours
    weight: Longs = graph.weight
    mass: Longs = graph.mass.copy()  # of a leader's whole cluster
    shift: cython.int = max(0, int(most_mass).bit_length() - graph.size.bit_length())
    discount: Doubles = np.maximum(np.arange((most_mass >> shift) + 1), 1.0) ** -power
    size: cython.int = graph.size
    order: Ints = np.arange(size, dtype=np.int32)
    leader: Ints = np.arange(size, dtype=np.int32)
    joined: Flags = np.zeros(size, np.uint8)
    towards: Longs = np.zeros(size, np.int64)
    i: cython.int
    j: cython.int
    v: cython.int
    other: cython.int
    best: cython.int
    rating: cython.double
    best_rating: cython.double
    at: Long
    with cython.nogil:
        for i in range(size):
            j = i + random_below(cython.address(seed), min(SHUFFLE_WINDOW, size - i))
            v = order[j]
            order[j] = order[i]
            if joined[v]:
                continue
            for at in range(starts[v], starts[v + 1]):
                towards[leader[neighbours[at]]] += weight[at]
            best, best_rating = v, 0
            for at in range(starts[v], starts[v + 1]):
                other = leader[neighbours[at]]
                if towards[other] and kind[other] == kind[v] and mass[other] + mass[v] <= most_mass:
                    rating = towards[other] * discount[mass[other] >> shift]
                    rating *= 1 + RATING_NOISE * random_unit(cython.address(seed))
                    if rating > best_rating:
                        best, best_rating = other, rating
                towards[other] = 0
            if best != v:
                leader[v], joined[v], joined[best] = best, 1, 1
                mass[best] += mass[v]
    number = np.cumsum(np.asarray(leader) == np.arange(size), dtype=np.int32) - 1
    return number[np.asarray(leader)], int(number[size - 1]) + 1
