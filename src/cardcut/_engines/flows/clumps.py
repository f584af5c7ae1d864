"""Claiming edges for the groups of a decomposition, which has the argument (see `decomposition`).

A group is a set of *clumps*: trees with no vertex in common. An edge of weight w has ⌊w / step⌋
uses, and a group that claims it takes one of them.
"""

from typing import Any

import cython
import numpy as np
from cython.cimports.cardcut._native.primitives import Ints, Long, Longs, Word, random_unit

from cardcut._model.cut_form import CutGraph
from cardcut._native.distances import distances

ENOUGH_EDGES = cython.declare(cython.int, 3)  # more unused edges do not make a start better


@cython.final
@cython.cclass
class Groups:
    adjacency: Any
    starts: Longs
    neighbours: Ints
    mirror: Longs
    uses: Longs  # beside the neighbours, how many more groups the edge may join
    random: Word
    leaders = cython.declare(list, visibility="readonly")  # per group, {vertex: its tree's parent}

    def __init__(self, graph: CutGraph, count: int, step: int, seed: int) -> None:
        self.adjacency, self.mirror, self.uses = graph.adjacency, graph.mirror, graph.weight // step
        self.starts, self.neighbours = graph.adjacency
        self.leaders, self.random = [{} for _ in range(count)], seed

    def add_path(self, group: int, length: cython.int) -> None:
        """Give the group a new clump of up to `length` edges."""
        leader = self.leaders[group]
        away: Ints = distances(self.adjacency, np.fromiter(leader, np.int32, len(leader)))
        start: cython.int = self.start_far(away)
        if start < 0:
            return
        depth: Ints = np.full(len(away), -1, np.int32)
        queue: Ints = np.empty(len(away), np.int32)
        score: Longs = np.empty(len(away), np.int64)  # the best path's sum of `away` times degree
        back: Longs = np.empty(len(away), np.int64)
        depth[start], queue[0], score[start] = 0, start, 0
        found: cython.int = 1
        done: cython.int = 0
        end: cython.int = start
        at: Long
        while done < found:
            v: cython.int = queue[done]
            done += 1
            score[v] += away[v] * (self.starts[v + 1] - self.starts[v])
            if depth[v] > depth[end] or score[v] > score[end]:
                end = v
            for at in range(self.starts[v], self.starts[v + 1] if depth[v] < length else 0):
                u: cython.int = self.neighbours[at]
                if self.uses[at] and away[u]:
                    if depth[u] < 0:
                        depth[u], queue[found], score[u] = depth[v] + 1, u, -1
                        found += 1
                    if depth[u] > depth[v] and score[v] > score[u]:
                        score[u], back[u] = score[v], self.mirror[at]
        leader[end] = end
        while end != start:
            leader[self.neighbours[back[end]]] = end
            self.use(back[end])
            end = self.neighbours[back[end]]

    def attach(self, group: int, most: cython.int) -> int:
        """Add up to `most` unused edges to the group's clumps, and return their number."""
        leader = self.leaders[group]
        added: cython.int = 0
        v: cython.int
        at: Long
        for v in list(leader):
            for at in range(self.starts[v], self.starts[v + 1]):
                if self.uses[at] and added < most and self.neighbours[at] not in leader:
                    leader[self.neighbours[at]] = v
                    self.use(at)
                    added += 1
                    break
        return added

    @cython.cfunc
    def use(self, at: Long) -> cython.void:
        self.uses[at] -= 1
        self.uses[self.mirror[at]] -= 1

    @cython.cfunc
    def start_far(self, away: Ints) -> cython.int:
        """A vertex with many unused edges, far from the group; or −1."""
        best: cython.int = -1
        best_score: cython.double = 0
        v: cython.int
        at: Long
        for v in range(len(away)):
            unused: cython.double = 0
            for at in range(self.starts[v], self.starts[v + 1]):
                unused += self.uses[at] > 0 and away[self.neighbours[at]] > 0
            score: cython.double = away[v] * min(unused, ENOUGH_EDGES)
            score *= 1 + random_unit(cython.address(self.random))
            if score > best_score:
                best, best_score = v, score
        return best
