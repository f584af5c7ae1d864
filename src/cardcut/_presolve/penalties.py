"""Relaxations without conditions, in which narrow rows have become penalties.

A whole number t has (t − lower)·(t − upper) ≥ 0 if upper − lower is 0 or 1, with equality just
where t is within those limits. So taking M times that product of a row's sum from the value leaves
every allowed set as it is, for any M. Equations, conflicts and transitivity are such rows. Other
rows and connectivity are dropped. The relaxation is exact once its best set is allowed.
"""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_array

from cardcut._graph.weights import TOTAL_LIMIT, total_size
from cardcut._model.constraints import Constraints
from cardcut._model.instance import Instance, Terms
from cardcut._native.arrays import Adjacency

MOST_NEW_PAIRS = 4_000_000
LARGEST_SUM = 2**12  # of a row's magnitudes; beyond, its square would drown the value
FIRST_SHARE = 16  # M starts at the most that a vertex gains, divided by this
GROWTH = 2


def narrow_rows(instance: Instance) -> Constraints | None:
    if not (rows := instance.constraints):
        return None
    small = rows.reach[1] - rows.reach[0] <= LARGEST_SUM
    narrow = rows.select(small & (rows.upper - rows.lower <= 1))
    if narrow is None or (np.diff(narrow.starts) ** 2).sum() > MOST_NEW_PAIRS:
        return None
    return narrow.coarse


def relaxations(instance: Instance) -> Iterator[Instance]:
    """Roots on the same vertices, with ever higher penalties."""
    plain, terms, size = instance.as_root().without_conditions(), instance.terms, instance.size
    if not (rows := narrow_rows(instance)):
        yield plain
        return
    matrix = csr_array((rows.coefficient, rows.vertex, rows.starts), shape=(len(rows), size))
    squares = csr_array(matrix.T @ matrix)
    linear = squares.diagonal() - matrix.T @ (rows.lower + rows.upper)
    squares.setdiag(0)
    starts, neighbours = terms.adjacency
    pairs = csr_array((np.array(terms.pair), neighbours, starts), shape=(size, size))
    strongest = int(np.abs(terms.gain_limits()).max(initial=0))
    unit = max(1, terms.common_factor)
    level = unit * max(1, strongest // (FIRST_SHARE * unit))
    total = total_size(linear) + 2 * total_size(squares.data) + total_size(rows.lower * rows.upper)
    while level * total < TOTAL_LIMIT // 2 and level <= FIRST_SHARE * max(strongest, unit):
        both = csr_array(pairs + 2 * level * squares)
        both.eliminate_zeros()
        both.sort_indices()
        adjacency = Adjacency(both.indptr.astype(np.int64), both.indices.astype(np.int32))
        offset = instance.offset - level * int(rows.lower @ rows.upper)
        penalised = Terms(adjacency, both.data, terms.linear - level * linear)
        yield Instance(penalised, instance.least, instance.most, offset)
        level *= GROWTH
