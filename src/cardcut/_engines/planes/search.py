"""Depth-first search with the bound of upper planes.

Each pair's worth is split into two *parts*, one for each end. A vertex then adds at most its
*plane*: its gain, plus the best continuous knapsack of its parts in the room that it leaves. A
continuous knapsack of the planes bounds the node, and its price fixes the vertices that are far
from it. Each vertex keeps its partners sorted, and where its knapsack ends among them, so that a
node costs time linear in the free vertices. This is the method of Caprara, Pisinger and Toth
(1999), "Exact solution of the quadratic knapsack problem".

Gains, parts and masses are whole numbers whose sums are exact in double precision. Only the
fractions of a bound are rounded, which its caller allows for.
"""

import cython
import numpy as np
from cython.cimports.cardcut._engines.planes.knapsack import Knapsack
from cython.cimports.cardcut._native.primitives import Doubles, Flags, Ints, Long

from cardcut._model.mass import Mass
from cardcut._native.arrays import Array


@cython.final
@cython.cclass
class PlaneSearch:
    size: cython.int
    parts: cython.double[:, ::1]  # [u, v] is v's part of their pair, if that is positive
    worths: cython.double[:, ::1]
    partners: cython.int[:, ::1]  # of each vertex, by falling part per mass
    ranks: cython.int[:, ::1]  # [u, v] is u's place among v's partners
    lengths: Ints  # the partners with a positive part
    mass: Doubles
    gain: Doubles
    ends: Ints  # the partners before this place are in the vertex's knapsack, if they are free;
    filled: Doubles  # this is their mass,
    earned: Doubles  # and this their parts
    planes: Doubles
    order: Ints  # the free vertices, and then the fixed ones, latest first
    places: Ints
    free: cython.int
    taken: Flags
    has_sibling: Flags  # whether a fixed vertex was branched on, with its other side still to come
    value: cython.double
    room: cython.double
    width: cython.double  # the most room that an allowed set leaves
    spare_mass: cython.double  # of the free vertices
    knapsack: Knapsack
    busy = cython.declare(cython.bint, visibility="readonly")
    bound = cython.declare(cython.double, visibility="readonly")  # of the latest node
    operations = cython.declare(Long, visibility="public")
    nodes = cython.declare(Long, visibility="public")

    def __init__(self, linear: Array, parts: Array, mass: Mass) -> None:
        self.size = self.free = size = len(linear)
        masses, positive = mass.of_vertex.astype(float), parts.clip(0)
        ratios = np.where(parts > 0, np.inf, -1)
        np.divide(parts, masses, out=ratios, where=(parts > 0) & (masses > 0))
        partners = np.argsort(-ratios, axis=1).astype(np.int32)
        ranks = np.empty_like(partners)
        ranks[partners, np.arange(size)[:, None]] = np.arange(size)
        self.partners, self.ranks, self.parts = partners, ranks, positive.T.copy()
        self.worths, self.lengths = parts + parts.T, (parts > 0).sum(axis=1, dtype=np.int32)
        self.mass, self.gain, self.spare_mass = masses, linear.copy(), masses.sum()
        self.ends = np.zeros(size, np.int32)
        self.filled, self.earned, self.planes = np.zeros((3, size))
        self.order, self.places = np.tile(np.arange(size, dtype=np.int32), (2, 1))
        self.taken, self.has_sibling = np.zeros((2, size), np.uint8)
        self.room, self.width, self.busy = mass.most, mass.most - mass.least, True
        self.knapsack = Knapsack(size)

    def advance(self, operations: Long, needed: cython.double) -> Array | None:
        """Search for about `operations`, or up to a set that may be worth what is needed."""
        with cython.nogil:
            while self.busy and self.operations < operations:
                if not self.deepen(needed):
                    self.backtrack()
                elif self.free < 0:
                    break
        if self.free >= 0:
            return None
        self.free = 0
        found = np.flatnonzero(self.taken).astype(np.int32)
        self.backtrack()
        return found

    def left_open(self) -> list[tuple[Array, Array]]:
        """The vertices at 0 and at 1 of each branch that is not done, the present one last."""
        fixed = np.asarray(self.order)[self.free :][::-1]
        taken, branches = np.asarray(self.taken)[fixed] > 0, []
        for depth in np.flatnonzero(np.asarray(self.has_sibling)[fixed]).tolist():
            sides = np.append(taken[:depth], False)
            branches.append((fixed[: depth + 1][~sides], fixed[: depth + 1][sides]))
        return [*branches, (fixed[~taken], fixed[taken])]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def deepen(self, needed: cython.double) -> cython.bint:
        """Fix or branch; false if the node is pruned. At a set, `free` becomes −1."""
        if self.room < 0 or self.room - self.spare_mass > self.width:
            return False
        i: cython.int
        v: cython.int
        for i in range(self.free):
            v = self.order[i]
            self.planes[v] = self.plane(v) if self.mass[v] <= self.room else -1e300
            self.knapsack.add(self.planes[v], self.mass[v])
        price: cython.double = self.knapsack.price(self.room)
        self.bound = self.value + price * self.room
        best: cython.int = -1
        for i in range(self.free):
            v = self.order[i]
            self.planes[v] -= price * self.mass[v]
            self.bound += max(0.0, self.planes[v])
            if best < 0 or self.planes[v] > self.planes[best]:
                best = v
        self.operations += 20 + 10 * self.free
        self.nodes += 1
        if self.bound < needed:
            return False
        before: cython.int = self.free
        for i in range(before - 1, -1, -1):
            v = self.order[i]
            if abs(self.planes[v]) > self.bound - needed:
                self.fix(v, self.planes[v] > 0, False)
        if not before:
            self.free = -1
        elif self.free == before:
            self.fix(best, True, True)
        return True

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def plane(self, v: cython.int) -> cython.double:
        room: cython.double = self.room - self.mass[v]
        end: cython.int = self.ends[v]
        u: cython.int
        while self.filled[v] > room:
            end -= 1
            u = self.partners[v, end]
            if self.places[u] < self.free:
                self.filled[v] -= self.mass[u]
                self.earned[v] -= self.parts[u, v]
        fraction: cython.double = 0
        while end < self.lengths[v]:
            u = self.partners[v, end]
            if self.places[u] < self.free:
                if self.filled[v] + self.mass[u] > room:
                    fraction = self.parts[u, v] * (room - self.filled[v]) / self.mass[u]
                    break
                self.filled[v] += self.mass[u]
                self.earned[v] += self.parts[u, v]
            end += 1
        self.operations += abs(end - self.ends[v])
        self.ends[v] = end
        return self.gain[v] + self.earned[v] + fraction

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def fix(self, u: cython.int, taken: cython.bint, has_sibling: cython.bint) -> cython.void:
        self.free -= 1
        last: cython.int = self.order[self.free]
        self.order[self.places[u]], self.places[last] = last, self.places[u]
        self.order[self.free], self.places[u] = u, self.free
        self.taken[u], self.has_sibling[u] = taken, has_sibling
        self.account(u, 1)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def backtrack(self) -> cython.void:
        while self.free < self.size:
            u: cython.int = self.order[self.free]
            self.account(u, -1)
            self.free += 1
            self.taken[u] = False
            if self.has_sibling[u]:
                self.fix(u, False, False)
                return
        self.busy = False

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def account(self, u: cython.int, sign: cython.double) -> cython.void:
        """For u's being fixed, or with the sign −1 for its being freed."""
        taken: cython.double = sign * self.taken[u]
        mass: cython.double = sign * self.mass[u]
        self.value += taken * self.gain[u]
        self.room -= taken * self.mass[u]
        self.spare_mass -= mass
        i: cython.int
        for i in range(self.free):
            v: cython.int = self.order[i]
            inside: cython.double = self.ranks[u, v] < self.ends[v]
            self.filled[v] -= inside * mass
            self.earned[v] -= inside * sign * self.parts[u, v]
            self.gain[v] += taken * self.worths[u, v]
        self.operations += 5 + self.free
