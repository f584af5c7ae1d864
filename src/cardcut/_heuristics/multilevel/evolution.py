"""Multilevel cycles as steps of a run: a population of cuts that are recombined.

A population starts from independent cycles. A child comes from a cycle with one or two parents
(see `cycle`), and replaces the member most like it among those that are no better, which keeps the
members apart. A population that has stopped improving meets the incumbent, and then makes way for
a larger one. So good sets come early, and a long run is still used well.

In a network with hubs, or an expander, the cut is *wide*: much of the graph lies at it. There
single flips do move the set, and annealing takes turns with the populations. The usual coarsening
may also hide the best cut, so one member is the best of many cycles with greedier clusters.
"""

import random

import numpy as np

from cardcut._heuristics.annealing import anneal
from cardcut._heuristics.multilevel.band import in_a_band
from cardcut._heuristics.multilevel.cycle import Cutting, cycle
from cardcut._model.cut_form import CutForm
from cardcut._model.instance import Instance
from cardcut._model.run import Run, Steps
from cardcut._model.steps import in_turns
from cardcut._native.arrays import Array, mask_of, vertices_of

FIRST_POPULATION, POPULATION_GROWTH, MOST_POPULATION = 6, 1.5, 100
PATIENCE_PER_MEMBER = 3  # a population ends after so many children per member without a record
TWO_PARENTS_CHANCE = 0.6  # other children have one parent,
AFRESH_CHANCE = 0.4  # and this part of those keeps only its clusters, and is cut anew
WIDE_SHARE = 0.2  # of all degrees; a cut is wide if the vertices at it have more
WIDE_TRIALS, WIDE_POWERS = 12, (-0.5, 0.0)  # cycles for the first member; see `clustering`
FORM_EFFORT_PER_EDGE = 3e-8  # of writing an instance as a cut


def first_cut(instance: Instance, run: Run) -> Steps:
    """A single cycle."""
    evolution = Evolution(instance, run)
    yield from evolution.offered(cycle(evolution.form.graph, evolution.draw))


def evolve(instance: Instance, run: Run) -> Steps:
    """One population after another, without end."""
    evolution = Evolution(instance, run)
    searches = [evolution.populations()]
    if evolution.is_wide() and not instance.has_conditions:
        searches.append(anneal(instance, run))
    yield FORM_EFFORT_PER_EDGE * instance.edge_count
    yield from in_turns([(search, lambda: 1.0) for search in searches])


class Evolution:
    def __init__(self, instance: Instance, run: Run) -> None:
        self.form, self.run = CutForm(instance), run
        self.draw = random.Random(run.next_seed())

    def offspring(self, *parents: Array, afresh: bool = False) -> Cutting:
        graph, draw = self.form.graph, self.draw
        if graph.mirrored and 2 * np.count_nonzero(parents[0] != parents[-1]) > graph.size:
            parents = parents[0], 1 - parents[-1]
        search = cycle(graph, draw, parents, afresh) if afresh else in_a_band(graph, draw, parents)
        cost, side = yield from self.offered(search)
        if afresh or cost < graph.cost(parents[0]):
            return (yield from self._polished(cost, side))
        return cost, side

    def _polished(self, cost: int, side: Array) -> Cutting:
        """Improve a side around its cut for as long as that gains."""
        graph, draw, improving = self.form.graph, self.draw, True
        while improving:
            next_cost, next_side = yield from self.offered(in_a_band(graph, draw, [side]))
            improving = next_cost < cost
            if next_cost <= cost:
                cost, side = next_cost, next_side
        return cost, side

    def offered(self, search: Cutting) -> Cutting:
        form = self.form
        cost, side = yield from search
        if form.value_at(cost) > self.run.best.value:
            self.run.offer(form.instance, vertices_of(side))
        return cost, side

    def populations(self) -> Steps:
        size = float(FIRST_POPULATION)
        while True:
            yield from self._population(int(size))
            size = min(size * POPULATION_GROWTH, MOST_POPULATION)

    def incumbent(self) -> Array:
        """Its mass may not be allowed, since a core keeps only the sets that beat the cutoff."""
        return mask_of(self.run.best_in(self.form.instance), self.form.graph.size).view(np.uint8)

    def is_wide(self) -> bool:
        graph = self.form.graph
        degrees = np.diff(graph.adjacency.starts)
        return bool(degrees[graph.border(self.incumbent())].sum() > WIDE_SHARE * degrees.sum())

    def _population(self, size: int) -> Steps:
        graph = self.form.graph
        members = []
        if self.is_wide():
            cuts = []
            for _ in range(WIDE_TRIALS):
                cuts.append((yield from self.offered(cycle(graph, self.draw, powers=WIDE_POWERS))))
            members.append((yield from self._polished(*min(cuts, key=lambda cut: cut[0]))))
        while len(members) < size:
            cost, side = yield from self.offered(cycle(graph, self.draw))
            members.append((yield from self._polished(cost, side)))
        failures = 0
        while failures < PATIENCE_PER_MEMBER * size:
            members.sort(key=lambda member: member[0])
            cost, side = yield from self._child([side for _, side in members])
            failures = 0 if cost < members[0][0] else failures + 1
            distances = [self._distance(side, other) for _, other in members]
            worse = [i for i in range(size) if members[i][0] >= cost]
            if worse and 0 not in distances:
                _, replaced = min((distances[i], i) for i in worse)
                members[replaced] = cost, side
        for _, side in members:
            incumbent = self.incumbent()
            if graph.least <= graph.mass @ incumbent <= graph.most:
                yield from self.offspring(incumbent, side)

    def _child(self, ranked: list[Array]) -> Cutting:
        """Each parent is the better of two random members."""
        draw, ranks = self.draw, list(range(len(ranked)))
        first = min(draw.sample(ranks, 2))
        if draw.random() >= TWO_PARENTS_CHANCE:
            return self.offspring(ranked[first], afresh=draw.random() < AFRESH_CHANCE)
        others = [rank for rank in ranks if rank != first]
        second = min(draw.sample(others, 2))
        return self.offspring(*(ranked[rank] for rank in sorted([first, second])))

    def _distance(self, side: Array, other: Array) -> int:
        differing = int(np.count_nonzero(side != other))
        return min(differing, len(side) - differing) if self.form.graph.mirrored else differing
