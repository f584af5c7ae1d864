"""From an order of the vertices to a *plan*: which bit of the table's index each vertex has.

A bit is a *slot*. The vertices of one slot hold it one after the other, each until its own step.
The table needs that a vertex holds its slot from the step of its first neighbour on. Those spans
are intervals, so taking any slot that is free uses the fewest. One vertex may also begin at the
very step at which its slot's holder ends, which often saves a bit. We take the lowest free slot, so
that the table can do without the high ones where the front is narrow.
"""

import heapq
from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from cardcut._engines.sweep.order import levels_from_the_far_end, narrow_order
from cardcut._model.instance import Instance
from cardcut._native.arrays import Array

MOST_VERTICES = 30_000  # larger instances are not tried
DIRECTIONS = 3  # so many breadth-first searches are tried, each back from the end of the last
LEVEL_WEIGHTS = 100.0, 1.0, 0.25  # a level counts as so many vertices of the front; each is tried
ORDER_EFFORT_PER_ENTRY, SLOT_EFFORT_PER_VERTEX = 4e-8, 1.5e-6  # an entry is a vertex or an edge


class Plan(NamedTuple):
    order: Array  # per step, its vertex
    slots: Array  # and that vertex's slot
    heights: Array  # and the number of slots, up to the highest that is needed there

    @property
    def width(self) -> int:
        return int(self.heights.max())

    @property
    def entries(self) -> int:
        """Of all steps together."""
        return int((1 << self.heights).sum())


def number_type(instance: Instance) -> np.dtype:
    """The smallest that holds any sum of terms. Small numbers make the table faster as well."""
    terms = instance.terms
    total = np.abs(terms.linear).sum(dtype=float) + np.abs(terms.pair).sum(dtype=float) / 2
    return np.dtype(next((t for t in (np.int16, np.int32) if total <= np.iinfo(t).max), np.int64))


def find_plan(instance: Instance, most_bytes: int) -> Generator[float, None, Plan | None]:
    """The cheapest of a few, if two of its tables fit into the memory budget."""
    widest = (most_bytes // (2 * number_type(instance).itemsize)).bit_length() - 1
    if not 0 < instance.size <= MOST_VERTICES or instance.edge_count > widest * instance.size:
        return None
    adjacency, best = instance.terms.adjacency, None
    levels = levels_from_the_far_end(adjacency, np.arange(instance.size, dtype=np.int32))
    # The last level of a search from the middle holds both ends, so go on from one vertex of it.
    levels = levels_from_the_far_end(
        adjacency, levels.argsort(kind="stable").argsort().astype(np.int32)
    )
    for _ in range(DIRECTIONS):
        levels = levels_from_the_far_end(adjacency, levels)
        for weight in LEVEL_WEIGHTS:
            order = narrow_order(adjacency, weight * levels, widest)
            yield ORDER_EFFORT_PER_ENTRY * (instance.size + instance.edge_count)
            if order is not None:
                plan = plan_of(instance, order)
                if plan.width <= widest and (best is None or plan.entries < best.entries):
                    best = plan
                yield SLOT_EFFORT_PER_VERTEX * instance.size
    return best


def plan_of(instance: Instance, order: Array) -> Plan:
    rank, adjacency = np.argsort(order), instance.terms.adjacency
    begins = np.arange(instance.size)  # per step, the step from which its vertex needs a slot
    np.minimum.at(begins, rank[adjacency.owners()], rank[adjacency.neighbours])
    slots, free, ended = [0] * instance.size, list(range(instance.size)), 0
    arrivals = np.argsort(begins, kind="stable")
    for step, begin in zip(arrivals.tolist(), begins[arrivals].tolist(), strict=True):
        while ended < min(begin + 1, step):
            heapq.heappush(free, slots[ended])
            ended += 1
        slots[step] = heapq.heappop(free)
    steps, slot_of, heights = np.arange(instance.size), np.array(slots), np.zeros_like(begins)
    for slot in range(max(slots) + 1):
        own = np.flatnonzero(slot_of == slot)
        passed = np.searchsorted(own, steps)  # per step, so many of the slot's vertices
        heights[np.append(begins[own], instance.size)[passed] <= steps] = slot + 1
    return Plan(order, slot_of, heights)
