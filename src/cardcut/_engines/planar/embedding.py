"""Drawing a connected graph in the plane without crossings, by the left-right planarity test.

A depth-first search directs its *tree edges* away from the root, and all others, the *back edges*,
towards it. The graph is planar exactly if each back edge can be put to the left or the right of the
tree so that no two cross. The test keeps a stack of *conflict pairs*: two lists of back edges that
must lie on opposite sides. See U. Brandes, "The left-right planarity test", 2009, whose terms
these are. An edge is an entry of the adjacency rows, and `none` is the number of entries.

No bound rests on this test, since `dual` checks the drawing by Euler's formula.
"""

from typing import Any

import cython
import numpy as np
from cython.cimports.cardcut._native.primitives import Ints, Longs

from cardcut._native.arrays import Adjacency, Array
from cardcut._native.clock import checkpoint

LEFT, RIGHT = cython.declare(cython.int, -1), cython.declare(cython.int, 1)


@cython.final
@cython.cclass
class Embedding:
    starts: Longs
    head: Ints
    tail: Ints
    mirror: Longs
    height = cython.declare(Ints, visibility="readonly")
    parent = cython.declare(Ints, visibility="readonly")  # the tree edge into each vertex
    lowpoint: Ints  # the least height to which a back edge returns from the edge or above it
    side: Ints  # relative to that of the edge's `reference`
    reference: Ints
    first: Ints  # of each list, the edge that returns lowest; pair p has the lists 2p and 2p + 1
    last: Ints  # the one that returns highest, whose references lead down the list
    pairs: cython.int
    none: cython.int

    def __init__(self, adjacency: Adjacency, mirror: Array) -> None:
        self.starts, self.head = adjacency
        self.tail, self.mirror, self.none = adjacency.owners(), mirror, len(mirror)
        self.height = np.full(len(self.starts) - 1, -1, np.int32)
        self.parent = np.full(len(self.height), self.none, np.int32)
        self.lowpoint = np.full(self.none + 1, -1, np.int32)
        self.side = np.full(self.none + 1, RIGHT, np.int32)
        self.reference, self.first, self.last = np.full((3, self.none + 4), self.none, np.int32)

    def rotation(self) -> Array | None:
        """For each entry, the next one around its vertex. None if the graph is not planar."""
        depth = self.nesting_depths(self.tour(np.arange(self.none)))
        checkpoint()
        if not self.takes_sides(self.tour(np.lexsort((depth, self.tail)))):
            return None
        self.side = side = products_along(np.asarray(self.reference)[: self.none + 1], self.side)
        checkpoint()
        return self.drawn(np.lexsort((depth * side[: self.none], self.tail)))

    @cython.cfunc
    def tour(self, order: Longs) -> Ints:
        """The search over rows in this order: e where it enters an edge, and ~e on leaving."""
        cursor: Longs = np.array(self.starts)
        events: Ints = np.empty(self.none, np.int32)
        count: cython.int = 0
        v: cython.int = 0
        self.height[0] = 0
        while count < self.none:
            if cursor[v] == self.starts[v + 1]:
                events[count], v = ~self.parent[v], self.tail[self.parent[v]]
                count += 1
                continue
            e: cython.int = order[cursor[v]]
            w: cython.int = self.head[e]
            cursor[v] += 1
            if self.height[w] < 0:
                self.height[w], self.parent[w] = self.height[v] + 1, e
            if self.parent[w] == e:
                events[count], v = e, w
                count += 1
            elif self.height[w] < self.height[v] - 1:
                events[count], events[count + 1] = e, ~e
                count += 2
        return events

    @cython.cfunc
    def nesting_depths(self, events: Ints) -> Array:
        """Edges that return lower must be drawn outside those that return higher."""
        low: Ints = self.lowpoint
        second: Ints = np.empty(self.none + 1, np.int32)  # the next lowest point of return
        depth: Ints = np.zeros(self.none, np.int32)
        e: cython.int
        for e in events:
            if e >= 0:
                second[e] = self.height[self.tail[e]]
                low[e] = min(second[e], self.height[self.head[e]])
                continue
            e = ~e
            depth[e] = 2 * low[e] + (second[e] < self.height[self.tail[e]])
            below: cython.int = self.parent[self.tail[e]]
            if low[e] != low[below]:
                second[below] = min(second[below], max(low[e], low[below]))
            second[below], low[below] = min(second[below], second[e]), min(low[below], low[e])
        return np.asarray(depth)

    @cython.cfunc
    def takes_sides(self, events: Ints) -> cython.bint:
        bottom: Ints = np.empty(self.none, np.int32)  # the pairs that there were before the edge
        lowest: Ints = np.full(self.none + 1, self.none, np.int32)  # its edge to the lowpoint
        e: cython.int
        for e in events:
            if e >= 0:
                bottom[e] = self.pairs
                if self.parent[self.head[e]] != e:
                    lowest[e] = e
                    self.push(self.none, self.none, e, e)
                continue
            e = ~e
            if self.parent[self.head[e]] == e:
                self.drop_edges_into(self.tail[e])
                if self.lowpoint[e] < self.height[self.tail[e]]:
                    top: cython.int = 2 * self.pairs - 2
                    higher: cython.int = (
                        self.lowpoint[self.last[top]] <= self.lowpoint[self.last[top + 1]]
                    )
                    self.reference[e] = self.last[top + higher]
            below: cython.int = self.parent[self.tail[e]]
            if self.lowpoint[e] < self.height[self.tail[e]]:
                if lowest[below] == self.none:
                    lowest[below] = lowest[e]
                elif not self.merges(e, bottom[e], lowest[below]):
                    return False
        return True

    @cython.cfunc
    def push(self, a: cython.int, b: cython.int, c: cython.int, d: cython.int) -> cython.void:
        at: cython.int = 2 * self.pairs
        self.first[at], self.last[at], self.first[at + 1], self.last[at + 1] = a, b, c, d
        self.pairs += 1

    @cython.cfunc
    def merges(self, e: cython.int, bottom: cython.int, lowest: cython.int) -> cython.bint:
        """Put the back edges of e on one side, and those that conflict with them on the other."""
        left: cython.int = self.none + 2  # two spare lists, beyond the stack
        right: cython.int = left + 1
        self.first[left] = self.last[left] = self.first[right] = self.last[right] = self.none
        while self.pairs:
            at: cython.int = 2 * self.pairs - 2
            is_own: cython.bint = self.pairs > bottom
            above: cython.int = -1 if is_own else self.lowpoint[e]
            at += self.lowpoint[self.last[at]] <= above
            if self.lowpoint[self.last[at]] <= above:
                break
            if self.lowpoint[self.last[at ^ 1]] > above:
                return False
            if not is_own:
                self.extend(left, at)
                self.extend(right, at ^ 1)
            elif self.lowpoint[self.first[at]] > self.lowpoint[lowest]:
                self.extend(right, at)
            else:
                self.reference[self.first[at]] = lowest
            self.pairs -= 1
        if min(self.last[left], self.last[right]) < self.none:
            self.push(self.first[left], self.last[left], self.first[right], self.last[right])
        return True

    @cython.cfunc
    def extend(self, upper: cython.int, lower: cython.int) -> cython.void:
        if self.last[lower] < self.none:
            if self.last[upper] < self.none:
                self.reference[self.first[upper]] = self.last[lower]
            else:
                self.last[upper] = self.last[lower]
            self.first[upper] = self.first[lower]

    @cython.cfunc
    def drop_edges_into(self, v: cython.int) -> cython.void:
        at: cython.int
        while self.pairs:
            left: cython.int = 2 * self.pairs - 2
            for at in range(left, left + 2):
                while self.lowpoint[self.last[at]] == self.height[v]:
                    self.last[at] = self.reference[self.last[at]]
            if min(self.last[left], self.last[left + 1]) < self.none:
                for at in range(left, left + 2):
                    if self.last[at] == self.none and self.first[at] < self.none:
                        self.reference[self.first[at]] = self.first[at ^ 1]
                        self.side[self.first[at]], self.first[at] = LEFT, self.none
                return
            if self.first[left] < self.none:
                self.side[self.first[left]] = LEFT
            self.pairs -= 1

    @cython.cfunc
    def drawn(self, order: Longs) -> Array:
        """A back edge arrives beside the tree edge that it returns over, on its own side."""
        after: Ints = np.arange(self.none, dtype=np.int32)
        before: Ints = np.arange(self.none, dtype=np.int32)
        leftmost: Ints = np.empty(len(self.height), np.int32)
        latest: Ints = np.full(len(self.height), self.none, np.int32)  # the tree edge in hand
        e: cython.int
        for e in self.tour(order):
            if e < 0:
                continue
            v: cython.int = self.tail[e]
            w: cython.int = self.head[e]
            if self.parent[v] < self.none:
                insert(e, before[self.mirror[self.parent[v]]], after, before)
            elif latest[v] < self.none:
                insert(e, before[leftmost[v]], after, before)
            if self.parent[w] == e:
                leftmost[v] = latest[v] = e
            elif self.side[e] == RIGHT:
                insert(self.mirror[e], latest[w], after, before)
            else:
                insert(self.mirror[e], before[leftmost[w]], after, before)
                leftmost[w] = self.mirror[e]
        return np.asarray(after)


def products_along(following: Array, sign: Any) -> Array:
    """Of the signs on each path of a forest. A root follows itself, and has the sign 1."""
    sign = np.asarray(sign)
    while (following != (further := following[following])).any():
        sign, following = sign * sign[following], further
    return np.asarray(sign)


@cython.cfunc
def insert(e: cython.int, previous: cython.int, after: Ints, before: Ints) -> cython.void:
    after[e], before[e] = after[previous], previous
    before[after[e]] = after[previous] = e
