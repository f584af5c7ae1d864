"""The loads that closed walks through some faces can have, at each total length (see `dual`).

Faces become *sources* one after another. For a source, a dynamic program goes through the lengths.
It notes at each face the loads of the walks from the source to it, together with any closed walks
through the earlier sources. The source is then taken out of the dual, since all cycles through it
are accounted for.

There are as many loads as the graph has mass. But in a mesh those that can be reached form a few
long intervals, so we keep only the widest *gaps* between them. To forget a gap is to allow more
loads, so no real walk ever has its load in a gap. The source never forgets the gap of the masses
that are sought, since in a grid it has many of one width.
"""

from collections.abc import Iterator
from typing import Any

import cython
import numpy as np
from cython.cimports.cardcut._native.primitives import Ints, Long, Longs

from cardcut._engines.planar.dual import Dual
from cardcut._model import tuning
from cardcut._model.cut_form import CutGraph
from cardcut._model.run import Steps
from cardcut._model.steps import on_threads
from cardcut._native.clock import chunks
from cardcut._native.distances import distances

MOST_GAPS = cython.declare(cython.int, 16)  # in a row
WIDTH = cython.declare(cython.int, 1 + 2 * MOST_GAPS)  # of a row
OPERATIONS_PER_ARC = cython.declare(cython.int, 8)  # and 2 for each gap
FACES_PER_STRETCH = 2048  # a thread takes so many at a time
STRETCHES_PER_THREAD = 2  # with fewer, starting a thread does not pay


def table_bytes(dual: Dual, kept: int) -> int:
    return 4 * WIDTH * kept * (len(dual.adjacency.starts) - 1)


@cython.final
@cython.cclass
class Walks:
    """A *row* is a count of gaps, and then where each begins and where it has ended, rising."""

    adjacency: Any
    starts: Longs
    neighbours: Ints
    length: Longs
    load: Longs
    total: cython.int
    least: cython.int
    most: cython.int
    faces: Long
    kept: cython.int
    table: Ints
    away: Ints  # the arcs from the source to each face, whose rows of lower lengths are not written
    used = cython.declare(object, visibility="readonly")  # a mask of the sources so far
    closed: Ints  # a row for each length

    def __init__(self, graph: CutGraph, dual: Dual, longest: int, kept: int) -> None:
        """The table has rows for `kept` lengths: at least 2, and more than an arc can add."""
        self.adjacency, self.length, self.load = dual.adjacency, dual.length, dual.load
        self.starts, self.neighbours = dual.adjacency
        self.total, self.least, self.most = graph.total_mass, graph.least, graph.most
        self.faces, self.kept = len(self.starts) - 1, kept
        self.table = np.empty(self.kept * self.faces * WIDTH, np.int32)
        self.used = np.zeros(self.faces, bool)
        self.closed = np.empty((longest + 1) * WIDTH, np.int32)
        np.reshape(self.closed, (-1, WIDTH))[:, :3] = 1, 1, self.total

    def margins(self) -> list[int]:
        """For each length, by how much the loads of closed walks miss the allowed masses."""
        rows = np.reshape(self.closed, (-1, WIDTH))
        margins = np.minimum(self.least + 1 - rows[:, 1::2], rows[:, 2::2] - self.most)
        return margins.max(1, initial=0, where=np.arange(MOST_GAPS) < rows[:, :1]).tolist()

    def add(self, source: int, longest: int, threads: int = 1) -> Steps:
        """Rows beyond the length `longest` are of no use from now on."""
        self.closed = self.closed[: (longest + 1) * WIDTH]
        away = distances(self.adjacency, np.array([source], np.int32))
        away[self.used] = longest + 1
        self.away, self.used[source] = away, True
        within = np.cumsum(np.bincount(away, minlength=longest + 1)).tolist()
        for length in range(longest + 1):
            radius = min(length, longest - length)  # a walk must get to a face and back
            stretches = iter(list(chunks(self.faces, FACES_PER_STRETCH)))
            workers = min(threads, within[radius] // (STRETCHES_PER_THREAD * FACES_PER_STRETCH))
            yield from on_threads(
                [self._extend(length, radius, stretches) for _ in range(max(1, workers))]
            )
            self.join_earlier_sources(length, source)

    def _extend(self, length: int, radius: int, stretches: Iterator[tuple[int, int]]) -> Steps:
        for first, end in stretches:
            yield self.extend(length, radius, first, end) * tuning.OPERATION_EFFORT

    def traced(self, face: Long) -> list[int]:
        """The arcs of a closed walk with an allowed load, after `add` with all rows kept.

        The trace may lead nowhere, since gaps have been forgotten. The list is then empty.
        """
        length: cython.int = len(self.closed) // WIDTH - 1
        load, arcs = self.next_load(length, face, self.least), list[int]()
        at: Long
        if load > self.most:
            return []
        while length:
            if self.next_load(length - 1, face, load) == load:
                length -= 1
                continue
            for at in range(self.starts[face], self.starts[face + 1]):
                shorter: Long = length - self.length[at]
                left: Long = (load + self.total - self.load[at]) % self.total
                if shorter >= 0 and self.next_load(shorter, self.neighbours[at], left) == left:
                    length, face, load = shorter, self.neighbours[at], left
                    arcs.append(at)
                    break
            else:
                return []
        return arcs

    @cython.cfunc
    def next_load(self, length: cython.int, face: Long, load: cython.int) -> cython.int:
        """The least one from `load` on that lies in no gap of the row."""
        if self.away[face] > length:
            return self.total
        row: cython.p_int = self.row(length, face)
        i: cython.int
        for i in range(1, 2 * row[0], 2):
            if row[i] <= load < row[i + 1]:
                return row[i + 1]
        return load

    @cython.cfunc
    def extend(self, length: cython.int, radius: cython.int, first: Long, end: Long) -> Long:
        """The rows of this length for a stretch of faces. Returns the operations."""
        slot: cython.int = length % self.kept
        operations: Long = end - first
        face: Long
        at: Long
        with cython.nogil:
            for face in range(first, end):
                if self.away[face] > radius:
                    continue
                row: cython.p_int = self.row(slot, face)
                spared: cython.int = -1 if self.away[face] else self.least
                row[0], row[1], row[2] = 1, 0, self.total
                if self.away[face] < length:
                    copy(self.row(slot - 1, face), row)
                for at in range(self.starts[face], self.starts[face + 1]):
                    if self.away[self.neighbours[at]] + self.length[at] <= length:
                        other = self.row(slot - self.length[at], self.neighbours[at])
                        operations += allow(row, other, self.load[at], self.total, spared)
        return operations

    @cython.cfunc
    def join_earlier_sources(self, length: cython.int, source: Long) -> cython.void:
        row: cython.p_int = self.row(length % self.kept, source)
        closed: cython.p_int = cython.address(self.closed[length * WIDTH])
        allow(row, closed, 0, self.total, self.least)
        copy(row, closed)

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def row(self, slot: Long, face: Long) -> cython.p_int:
        """A negative slot counts from the end."""
        slot += self.kept * (slot < 0)
        return cython.address(self.table[(slot * self.faces + face) * WIDTH])


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def allow(
    row: cython.p_int, other: cython.p_int, load: cython.int, total: cython.int, spared: cython.int
) -> cython.int:
    """Keep of a row's gaps what is also a gap of the other row, shifted by the load."""
    out = cython.declare(cython.int[128])  # the gaps of both rows, and one that the shift splits
    end: cython.int = 0
    mine: cython.int = 1
    theirs: cython.int = 1
    shift: cython.int = load - total  # the other's gaps pass twice, a modulus apart
    my_end: cython.int = 2 * row[0]
    their_end: cython.int = 2 * other[0]
    out[0] = -1
    while mine < my_end and theirs < their_end:
        low: cython.int = max(row[mine], other[theirs] + shift)
        high: cython.int = min(row[mine + 1], other[theirs + 1] + shift)
        if low < high:
            if out[end] < low:
                out[end + 1] = low
                end += 2
            out[end] = high
        is_mine: cython.int = high == row[mine + 1]
        mine += 2 * is_mine
        theirs += 2 - 2 * is_mine
        if theirs > their_end and shift < 0:
            theirs, shift = 1, load
    while end > 2 * MOST_GAPS:
        narrowest: cython.int = 1
        width: cython.int = total
        for mine in range(1, end, 2):
            if out[mine + 1] - out[mine] < width and not out[mine] <= spared < out[mine + 1]:
                narrowest, width = mine, out[mine + 1] - out[mine]
        end -= 2
        for mine in range(narrowest, end + 1):
            out[mine] = out[mine + 2]
    out[0] = end // 2
    copy(out, row)
    return OPERATIONS_PER_ARC + my_end + their_end


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def copy(row: cython.p_int, into: cython.p_int) -> cython.void:
    i: cython.int
    for i in range(1 + 2 * row[0]):
        into[i] = row[i]
