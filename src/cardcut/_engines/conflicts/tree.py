"""The search for an independent set on the pool, with the vertices in a good order.

Cliques are sought from the first vertex on, and the last vertices are branched on first. So the
last places go to those with the most conflicts among what is left, whose branches are small.
"""

from collections.abc import Generator

import numpy as np

from cardcut._engines.conflicts import NAME
from cardcut._engines.conflicts.search import ConflictSearch
from cardcut._model import tuning
from cardcut._model.conflicts import conflicts_of
from cardcut._model.instance import Instance
from cardcut._model.pool import HANDED_BACK_LEVELS, Expand, Node, Pool, pool_for
from cardcut._model.run import Run, Steps
from cardcut._native.arrays import Array

SETUP_EFFORT_PER_PAIR = 2e-9  # for each two vertices


def conflicts(instance: Instance, run: Run) -> Steps:
    instance = instance.restrict(fewest_conflicts_first(instance))
    yield SETUP_EFFORT_PER_PAIR * instance.size**2
    yield from explore(pool_for(run, NAME, instance))


def explore(pool: Pool[None]) -> Steps:
    instance, run = pool.instance, pool.run

    def make_expand() -> Expand[None]:
        search = ConflictSearch(instance)

        def expand(node: Node[None]) -> Generator[float, None, list[Node[None]]]:
            search.begin(node, run.cutoff)
            while True:
                operations, found = search.advance(tuning.STEP_OPERATIONS, run.cutoff)
                run.stats["nodes"], search.nodes = run.stats["nodes"] + search.nodes, 0
                if found is not None:
                    run.offer(instance, found)
                if not search.busy:
                    return []
                node.bound = min(node.bound, search.bound())
                yield operations * tuning.OPERATION_EFFORT
                if pool.is_hungry and found is None:
                    return search.left_open(HANDED_BACK_LEVELS)

        return expand

    return pool.explore(make_expand)


def fewest_conflicts_first(instance: Instance) -> Array:
    (starts, neighbours), hard = instance.terms.adjacency, conflicts_of(instance)
    counts, order = instance.terms.adjacency.row_sums(hard.astype(np.int64)), []
    for _ in range(instance.size):
        order.append(v := int(counts.argmax()))
        row = slice(starts[v], starts[v + 1])
        counts[neighbours[row]] -= hard[row]
        counts[v] = -1
    return np.array(order[::-1], np.int32)
