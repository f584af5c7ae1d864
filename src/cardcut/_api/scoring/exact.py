"""Scores that are the values themselves, in a unit in which all numbers are whole."""

import math
from fractions import Fraction

import numpy as np

from cardcut._api.scoring.base import Scoring
from cardcut._api.scoring.objective import Objective
from cardcut._graph import Graph
from cardcut._graph import weights as _weights
from cardcut._model.instance import Terms
from cardcut._native.arrays import Array
from cardcut._native.sparse import split_weight
from cardcut._quadratic.model import Model


def exact_scoring(
    graph: Graph, objective: Objective, sign: int, bonus: Array | None, model: Model | None
) -> "ExactScoring | None":
    """None if the numbers allow none."""
    if objective.alpha is not None:
        return None
    entries, weights, arcs = len(graph._adjacency.neighbours), graph._weights, graph._arcs
    if weights is None:  # a single 1 stands for every edge
        weights = np.ones(min(entries, 1), np.int64)
    parts = [weights] if arcs is None else [arcs.leaving, arcs.entering]
    parts += [] if bonus is None else [bonus]
    numbers = np.concatenate(parts) if len(parts) > 1 else parts[0]
    limit = 2 * _weights.TOTAL_LIMIT / objective.denominator  # each weight is listed twice
    scaled = _weights.scale_exactly(numbers, limit) or _weights.scale_by_common_unit(numbers, limit)
    if scaled is None or scaled.error:
        return None
    scoring = ExactScoring(graph, objective, sign, scaled, bonus is not None)
    if scoring._each > 1 and scoring._each * entries + _weights.total_size(scaled.integers) > limit:
        return None
    if model is not None:
        total = int(scaled.integers[:entries].sum()), int(scaled.integers[entries:].sum())
        scoring._carry(model._constant(*(part / scaled.scale for part in total)))
    is_whole = numbers.dtype.kind == "i" and scoring.unit == 1
    scoring._whole = is_whole and scoring.rest.denominator == 1
    return scoring


class ExactScoring(Scoring):
    exact = True

    def __init__(
        self, graph: Graph, objective: Objective, sign: int, scaled: _weights.Scaled, bonus: bool
    ) -> None:
        """`scaled` holds the weights, or those of leaving and entering arcs, and then the bonus."""
        self.adjacency, self.objective = graph._adjacency, objective
        self.sign, self.unit = sign, scaled.scale * objective.denominator
        self._whole = False  # whether values are given as integers
        integers, entries = scaled.integers, len(self.adjacency.neighbours)
        self._bonus = integers[len(integers) - graph.vertex_count :] if bonus else None
        self._weights: Array | None = None  # of both directions together; None if all are `_each`
        self._leaving: Array | None = None  # only where an arc is cut in one direction alone
        self._each = 1
        if graph.directed:
            self._weights = integers[:entries] + integers[entries : 2 * entries]
            self._leaving = integers[:entries] if objective.follows_arcs else None
        elif graph.weighted:
            self._weights = integers[:entries]
        elif entries:
            self._each = int(integers[0])

    def _terms(self) -> Terms:
        """The weight cut is that which leaves the set's vertices, less that between them."""
        cut, inside = self.sign * self.objective.cut, self.sign * self.objective.inside
        if self._weights is None:
            starts = self.adjacency.starts
            linear = starts[1:] - starts[:-1]
            pair = np.array((2 * cut - inside) * self._each, np.int64)
        elif self._leaving is None:
            linear = self.adjacency.row_sums(self._weights)
            pair = (2 * cut - inside) * self._weights
        else:
            linear, pair = self.adjacency.row_sums(self._leaving), (cut - inside) * self._weights
        if cut * self._each != 1:
            linear *= cut * self._each
        if self._bonus is not None:
            linear += self.sign * self.objective.denominator * self._bonus
        return Terms(self.adjacency, pair, linear)

    def _ceiling(self) -> int:
        cut, inside = self.sign * self.objective.cut, self.sign * self.objective.inside
        if self._weights is None:
            doubled = max(0, cut, inside) * self._each * len(self.adjacency.neighbours)
        else:
            leaving = self._weights if self._leaving is None else self._leaving
            entering = self._weights if self._leaving is None else self._weights - leaving
            best = np.maximum(np.maximum(cut * leaving, cut * entering), inside * self._weights)
            doubled = int(best.clip(0).sum())
        bonus = 0 if self._bonus is None else int((self.sign * self._bonus).clip(0).sum())
        return doubled // 2 + self.objective.denominator * bonus

    def score(self, vertices: Array) -> int:
        cut, inside = split_weight(self.adjacency, self._weights, vertices)
        if self._leaving is not None:
            cut, _ = split_weight(self.adjacency, self._leaving, vertices)
        score = (self.objective.cut * cut + self.objective.inside * inside) * self._each
        if self._bonus is not None:
            score += self.objective.denominator * int(self._bonus[vertices].sum())
        return self.sign * score + self.offset

    def value(self, vertices: Array, score: int | None = None) -> float:
        return self.value_bound(self.score(vertices) if score is None else score)

    def value_bound(self, score: int) -> float:
        scaled = self.sign * (score + self.rest)
        return int(scaled) if self._whole else float(scaled / self.unit)

    def least_score(self, target: float) -> int:
        least = math.ceil(self.sign * Fraction(target) * self.unit - self.rest)
        if abs(target) < 2**63:  # a value reaches the target if the float that stands for it does
            alike = math.ceil(Fraction(math.ulp(target)) * self.unit)  # scores, at most
            for step in (1 << bit for bit in reversed(range(alike.bit_length()))):
                if self.sign * self.value_bound(least - step) >= self.sign * target:
                    least -= step
        return least
