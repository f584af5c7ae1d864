"""Branch and bound with semidefinite bounds, for small or dense cores.

A node improves its relaxation and adds cuts (`cutting_planes`) until a safe bound (`bound`) prunes
it, or the progress tails off. It then rounds the vectors to a set, and branches.

Semidefinite bounds strengthened by such cuts are the approach of BiqCrunch (Krislock, Malick and
Roupin 2017) and MADAM (Hrga and Povh 2021). Those solvers decompose a matrix in every iteration. We
keep X as V·Vᵀ with few columns instead, and factorise a matrix only when a bound is wanted.
"""

from collections.abc import Generator
from functools import partial
from typing import NamedTuple

import numpy as np

from cardcut._algorithms.enumeration import has_few_sets, offer_best_set
from cardcut._engines.semidefinite import NAME
from cardcut._engines.semidefinite.cuts import row_totals
from cardcut._engines.semidefinite.cutting_planes import DenseCuttingPlanes
from cardcut._engines.semidefinite.relaxation import Relaxation, WarmStart
from cardcut._heuristics.local_search import improve
from cardcut._model.instance import Instance
from cardcut._model.pool import Node, Pool, pool_for
from cardcut._model.run import Run, Steps
from cardcut._native.arrays import NO_VERTICES, Array, mask_of, vertices_of
from cardcut._native.blas import one_blas_thread
from cardcut._presolve.propagation import propagate
from cardcut._presolve.reduction import open_core

HYPERPLANES = 32  # that round the vectors to sets
HYPERPLANE_NOISE = 0.1, 1.0  # in each coordinate of the first normal, and of the last
ROUNDING_SWAPS_PER_VERTEX = 2  # of the tabu search that starts from the best of those sets
LEAST_LOAD = 0.1  # added to each vertex's multipliers, so that branching works without cuts too
PRESSING_SHARE = 0.5  # of a range's width; a size this far from the middle presses against an end


class Start(NamedTuple):
    parent: WarmStart
    vertices: Array  # of the tree's instance, which the parent has


def semidefinite(instance: Instance, run: Run) -> Steps:
    if core := open_core(instance, run):
        yield from explore(pool_for(run, NAME, core))


def explore(pool: Pool[Start]) -> Steps:
    with one_blas_thread():  # threads work on nodes instead
        yield from pool.explore(lambda: _Worker(pool).expand)


class _Worker:
    def __init__(self, pool: Pool[Start]) -> None:
        self.pool, self.instance, self.run = pool, pool.instance, pool.run
        self.random = np.random.default_rng(self.run.next_seed())
        self.cutting_planes = DenseCuttingPlanes(self.run)

    def expand(self, node: Node[Start]) -> Generator[float, None, list[Node[Start]]]:
        if not propagate(node, self.instance):
            return []
        if has_few_sets(part := node.part_of(self.instance)):
            yield offer_best_set(part, self.run)
            return []
        if node.warm is None:
            start = WarmStart.random(part.size, self.random)
        else:
            sides = (mask_of(side, self.instance.size) for side in (node.zeros, node.ones))
            start = node.warm.parent.fixing_all(*(side[node.warm.vertices] for side in sides))

        def prunes(bound: int) -> bool:
            node.bound = min(node.bound, bound)
            return node.bound <= self.run.cutoff

        relaxation = Relaxation(part, start, self.random)
        yield relaxation.setup_effort
        heuristic = partial(self._round_to_a_set, part, relaxation)
        yield from self.cutting_planes.work_on(relaxation, not node.warm, prunes, heuristic)
        return [] if node.bound <= self.run.cutoff else self._children(node, part, relaxation)

    def _round_to_a_set(self, part: Instance, relaxation: Relaxation) -> Steps:
        """Cut by random hyperplanes that lean towards s_0, and search from the best cut."""
        vectors, costs = relaxation.warm_start().vectors, relaxation.form.costs
        noise = self.random.normal(size=(HYPERPLANES, relaxation.rank))
        sides = (
            vectors[0] + noise * np.linspace(*HYPERPLANE_NOISE, HYPERPLANES)[:, None]
        ) @ vectors.T
        sides = sides[:, 1:] * np.copysign(1, sides[:, :1])
        counts = (sides > 0).sum(axis=1).clip(part.least, part.most)
        chosen = (-sides).argsort(axis=1).argsort(axis=1) < counts[:, None]
        s = np.column_stack([np.ones(HYPERPLANES), 2.0 * chosen - 1])
        start = vertices_of(chosen[((s @ costs) * s).sum(axis=1).argmax()])
        yield from improve(part, self.run, start, ROUNDING_SWAPS_PER_VERTEX * part.size)

    def _children(
        self, node: Node[Start], part: Instance, relaxation: Relaxation
    ) -> list[Node[Start]]:
        """Where the size presses against an end of its range, that end is split off, since one size
        gives the better relaxation. Otherwise we fix a vertex."""
        start, taken = relaxation.warm_start(), len(node.ones)
        warm = Start(start, node.free(self.instance))
        if node.share == 1:  # the root's suits every node
            self.pool.start = warm
        alignment = start.vectors[1:] @ start.vectors[0]
        off_middle = float(alignment.sum()) + part.size - part.least - part.most
        pressing = abs(off_middle) > PRESSING_SHARE * (part.most - part.least) > 0
        if start.nu > 0 and pressing and relaxation.form.is_of_size:
            sizes = range(taken + part.least, taken + part.most + 1)
            parts = (sizes[:-1], sizes[-1:]) if off_middle > 0 else (sizes[1:], sizes[:1])
            return [Node(own, node.zeros, node.ones, node.bound, warm) for own in parts]
        place = branching_place(start)
        vertex = warm.vertices[place : place + 1]
        children = [
            node.child(vertex, NO_VERTICES, warm),
            node.child(NO_VERTICES, vertex, warm),
        ]
        return children if alignment[place] > 0 else children[::-1]


def branching_place(start: WarmStart) -> int:
    """An undecided vertex whose cuts have high multipliers."""
    load = row_totals(start.cuts, start.cuts.gamma, len(start.vectors))[1:] + LEAST_LOAD
    return int(np.argmax((1 - np.abs(start.vectors[1:] @ start.vectors[0])) * load))
