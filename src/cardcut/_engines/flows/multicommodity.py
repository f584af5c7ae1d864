"""A lower bound on the cut from multicommodity flows.

Let a source send one unit to each of r − 1 other vertices. Its own side of the cut holds at most L
vertices, where L is the most that either side can have. So at least r − L units cross the cut,
wherever it lies. Add many such flows. Let D be the sum of what must cross, and the *load* of an
edge all the flow on it, in either direction. The edges of every cut then have a load of D or more.
For any θ > 0, an edge has load ≤ θ·weight + max(0, load − θ·weight), and therefore

    weight of the cut  ≥  (D − Σ max(0, load − θ·weight) over all edges) / θ.

Loads are integers and θ is a fraction, so this is computed exactly. To forget early, poor flows we
halve all loads, rounding up, and halve D, rounding down; every cut still has a load of D or more.
Where the sides are unequal, `cover` adds to D.

The rest only steers. The bound is high when the *congestion*, load over weight, is even. So each
flow follows short paths under lengths that grow exponentially with the congestion. It leaves out
the farthest vertices where they cost more than they add, which keeps it from filling a narrow
place that cuts off only a small part. Sources are drawn near those whose flow was cheap.
Later flows send less, so that they fill the small hollows that the earlier ones have left.
"""

import bisect
import math
import random
import threading
from fractions import Fraction

import numpy as np

from cardcut._engines.flows.cover import Cover
from cardcut._engines.flows.router import SHARERS, Router
from cardcut._model import tuning
from cardcut._model.cut_form import CutGraph
from cardcut._model.run import Steps
from cardcut._native.arrays import Array

FULL_AMOUNT = 1 << 20  # what a cheap source sends to each vertex, at first
WARM_FLOWS, COOLING_POWER = 50, 0.5  # after about so many flows, it falls with this power of them
USUAL_DEGREES = 0.25, 4  # times the mean; any other source sends in proportion to its degree,
MOST_DEGREE_FACTOR = 16  # up to so many times as much
CHEAPNESS_POWER = 2  # a source that is twice as dear sends 1 / 2**CHEAPNESS_POWER as much
KNOWN_SOURCES = 16  # the cheap sources that are remembered
RANDOM_SOURCE_CHANCE = 0.4  # other sources are drawn near the cheapest known one,
NEARBY_SHARE = 0.1  # from this part of the vertices
STEEPNESS, MOST_STEEPNESS = 0.08, 100  # of the lengths, at first and at most
STEEPNESS_POWER = 0.82  # it grows with this power of the flows
SOURCES_PER_NEED = 32  # flows are shared until the sources' edges are so many times the cut's
HALVING_GROWTH = 8  # the loads are halved whenever the flows have become so many times more,
MOST_LOAD = 2**58  # and when one exceeds this; a step adds less than that
REVIEW_GROWTH = 1.04  # the bound is computed whenever the flows have become so many times more
MOST_FLOWS_PER_STEP = 64
FLOAT_MARGIN = 1e-9  # far above the relative error of a congestion, which is three roundings
OPERATIONS_PER_SCAN, OPERATIONS_PER_EDGE, OPERATIONS_PER_FLOW = 4, 5, 15_000


class Multicommodity:
    """The sum of the flows of all workers. The graph has positive weights and masses of 1."""

    def __init__(self, graph: CutGraph) -> None:
        self.graph, self.lock = graph, threading.Lock()
        self.larger_side = max(graph.most, graph.size - graph.least)
        first = np.flatnonzero(np.arange(len(graph.weight)) < graph.mirror)
        self.edge = np.empty(len(graph.weight), np.int32)
        self.edge[first] = self.edge[graph.mirror[first]] = np.arange(len(first))
        self.weight, self.load = graph.weight[first], np.zeros(len(first), np.int64)
        self.crossing = self.flows = self.bound = 0
        self.next_review = self.next_halving = 1.0
        self.mean_degree = float(graph.degree.sum()) / max(1, graph.size)
        self.cover = Cover(graph, self.larger_side)
        self.estimate = 1.0  # D / θ at the last review
        self.theta_per_crossing = 1.0  # likewise, without the cover's part of D

    def worker(self, seed: int) -> Steps:
        graph, load, cover = self.graph, np.zeros_like(self.load), np.zeros_like(self.cover.cover)
        router, sources = Router(graph, self.edge, self.weight, load, seed), Sources(graph, seed)
        while True:
            most_flows = 1 + min(MOST_FLOWS_PER_STEP, int((REVIEW_GROWTH - 1) * self.flows))
            flows = crossing = operations = 0
            while flows < most_flows and operations < tuning.STEP_OPERATIONS:
                usual = max(1, self.crossing + crossing) * self.theta_per_crossing
                router.scanned, flows = 0, flows + 1
                crossing += self._route(router, sources, usual, cover)
                operations += OPERATIONS_PER_SCAN * router.scanned + OPERATIONS_PER_EDGE * len(load)
                operations += OPERATIONS_PER_FLOW
            self._add(load, cover, crossing, flows)
            load.fill(0)
            cover.fill(0)
            yield operations * tuning.OPERATION_EFFORT

    def _route(self, router: Router, sources: "Sources", usual: float, cover: Array) -> int:
        """Send one flow, and return how much of it must cross every cut."""
        steepness = min(MOST_STEEPNESS, STEEPNESS * (1 + self.flows) ** STEEPNESS_POWER)
        volume = router.set_lengths(self.load, usual, steepness)
        router.explore(source := sources.next(), self.larger_side)
        if (beyond := router.reached - self.larger_side) <= 0:
            return 0
        order, distance = router.settled()
        extras = self.cover.extras(order, FULL_AMOUNT, cover) / FULL_AMOUNT
        cost = router.total_distance + float((extras * distance[order[: len(extras)]]).sum())
        cheapness = sources.note(order, cost / (beyond + self.cover.worth(extras)) / volume)
        strength = min(MOST_DEGREE_FACTOR, self.graph.degree[source] / self.mean_degree)
        strength = 1 if USUAL_DEGREES[0] < strength < USUAL_DEGREES[1] else strength
        cooling = (1 + self.flows / WARM_FLOWS) ** -COOLING_POWER
        amount = int(FULL_AMOUNT * cooling * strength * cheapness**CHEAPNESS_POWER)
        extras = self.cover.extras(order, amount, cover)
        cover[order[: len(extras)]] += extras
        self.cover.amounts += amount
        lack = SOURCES_PER_NEED * self.estimate / ((1 + self.flows) * self.mean_degree)
        router.send(amount, extras, math.ceil(math.log(max(1, lack), SHARERS)))
        return amount * beyond

    def _add(self, load: Array, cover: Array, crossing: int, flows: int) -> None:
        with self.lock:
            self.load += load
            self.cover.cover += cover
            self.crossing += crossing
            self.flows += flows
            if self.flows >= self.next_review and self.crossing:
                self.next_review = REVIEW_GROWTH * self.flows
                crossing = self.crossing + self.cover.crossing()
                theta = _best_theta(self.load, self.weight, crossing)
                self.estimate = float(crossing / theta)
                self.theta_per_crossing = float(theta / self.crossing)
                bound = cut_bound(self.load, self.weight, crossing, theta)
                self.bound = max(self.bound, bound)
            if self.flows >= self.next_halving or self.load.max() > MOST_LOAD:
                self.next_halving = HALVING_GROWTH * self.flows
                self.load -= self.load >> 1
                self.crossing >>= 1
                self.cover.halve()


class Sources:
    """Draws sources, by their degree or near those whose flow was cheap."""

    def __init__(self, graph: CutGraph, seed: int) -> None:
        self.ends, self.draw = graph.adjacency.neighbours, random.Random(seed)
        self.known: list[tuple[float, int]] = []  # the cost of a flow, and a vertex near its source

    def next(self) -> int:
        if len(self.known) >= KNOWN_SOURCES:
            if self.draw.random() >= RANDOM_SOURCE_CHANCE:
                return self.known.pop(0)[1]
            self.known.pop()
        return int(self.ends[self.draw.randrange(len(self.ends))])

    def note(self, order: Array, cost: float) -> float:
        """Returns the cheapness of a flow: 1 in the cheapest quarter, else less."""
        near = int(order[int(NEARBY_SHARE * self.draw.random() * len(order))])
        bisect.insort(self.known, (cost, near))
        return min(1.0, self.known[len(self.known) // 4][0] / cost)


def cut_bound(load: Array, weight: Array, crossing: int, theta: Fraction) -> int:
    """The least weight of any edges whose load adds up to `crossing`, as far as θ shows it."""
    p, q = theta.as_integer_ratio()
    heavy = np.flatnonzero(load / weight >= float(theta) * (1 - FLOAT_MARGIN))
    pairs = zip(load[heavy].tolist(), weight[heavy].tolist(), strict=True)
    overload = sum(max(0, q * its_load - p * its_weight) for its_load, its_weight in pairs)
    return -((overload - q * crossing) // p)


def _best_theta(load: Array, weight: Array, crossing: int) -> Fraction:
    """The congestion at which the most congested edges together carry `crossing`."""
    congestion, count = load / weight, 0
    while True:
        count = min(len(load), 8 * count + 512)
        top = np.argpartition(congestion, -count)[-count:]
        top = top[np.argsort(-congestion[top], kind="stable")]
        needed = int(np.searchsorted(np.cumsum(load[top], dtype=float), crossing))
        if needed < count or count == len(load):
            last = top[min(needed, count - 1)]
            return Fraction(max(1, int(load[last])), int(weight[last]))
