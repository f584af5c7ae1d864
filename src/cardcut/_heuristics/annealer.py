"""Simulated annealing by flips, with the size held in its range by a price and a penalty.

A flip takes one vertex in or out, so the set may have a *surplus* d of vertices beyond its target
k. The annealer maximises value − price·d − penalty·d², and accepts a flip that loses L with
probability exp(−L / temperature). Allowing any size under a quadratic penalty follows Johnson,
Aragon, McGeoch and Schevon (1989), "Optimization by simulated annealing: an experimental
evaluation; part I". In a range of sizes, the target is at each moment the allowed size that makes
that objective highest.

We add the price, a Lagrange multiplier of the size. It rises while the surplus is positive and
falls while it is negative, so that the size hovers around k even under a soft penalty. We also
visit the vertices in order, and read the losses that are accepted from a table at a random place,
which is several times faster than drawing either.

Single flips freeze a hub long before the cooling ends, since all its leaves would have to turn with
it. So some vertices of low degree, no two of them adjacent, are *followers*. A follower only makes
flips that gain, and those that a neighbour's flip would bring about are judged and made with it.
"""

from typing import NamedTuple

import cython
import numpy as np
from cython.cimports.cardcut._native.primitives import (
    Flags,
    Floats,
    Ints,
    Long,
    Longs,
    Pairs,
    Word,
    next_random,
)

from cardcut._model.instance import Terms
from cardcut._native.arrays import Adjacency, Array, vertices_of

SAVES_PER_SWEEP = cython.declare(cython.int, 4)  # the most copies of a new best set in one sweep
PRICE_STEP = cython.declare(cython.double, 0.3)  # a sweep adds this times penalty · mean surplus
MOST_FOLLOWER_DEGREE = cython.declare(cython.int, 8)
DRAWS = cython.declare(cython.uint, 4096)  # a power of two
# The quantiles of the exponential distribution, in a fixed order that has no pattern
EXPONENTIAL = -np.log((np.arange(DRAWS, dtype=np.float32) + 0.5) / DRAWS)
EXPONENTIAL = EXPONENTIAL[np.sin(np.arange(DRAWS) ** 2.0).argsort()]


class Landscape(NamedTuple):
    """What the annealer moves in. After a contraction, a vertex stands for many, or for −many."""

    terms: Terms
    sizes: Array  # int32
    least: int
    most: int
    price: float
    penalty: float

    def worth(self, vertices: Array) -> float:
        size = int(self.sizes[vertices].sum())
        surplus = _surplus(size, self.least, self.most, self.price, self.penalty)
        value = self.terms.rows.value(vertices, self.terms.linear)
        return value - surplus * (self.price + self.penalty * surplus)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _surplus(
    size: Long, least: Long, most: Long, price: cython.double, penalty: cython.double
) -> cython.double:
    if least == most:
        return size - least
    return size - min(max(size + price / (2 * penalty), least), most)


def followers_of(adjacency: Adjacency) -> Array:
    """A mask of an independent set, chosen greedily by rising degree."""
    starts: Longs = adjacency.starts
    neighbours: Ints = adjacency.neighbours
    follows: Flags = (np.diff(adjacency.starts) <= MOST_FOLLOWER_DEGREE).view(np.uint8)
    degree: cython.int
    v: cython.int
    at: Long
    for degree in range(1, MOST_FOLLOWER_DEGREE + 1):
        for v in range(len(follows)):
            if follows[v] and starts[v + 1] - starts[v] == degree:
                for at in range(starts[v], starts[v + 1]):
                    follows[neighbours[at]] = 0
    return np.asarray(follows).view(bool)


@cython.final
@cython.cclass
class Annealer:
    starts: Longs
    neighbours: Ints
    pair: Pairs
    follows: Flags
    follower_starts: Longs  # the rows once more, with the followers alone
    followers: Ints
    follower_pair: Pairs
    moving: Ints  # the followers in the move that is being judged
    sizes: Ints
    exponential: Floats
    gain: Longs
    member: Flags
    best_member: Flags
    value: Long
    best_value: Long
    size: Long
    least: Long
    most: Long
    price = cython.declare(cython.double, visibility="readonly")
    penalty: cython.double
    random: Word
    operations: Long

    def __init__(self, landscape: Landscape, start: Array, seed: int) -> None:
        terms, self.sizes, self.least, self.most, self.price, self.penalty = landscape
        self.starts, self.neighbours = terms.adjacency
        self.pair, self.exponential, self.random = terms.pair, EXPONENTIAL, seed
        follows = followers_of(terms.adjacency)
        kept = np.flatnonzero(follows.take(terms.adjacency.neighbours))
        self.follows, self.moving = follows.view(np.uint8), np.empty(len(follows), np.int32)
        self.follower_starts = np.searchsorted(kept, terms.adjacency.starts).astype(np.int64)
        self.followers, self.follower_pair = terms.adjacency.neighbours[kept], terms.pair[kept]
        self.gain = terms.linear - terms.rows.sums_towards(start)
        self.value = terms.rows.value(start, terms.linear)
        self.member = np.zeros(len(self.gain), np.uint8)
        np.asarray(self.member)[start] = 1
        self.best_member, self.best_value = np.array(self.member), -(2**62)
        self.size = int(landscape.sizes[start].sum())

    def best(self) -> Array:
        """The best set of an allowed size, or the present one if that promises more."""
        beyond: Long = self.size - min(max(self.size, self.least), self.most)
        present: cython.bint = self.value - self.price * beyond > self.best_value
        return vertices_of(np.asarray(self.member if present else self.best_member))

    def cool(self, temperatures: cython.double[::1], remember: cython.bint) -> int:
        """One sweep at each temperature. Returns the work done."""
        self.operations = 0
        i: cython.int
        with cython.nogil:
            for i in range(len(temperatures)):
                self.sweep(temperatures[i], SAVES_PER_SWEEP * remember)
        return self.operations

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def sweep(self, temperature: cython.double, saves: cython.int) -> cython.void:
        count: cython.int = len(self.gain)
        gain: cython.p_longlong = cython.address(self.gain[0])
        member: cython.p_uchar = cython.address(self.member[0])
        sizes: cython.p_int = cython.address(self.sizes[0])
        exponential: cython.p_float = cython.address(self.exponential[0])
        draw: Word = next_random(cython.address(self.random))
        stride: Word = draw >> 32 | 1
        penalty: cython.double = self.penalty
        surplus: cython.double = _surplus(self.size, self.least, self.most, self.price, penalty)
        marginal_cost: cython.double = self.price + 2 * penalty * surplus
        drift: cython.double = surplus * count
        v: cython.int
        at: Long
        for v in range(count):
            sign: cython.int = 1 - 2 * member[v]
            growth: cython.double = sign * sizes[v]
            loss: cython.double = growth * (marginal_cost + penalty * growth) - sign * gain[v]
            cost: cython.double = marginal_cost + 2 * penalty * growth
            moves: cython.int = 0
            for at in range(self.follower_starts[v], self.follower_starts[v + 1]):
                u: cython.int = self.followers[at]
                way: cython.int = 1 - 2 * member[u]
                growth = way * sizes[u]
                further: cython.double = growth * (cost + penalty * growth)
                further -= way * (gain[u] - sign * self.follower_pair[at])
                if further < 0:
                    loss, cost = loss + further, cost + 2 * penalty * growth
                    self.moving[moves] = u
                    moves += 1
            draw += stride
            if loss < (not self.follows[v]) * temperature * exponential[draw & (DRAWS - 1)]:
                self.flip(v)
                for at in range(moves):
                    self.flip(self.moving[at])
                drift -= surplus * (count - v)
                surplus = _surplus(self.size, self.least, self.most, self.price, penalty)
                drift += surplus * (count - v)
                marginal_cost = self.price + 2 * penalty * surplus
                if saves and self.least <= self.size <= self.most and self.value > self.best_value:
                    self.best_member[:] = self.member
                    self.best_value = self.value
                    saves -= 1
        self.price += PRICE_STEP * penalty * drift / count
        self.operations += 2 * count + 2 * len(self.followers)

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def flip(self, v: cython.int) -> cython.void:
        sign: cython.int = 1 - 2 * self.member[v]
        self.member[v] = sign > 0
        self.size += sign * self.sizes[v]
        self.value += sign * self.gain[v]
        at: Long
        for at in range(self.starts[v], self.starts[v + 1]):
            self.gain[self.neighbours[at]] -= sign * self.pair[at]
        self.operations += 8 + (self.starts[v + 1] - self.starts[v]) // 2
