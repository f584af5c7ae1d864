"""Branch and bound for connected sets.

A connected set with a vertex fixed at 1 has a spanning tree from that root. Give each free vertex
its gain and half of its attractions to other free vertices, and drop every repelling pair among
them but those on the tree. That can only raise the value. With a *price* on the mass (see
`_model/mass`) taken from each vertex, and paid back for the whole allowed mass, this is the problem
that `ascent` bounds. Any price is valid, and a node tries a few around that of its parent.

Until a vertex is fixed at 1 there is no root. Such a node has the bound of the potentials, and
branches on the best vertex, so that each root in turn is done with and left out.
"""

import math
from collections.abc import Generator
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from cardcut._engines.arborescence import NAME
from cardcut._engines.arborescence.ascent import STATES, Ascent
from cardcut._heuristics.local_search import improve
from cardcut._model import tuning
from cardcut._model.instance import Instance
from cardcut._model.mass import mass_of
from cardcut._model.pool import Node, Pool, pool_for
from cardcut._model.run import Run, Steps
from cardcut._native.arrays import NO_VERTICES, Adjacency, Array, vertices_of
from cardcut._native.contraction import mirror_entries
from cardcut._presolve.propagation import propagate

OUT, FREE, ANCHOR = STATES
TOTAL_BITS = 48  # of the scaled profits and costs together, so that floats hold them exactly
PRICE_BITS = 56  # of a price times the total mass
FIRST_STEP_SHARE, LEAST_STEP_SHARE = 0.25, 0.02  # of a typical price
FIRST_PRICES, LATER_PRICES = 14, 3  # that are tried under a new root, and at later nodes
REPEAT_SHARE = 0.3  # of the free vertices; a node that fixes so many is bounded again
HEURISTIC_EVERY, HEURISTIC_SWAPS = 200, 200  # nodes between searches from a node's best vertices
NODE_EFFORT, VERTEX_EFFORT = 1e-4, 4e-8


class Start(NamedTuple):
    price: float
    step: float


def arborescence(instance: Instance, run: Run) -> Steps:
    return explore(pool_for(run, NAME, instance))


def explore(pool: Pool[Start]) -> Steps:
    return pool.explore(lambda: _Worker(pool.instance, pool.run).expand)


class _Worker:
    def __init__(self, instance: Instance, run: Run) -> None:
        assert instance.links
        self.instance, self.run, self.mass, self.nodes = instance, run, mass_of(instance), 0
        matrix, terms = instance.links.matrix.sorted_indices(), instance.terms
        graph = Adjacency(matrix.indptr.astype(np.int64), matrix.indices.astype(np.int32))
        self.ascent = Ascent(graph, mirror_entries(graph).astype(np.int64))
        self.anchors, self.ones = instance.links.anchors, np.ones(matrix.shape[0], np.int64)
        rows = np.array(terms.pair), terms.adjacency.neighbours, terms.adjacency.starts
        pairs = csr_array(rows, shape=(instance.size,) * 2)
        self.attraction = -pairs.minimum(0) if terms.attracts else None
        total = float(
            np.abs(terms.linear).sum(dtype=float) + 3 * terms.strengths().sum(dtype=float)
        )
        self.exponent = TOTAL_BITS - math.frexp(total + 1)[1]
        pairs.resize(matrix.shape)
        repulsion = pairs[graph.owners(), graph.neighbours].clip(0) if matrix.nnz else NO_VERTICES
        self.arc_cost = -self._scaled(-2 * repulsion.astype(np.int64))
        self.most_price = 2.0**PRICE_BITS / max(1, int(self.mass.of_vertex.sum()))

    def _scaled(self, doubled: Array) -> Array:
        """Half of these, times 2**exponent, rounded up."""
        shift = self.exponent - 1
        return doubled << shift if shift >= 0 else -(-doubled >> -shift)

    def expand(self, node: Node[Start]) -> Generator[float, None, list[Node[Start]]]:
        instance, run, size = self.instance, self.run, self.instance.size
        yield NODE_EFFORT + VERTEX_EFFORT * size
        if instance.constraints and not propagate(node, instance):
            return []
        state = np.full(len(self.ones), FREE, np.uint8)
        state[node.zeros], state[node.ones], state[self.anchors] = OUT, ANCHOR, ANCHOR
        room, roots = instance.most - len(node.ones), np.concatenate([self.anchors, node.ones])
        if len(roots) and not self.ascent.within(
            state, roots[0], self.ones * (state == FREE), room
        ):
            return []
        free = state[:size] == FREE
        if not max(0, instance.least - len(node.ones)) <= min(room, count := int(free.sum())):
            return []
        if len(node.ones) >= instance.least:
            run.offer(instance, node.ones)
        if not (room and count):
            return []
        doubled = 2 * instance.gains(node.ones)
        if self.attraction is not None:
            doubled += self.attraction @ free.astype(np.int64)
        if len(roots):
            return (yield from self._rooted(node, state, self._scaled(doubled)))
        ranked = vertices_of(free)[np.argsort(-doubled[free], kind="stable")]
        node.bound = min(node.bound, self._unrooted_bound(doubled[ranked[:room]]))
        return [node.child(ranked[:1], NO_VERTICES), node.child(NO_VERTICES, ranked[:1])]

    def _unrooted_bound(self, highest: Array) -> int:
        """From the doubled potentials. Each member but one has an arc into it."""
        cheapest = int(self.arc_cost.min(initial=2**TOTAL_BITS))
        sums = np.cumsum(self._scaled(highest) - cheapest) + cheapest
        return self.instance.offset + self._unscaled(
            int(sums[max(self.instance.least, 1) - 1 :].max())
        )

    def _unscaled(self, bound: int) -> int:
        return bound >> self.exponent if self.exponent >= 0 else bound << -self.exponent

    def _rooted(
        self, node: Node[Start], state: Array, profit: Array
    ) -> Generator[float, None, list[Node[Start]]]:
        instance, ascent, mass = self.instance, self.ascent, self.mass.of_vertex
        free, held = state[: instance.size] == FREE, int(mass[node.ones].sum())
        least, most = max(0, self.mass.least - held), self.mass.most - held
        value = instance.value(node.ones)
        needed = self.run.cutoff + 1 - value
        needed = needed << self.exponent if self.exponent >= 0 else -(-needed >> -self.exponent)

        def bound_at(price: float) -> tuple[int, float]:
            whole = int(max(-self.most_price, min(price, self.most_price)))
            paid = max(whole * least, whole * most)
            enough = max(-(2**60), min(needed - paid, 2**60))
            return paid + ascent.run(profit - whole * mass, self.arc_cost, enough), price

        typical = max(1.0, float(np.abs(profit[free]).sum() / max(1, mass[free].sum())))
        price, step = node.warm or Start(typical, FIRST_STEP_SHARE * typical)
        best = last = bound_at(price)
        for _ in range((LATER_PRICES if node.warm else FIRST_PRICES) - 1):
            if best[0] < needed:
                break
            last = bound_at(best[1] + step)
            best, step = (last, 1.5 * step) if last[0] < best[0] else (best, -0.7 * step)
            yield self._effort()
        node.bound = min(node.bound, value + self._unscaled(best[0]))
        if (spare := min(best[0] - needed, 2**60)) < 0:
            return []
        if last is not best:
            bound_at(best[1])
        distance, prize = ascent.distances()[: len(free)], ascent.prizes()[: len(free)]
        zeros, ones = free & (distance > spare), free & (prize > spare)
        if (zeros & ones).any():
            return []
        warm = Start(best[1], math.copysign(max(abs(step), LEAST_STEP_SHARE * typical), step))
        node.zeros = vertices_of((state[: len(free)] == OUT) | zeros)
        node.ones, left = (
            np.append(node.ones, vertices_of(ones)),
            vertices_of(free & ~(zeros | ones)),
        )
        yield self._effort()
        if ones.any() or len(left) <= (1 - REPEAT_SHARE) * np.count_nonzero(free):
            return [node.child(NO_VERTICES, NO_VERTICES, warm)]
        score = (profit - best[1] * mass - distance)[left]
        self.nodes += 1
        if self.nodes % HEURISTIC_EVERY == 0:
            yield from improve(instance, self.run, node.ones, HEURISTIC_SWAPS)
        vertex = left[score.argmax()][None]
        return [node.child(vertex, NO_VERTICES, warm), node.child(NO_VERTICES, vertex, warm)]

    def _effort(self) -> float:
        operations, self.ascent.operations = self.ascent.operations, 0
        return operations * tuning.OPERATION_EFFORT
