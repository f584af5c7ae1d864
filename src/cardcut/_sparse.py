"""Compiled loops over compressed rows: building them, cutting a part out, and summing."""

import cython
import numpy as np
from cython.cimports.cardcut._native import Flags, Ints, Long, Longs, Pairs, prefetch

from cardcut._arrays import Adjacency, Array
from cardcut._clock import checkpoint, chunks

ENTRIES_PER_CHECKPOINT = cython.declare(Long, 1 << 22)
LOOKAHEAD = cython.declare(Long, 16)  # edges between asking for a cache line and using it


@cython.final
@cython.cclass
class RowBuilder:
    """Turns pairs of ends into the rows of a simple graph, by counting sort.

    With `traced`, `slots[2e]` and `slots[2e + 1]` say where edge e landed in the rows of its
    tail and head (-1 for a loop), so that the caller can add up weights of any type.
    """

    tails: Ints
    heads: Ints
    starts: Longs
    cursor: Longs
    neighbours: Ints
    origin: Longs  # per entry before merging: 2e or 2e + 1
    slots: Longs
    traced: cython.bint
    loops = cython.declare(Long, visibility="readonly")

    def __init__(self, size: int, tails: Array, heads: Array, traced: bool) -> None:
        self.tails, self.heads, self.traced = tails, heads, traced
        self.starts = np.zeros(size + 1, np.int64)
        self.neighbours = np.empty(2 * len(tails), np.int32)
        self.origin = np.empty(2 * len(tails) * traced, np.int64)
        self.slots = np.full(2 * len(tails) * traced, -1, np.int64)

    def build(self) -> tuple[Adjacency, Array]:
        for first, end in chunks(len(self.tails)):
            self.count(first, end)
        starts = np.asarray(self.starts)
        self.cursor = np.cumsum(starts, out=starts).copy()
        for first, end in chunks(len(self.tails)):
            self.scatter(first, end)
        kept = self.merge_repeats()
        return Adjacency(starts, np.asarray(self.neighbours)[:kept]), np.asarray(self.slots)

    @cython.cfunc
    def count(self, first: Long, end: Long) -> cython.void:
        e: Long
        with cython.nogil:
            for e in range(first, end):
                if self.tails[e] == self.heads[e]:
                    self.loops += 1
                else:
                    self.starts[self.tails[e] + 1] += 1
                    self.starts[self.heads[e] + 1] += 1

    @cython.cfunc
    def scatter(self, first: Long, end: Long) -> cython.void:
        e: Long
        with cython.nogil:
            for e in range(first, end):
                if e + 2 * LOOKAHEAD < end:
                    self.announce(self.tails[e + 2 * LOOKAHEAD], self.tails[e + LOOKAHEAD])
                    self.announce(self.heads[e + 2 * LOOKAHEAD], self.heads[e + LOOKAHEAD])
                if self.tails[e] != self.heads[e]:
                    self.append(self.tails[e], self.heads[e], 2 * e)
                    self.append(self.heads[e], self.tails[e], 2 * e + 1)

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def announce(self, later: cython.int, soon: cython.int) -> cython.void:
        prefetch(cython.address(self.cursor[later]))
        prefetch(cython.address(self.neighbours[0]) + self.cursor[soon])

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def append(self, v: cython.int, neighbour: cython.int, origin: Long) -> cython.void:
        at: Long = self.cursor[v]
        self.cursor[v] = at + 1
        self.neighbours[at] = neighbour
        if self.traced:
            self.origin[at] = origin

    @cython.cfunc
    def merge_repeats(self) -> Long:
        """Close up the rows in place, keeping the first entry for each neighbour."""
        size: cython.int = len(self.starts) - 1
        place: Longs = np.full(size, -1, np.int64)  # where each neighbour was last written
        kept: Long = 0
        pause: Long = ENTRIES_PER_CHECKPOINT
        v: cython.int
        at: Long
        for v in range(size):
            first: Long = self.starts[v]
            self.starts[v] = kept
            for at in range(first, self.starts[v + 1]):
                u: cython.int = self.neighbours[at]
                if place[u] < self.starts[v]:
                    place[u] = kept
                    self.neighbours[kept] = u
                    kept += 1
                if self.traced:
                    self.slots[self.origin[at]] = place[u]
            if first > pause:
                pause = first + ENTRIES_PER_CHECKPOINT
                checkpoint()
        self.starts[size] = kept
        return kept


@cython.final
@cython.cclass
class Rows:
    """Compressed rows with a number on every entry."""

    starts: Longs
    neighbours: Ints
    values: Pairs
    size: cython.int

    def __init__(self, adjacency: Adjacency, values: Array) -> None:
        self.starts, self.neighbours = adjacency
        self.values = values
        self.size = len(self.starts) - 1

    def induce(self, vertices: Ints, linked: cython.int) -> tuple[Adjacency, Array]:
        """The sorted rows of `vertices`, renumbered; only the first `linked` keep their edges."""
        place: Ints = np.zeros(self.size, np.int32)  # new number + 1
        cursor: Longs = np.zeros(len(vertices) + 1, np.int64)
        i: cython.int
        at: Long
        for i in range(linked):
            place[vertices[i]] = i + 1
        for i in range(len(vertices)):
            total: Long = cursor[i]
            if i < linked:
                for at in range(self.starts[vertices[i]], self.starts[vertices[i] + 1]):
                    total += place[self.neighbours[at]] != 0
            cursor[i + 1] = total
        rows = Adjacency(np.array(cursor), np.empty(cursor[len(vertices)], np.int32))
        numbers = np.empty(len(rows.neighbours), np.int64)
        neighbours: Ints = rows.neighbours
        values: Longs = numbers
        pause: Long = ENTRIES_PER_CHECKPOINT
        for i in range(linked):  # writing the transpose sorts every row
            for at in range(self.starts[vertices[i]], self.starts[vertices[i] + 1]):
                j: cython.int = place[self.neighbours[at]] - 1
                if j >= 0:
                    neighbours[cursor[j]] = i
                    values[cursor[j]] = self.values[at]
                    cursor[j] += 1
            if cursor[i] > pause:
                pause = cursor[i] + ENTRIES_PER_CHECKPOINT
                checkpoint()
        return rows, numbers

    def spread(self, vertices: Ints) -> Array:
        """For every vertex, the sum of its values towards `vertices`."""
        result = np.zeros(self.size, np.int64)
        sums: Longs = result
        i: cython.int
        at: Long
        for i in range(len(vertices)):
            for at in range(self.starts[vertices[i]], self.starts[vertices[i] + 1]):
                sums[self.neighbours[at]] += self.values[at]
        return result

    def value(self, vertices: Ints, linear: Longs) -> int:
        """The sum of `linear` over the vertices, less the values between them."""
        member: Flags = np.zeros(self.size, np.uint8)
        total: Long = 0
        i: cython.int
        at: Long
        for i in range(len(vertices)):
            total += linear[vertices[i]]
            for at in range(self.starts[vertices[i]], self.starts[vertices[i] + 1]):
                total -= member[self.neighbours[at]] * self.values[at]
            member[vertices[i]] = 1
        return total

    def attraction(self, partners: Long) -> Array:
        """Per vertex, a bound on the total size of any `partners` of its negative values."""
        result = np.zeros(self.size, np.int64)
        sums: Longs = result
        v: cython.int
        at: Long
        for v in range(self.size if partners > 0 else 0):
            total: Long = 0
            strongest: Long = 0
            for at in range(self.starts[v], self.starts[v + 1]):
                total += max(0, -self.values[at])
                strongest = max(strongest, -self.values[at])
            sums[v] = total if strongest > total // partners else strongest * partners
        return result


def number_edges(adjacency: Adjacency) -> Array:
    """Beside each entry of sorted rows, the place of its edge in `adjacency.edges()`."""
    starts: Longs = adjacency.starts
    neighbours: Ints = adjacency.neighbours
    cursor: Longs = adjacency.starts.copy()
    numbers: Longs = np.empty(len(neighbours), np.int64)
    count: Long = 0
    v: cython.int
    at: Long
    for v in range(len(starts) - 1):
        for at in range(cursor[v], starts[v + 1]):  # the lower neighbours have been here
            numbers[at] = numbers[cursor[neighbours[at]]] = count
            cursor[neighbours[at]] += 1
            count += 1
    return np.asarray(numbers)


def split_weight(adjacency: Adjacency, weights: Array | None, vertices: Ints) -> tuple[int, int]:
    """The integer weight of the edges that leave `vertices`, and of those within."""
    starts: Longs = adjacency.starts
    neighbours: Ints = adjacency.neighbours
    weighted: cython.bint = weights is not None
    values: Longs = weights if weighted else adjacency.starts
    member: Flags = np.zeros(len(starts), np.uint8)
    touching: Long = 0
    within: Long = 0
    i: cython.int
    at: Long
    for i in range(len(vertices)):
        member[vertices[i]] = 1
    for i in range(len(vertices)):
        for at in range(starts[vertices[i]], starts[vertices[i] + 1]):
            weight: Long = values[at] if weighted else 1
            touching += weight
            within += weight * member[neighbours[at]]
    return touching - within, within // 2
