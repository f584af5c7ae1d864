"""Dual ascent for a rooted tree of most profit: its vertices' profits less its arcs' costs.

Every vertex of a tree but the root has one arc into it. So a vertex's profit first pays off what
all arcs into it have in common, or if negative is added to them; what is left is its *prize*. An
*anchor* has to be in the tree, which is an unlimited prize that is not counted.

Take a vertex t with a prize, and a set W that holds t but not the root. A tree either lacks t or
has an arc into W. So one amount can be taken from t's prize and from every arc into W, and the
bound, which starts as the sum of all prizes, falls by that amount. W is the set from which t is
reached along arcs whose cost is used up. This is the ascent of Wong (1984), "A dual ascent
approach for Steiner tree problems on a directed graph", with prizes as in Leitner, Ljubić,
Luipersbeck and Sinnl (2018), "A dual ascent-based branch-and-bound framework for the
prize-collecting Steiner tree and related problems".

A tree then earns the bound less the remaining costs of its arcs and the remaining prizes of the
vertices that it lacks. Hence holding v loses at least the cheapest path from the root to v, and
lacking v loses its remaining prize. All numbers are whole.
"""

import cython
import numpy as np
from cython.cimports.cardcut._native.ordering import Heap
from cython.cimports.cardcut._native.primitives import Flags, Ints, Long, Longs

from cardcut._native.arrays import Adjacency, Array

OUT = cython.declare(cython.uchar, 0)
FREE = cython.declare(cython.uchar, 1)
ANCHOR = cython.declare(cython.uchar, 2)
STATES = OUT, FREE, ANCHOR
UNLIMITED = cython.declare(Long, 2**61)
MOST_OPERATIONS = cython.declare(Long, 20_000_000)  # of one ascent, whose bound holds at any time
PATIENCE = cython.declare(cython.double, 1.25)  # W grows on until its arcs are so many times more


@cython.final
@cython.cclass
class Ascent:
    """An entry in v's row stands for the arc into v."""

    starts: Longs
    neighbours: Ints
    mirror: Longs
    state: Flags
    root: cython.int
    cost: Longs
    prize: Longs
    seen: Longs
    stamp: Long
    members: Ints  # of W
    border: Longs  # the arcs into W
    heap: Heap  # of vertices, by minus the arcs into their W, or minus their distance
    bound: Long
    last_operation: Long
    operations = cython.declare(Long, visibility="public")

    def __init__(self, adjacency: Adjacency, mirror: Array) -> None:
        self.starts, self.neighbours = adjacency
        size, entries = len(self.starts) - 1, len(self.neighbours)
        self.mirror, (self.prize, self.seen) = mirror, np.zeros((2, size), np.int64)
        self.cost, self.border = np.zeros((2, entries), np.int64)
        self.members, self.heap = np.zeros(size, np.int32), Heap(size)

    def within(self, state: Flags, root: cython.int, length: Longs, most: Long) -> bool:
        """Take a node's states, and put out the vertices that no path of at most this length
        joins to the root. False if that hits an anchor."""
        self.state, self.root = state, root
        v: cython.int
        at: Long
        for v in range(len(state)):
            for at in range(self.starts[v], self.starts[v + 1] if state[v] else 0):
                self.cost[at] = length[v]
        distance: Longs = self.distances()
        for v in range(len(state)):
            if distance[v] > most:
                if state[v] == ANCHOR:
                    return False
                state[v] = OUT
        return True

    def run(self, profit: Longs, arc_cost: Longs, enough: Long) -> int:
        """The bound. It stops falling once it is below `enough`. Arcs at anchors cost nothing."""
        v: cython.int
        at: Long
        self.bound = 0
        self.heap.clear()
        with cython.nogil:
            for v in range(len(self.state)):
                self.prize[v] = 0
                if self.state[v] == OUT or v == self.root:
                    continue
                cheapest: Long = UNLIMITED
                for at in range(self.starts[v], self.starts[v + 1]):
                    tail: cython.uchar = self.state[self.neighbours[at]]
                    self.cost[at] = arc_cost[at] * (tail == FREE and self.state[v] == FREE)
                    if tail != OUT:
                        cheapest = min(cheapest, self.cost[at])
                paid: Long = min(cheapest, profit[v]) if self.state[v] == FREE else 0
                for at in range(self.starts[v], self.starts[v + 1]):
                    self.cost[at] -= paid
                self.prize[v] = profit[v] - paid if self.state[v] == FREE else UNLIMITED
                self.bound += self.prize[v] * (self.state[v] == FREE)
                if self.prize[v]:
                    self.heap.put(v, 0)
                self.operations += 4 + 2 * (self.starts[v + 1] - self.starts[v])
            self.last_operation = self.operations + MOST_OPERATIONS
            while self.heap.size and self.bound >= enough and self.operations < self.last_operation:
                self.raise_at(self.heap.pop())
        return self.bound

    def prizes(self) -> Array:
        """What remains of them."""
        return np.array(self.prize)

    def distances(self) -> Array:
        """From the root, by the remaining costs."""
        result = np.full(len(self.state), UNLIMITED, np.int64)
        distance: Longs = result
        at: Long
        with cython.nogil:
            distance[self.root] = 0
            self.heap.clear()
            self.heap.put(self.root, 0)
            while self.heap.size:  # a vertex that a rounded priority lets out too soon comes back
                v: cython.int = self.heap.pop()
                for at in range(self.starts[v], self.starts[v + 1]):
                    u: cython.int = self.neighbours[at]
                    if self.state[u] and distance[v] + self.cost[self.mirror[at]] < distance[u]:
                        distance[u] = distance[v] + self.cost[self.mirror[at]]
                        self.heap.put(u, -distance[u])
                self.operations += 20 + self.starts[v + 1] - self.starts[v]
        return result

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def raise_at(self, t: cython.int) -> cython.void:
        """Grow W around t for as long as few arcs lead into it, since each is charged."""
        self.stamp += 1
        self.seen[t], self.members[0] = self.stamp, t
        head: cython.int = 0
        tail: cython.int = 1
        arcs: Long = 0
        at: Long
        i: Long
        while True:
            while head < tail:
                v: cython.int = self.members[head]
                head += 1
                if v == self.root or (v != t and self.prize[v] > UNLIMITED // 2):
                    self.prize[t] *= self.state[t] == FREE
                    return  # W holds the root, or an anchor that is still to be joined to it
                for at in range(self.starts[v], self.starts[v + 1]):
                    u: cython.int = self.neighbours[at]
                    if self.state[u] and self.seen[u] != self.stamp:
                        if self.cost[at]:
                            self.border[arcs] = at
                            arcs += 1
                        else:
                            self.seen[u], self.members[tail] = self.stamp, u
                            tail += 1
                self.operations += 4 + 2 * (self.starts[v + 1] - self.starts[v])
            amount: Long = self.prize[t]
            kept: Long = 0
            for i in range(arcs):
                if self.seen[self.neighbours[self.border[i]]] != self.stamp:
                    amount = min(amount, self.cost[self.border[i]])
                    self.border[kept] = self.border[i]
                    kept += 1
            self.operations += 10 + 4 * arcs
            arcs = kept
            if self.heap.size and arcs > -PATIENCE * self.heap.priority[0]:
                self.heap.put(t, -arcs)
                return
            self.prize[t] -= amount
            self.bound -= amount
            for i in range(arcs):
                self.cost[self.border[i]] -= amount
                u = self.neighbours[self.border[i]]
                if not self.cost[self.border[i]] and self.seen[u] != self.stamp:
                    self.seen[u], self.members[tail] = self.stamp, u
                    tail += 1
            if not self.prize[t] or self.operations > self.last_operation:
                return
