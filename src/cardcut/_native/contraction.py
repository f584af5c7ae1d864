"""Contracting groups of vertices, each into one."""

import cython
import numpy as np
from cython.cimports.cardcut._native.primitives import Ints, Long, Longs

from cardcut._native.arrays import Adjacency, Array


def contract(
    adjacency: Adjacency, weight: Longs, group: Ints, count: cython.int
) -> tuple[Adjacency, Array]:
    """The unsorted rows of the groups 0 to count − 1. Loops go, and parallel edges add up."""
    starts: Longs = adjacency.starts
    neighbours: Ints = adjacency.neighbours
    first: Ints = np.full(count, -1, np.int32)  # each group's members form a linked list
    following: Ints = np.empty(len(group), np.int32)
    entry: Longs = np.full(count, -1, np.int64)  # where a group last stood as a neighbour
    new_starts: Longs = np.zeros(count + 1, np.int64)
    new_neighbours: Ints = np.empty(len(neighbours), np.int32)
    new_weight: Longs = np.empty(len(neighbours), np.int64)
    end: Long = 0
    v: cython.int
    own: cython.int
    other: cython.int
    at: Long
    with cython.nogil:
        for v in range(len(group)):
            following[v] = first[group[v]]
            first[group[v]] = v
        for own in range(count):
            v = first[own]
            while v >= 0:
                for at in range(starts[v], starts[v + 1]):
                    other = group[neighbours[at]]
                    if entry[other] >= new_starts[own]:
                        new_weight[entry[other]] += weight[at]
                    elif other != own:
                        entry[other], new_neighbours[end], new_weight[end] = end, other, weight[at]
                        end += 1
                v = following[v]
            new_starts[own + 1] = end
    rows = Adjacency(np.asarray(new_starts), np.asarray(new_neighbours)[:end])
    return rows, np.asarray(new_weight)[:end]


def mirror_entries(adjacency: Adjacency) -> Array:
    """For the entry of v in u's row, that of u in v's row. Rows need not be sorted."""
    starts: Longs = adjacency.starts
    neighbours: Ints = adjacency.neighbours
    cursor: Longs = adjacency.starts.copy()
    incoming: Longs = np.empty(len(neighbours), np.int64)  # in v's row, the entries that name v
    sender: Ints = np.empty(len(neighbours), np.int32)  # and the rows that they stand in
    mirror: Longs = np.empty(len(neighbours), np.int64)
    v: cython.int
    at: Long
    with cython.nogil:
        for v in range(len(starts) - 1):
            for at in range(starts[v], starts[v + 1]):
                incoming[cursor[neighbours[at]]], sender[cursor[neighbours[at]]] = at, v
                cursor[neighbours[at]] += 1
        for v in range(len(starts) - 1):
            for at in range(starts[v], starts[v + 1]):
                cursor[sender[at]] = incoming[at]
            for at in range(starts[v], starts[v + 1]):
                mirror[at] = cursor[neighbours[at]]
    return np.asarray(mirror)
