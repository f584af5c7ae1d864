"""Sending flow from a few sources to the vertices around them, along short paths.

Vertices are settled in order of their distance from a source, by Dijkstra's algorithm with a bucket
for each distance. Then, in reverse order, each vertex draws what it needs for itself and for those
behind it from its nearer neighbours. An edge's share grows with the part of its length that leads
away from the source, and one edge takes the remainder, so the integers add up exactly. It also
favours neighbours that are well supplied and little drawn on. Spreading the flow like this, not
just over one tree, evens out the loads with far fewer sources.

**Sharing a flow.** Far from its source a flow is thin, and near it the edges are overloaded. So the
drawing stops at a *ball* of the nearest vertices, which then hold all needs. Several sources in the
ball each supply an equal part of every need, rounded up, by a search that stays in the ball. With
that part of the outer flow, each of them has sent as great a part of the amount to all vertices.
The same is done within each ball, so one search of the whole graph serves dozens of sources.

Only the flow has to be exact. Lengths, and the floats that divide the flow, merely steer it.
"""

import cython
import numpy as np
from cython.cimports.cardcut._native.primitives import (
    Doubles,
    Floats,
    Ints,
    Long,
    Longs,
    Word,
    next_random,
)

from cardcut._model.cut_form import CutGraph
from cardcut._native.arrays import Array

UNREACHED = cython.declare(cython.int, 2**31 - 1)
BARRED = cython.declare(cython.int, -1)  # the distance of a vertex outside the ball
FARTHEST = cython.declare(cython.int, 2**30)  # the search stops at this distance
LEAST_BUCKETS, MOST_BUCKETS = 1 << 10, 1 << 15  # a power of two, about the number of vertices
BLOCK_BITS = cython.declare(cython.int, 6)  # a block of 2**BLOCK_BITS buckets is skipped if empty
HEADROOM = cython.declare(cython.float, 8)  # the longest edge, over one of the usual congestion
SCANS_PER_VERTEX = cython.declare(cython.int, 8)  # settling it costs as much as so many entries
LEAST_BALL, MOST_BALL = 12, 2**30 // MOST_BUCKETS  # no path in a ball reaches FARTHEST
BALL_DIVISOR, CENTRE_DIVISOR = 10, 5  # a ball is this part of a search, and its centre of the ball
SHARERS = 4  # the ball's own source, and others from its centre
WEAK_DIVISOR = 4  # one with less than this part of the own source's degree leaves its share to that


@cython.final
@cython.cclass
class Router:
    starts: Longs
    neighbours: Ints
    edge: Ints  # beside the neighbours
    degree: Longs
    capacity: Floats  # this and the next three are per edge
    length: Ints
    load: Longs
    earlier: Longs  # the loads that the lengths count beside `load`
    usual: cython.float
    steepness: cython.float
    distance: Ints
    order: Ints
    first_supply: Longs  # for each place of the order, where the entries to nearer vertices start
    supply: Longs
    share: Doubles  # beside them
    inflow: Doubles  # the capacity of a vertex's supplies, each times its directness
    need: Longs
    bucket: Ints  # the first item of each distance, modulo the number of buckets
    in_block: Ints  # the number of items in each block of buckets
    item_vertex: Ints
    item_next: Ints
    random: Word
    scanned = cython.declare(
        Long, visibility="public"
    )  # vertices and entries, as a measure of work
    reached = cython.declare(cython.int, visibility="readonly")  # by the last search
    total_distance = cython.declare(cython.double, visibility="readonly")

    def __init__(
        self, graph: CutGraph, edge: Array, capacity: Array, load: Array, seed: int
    ) -> None:
        """`edge` numbers the edges of the rows. The flows are added to `load`."""
        size, entries = graph.size, len(edge)
        self.starts, self.neighbours = graph.adjacency
        self.edge, self.load, self.capacity = edge, load, capacity.astype(np.float32)
        self.degree, self.random = graph.degree, seed
        self.length = np.ones(len(load), np.int32)
        self.distance, self.order = np.empty((2, size), np.int32)
        self.first_supply, self.need = np.zeros((2, size + 1), np.int64)
        self.supply, self.share = np.empty(len(load) + 1, np.int64), np.empty(len(load))
        self.inflow = np.empty(size)
        buckets = min(max(LEAST_BUCKETS, 1 << size.bit_length()), MOST_BUCKETS)
        self.bucket = np.full(buckets, -1, np.int32)
        self.in_block = np.zeros(buckets >> BLOCK_BITS, np.int32)
        self.item_vertex, self.item_next = np.empty((2, entries + 1), np.int32)

    def settled(self) -> tuple[Array, Array]:
        """The vertices that `explore` has reached, nearest first, and all vertices' distances."""
        return np.asarray(self.order[: self.reached]), np.asarray(self.distance)

    def set_lengths(self, earlier: Longs, usual: cython.float, steepness: cython.float) -> float:
        """Lengths grow about as exp(steepness · congestion / usual). Returns the graph's volume."""
        volume: cython.double = 0
        e: cython.Py_ssize_t
        self.earlier, self.usual, self.steepness = earlier, usual, steepness
        with cython.nogil:
            for e in range(len(earlier)):
                self.length[e] = self.length_of(e)
                volume += self.length[e] * self.capacity[e]
        return volume

    def explore(self, source: cython.int, larger_side: cython.int) -> None:
        """Settle vertices while the distance per vertex beyond the first `larger_side` falls."""
        self.distance[:] = UNREACHED
        with cython.nogil:
            self.settle(source, larger_side)
        self.bucket[:] = -1
        self.in_block[:] = 0

    def send(self, amount: Long, extras: Longs, depth: cython.int) -> None:
        """To all that `explore` has reached, with extras to the first, through `depth` balls."""
        i: cython.Py_ssize_t
        self.need[:] = amount
        for i in range(len(extras)):
            self.need[self.order[i]] += extras[i]
        self.distance[:] = BARRED
        self.deliver(depth, False)

    @cython.cfunc
    def deliver(self, depth: cython.int, in_ball: cython.bint) -> cython.void:
        """Meet the needs of the last search's vertices."""
        size: cython.int = min(self.reached // BALL_DIVISOR, MOST_BALL)
        i: cython.int
        if not depth or size < LEAST_BALL:
            size = 1
        with cython.nogil:
            self.draw_from_nearer(size, in_ball)
            for i in range(self.reached):
                self.distance[self.order[i]] = BARRED
        if size == 1:
            return
        ball: Ints = np.array(self.order[:size])
        needs: Longs = (np.asarray(self.need)[ball] + SHARERS - 1) // SHARERS
        centre: Word = size // CENTRE_DIVISOR
        for sharer in range(SHARERS):
            source: cython.int = ball[next_random(cython.address(self.random)) % centre]
            if not sharer or self.degree[source] < self.degree[ball[0]] // WEAK_DIVISOR:
                source = ball[0]
            with cython.nogil:
                for i in range(size):
                    self.distance[ball[i]], self.need[ball[i]] = UNREACHED, needs[i]
                self.settle(source, size)
            self.deliver(depth - 1, True)

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def length_of(self, e: cython.Py_ssize_t) -> cython.int:
        longest: cython.float = len(self.bucket) - 1
        power: cython.float = self.earlier[e] + self.load[e]
        excess: cython.float = power / (self.capacity[e] * self.usual) - 1
        power = 1 + self.steepness * excess / 32  # its 32nd power is near the exponential
        power = min(max(power, 0.5), 2)
        power *= power
        power *= power
        power *= power
        power *= power
        return cython.cast(cython.int, min(1 + power * power * longest / HEADROOM, longest))

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def settle(self, source: cython.int, larger_side: cython.int) -> cython.void:
        mask: cython.int = len(self.bucket) - 1
        items: cython.int = 1
        waiting: cython.int = 1
        now: cython.int = 0
        reached: cython.int = 0
        supplies: Long = 0
        total: cython.double = 0
        at: Long
        self.bucket[0], self.item_vertex[0], self.item_next[0] = 0, source, -1
        self.distance[source], self.in_block[0] = 0, 1
        while waiting and now < FARTHEST:
            item: cython.int = self.bucket[now & mask]
            if item < 0:  # along a chain of vertices, thousands of buckets in a row are empty
                if self.in_block[(now & mask) >> BLOCK_BITS]:
                    now += 1
                else:
                    now = ((now >> BLOCK_BITS) + 1) << BLOCK_BITS
                continue
            v: cython.int = self.item_vertex[item]
            self.bucket[now & mask] = self.item_next[item]
            self.in_block[(now & mask) >> BLOCK_BITS] -= 1
            waiting -= 1
            if self.distance[v] < now:
                continue
            if cython.cast(cython.double, now) * (reached - larger_side) > total:
                break
            for at in range(self.starts[v], self.starts[v + 1]):
                u: cython.int = self.neighbours[at]
                further: cython.int = now + self.length[self.edge[at]]
                self.supply[supplies] = at
                supplies += cython.cast(cython.uint, self.distance[u]) < cython.cast(
                    cython.uint, now
                )
                if further < self.distance[u]:
                    self.distance[u], self.item_vertex[items] = further, u
                    self.item_next[items] = self.bucket[further & mask]
                    self.bucket[further & mask] = items
                    self.in_block[(further & mask) >> BLOCK_BITS] += 1
                    items += 1
                    waiting += 1
            self.inflow[v] = 0 if reached else self.degree[v]
            for at in range(self.first_supply[reached], supplies):
                e: cython.int = self.edge[self.supply[at]]
                directness: cython.float = now - self.distance[self.neighbours[self.supply[at]]]
                directness /= self.length[e]
                self.share[at] = directness * directness * self.capacity[e]
                self.inflow[v] += directness * self.capacity[e]
            self.order[reached] = v
            reached += 1
            total += now
            self.first_supply[reached] = supplies
            self.scanned += self.starts[v + 1] - self.starts[v] + SCANS_PER_VERTEX
        self.reached, self.total_distance = reached, total

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def draw_from_nearer(self, kept: cython.int, lengthening: cython.bint) -> cython.void:
        """Pass all needs on to the first `kept` vertices of the order."""
        i: cython.int
        j: Long
        for i in range(self.reached - 1, kept - 1, -1):
            left: Long = self.need[self.order[i]]
            total: cython.double = 0
            last: Long = self.first_supply[i + 1] - 1
            for j in range(self.first_supply[i], last + 1):
                u: cython.int = self.neighbours[self.supply[j]]
                self.share[j] *= self.inflow[u] / (self.need[u] + left + 1)
                total += self.share[j]
            total = left / total
            for j in range(self.first_supply[i], last + 1):
                part: Long = (
                    left if j == last else min(left, cython.cast(Long, self.share[j] * total))
                )
                e: cython.int = self.edge[self.supply[j]]
                self.load[e] += part
                self.need[self.neighbours[self.supply[j]]] += part
                left -= part
                if lengthening:
                    self.length[e] = self.length_of(e)
