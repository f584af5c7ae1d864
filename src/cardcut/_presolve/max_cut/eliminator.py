"""Eliminating vertices from a Max-Cut graph, so that the best cut keeps its weight.

Each rule removes a vertex v and changes the weights between its neighbours. Once the others have
their sides, v takes whichever side is better for the edges that it had when it was removed.

**Low degree.** With at most three neighbours, the best that v can do is a function of their sides
that stays the same when all are swapped. It has four values, and so equals a constant plus the
cut of a triangle, whose weights follow from those values.

**Contraction.** If some best cut gives u and v the same side, or opposite sides, v is merged into
u. That holds where a cut that does otherwise can be mended without loss:
- if their edge weighs at least as much as all others at v together, by moving v;
- if the other weights at u and v differ by at most twice their edge in all (with those of v negated
  where the edge wants to be cut), by moving u or v, since the two gains add up to at least 0;
- if they are not adjacent and the weights at u are a multiple of those at v, by moving one of them,
  since the two gains have opposite signs.

**Cliques.** Let v and some twins, the inner vertices, have one positive weight w to all of a group
C and no other edges. If at most half of C, rounded up, is outer, the inner ones can always split C
evenly, which is the best that a clique of weight w allows. So that clique is a constant, and is
subtracted from the graph.

Such rules are those of Ferizovic, Hespe, Lamm, Mnich, Schulz and Strash (2020) and of Rehfeldt,
Koch and Shinano (2023); our clique rule does not need the outer vertices to be adjacent.
"""

import cython
import numpy as np
from cython.cimports.cardcut._native.primitives import Flags, Ints, Long, Longs
from cython.cimports.cardcut._presolve.max_cut.mutable import MutableGraph
from cython.cimports.libc.stdlib import llabs

from cardcut._presolve.max_cut.graph import MaxCut
from cardcut._presolve.max_cut.removals import Removals

MOST_COMPARED = cython.declare(cython.int, 24)  # the degree up to which neighbours are compared
MOST_CLIQUE = cython.declare(cython.int, 64)


@cython.final
@cython.cclass
class Eliminator:
    graph: MutableGraph
    queue: Ints  # a ring of the vertices whose edges have changed
    queued: Flags
    front: Long
    back: Long
    order: Ints  # the removed vertices; with the next three, the edges that each one had
    starts: Longs
    neighbours: Ints
    weights: Longs
    group: Ints
    removed = cython.declare(cython.int, visibility="readonly")
    constant = cython.declare(Long, visibility="readonly")

    def __init__(self, graph: MaxCut) -> None:
        self.graph = MutableGraph(graph)
        self.queue = np.arange(graph.size, dtype=np.int32)
        self.queued, self.back = np.ones(graph.size, np.uint8), graph.size
        self.order, self.starts = np.empty(graph.size, np.int32), np.zeros(graph.size + 1, np.int64)
        self.neighbours = np.empty(len(self.graph.weights), np.int32)
        self.weights = np.empty(len(self.graph.weights), np.int64)
        self.group = np.empty(MOST_CLIQUE, np.int32)

    @property
    def done(self) -> bool:
        return self.front == self.back

    def advance(self, operations: Long) -> int:
        """Apply the rules for about `operations`, and return how many it took."""
        self.graph.operations = 0
        while self.front < self.back and self.graph.operations < operations:
            v: cython.int = self.queue[self.front % len(self.queue)]
            self.front += 1
            if self.graph.degree[v] >= 0 and self.graph.room > self.graph.degree[v] + 3:
                self.queued[v] = False
                self.examine(v)
        return self.graph.operations

    def merge_twins(self, first_twins: Ints) -> None:
        """Merge each vertex into its first twin, unless they are adjacent.

        A merge adds one row to an equal one. Other twins stay twins, but for that multiple.
        """
        graph: MutableGraph = self.graph
        v: cython.int
        for v in range(len(first_twins)):
            u: cython.int = first_twins[v]
            if u != v and 0 < graph.degree[v] < graph.room and not graph.between(u, v):
                self.contract(v, u, False)

    @cython.cfunc
    def examine(self, v: cython.int) -> cython.void:
        graph: MutableGraph = self.graph
        if graph.degree[v] <= 3:
            self.replace_by_triangle(v)
            return
        uniform: cython.bint = graph.degree[v] < MOST_CLIQUE
        end: cython.int = graph.first[v]
        while end >= 0:
            u: cython.int = graph.far(end)
            weight: Long = graph.weight(end)
            if 2 * llabs(weight) >= graph.strength[v] or self.are_similar(v, u, weight):
                self.contract(v, u, weight > 0)
                return
            uniform = uniform and weight > 0 and weight == graph.weight(graph.first[v])
            end = graph.following[end]
            graph.operations += 4
        if uniform:
            self.remove_clique(v)

    @cython.cfunc
    def replace_by_triangle(self, v: cython.int) -> cython.void:
        first: Long = self.remove(v)
        count: Long = self.starts[self.removed] - first
        total: Long = 0
        i: cython.int
        j: cython.int
        for i in range(count):
            total += self.weights[first + i]
        together: Long = max(0, total)  # what v gets if its neighbours are all on one side
        self.constant += together
        apart = cython.declare(Long[3])  # and what it gets beyond that if one of them is alone
        for i in range(3):
            weight: Long = self.weights[first + i] if i < count else 0
            apart[i] = max(weight, total - weight) - together
        for i in range(count):
            for j in range(i):
                weight = (apart[i] + apart[j] - apart[3 - i - j]) // 2
                self.graph.add(self.neighbours[first + i], self.neighbours[first + j], weight)

    @cython.cfunc
    def are_similar(self, v: cython.int, u: cython.int, weight: Long) -> cython.bint:
        graph: MutableGraph = self.graph
        allowed: Long = 2 * llabs(weight)
        apart: Long = llabs(graph.strength[u] - graph.strength[v])
        if graph.degree[v] > MOST_COMPARED or apart > allowed:
            return False
        unmatched: Long = graph.strength[u] - llabs(weight)  # at u, towards no neighbour of v
        end: cython.int = graph.first[v]
        while end >= 0 and allowed >= 0:
            if graph.far(end) != u:
                theirs: Long = graph.between(u, graph.far(end))
                allowed -= llabs(theirs + (graph.weight(end) if weight > 0 else -graph.weight(end)))
                unmatched -= llabs(theirs)
            end = graph.following[end]
        return allowed >= unmatched

    @cython.cfunc
    def contract(self, v: cython.int, u: cython.int, opposite: cython.bint) -> cython.void:
        """On the side opposite to u, an edge of v is cut exactly if the same edge at u is not."""
        first: Long = self.remove(v)
        at: Long
        for at in range(first, self.starts[self.removed]):
            weight: Long = self.weights[at]
            self.constant += weight if opposite else 0
            if self.neighbours[at] != u:
                self.graph.add(u, self.neighbours[at], -weight if opposite else weight)
        self.enqueue(u)

    @cython.cfunc
    def remove_clique(self, v: cython.int) -> cython.void:
        """All edges of v have one positive weight. The inner vertices gather at the front."""
        graph: MutableGraph = self.graph
        size: cython.int = graph.degree[v] + 1
        end: cython.int = graph.first[v]
        weight: Long = graph.weight(end)
        alike: cython.int = 1
        i: cython.int
        j: cython.int
        self.group[0] = v
        for i in range(1, size):
            self.group[i] = graph.far(end)
            alike += graph.degree[graph.far(end)] == size - 1
            end = graph.following[end]
        if alike < size // 2 or graph.room <= size * size:
            return
        inner: cython.int = 1
        for i in range(1, size):
            u: cython.int = self.group[i]
            j = 0 if graph.degree[u] == size - 1 else size + 1
            while j < size and (j == i or graph.between(u, self.group[j]) == weight):
                j += 1
            if j == size:
                self.group[i], self.group[inner] = self.group[inner], u
                inner += 1
        if inner >= size // 2:
            self.constant += weight * (size * size // 4)
            for i in range(inner):
                self.remove(self.group[i])
            for i in range(inner, size):
                for j in range(inner, i):
                    graph.add(self.group[i], self.group[j], -weight)

    @cython.cfunc
    def remove(self, v: cython.int) -> Long:
        """Record the edges of v and delete them. Returns where the record begins."""
        at: Long = self.starts[self.removed]
        while self.graph.first[v] >= 0:
            end: cython.int = self.graph.first[v]
            self.neighbours[at], self.weights[at] = self.graph.far(end), self.graph.weight(end)
            self.enqueue(self.neighbours[at])
            self.graph.change(end >> 1, 0)
            at += 1
        self.graph.degree[v] = -1
        self.order[self.removed] = v
        self.removed += 1
        self.starts[self.removed] = at
        return self.starts[self.removed - 1]

    @cython.cfunc
    def enqueue(self, v: cython.int) -> cython.void:
        if not self.queued[v]:
            self.queued[v], self.queue[self.back % len(self.queue)] = True, v
            self.back += 1

    def finish(self) -> tuple[MaxCut, Removals]:
        graph, kept = self.graph.compacted()
        used = self.starts[self.removed]
        order, starts = np.array(self.order[: self.removed]), np.array(self.starts)
        edges = np.array(self.neighbours[:used]), np.array(self.weights[:used])
        return graph, Removals(kept, order, starts, *edges)
