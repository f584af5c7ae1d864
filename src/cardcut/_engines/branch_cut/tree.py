"""Branch and cut for sparse graphs: the loop at each node, and the branching.

A node repeats three things. It solves its LP roughly, which gives a safe bound (`safe_bound`). It
fixes vertices by their reduced costs (`fixing`). And it adds violated cuts (`separation`). The node
is pruned once its bound is down to the cutoff. If the bound tails off first, the node branches on a
vertex (`branching`), and its two children, with and without that vertex, share its sets.

A fixed vertex does not stay in the LP with its bounds changed, as is usual. It leaves the instance,
and the cuts are rewritten to match (`cuts`). So every node is a plain Instance with an LP that fits
it, and the root's smaller core can be handed to the other engines.
"""

import math
from collections.abc import Callable, Generator
from functools import partial
from typing import NamedTuple

import numpy as np

from cardcut._algorithms.enumeration import has_few_sets, offer_best_set
from cardcut._engines.branch_cut import NAME
from cardcut._engines.branch_cut.branching import branching_scores, twins
from cardcut._engines.branch_cut.cutting_planes import REBUILD_SHARE, CuttingPlanes
from cardcut._engines.branch_cut.relaxation import Relaxation, WarmStart
from cardcut._heuristics.local_search import improve
from cardcut._model import tuning
from cardcut._model.instance import Instance
from cardcut._model.pool import Node, Pool, Tree
from cardcut._model.run import Run, Stage, Steps
from cardcut._native.arrays import Array, mask_of, vertices_of
from cardcut._presolve.propagation import propagate
from cardcut._presolve.reduction import open_core

# A gap below this part of a typical pair, as ties between huge weights leave it, is lost in single
# precision. Such a node tries all of its sets instead, as soon as they are few.
RESOLUTION = 1e-3
FRACTIONAL = 0.05  # under constraints, a size this far from a whole number is branched on first
ROUNDING_EVERY = 6  # rounds between two runs of the rounding heuristic
ROUNDING_NOISE = 0.02  # added to x at random, so that those runs differ
ROUNDING_EXTRA_SWAPS = 20  # its tabu search makes k plus so many swaps


class Start(NamedTuple):
    """The LP of a node or of its parent."""

    lp: WarmStart
    vertices: Array  # of the tree's instance, which that LP has


def branch_and_cut(instance: Instance, run: Run) -> Steps:
    if NAME in run.saved.trees:
        yield from explore(Pool(run, run.saved.trees.pop(NAME)))
        return
    if (core := open_core(instance, run)) is None:
        return
    root = Node[Start](core.sizes)
    run.stages[NAME] = Stage.OPENING
    for effort in _Worker(core, run, lambda: run.limits.threads).bound(root, is_root=True):
        run.tighten(root.bound, NAME)
        run.core = root.warm.lp.instance if root.warm else run.core
        yield effort
    run.tighten(root.bound, NAME)
    run.stages[NAME] = Stage.ONGOING
    if root.warm is not None and root.bound > run.cutoff:  # the tree is about the root's core
        run.core = core = root.warm.lp.instance
        start = Start(root.warm.lp, np.arange(core.size, dtype=np.int32))
        nodes = [Node(core.sizes, bound=root.bound, warm=start, share=1.0)]
        yield from explore(Pool(run, Tree(NAME, core, nodes, start=start)))


def explore(pool: Pool[Start]) -> Steps:
    return pool.explore(lambda: _Worker(pool.instance, pool.run, pool.threads_per_node).expand)


class _Worker:
    def __init__(self, instance: Instance, run: Run, threads: Callable[[], int]) -> None:
        self.instance, self.threads = instance, threads
        self.run, self.random = run, np.random.default_rng(run.next_seed())

    def expand(self, node: Node[Start]) -> Generator[float, None, list[Node[Start]]]:
        if (lp := (yield from self.bound(node, is_root=False))) is None:
            return []
        if node.bound - self.run.cutoff < RESOLUTION * lp.scale and has_few_sets(lp.instance):
            yield offer_best_set(lp.instance, self.run)
            return []
        size = len(node.ones) + float(lp.x.sum())
        between = node.sizes[0] < size < node.sizes[-1] and abs(size - round(size)) > FRACTIONAL
        if between and lp.instance.constraints:
            parts = range(math.ceil(size), node.sizes.stop), range(node.sizes[0], math.ceil(size))
            return [Node(sizes, node.zeros, node.ones, node.bound, node.warm) for sizes in parts]
        zeros, ones = lp.fixed_vertices(self.run.cutoff)
        score, vertices = branching_scores(lp), node.free(self.instance)
        score[zeros] = score[ones] = -1
        sides = [(zeros, ones)]
        if score.max() >= 0:
            vertex = int(score.argmax())
            left_out = np.union1d(zeros, np.setdiff1d(twins(lp.instance, vertex), ones))
            sides = [(left_out, ones), (zeros, np.append(ones, vertex))]
            sides = sides if lp.x[vertex] > 0.5 else sides[::-1]
        return [node.child(vertices[out], vertices[taken], node.warm) for out, taken in sides]

    def bound(self, node: Node[Start], is_root: bool) -> Generator[float, None, Relaxation | None]:
        """Solve, fix and cut in rounds. Returns the last LP, or None if the node is closed."""
        run, loop = self.run, CuttingPlanes(self.run, self.random, is_root, self.threads)
        while node.bound > run.cutoff and (lp := self._relaxation(node)) is not None:
            vertices, fixed = node.free(self.instance), len(node.zeros) + len(node.ones)
            is_done = partial(self._prunes_or_fixes, node, lp, loop)
            yield from loop.work_on(lp, lambda: run.cutoff, is_done)
            if node.bound > run.cutoff:
                node.warm = Start(lp.warm_start(), vertices)
                if len(node.zeros) + len(node.ones) == fixed:
                    return lp
        node.bound = min(node.bound, run.cutoff)
        return None

    def _prunes_or_fixes(
        self, node: Node[Start], lp: Relaxation, loop: CuttingPlanes
    ) -> Generator[float, None, bool]:
        run, node.bound = self.run, min(node.bound, lp.bound)
        if node.bound > run.cutoff and (loop.ending or loop.rounds % ROUNDING_EVERY == 0):
            scores = lp.x - 0.5 + ROUNDING_NOISE * self.random.random(len(lp.x))
            swaps = min(tuning.TABU_MOST_SWAPS, ROUNDING_EXTRA_SWAPS + lp.instance.most)
            yield from improve(lp.instance, run, lp.instance.set_by(scores), swaps)
        if node.bound <= run.cutoff:
            return True
        zeros, ones = lp.fixed_vertices(run.cutoff)
        if enough := len(zeros) + len(ones) > REBUILD_SHARE * lp.instance.size:
            vertices = node.free(self.instance)
            node.fix(vertices[zeros], vertices[ones])
        return enough

    def _relaxation(self, node: Node[Start]) -> Relaxation | None:
        """Of the node's free vertices. Where they leave at most one set, that is offered."""
        if not propagate(node, self.instance):
            return None
        size, free = self.instance.size, node.free(self.instance)
        missing, spare = node.sizes[-1] - len(node.ones), size - len(node.zeros) - node.sizes[0]
        if min(missing, spare, len(free)) <= 0:
            offer_best_set(node.part_of(self.instance), self.run)
            return None
        if node.warm is None:
            part = node.part_of(self.instance)
            start = WarmStart.fresh(part, self.run.best_in(part))
        elif (start := node.warm.lp).instance.size > len(free):
            sides = (mask_of(fixed, size)[node.warm.vertices] for fixed in (node.zeros, node.ones))
            start = start.fixing(*map(vertices_of, sides))
        least, most = max(0, node.sizes[0] - len(node.ones)), min(missing, len(free))
        start = start._replace(instance=start.instance.with_sizes(least, most))
        node.warm = Start(start, free)
        return Relaxation(start)
