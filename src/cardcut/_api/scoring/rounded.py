"""Scores for numbers that have no exact common unit, such as random floats.

A value is a sum of *contributions*: one for each edge that leaves the set, one for each edge
inside, and each member's bonus. Turned so that more is better, every contribution is rounded up.
No set is then worth more than its score says, so a bound on the score bounds the value, and the
incumbent's value is counted from the user's own numbers. The two differ only by the rounding of
the incumbent's contributions, and that difference is what decides about "optimal".

A few huge weights, which people use to say "never cut this", would leave too few digits for the
rest. But a contribution that is worse than the incumbent's whole distance from the trivial bound
is in no better set. It can be *clipped* to about that distance, which only rounds it up further.
"""

import copy
import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from cardcut._api.scoring.base import Scoring
from cardcut._api.scoring.objective import Objective
from cardcut._graph import Graph
from cardcut._graph import weights as _weights
from cardcut._model.instance import Terms
from cardcut._native.arrays import Array, mask_of
from cardcut._native.scans import exact_sum
from cardcut._native.sparse import split_weight
from cardcut._quadratic.model import Model

_TOTAL = 2**56  # the most that the sizes of all rounded contributions add up to
_TIE = 2**13  # in that unit: bounds in floating point cannot tell closer scores apart
_CLIP_AT_ONCE = 1024  # a search starts afresh if the worst contribution can shrink so many times
_WORTHWHILE = 4  # a finer scoring must shrink the contributions' total so many times


class _Contributions(NamedTuple):
    """The first three stand beside the entries of the rows."""

    leaving: Array  # if only the row's vertex is chosen
    entering: Array  # if only the neighbour is
    inside: Array  # if both are
    bonus: Array

    def ceiling(self) -> float:
        doubled = 0
        for at in _weights.slices(self.inside):
            leaving, entering, inside = (part[at] for part in self[:3])
            doubled += np.maximum(np.maximum(leaving, entering), inside).clip(0).sum().item()
        edges = doubled // 2 if isinstance(doubled, int) else doubled / 2
        return edges + self.bonus.clip(0).sum().item()

    def total_size(self) -> float:
        return sum(map(_weights.total_size, self))


class RoundedScoring(Scoring):
    exact = False

    def __init__(
        self, graph: Graph, goal: Objective, sign: int, bonus: Array | None, model: Model | None
    ) -> None:
        self.adjacency, self.sign = graph._adjacency, sign
        self._shares, self._follows_arcs = goal.shares, goal.follows_arcs
        self._arcs, given = graph._arcs, graph._weights
        self._weights = np.ones(len(self.adjacency.neighbours)) if given is None else given
        self._bonus = np.zeros(graph.vertex_count) if bonus is None else bonus
        if self._arcs is not None:  # added before integers become floats, since they may cancel
            self._weights = self._arcs.leaving + self._arcs.entering
        if model is not None:
            self.constant = model._constant(exact_sum(self._weights), exact_sum(self._bonus))
        cut, inside = (float(self.sign * share) for share in self._shares)
        if self._arcs is not None and self._follows_arcs:
            leaving, entering = _times(cut, self._arcs.leaving), _times(cut, self._arcs.entering)
        else:
            leaving = entering = _times(cut, self._weights)
        within, per_vertex = _times(inside, self._weights), _times(self.sign, self._bonus)
        self._round(_Contributions(leaving, entering, within, per_vertex), keep_ties=True)

    def _round(self, real: _Contributions, keep_ties: bool) -> None:
        """A unit that is nearly exact keeps ties, at the price of an error in the bound."""
        distinct = {id(part): part for part in real if part.any()} or {0: np.zeros(1)}
        parts, limit = list(distinct.values()), _TOTAL / (1 + (real.leaving is real.entering))
        numbers = np.concatenate(parts) if len(parts) > 1 else parts[0]
        common = _weights.scale_by_common_unit(numbers, limit) if keep_ties else None
        common = common or (_weights.scale_noisy_decimals(numbers, limit) if keep_ties else None)
        scaled = common or _weights.round_up(numbers, limit)
        ends = np.cumsum([len(part) for part in parts[:-1]], dtype=np.intp)
        whole = dict(zip(distinct, np.split(scaled.integers, ends), strict=True))
        zeros = np.zeros(max(map(len, real)), np.int64)
        self._real = real
        self._whole = _Contributions(*(whole.get(id(part), zeros[: len(part)]) for part in real))
        self.unit, self._error, self.tie = scaled.scale, scaled.error, 0 if common else _TIE
        self._carry(self.constant)

    def _terms(self) -> Terms:
        leaving, entering, inside, bonus = self._whole
        linear = self.adjacency.row_sums(leaving) + bonus
        pair = leaving + entering
        pair -= inside
        return Terms(self.adjacency, pair, linear)

    def _ceiling(self) -> int:
        return int(self._whole.ceiling())

    def score(self, vertices: Array) -> int:
        cut, _ = split_weight(self.adjacency, self._whole.leaving, vertices)
        _, inside = split_weight(self.adjacency, self._whole.inside, vertices)
        return cut + inside + int(self._whole.bonus[vertices].sum()) + self.offset

    def value(self, vertices: Array, score: int | None = None) -> float:
        """Counted exactly, and rounded once."""
        return float(self._contributed(vertices) + self.constant)

    def _contributed(self, vertices: Array) -> Fraction:
        starts, neighbours = self.adjacency
        degrees = starts[vertices + 1] - starts[vertices]
        entries = np.repeat(starts[vertices + 1] - degrees.cumsum(), degrees)
        entries += np.arange(len(entries))
        within = mask_of(vertices, len(self._bonus))[neighbours[entries]]
        if self._arcs is None:
            cut = exact_sum(self._weights[entries[~within]]) if self._shares[0] else 0
            inside = exact_sum(self._weights[entries[within]]) / 2
        else:
            ways = [self._arcs.leaving, *([] if self._follows_arcs else [self._arcs.entering])]
            cut = sum(exact_sum(way[entries[~within]]) for way in ways)
            inside = exact_sum(self._arcs.leaving[entries[within]])
        bonus = exact_sum(self._bonus[vertices])
        return self._shares[0] * cut + self._shares[1] * inside + bonus

    def value_bound(self, score: int) -> float:
        exact = (score + self.rest) / self.unit + Fraction(self._error)
        bound = float(exact)
        return self.sign * (bound if bound >= exact else math.nextafter(bound, math.inf)) + 0.0

    def least_score(self, target: float) -> int:
        least = self.sign * Fraction(target) - Fraction(self._error)
        if self.constant:  # beside it, a float stands for many scores
            least -= Fraction(math.ulp(target)) / 2 if isinstance(target, float) else 0
        return math.ceil(least * self.unit - self.rest)

    def coarse_from(self) -> float:
        worst = min(int(part.min(initial=0)) for part in self._whole)
        return self.ceiling + worst // _CLIP_AT_ONCE if worst else math.inf

    def refined(self, best: Array, ones: Array, zeros: Array, last: bool) -> Scoring | None:
        real = self._possible(ones, zeros)
        ceiling, value = real.ceiling(), self.sign * float(self._contributed(best))
        sizes = np.abs(np.concatenate(real))
        if sizes.any():  # a multiple of the smallest size keeps a common unit
            smallest = float(sizes[sizes > 0].min())
            distance = 2 * (ceiling - value) + 1e-9 * ceiling  # with room for the sum's rounding
            doublings = math.ceil(math.log2(max(distance, smallest)) - math.log2(smallest))
            real = _Contributions(*(part.clip(-math.ldexp(smallest, doublings)) for part in real))
        shrunk = _WORTHWHILE * real.total_size() < self._real.total_size()
        if not shrunk and not (last and self._error):
            return None
        finer = copy.copy(self)
        for cached in ("terms", "ceiling"):
            vars(finer).pop(cached, None)
        finer._round(real, keep_ties=shrunk)
        return finer

    def _possible(self, ones: Array, zeros: Array) -> _Contributions:
        """Without the contributions that the forced vertices rule out."""
        size, (leaving, entering, inside, bonus) = len(self._real.bonus), self._real
        may_be_in, may_be_out = ~mask_of(zeros, size), ~mask_of(ones, size)
        owners, neighbours = self.adjacency.owners(), self.adjacency.neighbours
        return _Contributions(
            leaving * (may_be_in[owners] & may_be_out[neighbours]),
            entering * (may_be_out[owners] & may_be_in[neighbours]),
            inside * (may_be_in[owners] & may_be_in[neighbours]),
            bonus * may_be_in,
        )


def _times(factor: float, numbers: Array) -> Array:
    """In floats. Full matrices are large, so the usual factors make no copy."""
    if factor == 1:
        return numbers.astype(np.float64, copy=False)
    return float(factor) * numbers if factor else np.zeros(len(numbers))
