"""Branch and bound with doubly nonnegative bounds, for a small set in a core that is not.

Where few of the vertices are chosen, most products x_u·x_v are 0, and the plain semidefinite bound
gains by making them negative. `semidefinite` forbids that a few cuts at a time. This relaxation
(see `splitting`) forbids it for all pairs at once.

A node iterates until a safe bound (see `bound`) prunes it or its progress tails off. It then fixes
the most undecided vertex, or splits its range of sizes if the relaxation falls short of the top.
"""

import math
from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from cardcut._algorithms.enumeration import has_few_sets, offer_best_set
from cardcut._algorithms.tailing_off import TailingOff
from cardcut._engines.nonnegative import NAME
from cardcut._engines.nonnegative.bound import Form, safe_bound
from cardcut._engines.nonnegative.splitting import Splitting, WarmStart
from cardcut._heuristics.local_search import improve
from cardcut._model.instance import Instance
from cardcut._model.pool import Node, Pool, pool_for
from cardcut._model.run import NO_BOUND, Run, Steps
from cardcut._native.arrays import NO_VERTICES, Array, vertices_of
from cardcut._native.blas import one_blas_thread
from cardcut._presolve.reduction import open_core

ALPHA = 0.7  # times √k, so that row 0 weighs about as much as all others
ITERATIONS = 40  # of a round, which ends with a safe bound
WINDOW, HORIZON = 1, 4  # in rounds, for tailing off
MOST_KEPT_ROWS = 1000  # a larger warm start is not kept in the pool
ROUNDING_SWAPS_PER_K = 2  # of the tabu search from the vertices that are most in the set
LEAST_SHORTFALL = 1.0  # a range is split if the relaxed size is so far below its top
SETUP_EFFORT, SETUP_ENTRY_EFFORT = 5e-4, 1e-8


class Start(NamedTuple):
    parent: WarmStart
    vertices: Array  # of the tree's instance, which the parent has


def doubly_nonnegative(instance: Instance, run: Run) -> Steps:
    if core := open_core(instance, run):
        yield from explore(pool_for(run, NAME, core))


def explore(pool: Pool[Start]) -> Steps:
    with one_blas_thread():  # threads work on nodes instead
        yield from pool.explore(lambda: _Worker(pool).expand)


class _Worker:
    def __init__(self, pool: Pool[Start]) -> None:
        self.instance, self.run = pool.instance, pool.run
        self.alpha = ALPHA * math.sqrt(self.instance.most)
        self.random = np.random.default_rng(self.run.next_seed())

    def expand(self, node: Node[Start]) -> Generator[float, None, list[Node[Start]]]:
        if has_few_sets(part := node.part_of(self.instance)):
            yield offer_best_set(part, self.run)
            return []
        run, form, free = self.run, Form(part, self.alpha), node.free(self.instance)
        splitting = Splitting(form, self._start(node, free, form), self.random)
        yield SETUP_EFFORT + SETUP_ENTRY_EFFORT * form.size**2
        tailing_off = TailingOff(WINDOW, HORIZON)
        while True:
            yield from splitting.iterate(ITERATIONS)
            rounded = np.argsort(splitting.memberships)[-part.most :].astype(np.int32)
            yield from improve(part, run, rounded, ROUNDING_SWAPS_PER_K * part.most)
            bound = yield from safe_bound(form, splitting.proposal(), run.cutoff)
            node.bound = min(node.bound, part.offset + math.floor(min(bound, 2 * NO_BOUND)))
            if node.bound <= run.cutoff:
                return []
            if tailing_off.detected(bound, part.offset - run.cutoff - 1 + bound):
                warm = Start(splitting.warm_start(), free) if form.size <= MOST_KEPT_ROWS else None
                return self._children(node, part, splitting.memberships, warm)

    def _children(
        self, node: Node[Start], part: Instance, memberships: Array, warm: Start | None
    ) -> list[Node[Start]]:
        size = float(memberships.sum())
        if part.least < part.most and size < part.most - LEAST_SHORTFALL:
            sizes = range(len(node.ones) + part.least, len(node.ones) + part.most + 1)
            middle = max(1, math.ceil(size) - part.least)
            halves = sizes[:middle], sizes[middle:]
            return [Node(half, node.zeros, node.ones, node.bound, warm) for half in halves]
        vertex = node.free(self.instance)[[np.argmin(np.abs(memberships - 0.5))]]
        return [node.child(vertex, NO_VERTICES, warm), node.child(NO_VERTICES, vertex, warm)]

    def _start(self, node: Node[Start], free: Array, form: Form) -> WarmStart | None:
        """The child has no more fillers than its parent."""
        if node.warm is None:
            return None
        parent, vertices = node.warm
        kept, ones = (1 + vertices_of(np.isin(vertices, own)) for own in (free, node.ones))
        fillers = 1 + len(vertices) + np.arange(form.size - 1 - len(free))
        return parent.keeping(np.concatenate([[0], kept, fillers]), ones, self.alpha)
