"""Branch and bound for small k: the driver that chooses the vertices to search among.

Most vertices of a real network never matter. Where no pair attracts, the search (see `search`)
therefore runs on a relaxation: the vertices of highest linear term keep their pairs, the next k
lose theirs, and the rest are dropped. In any set, the vertices beyond the first group can be
exchanged for as many of those k, which have linear terms at least as high and lose nothing to
pairs. So a bound on the relaxation holds for the whole instance.

Each set that the search finds is counted afresh in the real instance. If it is worth less than it
seemed, the first group was too small, and the search starts again with one twice as large.

The search counts to one size, so a range gets fillers.
"""

from __future__ import annotations  # or those of the inner functions slow every easy solve

from collections.abc import Generator

from cardcut._engines.branch_bound import NAME
from cardcut._engines.branch_bound.search import CliqueSearch
from cardcut._model import tuning
from cardcut._model.instance import Instance
from cardcut._model.pool import HANDED_BACK_LEVELS, Expand, Node, Pool, pool_for
from cardcut._model.run import Run, Steps
from cardcut._presolve.fillers import with_fillers
from cardcut._presolve.reduction import reduce

SETUP_EFFORT, SETUP_EDGES = 0.002, 20_000  # of sorting so many edges, where pairs attract


def branch_and_bound(instance: Instance, run: Run) -> Steps:
    linked = tuning.SHORTLIST_PER_K * instance.most + tuning.SHORTLIST_EXTRA
    if instance.terms.attracts:  # the effort is reported ahead, so that others may finish first
        for _ in range(instance.edge_count // SETUP_EDGES):
            yield SETUP_EFFORT
    while not run.finished:
        if not instance.terms.attracts and instance.allows_exchanges:
            shortlist = _relax_tail(instance, linked)
        elif (core := reduce(instance, run.cutoff)) is not None:
            shortlist = _relax_tail(core, core.size)  # only sorts: there is no tail
        else:
            run.close(NAME)
            return
        run.stats["core"] = shortlist.size
        root: Node[None] = Node(range(shortlist.most, shortlist.most + 1), bound=run.bound)
        yield from explore(pool_for(run, NAME, shortlist, root))
        linked *= 2


def _relax_tail(instance: Instance, linked: int) -> Instance:
    """The `linked` most promising vertices, and the next k without their pairs."""
    linked = min(linked, instance.size)
    return instance.restrict(instance.most_promising(linked + instance.most), linked=linked)


def explore(pool: Pool[None]) -> Steps:
    """Gives up at a set that is worth less than it seemed."""
    shortlist, run, padded = pool.instance, pool.run, with_fillers(pool.instance)

    def make_expand() -> Expand[None]:
        search = CliqueSearch(padded, tuning.BITSET_VERTICES)

        def expand(node: Node[None]) -> Generator[float, None, list[Node[None]]]:
            search.begin(node)
            while True:
                operations = search.advance(tuning.STEP_OPERATIONS, run.cutoff)
                run.stats["nodes"] += search.take_node_count()
                if (found := search.take_set()) is not None:
                    run.offer(shortlist, found[found < shortlist.size])
                    if padded.value(found) > run.cutoff:
                        pool.abandoned = True
                if pool.abandoned:
                    return [node]
                node.bound = search.bound() if search.busy else run.cutoff
                yield operations * tuning.OPERATION_EFFORT
                if not search.busy or pool.is_hungry:
                    return search.left_open(HANDED_BACK_LEVELS)

        return expand

    return pool.explore(make_expand)
