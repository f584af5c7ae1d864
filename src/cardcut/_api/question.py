"""A checked question about a graph: how it becomes a Run, and how a Run becomes a Result."""

import copy
import math
import time
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from cardcut._api.checks import checked_bonus, reading
from cardcut._api.scoring import Scoring, scoring_of
from cardcut._api.scoring.base import PRECISION
from cardcut._api.scoring.objective import USUAL
from cardcut._api.sizes import Size, parse_sizes, sizes_text
from cardcut._errors import InputError, counted, quoted
from cardcut._graph import Graph
from cardcut._model.instance import Instance
from cardcut._model.run import Limits, Run
from cardcut._native.arrays import NO_VERTICES, Array
from cardcut._quadratic.model import Model, underlying_graph
from cardcut._result import Result, Status, relative_gap

if TYPE_CHECKING:  # questions without conditions do not load these
    from cardcut._api.clashes import Clashes
    from cardcut._api.conditions import Conditions


class Question:
    """Everything but k. The *root* of a run has the vertices neither included nor excluded."""

    scoring_of = staticmethod(scoring_of)

    def __init__(
        self,
        problem: Graph | Model,
        objective: str | float = USUAL,
        minimize: bool = False,
        bonus: Any = None,
        include: Iterable[Any] = (),
        exclude: Iterable[Any] = (),
        constraints: Any = None,
        connected: bool = False,
        deadline: float = math.inf,
    ) -> None:
        self.graph = graph = underlying_graph(problem)
        self.model = problem if isinstance(problem, Model) else None
        self.objective = "cut" if objective is USUAL else objective
        if self.model is not None:
            _refuse_assignments(include, exclude)
            self.objective = self.model.kind
        self.bonus = checked_bonus(graph, bonus)
        self.conditions: Conditions | None = None
        if constraints is not None or connected or (self.model and self.model._rows):
            from cardcut._api import conditions

            with reading(deadline):
                self.conditions = conditions.Conditions.of(problem, constraints, connected)
        scoring = self.scoring_of(problem, objective, minimize, self.bonus)
        self.minimize = scoring.sign < 0
        self._ones = graph._labels.positions(include, "include")
        self._zeros = graph._labels.positions(exclude, "exclude")
        self.sizes = range(len(self._ones), graph.vertex_count - len(self._zeros) + 1)
        if len(self._ones) and len(self._zeros):
            both = set(self._ones.tolist()) & set(self._zeros.tolist())
            self._refuse(both, "both included and excluded")
        self._score_with(scoring)

    def _score_with(self, scoring: Scoring) -> None:
        self.scoring = scoring
        self._frame = Instance(scoring.terms, 0, self.graph.vertex_count, scoring.offset)
        if self.conditions is not None:
            self._frame = self.conditions.imposed_on(self._frame)
        if len(self._ones) or len(self._zeros):
            self._frame = self._frame.without(self._zeros, self._ones)

    def refined(self, best: Array, last: bool) -> "Question | None":
        """The same question with finer scores, given a set of the graph (see `Scoring`)."""
        if (scoring := self.scoring.refined(best, self._ones, self._zeros, last)) is None:
            return None
        question = copy.copy(self)
        question._score_with(scoring)
        return question

    def allowed(self, k: Size) -> range:
        """The sizes that `k` names and that a set can have."""
        if k is ...:
            if self.model is None:
                raise InputError("a graph needs k, the size of the set; None allows any size")
            return self.sizes
        one = k.start if type(k) is range and k == range(k.start, k.start + 1) else k
        if type(one) is int and one in self.sizes:  # the usual case, without the parsing
            return range(one, one + 1)
        size = self.graph.vertex_count
        asked = parse_sizes(k, size)
        if asked.start < 0 or asked.start > size:
            fault = f"must be from 0 to the number of vertices, {size}"
        elif asked.stop <= self.sizes.start:
            fault = f"{len(self._ones)} vertices are included"
        elif asked.start >= self.sizes.stop:
            fault = f"the exclusions leave only {counted(self.sizes[-1], 'vertex', 'vertices')}"
        else:
            return range(max(asked.start, self.sizes.start), min(asked.stop, self.sizes.stop))
        raise InputError(f"k is {sizes_text(asked)}, but {fault}")

    def instance(self, k: Size) -> Instance:
        sizes, frame = self.allowed(k), self._frame
        least, most = sizes[0] - len(self._ones), sizes[-1] - len(self._ones)
        rows, links = frame.constraints, frame.links
        return Instance(frame.terms, least, most, frame.offset, constraints=rows, links=links)

    @cached_property
    def clashes(self) -> "Clashes":
        from cardcut._api.clashes import Clashes

        assert self.conditions is not None
        return Clashes(self.graph, self.conditions, self._ones, self._zeros)

    def checked_start(self, start: Iterable[Any] | None, k: Size) -> Array | None:
        if start is None:
            return None
        if self.model is not None:
            start = self.model._ones(start, "start")
        sizes, vertices = self.allowed(k), self.graph._labels.positions(start, "start")
        if len(vertices) not in sizes:
            held = counted(len(vertices), "distinct vertex", "distinct vertices")
            raise InputError(f"start has {held}, but k is {sizes_text(sizes)}")
        members = set(vertices.tolist())
        self._refuse(set(self._ones.tolist()) - members, "included but not in start")
        self._refuse(set(self._zeros.tolist()) & members, "excluded but in start")
        if self.conditions and (fault := self.conditions.broken_by(vertices)):
            raise InputError(f"start is not allowed: {fault}")
        return vertices

    def begin(self, k: Size, limits: Limits, start: Array | None, head_start: bool) -> Run:
        """`start` is a set of the graph."""
        if self.scoring.rest and limits.gap:
            limits = replace(limits, gap=self.scoring.score_gap(limits.gap))
        if self.scoring.tie:
            limits = replace(limits, tie=self.scoring.tie)
        run = Run(self.instance(k), limits, head_start)
        if start is not None:
            run.offer(run.root, self._frame.project(start, self.graph.vertex_count))
        return run

    def in_graph(self, vertices: Array) -> Array:
        """A set of a root as a set of the graph."""
        return np.sort(self._frame.lift(vertices))

    def labels(self, free: Array = NO_VERTICES, included: bool = True) -> tuple[Any, ...]:
        """The labels of vertices of the root, after those of the included vertices."""
        lifted = self._frame.lift(free)
        return self.graph._labels.of(lifted if included else lifted[len(self._ones) :])

    def result(
        self, run: Run, method: str, began: float, stop: Status = Status.TIME_LIMIT
    ) -> Result:
        """`stop` is the status of a run that is not finished."""
        scoring, vertices = self.scoring, self.in_graph(run.best.vertices)
        score = scoring.score(vertices)
        if score != run.best.value or score > run.bound:
            raise AssertionError(f"recounted {score} for {run.best.value}, bound {run.bound}")
        if self.conditions and (fault := self.conditions.broken_by(vertices)):
            raise AssertionError(f"the search gave a set that is not allowed: {fault}")
        value, bound = scoring.value(vertices, score), scoring.value_bound(run.bound)
        hidden = 0.0 if scoring.exact or not run.root.has_choice else scoring.sign * (bound - value)
        if run.bound == score if scoring.exact else hidden <= PRECISION * abs(value):
            status, bound = Status.OPTIMAL, value
        else:
            if scoring.sign * bound <= scoring.sign * value:  # the floats cannot tell them apart
                bound = math.nextafter(value, scoring.sign * math.inf)
            hidden = hidden and scoring.sign * (scoring.value_bound(score) - value)
            status = stop
            if run.bound <= run.cutoff:
                gap = scoring.score_gap(relative_gap(value, bound))
                within = scoring.exact or gap <= run.limits.gap + PRECISION
                status = Status.GAP_LIMIT if within and run.limits.gap else Status.PRECISION_LIMIT
        return Result(
            vertices=self.graph._labels.of(vertices),
            value=value,
            bound=bound,
            gap=relative_gap(value, bound),
            tolerance=max(hidden, 0.0),
            status=status,
            seconds=time.monotonic() - began,
            method=method,
            stats=dict(run.stats),
            objective=self.objective,
            minimize=self.minimize,
            weighted=self.graph.weighted,
            directed=self.graph.directed,
            notes=(*self.graph.notes, *run.notes),
            _variables=None if self.model is None else self.model.variables,
        )

    def _refuse(self, vertices: set[int], fault: str) -> None:
        if vertices:
            (label,) = self.graph._labels.of(np.array([min(vertices)]))
            raise InputError(f"the vertex {quoted(label)} is {fault}")


def _refuse_assignments(include: Iterable[Any], exclude: Iterable[Any]) -> None:
    for role, given in (("include", include), ("exclude", exclude)):
        if isinstance(given, Mapping):  # its values would be ignored
            raise InputError(f"{role} takes a list of variables, not a mapping")
