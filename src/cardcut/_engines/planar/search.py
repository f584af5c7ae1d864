"""The engine as a whole, for a cut without a field in a planar graph.

Every side's cut is a set of cycles in the dual whose loads add up to its mass (see `dual`). Let the
cycles through the sources have the length a together. Their load then misses the allowed masses by
a known *margin* (see `walks`). The other cycles must make up for that, at a known price per mass
(see `rest`). So the cut weighs at least the least of  a + price · margin(a).

The first source is the largest face, which in a mesh is the outer one. Each further source lies on
the cycle that holds the price down. In the end the bound is the least length at which closed walks
may have an allowed load. Usually they are then a cut, and the optimum. They are not if they go
round a narrow neck twice.

One component is searched: that of the vertex of highest degree. The others are taken to be on
either side for nothing.
"""

import math
from collections.abc import Generator
from dataclasses import replace
from fractions import Fraction

import numpy as np

from cardcut._engines.planar import NAME
from cardcut._engines.planar.dual import Dual, dual_of
from cardcut._engines.planar.rest import Rest
from cardcut._engines.planar.short_cycles import short_price
from cardcut._engines.planar.walks import Walks, table_bytes
from cardcut._heuristics.local_search import improve
from cardcut._model.cut_form import CutForm, CutGraph
from cardcut._model.instance import Instance
from cardcut._model.run import Run, Steps
from cardcut._model.steps import Waiting, at_once
from cardcut._native.arrays import Array
from cardcut._native.distances import distances

MOST_LENGTH = 20_000  # of the cut, in the unit of the weights
DRAWING_EFFORT_PER_ENTRY = 3e-7
SOURCE_EFFORT_PER_ENTRY = 4e-8  # and per length; it is only known roughly beforehand
SOURCE_EFFORT, SOURCE_EFFORT_PER_FACE = 3e-4, 1e-7  # of the interpreted work
REPAIR_SWAPS = 50  # of the search from a cut that closed walks have given


def planar(instance: Instance, run: Run, wait: Waiting = at_once) -> Steps:
    """For an instance in which no pair repels. `wait` may call it off, at first or later."""
    form = CutForm(instance)
    if form.graph.field.any() or not len(form.graph.weight):
        return
    graph, members = _main_component(form.graph)
    run.tighten(form.value_at(0), NAME)
    if graph.least <= 0 or graph.most >= graph.total_mass:
        return
    drawing = DRAWING_EFFORT_PER_ENTRY * len(graph.weight)
    if not (yield from wait(drawing + _source_effort(graph, form.budget(run.cutoff)))):
        return
    if form.budget(run.cutoff) > MOST_LENGTH:
        return
    dual = dual_of(graph)
    yield drawing
    if dual and not run.finished:
        yield from _Planar(form, graph, members, dual, run).search(wait)


def _source_effort(graph: CutGraph, longest: int) -> float:
    return SOURCE_EFFORT_PER_ENTRY * len(graph.weight) * min(longest, MOST_LENGTH)


def _main_component(graph: CutGraph) -> tuple[CutGraph, Array]:
    """With the masses that it may give to a side, and its vertices, with neighbours close by."""
    away = distances(graph.adjacency, np.argsort(graph.degree)[-1:].astype(np.int32))
    inside = away < graph.size
    members = np.argsort(away, kind="stable")[: np.count_nonzero(inside)].astype(np.int32)
    number = np.zeros(graph.size, np.int32)  # the other components vanish in the first vertex
    number[members] = np.arange(len(members))
    graph = replace(graph, mass=graph.mass * inside, least=graph.least - int(graph.mass @ ~inside))
    return graph.contracted(number, len(members)), members


class _Planar:
    def __init__(
        self, form: CutForm, graph: CutGraph, members: Array, dual: Dual, run: Run
    ) -> None:
        self.form, self.graph, self.members, self.dual, self.run = form, graph, members, dual, run
        self.longest = form.budget(run.cutoff)  # the engine aims to rule out all cuts up to this

    def search(self, wait: Waiting) -> Steps:
        form, graph, dual, run = self.form, self.graph, self.dual, self.run
        kept = 1 + max(1, min(int(graph.weight.max()), self.longest))
        if table_bytes(dual, kept) > run.table_bytes:
            return
        sizes = np.diff(dual.adjacency.starts)
        source = int(sizes.argmax())
        away = distances(dual.adjacency, np.array([source], np.int32))
        walks = Walks(graph, dual, self.longest, kept)
        rest = Rest(graph, graph.adjacency.neighbours[dual.rim(source)[0]], self.longest)
        while form.value_at(self.longest + 1) < run.bound:
            margins = yield from self._margins(walks, source)
            if not margins:
                return
            rest.forbid(dual.rim(source))
            wanted = max(Fraction(self.longest - a, margin) for a, margin in enumerate(margins))
            price, cut = yield from rest.best_price(wanted)
            bound = yield from self._bound(margins, price, walks.used)
            run.tighten(form.value_at(bound), NAME)
            yield SOURCE_EFFORT + SOURCE_EFFORT_PER_FACE * len(sizes)
            if bound > self.longest:
                return
            faces = dual.face[cut]
            source = int(faces[np.lexsort((away[faces], sizes[faces]))[-1]])
            sources = (self.longest + 1 - bound) / graph.weight[dual.rim(source)].sum()
            if not (yield from wait(max(1, sources) * _source_effort(graph, self.longest))):
                return

    def _margins(self, walks: Walks, source: int) -> Generator[float, None, list[int]]:
        """With one more source, for each length that can still be ruled out and needs to be."""
        yield from walks.add(source, self.longest, self.run.limits.threads)
        margins = [margin for margin in walks.margins() if margin]
        if len(margins) <= min(self.longest, self.form.budget(self.run.cutoff)):
            yield from self._trace(source, len(margins))
        self.longest = max(-1, min(len(margins) - 1, self.form.budget(self.run.cutoff)))
        return margins[: self.longest + 1]

    def _bound(
        self, margins: list[int], price: Fraction, used: Array
    ) -> Generator[float, None, int]:
        """Where the price leaves little length open, the higher one of short cycles applies.

        A cycle longer than `left` takes such a cut to the aim by itself, and so needs no price.
        """
        aim = self.longest + 1
        lengths = [a for a, margin in enumerate(margins) if a + math.ceil(price * margin) < aim]
        if lengths:
            left = self.longest - lengths[0]  # for the other cycles
            short = yield from short_price(self.dual, self.graph.total_mass, used, left)
            price = max(price, short)
        return min([aim, *(a + math.ceil(price * margins[a]) for a in lengths)])

    def _trace(self, source: int, length: int) -> Steps:
        """Offer the side of a closed walk with an allowed load, if it is through this source."""
        graph, dual = self.graph, self.dual
        if table_bytes(dual, length + 1) > self.run.table_bytes:
            return
        walks = Walks(graph, dual, length, length + 1)
        yield from walks.add(source, length, self.run.limits.threads)
        if arcs := walks.traced(source):
            side = dual.side_of(arcs)
            if not graph.least <= graph.mass @ side <= graph.most:
                side = ~side
            yield from improve(self.form.instance, self.run, self.members[side], REPAIR_SWAPS)
