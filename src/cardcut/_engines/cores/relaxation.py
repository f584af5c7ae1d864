"""A relaxation that keeps the *inner* vertices of the graph, and values the rest alike.

Split each attraction between its two ends in any way. A vertex's *load* is its linear term plus its
shares, and no set is worth more than its members' loads. Choose inner vertices such that each other
one has a load of at most θ, though it holds the whole of its attractions to inner ones. With k the
greatest size, and θ ≥ 0 if there are others, a set with j inner members then has

    value of the set  ≤  value of its j inner members  +  θ·(k − j).

The right side is an instance of its own, with a range of sizes: we subtract θ from every linear
term and add θ·k to the offset. Where θ is a fraction, everything is multiplied by its denominator.

**Two ways to the inner vertices.** Peeling (see `_algorithms/shells.py`) gives each attraction
wholly to the end that goes first. A maximum flow goes on from there, and passes shares from
vertices above θ to those below. The inner vertices are then all that those above θ can still reach.
Without weights, they are the smallest set that maximises its edges less θ for each vertex.

**Few members are outer ones.** Build any set in the order of peeling. The member at place p,
counting from 0, adds at most cap(p): the highest linear term plus p times the strongest attraction,
and no more than the highest load. So j vertices are worth at most cap(0) + … + cap(j − 1), and at
most the j highest loads. Each outer member adds θ to that. If the inner vertices come from peeling,
those members have the last places, and each adds at most the lower of θ and its cap(p). Every j for
which the total does not exceed the cutoff is ruled out, and the least that is not is j₀.

**The choice of θ.** Any θ gives a valid bound, and the higher it is, the fewer vertices are inner.
But the relaxation can prove the incumbent only if none of its sets exceeds the cutoff. We remember
the best value seen for each j, and take the highest θ at which none of these does. The flow leaves
fewer vertices for one θ. Peeling allows the higher θ where the best set is nearly a clique, since
its caps rule out the sets that have few inner members.
"""

import bisect
from collections.abc import Generator
from fractions import Fraction
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from cardcut._algorithms.shells import Shells
from cardcut._model import tuning
from cardcut._model.instance import Instance, Terms
from cardcut._native.arrays import Array
from cardcut._native.contraction import mirror_entries
from cardcut._native.max_flow import FREE, Network

MOST_TOTAL = 2**59  # of the sizes of a relaxation's terms, which must fit into its integers
DENOMINATOR = 64  # of θ in a minimum cut, where the integers have room for it
CUT_SHARE = 0.9  # a minimum cut is preferred if it leaves at most this part of what peeling does
SETUP_EFFORT_PER_EDGE = 5e-8  # of a flow


class Level(NamedTuple):
    theta: Fraction
    inner: Array
    fewest: int  # j₀; beyond k or the inner vertices if no set exceeds the cutoff


class Levels:
    """The shells of an instance, and what is known about them."""

    def __init__(self, instance: Instance, shells: Shells) -> None:
        self.instance, self.shells = instance, shells
        terms, k = instance.terms, instance.most
        strongest, linear = -int(terms.pair.min(initial=0)), int(terms.linear.max())
        loads = np.sort(shells.loads)[::-1][:k].tolist()
        self.caps = [min(linear + p * strongest, loads[0]) for p in range(k)]
        self.ceilings = np.minimum(_prefix_sums(self.caps), _prefix_sums(loads))  # by j
        self.seen = {0: 0}  # by j < k, the best value of so many vertices, without the offset
        self.total = int(np.abs(terms.pair).sum()) + int(np.abs(terms.linear).sum())
        self.total += abs(instance.offset)
        thetas = np.unique(shells.levels)[:-1]  # the highest would leave no vertex
        self.floor = 0 if instance.least < k else -MOST_TOTAL  # on what an outer member adds
        thetas = thetas[thetas >= self.floor]
        self.thetas = thetas[np.abs(thetas) <= self._largest_theta(1)].tolist()

    def note(self, size: int, value: int) -> None:
        if size < self.instance.most:
            self.seen[size] = max(value, self.seen.get(size, value))

    def without_inner(self, theta: int) -> int:
        """The most that a set of only outer vertices is worth, where those come from peeling."""
        return self.instance.offset + sum(self._outer_caps(theta))

    def by_peeling(self, theta: int, cutoff: int) -> Level:
        later = _prefix_sums(self._outer_caps(theta)[::-1])[::-1]
        return Level(Fraction(theta), self.shells.above(theta), self._fewest(later, cutoff))

    def by_cut(self, theta: Fraction, cutoff: int) -> Generator[float, None, Level]:
        """The flow runs within what peeling leaves. Shares are doubled, and counted from half."""
        outer = self.shells.above(theta // 1)
        terms = self._shifted(outer, theta).terms
        adjacency, attraction = terms.adjacency, -terms.pair.clip(max=0)
        flow = attraction * np.sign(adjacency.neighbours - adjacency.owners())  # as peeling has it
        field, no_mass = 2 * terms.linear + adjacency.row_sums(attraction), 0 * terms.linear
        network = Network(adjacency, mirror_entries(adjacency), attraction, field, no_mass)
        yield SETUP_EFFORT_PER_EDGE * self.instance.edge_count
        for reverse in (False, True):  # the second moves nothing, and finds what a surplus reaches
            ended = False
            while not ended:
                network.priced_bound(flow, np.full(len(outer), FREE, np.uint8), 0)
                ended = network.augment(flow, 2**62, reverse, tuning.STEP_OPERATIONS)
                yield network.operations * tuning.OPERATION_EFFORT
                network.operations = 0
        later = np.arange(self.instance.most, -1, -1, dtype=object) * theta.numerator
        inner = outer[network.side() == 0]
        return Level(theta, inner, self._fewest(later // theta.denominator, cutoff))

    def highest_by_peeling(self, cutoff: int) -> Level | None:
        k, most = self.instance.most, cutoff - self.instance.offset

        def refuted(theta: int) -> bool:
            level = self.by_peeling(theta, cutoff)
            return any(
                level.fewest <= size <= len(level.inner) and value + theta * (k - size) > most
                for size, value in self.seen.items()
            )

        count = bisect.bisect_left(self.thetas, True, key=refuted)
        return self.by_peeling(self.thetas[count - 1], cutoff) if count else None

    def highest(self, cutoff: int) -> Generator[float, None, Level | None]:
        """The level with the fewest vertices that no set seen so far refutes."""
        peeled, instance = self.highest_by_peeling(cutoff), self.instance
        most = cutoff + 1 - instance.offset - Fraction(instance.terms.granularity, 2)
        limit = min((most - value) / (instance.most - size) for size, value in self.seen.items())
        thetas = (Fraction(limit * unit // 1, unit) for unit in (DENOMINATOR, 1))
        theta = next((t for t in thetas if abs(t) <= self._largest_theta(t.denominator)), None)
        if theta is None or theta < self.floor or (peeled and theta < peeled.theta):
            return peeled
        cut = yield from self.by_cut(theta, cutoff)
        return peeled if peeled and len(cut.inner) > CUT_SHARE * len(peeled.inner) else cut

    def relaxation(self, level: Level) -> Instance:
        """Its vertices are the level's inner ones."""
        most = min(self.instance.most, len(level.inner))
        return self._shifted(level.inner, level.theta).with_sizes(level.fewest, most)

    def _outer_caps(self, theta: int) -> list[int]:
        return [max(self.floor, min(cap, theta)) for cap in self.caps]

    def _shifted(self, vertices: Array, theta: Fraction) -> Instance:
        instance, (numerator, unit) = self.instance, theta.as_integer_ratio()
        part = instance.restrict(vertices).terms
        terms = Terms(part.adjacency, unit * part.pair, unit * part.linear - numerator)
        return Instance(terms, 0, len(vertices), unit * instance.offset + numerator * instance.most)

    def _fewest(self, later: Array, cutoff: int) -> int:
        """`later` holds, by j, the most that the outer members add."""
        possible = np.flatnonzero(self.ceilings + later > cutoff - self.instance.offset)
        return int(possible[0]) if len(possible) else self.instance.most + 1

    def _largest_theta(self, denominator: int) -> int:
        """With which the relaxation still fits into its integers; negative if it never does."""
        return (MOST_TOTAL // denominator - self.total) // (self.instance.size + self.instance.most)


def _prefix_sums(numbers: list[int]) -> Array:
    """From the empty sum on, in Python's integers, which cannot overflow."""
    return np.array([0, *accumulate(numbers)], object)
