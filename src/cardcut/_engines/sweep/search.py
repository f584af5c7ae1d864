"""The sweep: the transfer-matrix method, for a free size on a graph of small pathwidth.

A tree decomposition keeps a table for every bag, so its memory ends before its time does. Along a
path one table is enough, and can be updated in place (see `table`). That reaches fronts of nearly
30 vertices, whatever the weights and however weak the relaxations are.

The price is that no set can be traced back. So we sweep from both ends to the middle, as Hirschberg
does for sequences. The two tables add up to the best value for each assignment of the middle
front, and the highest sum is the optimum. Usually the incumbent has that value already. If not,
fixing the front leaves two independent halves whose optima are known. Each gets a run of its own,
which ends as soon as it has found such a set.
"""

from collections.abc import Generator

import numpy as np

from cardcut._engines.sweep import NAME
from cardcut._engines.sweep.plan import Plan, find_plan
from cardcut._engines.sweep.table import PIECE_ENTRY_EFFORT, Table, effort_per_entry, pieces
from cardcut._model.instance import Instance
from cardcut._model.run import Nest, Run, Steps
from cardcut._model.steps import Waiting, at_once
from cardcut._native.arrays import Array


def sweep(instance: Instance, run: Run, nest: Nest, wait: Waiting = at_once) -> Steps:
    """Ends at once if the graph is too wide. `wait` learns the effort, and may call it off."""
    if (plan := (yield from find_plan(instance, run.table_bytes))) is None:
        return
    if not (yield from wait(effort_per_entry(instance) * plan.entries)):
        return
    middle = instance.size // 2
    state, first, second = yield from _meet(instance, plan, middle)
    run.stats["width"] = plan.width
    run.tighten(instance.offset + first + second, NAME)
    if run.finished:
        return
    # Only the front is fixed. The backward table may have kept the better value of another holder.
    adjacency, (passed, later) = instance.terms.adjacency, np.split(plan.order, [middle])
    in_front = np.isin(later, adjacency.neighbours[np.isin(adjacency.owners(), passed)])
    ones = later[in_front & (state >> plan.slots[middle:] & 1 == 1)]
    second -= instance.value(ones) - instance.offset
    chosen = [ones]
    for vertices, value in ((passed, first), (later[~in_front], second)):
        chosen.append((yield from _set_worth(value, instance, vertices, ones, run, nest)))
    run.offer(instance, np.concatenate(chosen))


def _meet(
    instance: Instance, plan: Plan, middle: int
) -> Generator[float, None, tuple[int, int, int]]:
    """The best assignment of the slots before the middle step, and its entries in both tables."""
    first, second = Table(instance, plan, backwards=False), Table(instance, plan, backwards=True)
    yield from first.take(range(middle))
    yield from second.take(range(middle, instance.size))
    height, candidates = int(plan.heights[middle]), []
    yield from first.resize(height)
    yield from second.resize(height)
    before, after = first.entries[: 1 << height], second.entries[: 1 << height]
    for piece in pieces(len(before)):
        sums = before[piece] + after[piece]
        candidates.append((sums.max(), piece.start + int(sums.argmax())))
        yield PIECE_ENTRY_EFFORT * len(sums)
    _, state = max(candidates)
    return state, int(before[state]), int(after[state])


def _set_worth(
    value: int, instance: Instance, vertices: Array, ones: Array, run: Run, nest: Nest
) -> Generator[float, None, Array]:
    """The part of `vertices` that adds this value to `ones`, which is the most that any adds."""
    vertices = np.sort(vertices)
    half, steps = nest(run, Instance(instance.restrict(vertices, ones).terms, 0, len(vertices)), 0)
    half.raise_cutoff(value - 1)
    half.tighten(value, NAME)
    yield from steps
    return vertices[half.best.vertices]
