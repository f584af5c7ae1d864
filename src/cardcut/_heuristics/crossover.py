"""Contracting what several good sets agree on, so that a search can move whole regions.

Take one set as the base, and note for each vertex which of the other *parents* differ from the base
there. Adjacent vertices with the same note keep their relation in every parent, so they form one
*group*. Flipping groups of the base reaches every parent and every mixture of them, and the change
of value is again a linear term for each group and a pair between adjacent groups.

This is the genetic renormalisation of Houdayer and Martin (2001), "Hierarchical approach for
computing spin glass ground states". We also keep track of how a flip changes the size.
"""

import cython
import numpy as np
from cython.cimports.cardcut._native.primitives import Ints, Long, Longs

from cardcut._heuristics.annealer import Landscape
from cardcut._model.instance import Terms
from cardcut._native.arrays import Adjacency, Array, mask_of, sums_by_group
from cardcut._native.contraction import contract


def of_differences(
    landscape: Landscape, base: Array, others: list[Array]
) -> tuple[Landscape, Array]:
    """The landscape of flips, in which the base is the empty set, and each vertex's group."""
    terms, count = landscape.terms, len(landscape.sizes)
    member, notes = mask_of(base, count), np.zeros(count, np.int32)
    for other in others:
        notes = 2 * notes + (member ^ mask_of(other, count))
    group, groups = _groups(terms.adjacency, notes)
    signs = 1 - 2 * member.astype(np.int64)
    signed = terms.pair * np.repeat(signs, np.diff(terms.adjacency.starts))
    signed *= signs[terms.adjacency.neighbours]
    adjacency, pair = contract(terms.adjacency, signed, group, groups)
    gains = signs * (terms.linear - terms.rows.sums_towards(base))
    doubled = sums_by_group(2 * gains - terms.adjacency.row_sums(signed), group, groups)
    linear = (doubled + adjacency.row_sums(pair)) // 2  # less the pairs within each group
    sizes = sums_by_group(signs * landscape.sizes, group, groups).astype(np.int32)
    least, most = (end - int(landscape.sizes[base].sum()) for end in landscape[2:4])
    return Landscape(Terms(adjacency, pair, linear), sizes, least, most, *landscape[4:]), group


def _groups(adjacency: Adjacency, notes: Ints) -> tuple[Array, int]:
    """Each vertex's group, and the number of groups."""
    starts: Longs = adjacency.starts
    neighbours: Ints = adjacency.neighbours
    group: Ints = np.full(len(notes), -1, np.int32)
    order: Ints = np.empty(len(notes), np.int32)
    count: cython.int = 0
    reached: cython.int = 0
    first: cython.int
    at: Long
    for first in range(len(notes)):
        if group[first] >= 0:
            continue
        done: cython.int = reached
        order[reached], group[first] = first, count
        reached += 1
        while done < reached:
            for at in range(starts[order[done]], starts[order[done] + 1]):
                u: cython.int = neighbours[at]
                if group[u] < 0 and notes[u] == notes[first]:
                    order[reached], group[u] = u, count
                    reached += 1
            done += 1
        count += 1
    return np.asarray(group), count
