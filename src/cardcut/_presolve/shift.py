"""Taking what is common out of the pairs or the linear terms, where all sets have one size k.

Every set has k·(k − 1)/2 pairs of vertices, so subtracting one number from all of them, adjacent or
not, changes every value by the same constant. A nearly complete graph thus becomes its sparse
complement, and a complete multipartite one falls apart into cliques. Likewise a large bonus that
all vertices share is a constant, which would leave floating point too few digits for the rest.
"""

from dataclasses import replace

import numpy as np

from cardcut._graph.weights import TOTAL_LIMIT, total_size
from cardcut._model.instance import Instance, Terms
from cardcut._native.arrays import Adjacency, median

MOST_KEPT_SHARE = 0.5  # of the pairs; a shift that leaves more does not pay
MOST_VERTICES = 5000  # the shift goes through a full matrix


def shifted(instance: Instance) -> Instance | None:
    """The same problem for this k with far fewer pairs, if there is one."""
    terms, size, k = instance.terms, instance.size, instance.most
    places = size * (size - 1)
    if instance.least < k or size > MOST_VERTICES or 2 * len(terms.pair) <= places:
        return None
    common = median(terms.pair)
    kept = places - np.count_nonzero(terms.pair == common)
    if kept > MOST_KEPT_SHARE * len(terms.pair) or total_size(terms.pair) > TOTAL_LIMIT:
        return None
    matrix = np.full((size, size), -common, np.int64)
    matrix[terms.adjacency.owners(), terms.adjacency.neighbours] += terms.pair
    np.fill_diagonal(matrix, 0)
    rows, columns = np.nonzero(matrix)
    starts = np.searchsorted(rows, np.arange(size + 1))
    each = 0 if terms.field.any() else common * (size - 1) // 2  # so that a cut stays a cut
    adjacency = Adjacency(starts, columns.astype(np.int32))
    sparse = Terms(adjacency, matrix[rows, columns], terms.linear - each)
    offset = instance.offset - common * (k * (k - 1) // 2) + each * k
    return replace(instance, terms=sparse, offset=offset)


def levelled(instance: Instance) -> Instance:
    """Without the common part of the linear terms, if that outweighs the pairs of every vertex."""
    terms, linear = instance.terms, instance.terms.linear
    if instance.least < instance.most or not instance.has_choice:
        return instance
    if (nearest := max(linear.min(), -linear.max())) <= 0 or nearest <= terms.strengths().max():
        return instance
    common = median(terms.plain_linear()[0])
    offset = instance.offset + common * instance.most
    return replace(instance, terms=terms.with_linear(linear - common), offset=offset)
