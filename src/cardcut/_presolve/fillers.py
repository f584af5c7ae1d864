"""A range of sizes as one size, for searches that can only count to k.

A *filler* is a vertex without pairs or linear term. With f fillers, the other vertices of a set of
k number anything from k − f to k.
"""

from dataclasses import replace

import numpy as np

from cardcut._model.instance import Instance, Terms
from cardcut._native.arrays import Adjacency


def with_fillers(instance: Instance) -> Instance:
    """A root of one size: the instance's own vertices, and after them the fillers.

    It keeps the constraints, but not the condition to be connected.
    """
    terms, count = instance.terms, instance.most - instance.least
    if count:
        starts, neighbours = terms.adjacency
        adjacency = Adjacency(np.pad(starts, (0, count), "edge"), neighbours)
        terms = Terms(adjacency, terms.pair, np.pad(terms.linear, (0, count)))
    rows = instance.constraints and replace(instance.constraints, size=len(terms.linear))
    return Instance(terms, instance.most, instance.most, instance.offset, constraints=rows)
