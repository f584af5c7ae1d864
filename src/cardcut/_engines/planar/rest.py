"""A bound on the cycles of the dual that pass through none of the sources (see `walks`).

Such a cycle is the cut of a set S that lacks a fixed *root*, and has the load ± mass(S). It cuts no
edge of a source's rim, so those edges may have any capacity. If the root can then send λ · mass[v]
to every vertex v, the cycle is at least λ · mass(S) long. We call λ the *price* of the mass.
Weights beyond the longest cut of interest are capped, which can only lower it.

The highest price is found by Dinkelbach's method: where the flow falls short, its minimum cut has a
lower ratio of weight to mass, and that is the next price.
"""

from collections.abc import Generator
from fractions import Fraction

import numpy as np

from cardcut._algorithms.parametric_cut import FLOW_OPERATION_EFFORT, PRICE_EFFORT
from cardcut._model import tuning
from cardcut._model.cut_form import CutGraph
from cardcut._native.arrays import Array
from cardcut._native.max_flow import FREE, Network

ENDLESS = 2**56  # a capacity that exceeds any price times the total mass


class Rest:
    def __init__(self, graph: CutGraph, root: int, longest: int) -> None:
        self.graph, self.unit = graph, ENDLESS // ((longest + 2) * graph.total_mass)
        self.capacity = self.unit * np.minimum(graph.weight, longest + 1)
        self.flow, field = np.zeros_like(self.capacity), np.zeros_like(graph.mass)
        self.network = Network(graph.adjacency, graph.mirror, self.capacity, field, graph.mass)
        self.fixed = np.full(graph.size, FREE, np.uint8)
        self.fixed[root] = 0

    def forbid(self, entries: Array) -> None:
        self.capacity[entries] = self.capacity[self.graph.mirror[entries]] = ENDLESS

    def best_price(self, wanted: Fraction) -> Generator[float, None, tuple[Fraction, Array]]:
        """A price just above the wanted one, or else the highest and the entries of its cut."""
        network, adjacency = self.network, self.graph.adjacency
        price, cut = int(wanted * self.unit) + 1, np.empty(0, np.int64)
        while (lack := -network.priced_bound(self.flow, self.fixed, price)) > 0:
            ended = network.augment(self.flow, lack, True, tuning.STEP_OPERATIONS)
            if ended and network.priced_bound(self.flow, self.fixed, price) < 0:
                side = network.side()
                cut = np.flatnonzero(side[adjacency.owners()] > side[adjacency.neighbours])
                price = int(self.capacity[cut].sum()) // int(self.graph.mass @ side)
            yield PRICE_EFFORT + network.operations * FLOW_OPERATION_EFFORT
            network.operations = 0
        return Fraction(price, self.unit), cut
