"""Depth-first search for the best set without conflicts (see `_model/conflicts.py`), on bitsets.

A node has members, and *candidates* that conflict with none of them and have a positive gain. The
candidates are covered by cliques of conflicts, one after another. Each clique is charged the least
gain that any of its members has left, and that is taken off all of them; a candidate is *covered*
once nothing is left of it. A set has at most one member of each clique, and other pairs only repel.
So what the candidates covered so far can add is at most the charges so far. Only those covered
after the charges have passed the cutoff are branched on, last first.

With unit weights this is the colouring bound for maximum cliques, in the bitset form of San
Segundo, Rodríguez-Losada and Jiménez (2011), "An exact bit-parallel algorithm for the maximum
clique problem".
"""

import cython
import numpy as np
from cython.cimports.cardcut._native.primitives import Ints, Long, Longs, Word, Words, lowest_bit

from cardcut._model.conflicts import conflicts_of
from cardcut._model.instance import Instance
from cardcut._model.pool import Node
from cardcut._native.arrays import Array, mask_of, vertices_of


@cython.final
@cython.cclass
class ConflictSearch:
    instance: object
    words: cython.int
    conflicts: cython.ulonglong[:, ::1]
    starts: Longs  # the rows of the other pairs
    neighbours: Ints
    pair: Longs
    gain: Longs
    left: Longs  # of a gain, while the candidates are covered
    uncovered: Words
    joining: Words  # the candidates that can join the present clique
    clique: Ints
    candidates: cython.ulonglong[:, ::1]  # this and the next four are the stack
    branches: cython.int[:, ::1]
    bounds: cython.longlong[:, ::1]  # beside the branches: what is left is worth no more
    branch_count: Ints
    members: Ints
    base: cython.int  # the depth at which the pool's node lies
    depth: cython.int
    value: Long
    operations: Long
    nodes = cython.declare(Long, visibility="public")

    def __init__(self, instance: Instance) -> None:
        terms, size, hard = instance.terms, instance.size, conflicts_of(instance)
        self.instance, self.words = instance, (size + 63) // 64
        matrix = np.zeros((size, 64 * self.words), np.bool_)
        matrix[terms.adjacency.owners()[hard], terms.adjacency.neighbours[hard]] = True
        self.conflicts = np.packbits(matrix, axis=1, bitorder="little").view("<u8")
        self.starts = np.append(0, np.cumsum(~hard))[terms.adjacency.starts]
        self.neighbours, self.pair = terms.adjacency.neighbours[~hard], terms.pair[~hard]
        self.left = terms.linear.copy()
        self.uncovered, self.joining = np.zeros((2, self.words), np.uint64)
        self.clique, self.branch_count, self.members = np.zeros((3, size + 1), np.int32)
        self.candidates = np.zeros((size + 2, self.words), np.uint64)
        self.branches = np.empty((size + 1, size), np.int32)  # only what is written takes memory
        self.bounds = np.empty((size + 1, size), np.int64)

    @property
    def busy(self) -> bool:
        return self.depth >= self.base

    def begin(self, node: Node[None], cutoff: Long) -> None:
        instance: Instance = self.instance  # type: ignore[assignment]
        self.gain, self.value = instance.gains(node.ones), instance.value(node.ones)
        self.base = self.depth = len(node.ones)
        np.asarray(self.members)[: self.depth] = node.ones
        free = mask_of(node.free(instance), 64 * self.words)
        free[: instance.size] &= np.asarray(self.gain) > 0
        np.asarray(self.candidates)[self.depth] = np.packbits(free, bitorder="little").view("<u8")
        self.cover(cutoff)

    def advance(self, operations: Long, cutoff: Long) -> tuple[int, Array | None]:
        """Search for about `operations`, or up to a set that exceeds the cutoff."""
        self.operations = 0
        with cython.nogil:
            while self.depth >= self.base and self.operations < operations and self.value <= cutoff:
                last: cython.int = self.branch_count[self.depth] - 1
                if last >= 0 and self.bounds[self.depth, last] > cutoff:
                    self.take(self.branches[self.depth, last])
                    self.cover(cutoff)
                else:
                    self.depth -= 1
                    if self.depth >= self.base:
                        self.move(self.members[self.depth], -1)
        found = self.busy and self.value > cutoff
        return self.operations, np.array(self.members)[: self.depth] if found else None

    def bound(self) -> int:
        """On the branches of the node that are not yet done."""
        count: cython.int = self.branch_count[self.base] + (self.depth > self.base)
        return self.bounds[self.base, count - 1] if count else self.value

    def left_open(self, levels: int) -> list[Node[None]]:
        """The unsearched branches of so many levels, and last all that lies beneath those."""
        nodes, size = list[Node[None]](), len(self.gain)
        last: cython.int = min(self.depth, self.base + levels)
        depth: cython.int
        for depth in range(self.base, last + 1):
            bits = np.asarray(self.candidates[depth]).astype("<u8").view(np.uint8)
            kept = np.unpackbits(bits, bitorder="little")[:size].view(np.bool_)
            kept[np.asarray(self.members)[: depth + (last == depth < self.depth)]] = True
            ones = np.array(self.members)[:depth]
            nodes.append(Node(range(size + 1), vertices_of(~kept), ones, self.bound()))
        return nodes

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def take(self, v: cython.int) -> cython.void:
        """The later branches of this depth lack v."""
        depth: cython.int = self.depth
        self.branch_count[depth] -= 1
        self.candidates[depth, v >> 6] &= ~bit(v)
        word: cython.int
        for word in range(self.words):
            self.candidates[depth + 1, word] = (
                self.candidates[depth, word] & ~self.conflicts[v, word]
            )
        self.members[depth] = v
        self.move(v, 1)
        at: Long
        for at in range(self.starts[v], self.starts[v + 1]):
            if self.gain[self.neighbours[at]] <= 0:
                self.candidates[depth + 1, self.neighbours[at] >> 6] &= ~bit(self.neighbours[at])
        self.depth += 1
        self.nodes += 1

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def move(self, v: cython.int, sign: Long) -> cython.void:
        self.value += sign * self.gain[v]
        at: Long
        for at in range(self.starts[v], self.starts[v + 1]):
            self.gain[self.neighbours[at]] -= sign * self.pair[at]
        self.operations += 10 + self.starts[v + 1] - self.starts[v]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def cover(self, cutoff: Long) -> cython.void:
        """List the branches of the present depth."""
        depth: cython.int = self.depth
        total: Long = self.value
        count: cython.int = 0
        word: cython.int
        i: cython.int
        for word in range(self.words):
            bits: Word = self.candidates[depth, word]
            self.uncovered[word] = bits
            while bits:
                self.left[64 * word + lowest_bit(bits)] = self.gain[64 * word + lowest_bit(bits)]
                bits &= bits - 1
        for word in range(self.words):
            while self.uncovered[word]:
                size: cython.int = self.next_clique(word)
                charge: Long = self.left[self.clique[0]]
                for i in range(size):
                    charge = min(charge, self.left[self.clique[i]])
                total += charge
                for i in range(size):
                    v: cython.int = self.clique[i]
                    self.left[v] -= charge
                    if not self.left[v]:
                        self.uncovered[v >> 6] &= ~bit(v)
                        self.branches[depth, count], self.bounds[depth, count] = v, total
                        count += total > cutoff
                self.operations += size * (3 + self.words // 2)
        self.branch_count[depth] = count

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def next_clique(self, first_word: cython.int) -> cython.int:
        """Greedily, from the uncovered candidates in their order. Returns its size."""
        size: cython.int = 0
        word: cython.int
        later: cython.int
        for word in range(first_word, self.words):
            self.joining[word] = self.uncovered[word]
        for word in range(first_word, self.words):
            while self.joining[word]:
                v: cython.int = 64 * word + lowest_bit(self.joining[word])
                self.clique[size] = v
                size += 1
                for later in range(word, self.words):
                    self.joining[later] &= self.conflicts[v, later]
        return size


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def bit(v: cython.int) -> Word:
    return cython.cast(Word, 1) << (v & 63)
