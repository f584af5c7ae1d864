"""The search by upper planes on the pool. A node tunes the split of the pairs, and then searches.

Any split is valid. A good one makes the two ends agree on whether they count on each other, and is
found by subgradient steps. It fades as vertices are fixed, so a search that lasts long hands back
what it has left open, and each of those nodes tunes it again.
"""

import math
from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from cardcut._engines.planes import NAME
from cardcut._engines.planes.knapsack import relaxed_choice
from cardcut._engines.planes.search import PlaneSearch
from cardcut._model import tuning
from cardcut._model.density import matrix_of
from cardcut._model.instance import Instance
from cardcut._model.mass import Mass, mass_of
from cardcut._model.pool import Node, Pool, pool_for
from cardcut._model.run import Run, Steps
from cardcut._native.arrays import Array
from cardcut._presolve.propagation import propagate

TOTAL_BITS = 46  # of the scaled terms together, which leaves room for parts beyond their pairs
MARGIN = 2**14  # in those units, for the rounding of a bound: 2⁻³² of the total
ROOT_STEPS, LATER_STEPS = 300, 40  # of the subgradient method
FIRST_STRIDE, STRIDE_DECAY, PATIENCE = 1.0, 0.6, 8  # the stride falls after so many vain steps
MOMENTUM = 0.7
SEARCH_PER_TUNING = 4  # the effort of a node's search, against that of its later steps
ENTRY_EFFORT, SETUP_STEPS, STEP_EFFORT = 2e-8, 4, 3e-5  # of a step; a search begins with so many


class Start(NamedTuple):
    parts: Array  # [v, u] is v's part of their pair
    vertices: Array  # of the tree's instance


def upper_planes(instance: Instance, run: Run) -> Steps:
    return explore(pool_for(run, NAME, instance))


def explore(pool: Pool[Start]) -> Steps:
    instance, run = pool.instance, pool.run

    def expand(node: Node[Start]) -> Generator[float, None, list[Node[Start]]]:
        if not propagate(node, instance) or not (part := node.part_of(instance)).sizes:
            return []
        free, mass = node.free(instance), mass_of(part)
        if node.warm is None:
            parts = matrix_of(part) / 2
        else:
            kept = np.searchsorted(node.warm.vertices, free)
            parts = node.warm.parts[np.ix_(kept, kept)]
            if (yield from _search(node, part, parts, mass, run, SETUP_STEPS)) is None:
                return []
        parts = yield from _tuned(part, parts, mass, run, LATER_STEPS if node.warm else ROOT_STEPS)
        left = yield from _search(node, part, parts, mass, run, SEARCH_PER_TUNING * LATER_STEPS)
        warm = Start(parts, free)
        if node.share == 1:  # the root's suits every node
            pool.start = warm
        return [node.child(free[zeros], free[ones], warm) for zeros, ones in left or ()]

    return pool.explore(lambda: expand)


def _step_effort(part: Instance) -> float:
    return STEP_EFFORT + ENTRY_EFFORT * part.size**2


def _tuned(
    part: Instance, parts: Array, mass: Mass, run: Run, steps: int
) -> Generator[float, None, Array]:
    linear, masses = part.terms.linear.astype(float), mass.of_vertex.astype(float)
    best, lowest, stride, vain = parts, math.inf, FIRST_STRIDE, 0
    direction = np.zeros(parts.shape, np.float32)
    for _ in range(steps):
        bound, choice = relaxed_choice(linear, parts, masses, mass.most)
        yield _step_effort(part)
        best, lowest, vain = (parts, bound, 0) if bound < lowest else (best, lowest, vain + 1)
        if vain >= PATIENCE:
            stride, vain = STRIDE_DECAY * stride, 0
        direction = MOMENTUM * direction + (choice - choice.T)
        gap, norm = lowest - (run.cutoff + 1 - part.offset), float((direction**2).sum())
        if gap < 0 or norm < 1e-9:
            break
        parts = parts - 2 * stride * gap / norm * direction
    return best


def _search(
    node: Node[Start], part: Instance, parts: Array, mass: Mass, run: Run, steps: int
) -> Generator[float, None, list[tuple[Array, Array]] | None]:
    """For the effort of so many steps. Returns what is left open, or None if nothing is."""
    worths, linear = matrix_of(part).astype(float), part.terms.linear
    total = np.abs(linear).sum(dtype=float) + np.abs(parts).sum() + np.abs(worths).sum()
    scale = 2.0 ** (TOTAL_BITS - math.frexp(total + 1)[1])
    upper = np.triu(np.round(scale * parts), 1)
    whole = upper + np.triu(np.ceil(scale * worths) - upper, 1).T
    search = PlaneSearch(np.ceil(scale * linear), whole, mass)

    def needed() -> float:
        return scale * (run.cutoff + 1 - part.offset) - MARGIN - part.size**2

    left, operations = steps * _step_effort(part), 1
    yield SETUP_STEPS * _step_effort(part)
    while search.busy and left > 0:
        search.operations = 0
        found = search.advance(operations, needed())
        if operations == 1 and search.nodes:
            bound = (search.bound + MARGIN + part.size**2) / scale
            node.bound = min(node.bound, part.offset + math.floor(bound))
        if found is not None and len(found) in part.sizes:
            run.offer(part, found)
        run.stats["nodes"], search.nodes = run.stats["nodes"] + search.nodes, 0
        effort = STEP_EFFORT + search.operations * tuning.OPERATION_EFFORT
        left -= effort
        operations = min(tuning.STEP_OPERATIONS, 2 + int(left / tuning.OPERATION_EFFORT))
        yield effort
    return search.left_open() if search.busy else None
