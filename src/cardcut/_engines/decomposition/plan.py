"""From an elimination order to a *plan*: a binary tree whose nodes each combine two tables.

A table has an entry for every assignment of its *scope*, a list of vertices sorted by elimination
order, the first being bit 0. Table 0 is empty, and node s makes table s from two earlier ones. A
node may also *forget* the vertex at bit 0, which then leaves the scope.

When a vertex is forgotten, all its neighbours that are eliminated later are in the scope. Its
linear term and its pairs to them are counted there, so each term is counted exactly once. Small
tables are joined first, which makes pendant trees and components cost next to nothing.
"""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from cardcut._engines.decomposition.elimination import Elimination
from cardcut._model import tuning
from cardcut._model.instance import Instance
from cardcut._native.arrays import Adjacency, Array

MOST_WIDTH = 26  # a vertex is eliminated only with at most so many neighbours
MOST_VERTICES, MOST_EDGES = 300_000, 600_000  # larger instances are not tried
MOST_ORDERS = 24  # elimination orders to try
MOST_LEFT_OVER = 2 * MOST_WIDTH  # if an order leaves more vertices, no other is likely to succeed
ORDERING_PASSES = 4  # the search for orders may cost as much as so many passes over the tables
HOPELESS_BUDGETS = 16  # it also ends if the best order needs so many times the memory budget
ELIMINATION_STEPS = 4  # the elimination returns after so many times the usual operations
JOIN_LOOKBACK = 64  # a joined table is sorted in among so many of the waiting ones
VERTICES_PER_STEP = 1024  # while the plan is built
BYTES_PER_ENTRY = 16  # for its inside and its outside value
PASS_EFFORT = 2e-9  # per entry, of one pass over the tables
EFFORT_PER_VERTEX = 5e-6  # of building the plan


class Plan(NamedTuple):
    children: Array  # per node, its two tables
    masks: Array  # per node and child, the bits of the node's scope that the child has
    bits: Array
    vertex: Array  # the forgotten vertex, or -1
    pairs: Adjacency  # per node, the bits that are that vertex's neighbours
    pair: Array
    offsets: Array  # where each table begins

    @property
    def entries(self) -> int:
        return int(self.offsets[-1])


def find_plan(instance: Instance, most_bytes: int) -> Generator[float, None, Plan | None]:
    """A plan within the memory budget, if one is found. More orders are tried while it pays."""
    most_entries = most_bytes / BYTES_PER_ENTRY
    if not 0 < instance.size <= MOST_VERTICES or instance.edge_count > min(
        MOST_WIDTH * instance.size, MOST_EDGES
    ):
        return None
    best, spent = None, 0.0
    for seed in range(MOST_ORDERS):
        order = Elimination(instance.terms.adjacency, MOST_WIDTH, seed)
        going, counted = True, 0
        while going:
            going = order.advance(ELIMINATION_STEPS * tuning.STEP_OPERATIONS)
            effort = (order.operations - counted) * tuning.OPERATION_EFFORT
            counted = order.operations
            spent += effort
            yield effort
        left = instance.size - order.eliminated
        if not left and (best is None or order.entries < best.entries):
            best = order
        if best is None and left > MOST_LEFT_OVER:
            return None
        if best and (
            spent > ORDERING_PASSES * PASS_EFFORT * best.entries
            or best.entries > HOPELESS_BUDGETS * most_entries
        ):
            break
    if best is None or best.entries > 2 * most_entries:  # a bag has twice its table's entries
        return None
    plan = yield from _build(instance, *best.result())
    return plan if plan.entries <= most_entries else None


def _build(instance: Instance, order: Array, bags: Adjacency) -> Generator[float, None, Plan]:
    rank = np.empty(instance.size, np.int32)
    rank[order] = np.arange(instance.size)
    adjacency, values = instance.terms.rows.induce(order, instance.size)  # renumbered by rank
    starts, neighbours, pair = (a.tolist() for a in (*adjacency, values))
    bag_starts, members = bags.starts.tolist(), rank[bags.neighbours].tolist()
    scopes: list[list[int]] = [[]]
    nodes = [(0, 0, 0, 0, 0, -1, 0)]
    pair_bits: list[int] = []
    pair_values: list[int] = []
    waiting: list[list[int]] = [[] for _ in range(instance.size + 1)]

    def add_node(left: int, right: int, scope: list[int], vertex: int) -> int:
        masks = (sum(1 << scope.index(v) for v in scopes[child]) for child in (left, right))
        nodes.append((left, right, *masks, len(scope), vertex, len(pair_bits)))  # type: ignore[arg-type]
        scopes.append(scope[vertex >= 0 :])
        return len(scopes) - 1

    def join_down_to_two(tables: list[int]) -> list[int]:
        tables.sort(key=lambda table: len(scopes[table]), reverse=True)
        while len(tables) > 2:  # equal scopes pair off, which keeps the rows of counts short
            left, right = tables.pop(), tables.pop()
            scope = sorted({*scopes[left], *scopes[right]})
            at = len(tables)
            while at > max(0, len(tables) - JOIN_LOOKBACK) and len(scopes[tables[at - 1]]) <= len(
                scope
            ):
                at -= 1
            tables.insert(at, add_node(left, right, scope, -1))
        return [*tables, 0, 0][:2]

    for v, vertex in enumerate(order.tolist()):
        scope = [v, *sorted(members[bag_starts[v] : bag_starts[v + 1]])]
        left, right = join_down_to_two(waiting[v])
        for at in range(starts[v], starts[v + 1]):
            if neighbours[at] > v:
                pair_bits.append(scope.index(neighbours[at]))
                pair_values.append(pair[at])
        waiting[scope[1] if len(scope) > 1 else -1].append(add_node(left, right, scope, vertex))
        if (v + 1) % VERTICES_PER_STEP == 0:
            yield VERTICES_PER_STEP * EFFORT_PER_VERTEX
    left, right = join_down_to_two(waiting[-1])
    add_node(left, right, [], -1)
    table = np.array(nodes, np.int64)
    bits, vertices = table[:, 4].copy(), table[:, 5].copy()
    return Plan(
        children=table[:, 0:2].ravel(),
        masks=table[:, 2:4].ravel(),
        bits=bits,
        vertex=vertices,
        pairs=Adjacency(np.concatenate([[0], table[:, 6]]), np.array(pair_bits, np.int32)),
        pair=np.array(pair_values, np.int64),
        offsets=np.concatenate([[0], np.cumsum(1 << (bits - (vertices >= 0)))]),
    )
