"""Russian doll search: the best sets of 1, 2, … k vertices, each proved with the help of the last.

Values leave out the offset here. Let U(j) be the optimum among the sets of j vertices. A set of j
vertices that reaches a *target* T is worth at most U(j − 1) without any one of its members. So each
member adds at least θ = T − U(j − 1) to the others: in a plain densest subgraph, θ is a minimum
degree. The member that peeling takes first has a load of θ or more, so the whole set lies among the
vertices above θ − 1 (see `_algorithms/shells.py`). Those are usually a small part of a network, and
`search` goes through them with all the smaller optima as bounds.

**A bound on the way.** Subtract the least linear term from all of them, which lowers all sets of
one size equally. A random j of a set's k vertices keep each pair with the probability p = j(j − 1)
/ (k(k − 1)), and each linear term, none of which is negative, with a probability of at least p. So
on average they keep p times the set's value or more, and U(k) ≤ U(j) / p. That is convex in k, so
in a range of sizes it is highest at an end.
"""

from collections.abc import Generator

import numpy as np

from cardcut._algorithms.shells import Shells, shells_of
from cardcut._engines.russian_doll import NAME
from cardcut._engines.russian_doll.search import DollSearch
from cardcut._heuristics.dense_spots import polish
from cardcut._model import tuning
from cardcut._model.instance import Instance
from cardcut._model.pool import HANDED_BACK_LEVELS, Node, Pool, pool_for
from cardcut._model.run import Nest, Run, Steps
from cardcut._native.arrays import NO_VERTICES, mask_of, vertices_of

SETUP_EFFORT, SETUP_EFFORT_PER_EDGE = 1e-4, 1e-8  # of the run for one size
SEARCH_EFFORT_PER_EDGE = 6e-8  # of setting up a search


def russian_doll(instance: Instance, run: Run, nest: Nest) -> Steps:
    """Of a nested run it takes none of the steps, since it solves each size itself."""
    if NAME in run.saved.trees:  # the smaller sizes are done
        yield from explore(Pool(run, run.saved.trees.pop(NAME)))
        return
    most, lowest = instance.most, int(instance.terms.linear.min()) if instance.size else 0
    shells = yield from shells_of(instance.terms)
    optima, best = [0], NO_VERTICES
    for size in range(most):
        if size:
            smaller = Instance(instance.terms, size, size)
            inner = nest(run, smaller, 0).run
            yield SETUP_EFFORT + SETUP_EFFORT_PER_EDGE * instance.edge_count
            for start in (best, run.best_in(instance)):
                if not inner.finished:
                    yield from polish(smaller, inner, start)
            yield from _solve(smaller, inner, shells, optima)
            optima.append(inner.best.value)
            best = inner.best.vertices
        if size >= instance.least:
            run.offer(instance, best)
        if size > 1:
            surplus, pairs = optima[size] - lowest * size, size * (size - 1)
            ends = max(instance.least, size), most
            bound = max(lowest * k + surplus * k * (k - 1) // pairs for k in ends)
            run.tighten(instance.offset + bound, NAME)
    if most:
        yield from _solve(instance.with_sizes(most, most), run, shells, optima)
    run.close(NAME)


def _solve(instance: Instance, run: Run, shells: Shells, optima: list[int]) -> Steps:
    if run.bound > run.cutoff:
        root = Node[None](instance.sizes, bound=run.bound)
        yield from explore(pool_for(run, NAME, instance, root, np.array(optima, np.int64), *shells))


def explore(pool: Pool[None]) -> Steps:
    """Offer sets until none exceeds the cutoff. A higher cutoff starts on fewer vertices."""
    instance, run, optima, shells = pool.instance, pool.run, pool.known[0], Shells(*pool.known[1:])

    def expand(node: Node[None]) -> Generator[float, None, list[Node[None]]]:
        cutoff = run.cutoff
        target = cutoff + 1 - instance.offset
        inside = shells.above(target - int(optima[-1]) - 1)
        inside = inside[~mask_of(node.zeros, instance.size)[inside]] if len(node.zeros) else inside
        ones = vertices_of(np.isin(inside, node.ones)) if len(node.ones) else NO_VERTICES
        if len(inside) < instance.most or len(ones) < len(node.ones):
            return []
        part = instance.restrict(inside)
        yield SETUP_EFFORT + SEARCH_EFFORT_PER_EDGE * part.edge_count
        search = DollSearch(part, optima, target)
        search.begin(ones)
        while run.cutoff == cutoff:
            yield search.advance(tuning.STEP_OPERATIONS) * tuning.OPERATION_EFFORT
            if (found := search.found()) is not None:
                run.offer(part, found)
                yield from polish(instance, run, inside[found])
            elif search.exhausted or pool.is_hungry:
                return [
                    Node(node.sizes, np.append(node.zeros, inside[out]), inside[taken], node.bound)
                    for out, taken in search.left_open(HANDED_BACK_LEVELS)
                ]
        return [node]

    return pool.explore(lambda: expand)
