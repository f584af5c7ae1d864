"""An instance written as a minimum cut, which is how partitioners and flows see it.

For binary x, 2·x[u]·x[v] = x[u] + x[v] − (1 if the edge uv is cut). Putting that into the value of
a set gives

    2 · value = constant − unit · cost,    cost = Σ weight of the edges cut + Σ field[v]·x[v].

An edge's weight is minus its pair, so it is positive where pairs attract. The *field* is minus that
of the terms. It is 0 in a plain bisection; forced neighbours, a bonus and
directions show up in it.

A *side* is an array of bytes with a 1 for each vertex of the set. Once vertices are contracted,
the size of a set is the sum of their *masses*. A constraint may give the first masses (see `mass`).
Other conditions are not part of the graph, so a side that it allows may yet be refused.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cardcut._model.instance import Instance
from cardcut._model.mass import mass_of
from cardcut._model.symmetry import is_mirrored
from cardcut._native.arrays import Adjacency, Array, mask_of, median, sums_by_group, vertices_of
from cardcut._native.contraction import contract, mirror_entries
from cardcut._native.scans import common_divisor
from cardcut._native.sparse import Rows

MOST_REPELLING_SHARE = 0.1  # of the total weight, in an instance that counts as a minimum cut
MOST_FIELD_SHARE = 0.3  # the field's deviations from its median, against the weighted degrees
OUTLIER_FACTOR = 8  # a mass of more times the median counts as only so many
LEAST_SIDE = 24  # smaller sets are found by local search, and proved by enumeration


@dataclass(frozen=True, eq=False)
class CutGraph:
    """Find a side of least cost whose mass is from `least` to `most`. Numbers are in int64."""

    adjacency: Adjacency
    weight: Array  # beside the neighbours
    field: Array
    mass: Array
    least: int
    most: int
    mirrored: bool = False  # whether a side may stand for its complement (see `symmetry`)

    @property
    def size(self) -> int:
        return len(self.mass)

    @cached_property
    def total_mass(self) -> int:
        return int(self.mass.sum())

    @cached_property
    def typical_mass(self) -> int:
        """The mean, with outliers counted as a few times the median."""
        capped = np.minimum(self.mass, OUTLIER_FACTOR * median(self.mass))
        return int(capped.sum()) // self.size or 1

    @cached_property
    def degree(self) -> Array:
        """The weight at each vertex."""
        return self.adjacency.row_sums(self.weight)

    @cached_property
    def mirror(self) -> Array:
        """For each entry of the rows, the other entry of its edge."""
        return mirror_entries(self.adjacency)

    def cost(self, side: Array) -> int:
        rows = Rows(self.adjacency, 2 * self.weight)
        return rows.value(vertices_of(side), self.degree + self.field)

    def border(self, side: Array) -> Array:
        """A mask of the vertices that have a neighbour on the other side."""
        starts, neighbours = self.adjacency
        return mask_of(neighbours[np.repeat(side, np.diff(starts)) != side[neighbours]], self.size)

    def contracted(self, group: Array, count: int) -> "CutGraph":
        """With one vertex for each of the groups 0 to count − 1."""
        adjacency, weight = contract(self.adjacency, self.weight, group, count)
        field, mass = (sums_by_group(values, group, count) for values in (self.field, self.mass))
        return CutGraph(adjacency, weight, field, mass, self.least, self.most, self.mirrored)


class CutForm:
    """The graph of an instance, and the way from its costs to values."""

    def __init__(self, instance: Instance) -> None:
        self.instance, terms, sizes = instance, instance.terms, instance.sizes
        adjacency, pair, field = terms.adjacency, terms.pair, -terms.field
        if not pair.all():
            kept = np.append(0, np.cumsum(pair != 0))
            adjacency = Adjacency(kept[adjacency.starts], adjacency.neighbours[pair != 0])
            pair = pair[pair != 0]
        self.constant = 2 * instance.offset
        if len(sizes) == 1 and len(field):  # at one size, a uniform field is a constant
            shift = median(field)
            field -= shift
            self.constant -= shift * sizes[0]
        self.unit = common_divisor(np.append(0, field), pair)
        weight, field = -pair // self.unit, field // self.unit
        mirrored = is_mirrored(instance, field, adjoining=True)
        mass, least, most, _ = mass_of(instance)
        self.graph = CutGraph(adjacency, weight, field, mass, least, most, mirrored)

    def value_at(self, cost: int) -> int:
        """No set that costs this much or more has a higher value."""
        return (self.constant - self.unit * cost) // 2

    def budget(self, cutoff: int) -> int:
        """The most that a set may cost if its value is to exceed `cutoff`."""
        return (self.constant - 2 * (cutoff + 1)) // self.unit


def is_cut_like(instance: Instance) -> bool:
    """Whether the task is mainly to cut few edges between two sides that are both large."""
    terms = instance.terms
    if not terms.attracts or min(instance.most, instance.size - instance.least) < LEAST_SIDE:
        return False
    total = int(np.abs(terms.pair).sum())
    if terms.pair.sum(where=terms.pair > 0) > MOST_REPELLING_SHARE * total:
        return False
    deviation = np.abs(terms.field - median(terms.field)).sum(dtype=float)
    return bool(deviation <= MOST_FIELD_SHARE * total)
