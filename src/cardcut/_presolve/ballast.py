"""Setting aside the small components that only serve to make up the size of a minimum cut.

Take a component without a field in which no pair repels. It adds 0 to a set that holds all of it or
none, and never more. Let s be the most size less the least. In rising order, such components are
*ballast* for as long as each has at most 1 + s more vertices than those before it together.

With b vertices of ballast, solve the other vertices for any size from least − b to most. That is a
relaxation. And each of its sets can be filled up for nothing: take whole components, the largest
first, whenever they fit into the room below the most size. The room is at first at most s + b, and
it stays at most s plus the components still to come. So it ends at s or less.

The sizes then leave the cut room to move, which local search and flows both need.
"""

from typing import NamedTuple

import numpy as np

from cardcut._model.instance import Instance
from cardcut._native.arrays import Array, vertices_of
from cardcut._native.distances import components


class Ballast(NamedTuple):
    whole: Instance  # the rest's vertices, and then the ballast by rising components
    rest: Instance  # a root
    sizes: Array  # of the components, each once
    counts: Array

    def filled(self, vertices: Array) -> Array:
        """A set of the rest as one of the whole."""
        parts, room, end = [vertices], self.whole.most - len(vertices), self.whole.size
        for size, count in zip(self.sizes[::-1].tolist(), self.counts[::-1].tolist(), strict=True):
            taken = size * min(count, room // size)
            parts.append(np.arange(end - taken, end, dtype=np.int32))
            room, end = room - taken, end - size * count
        return np.concatenate(parts)


def ballast_of(instance: Instance) -> Ballast | None:
    """This keeps only some optimal set."""
    terms = instance.terms
    label = components(terms.adjacency)
    if not instance.allows_exchanges or not label.any():
        return None
    sizes = np.bincount(label)
    unfit = np.append(vertices_of(terms.field != 0), terms.adjacency.neighbours[terms.pair > 0])
    rising = np.argsort(sizes, kind="stable")
    rising = rising[~np.isin(rising, label[unfit])]
    before = np.cumsum(sizes[rising]) - sizes[rising]
    small = rising[np.logical_and.accumulate(sizes[rising] <= len(instance.sizes) + before)]
    if not len(small):
        return None
    rank = np.zeros(len(sizes), np.int32)
    rank[small] = 1 + np.arange(len(small))
    order, total = np.argsort(rank[label], kind="stable").astype(np.int32), int(sizes[small].sum())
    rest = instance.restrict(order[: instance.size - total]).as_root()
    rest = rest.with_sizes(max(0, instance.least - total), rest.most)
    return Ballast(instance.restrict(order), rest, *np.unique(sizes[small], return_counts=True))
