"""A case of the checker as an instance for the engines' relaxations."""

import numpy as np

from cardcut._checker.rules import Case
from cardcut._model.instance import Instance, Terms
from cardcut._native.arrays import Adjacency, Array


def instance_of(case: Case) -> Instance:
    """The free vertices in their order."""
    _, constant, linear, _, _, pair = case.score
    adjacency, order = rows_of(case)
    terms = Terms(adjacency, -np.tile(pair, 2)[order].astype(np.int64), linear.astype(np.int64))
    return Instance(terms, case.sizes[0], case.sizes[-1], constant)


def rows_of(case: Case) -> tuple[Adjacency, Array]:
    """And each entry's place in a list of the pairs from their higher ends, then their lower."""
    free, _, _, lower, higher, _ = case.score
    owners, neighbours = np.append(higher, lower), np.append(lower, higher)
    order = owners.argsort(kind="stable")  # this leaves every row sorted
    starts = owners[order].searchsorted(np.arange(len(free) + 1))
    return Adjacency(starts, neighbours[order].astype(np.int32)), order
