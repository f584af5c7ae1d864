"""Solving the blocks that Max-Cut presolve leaves, each in a run of its own.

Dropping the size constraint is a relaxation, so the blocks' bounds add up to a bound for the
instance. Their best sets combine to a set of some size. Where the size is free, that is an answer.
Elsewhere a tabu search brings it to k, which often costs nothing in a sparse graph at k near n/2.

Where weights were rounded, each block gets a part of the allowance for ties. That allowance shrinks
if the value nears 0. If nothing else then keeps the run open, they are solved again without any.
"""

import numpy as np

from cardcut._engines.blocks import NAME
from cardcut._heuristics.local_search import improve
from cardcut._model.instance import Instance
from cardcut._model.run import TIE_SHARE, Nest, Nested, Run, Steps
from cardcut._model.steps import Wait, in_turns
from cardcut._native.arrays import Array
from cardcut._presolve.max_cut import Presolved, presolve

SMALL_BLOCK = 14  # blocks of up to so many vertices are solved together, by `nest_small`
OFFER_EFFORT_PER_ENTRY = 3e-7  # the effort between two combined sets, per vertex and edge
REPAIR_SWAPS = 200


def solve_blocks(
    instance: Instance, run: Run, nest: Nest, nest_small: Nest, most_kept: float = 2
) -> Steps:
    """Ends at once unless the largest block has less than this share of the vertices."""
    if (presolved := (yield from presolve(instance))) is None:
        return
    if np.diff(presolved.block_starts).max(initial=0) > most_kept * instance.size:
        return
    allowance = min(run.limits.tie, int(TIE_SHARE * abs(run.best.value)))
    blocks = _Blocks(instance, run, presolved, (nest, nest_small), allowance)
    yield from blocks.solve()
    if blocks.value <= run.best.value and not run.finished:
        yield from _Blocks(instance, run, presolved, (nest, nest_small), allowance=0).solve()


class _Blocks:
    """A *part* is one block, or all the small ones."""

    def __init__(
        self,
        instance: Instance,
        run: Run,
        presolved: Presolved,
        nests: tuple[Nest, Nest],
        allowance: int,
    ) -> None:
        self.instance, self.run, self.presolved = instance, run, presolved
        sizes = np.diff(presolved.block_starts)
        groups = np.where(sizes <= SMALL_BLOCK, -1, np.arange(len(sizes)))
        self.parts, self.vertices = list[Nested](), list[Array]()
        for vertices, graph in presolved.parts(groups):
            small = not self.parts and bool((groups < 0).any())  # they come first
            root, own = graph.as_instance()
            self.parts.append(nests[small](run, root, allowance // (2 * len(sizes))))
            self.parts[-1].run.tighten(root.edge_bound(), "reduction")
            self.vertices.append(vertices[own])
        self.offered: int | None = None
        run.stats["blocks"] = len(sizes)

    @property
    def value(self) -> int:
        """Of the parts' best sets together, whatever size that gives."""
        return self.presolved.constant + sum(part.run.best.value for part in self.parts)

    def solve(self) -> Steps:
        members = [(part.steps, lambda: 1.0) for part in self.parts]
        pause = OFFER_EFFORT_PER_ENTRY * (self.instance.size + self.instance.edge_count)
        spent, free = 0.0, self.instance.size_is_free
        try:
            for effort in in_turns(members):
                effort = 0.0 if isinstance(effort, Wait) else effort  # a part's idle engine is free
                self._share_bounds()
                if (spent := spent + effort) > pause:
                    spent = 0.0
                    yield from self._offer()
                yield effort
            self._share_bounds()
            yield from self._offer()
        finally:
            if free:  # a time limit must not cost the latest improvements
                self.run.offer(self.instance, self._combined())

    def _share_bounds(self) -> None:
        """A part need not look for sets that fall short even if all others reach their bounds."""
        bound = self.presolved.constant + sum(part.run.bound for part in self.parts)
        self.run.tighten(bound, NAME)
        if (gap := bound - self.run.cutoff) > 0:
            for part in self.parts:
                part.run.raise_cutoff(part.run.bound - gap)

    def _offer(self) -> Steps:
        if (value := self.value) != self.offered and value > self.run.best.value:
            self.offered, vertices = value, self._combined()
            if len(vertices) in self.instance.sizes:
                self.run.offer(self.instance, vertices)
            else:
                yield from improve(self.instance, self.run, vertices, REPAIR_SWAPS)

    def _combined(self) -> Array:
        sides = np.zeros(self.presolved.graph.size, np.uint8)
        for part, vertices in zip(self.parts, self.vertices, strict=True):
            sides[vertices[part.run.best.vertices]] = 1
        return self.presolved.expand(sides)
