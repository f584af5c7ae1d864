"""What more must cross a cut whose sides are unequal, if the sources lie all over the graph.

Let the sources' component have r vertices. A cut leaves a ≥ a₀ = r − L of them in its smaller part
S. A source in S sends r − a units across, not just a. So it pays to know that S has its share of
the sources, and flows can show that too. A source that sends w to each vertex may send an *extra*
of up to ρ·w to vertices of its choice, where ρ = r − 2a₀. Beyond what `multicommodity` counts, at
least

    w·(a − a₀) + (the extra to S)·(r − 2a) / ρ

then crosses the cut: if the source is outside S, because the extra to S crosses, and if it is in S,
because w·(r − 2a) more of the plain flow does. A vertex's *cover* is the extra that it has got from
all sources. Let c be the sum of the a₀ least covers, and W that of all w. The covers add up to at
most ρ·W, and a₀ ≤ r / 2, so c ≤ ρ·W / 2. Over all flows, the term above thus comes to at least
W·(a − a₀) + c − 2c·(a − a₀) / ρ, which is at least c.

With even covers, that is the bound of a flow between all pairs of vertices, and up to twice the
plain one. The extra goes to the nearest vertices whose cover lags, so it adds little load.
"""

import numpy as np

from cardcut._model.cut_form import CutGraph
from cardcut._native.arrays import Array
from cardcut._native.distances import distances

NEAR_SHARE = 0.5  # of the vertices that a flow reaches; an extra to others costs more than it adds


class Cover:
    def __init__(self, graph: CutGraph, larger_side: int) -> None:
        self.graph, self.larger_side = graph, larger_side
        self.cover = np.zeros(graph.size, np.int64)
        self.component = 0  # r, once it is known
        self.amounts = 0  # about W; it only steers

    def extras(self, order: Array, amount: int, pending: Array) -> Array:
        """For the first vertices of a flow's order, of over L. `pending` is yet to be added."""
        if not self.component:
            steps = distances(self.graph.adjacency, order[:1])
            self.component = int(np.count_nonzero(steps < self.graph.size))
        rho = 2 * self.larger_side - self.component
        near = order[: int(NEAR_SHARE * len(order)) if rho > 1 else 0]
        even = rho * (self.amounts + amount) // self.component
        lags = (even - self.cover[near] - pending[near]).clip(min=0)
        return lags[: np.searchsorted(lags.cumsum(), rho * amount, "right")]

    def worth(self, extras: Array) -> float:
        """What they add to c, if the covers stay even."""
        return float(extras.sum()) * (1 - self.larger_side / self.component)

    def crossing(self) -> int:
        """c. The vertices outside the component have no cover, and come first."""
        count = self.graph.size - self.larger_side
        least = np.partition(self.cover, count)[:count]
        return sum(least[least > 0].tolist())

    def halve(self) -> None:
        self.cover >>= 1
        self.amounts >>= 1
