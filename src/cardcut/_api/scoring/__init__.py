"""From the user's objective to the integer terms that the engines maximise, and back.

`exact` serves numbers that are whole in some unit, and `rounded` all others.
"""

from collections.abc import Hashable, Mapping

import numpy as np

from cardcut._api.scoring.base import Scoring
from cardcut._api.scoring.exact import exact_scoring
from cardcut._api.scoring.objective import USUAL, parse_objective
from cardcut._errors import InputError
from cardcut._graph import Graph
from cardcut._graph import weights as _weights
from cardcut._native.arrays import Array
from cardcut._quadratic.model import Model, underlying_graph

__all__ = ["Scoring", "bonus_per_vertex", "scoring_of"]


def scoring_of(
    problem: Graph | Model,
    objective: str | float,
    minimize: bool,
    bonus: Mapping[Hashable, float] | None,
) -> Scoring:
    graph, model = underlying_graph(problem), problem if isinstance(problem, Model) else None
    if model is not None:
        if objective is not USUAL:
            raise InputError("a model has its own objective, so none can be named")
        if minimize and model.maximize:
            raise InputError("this model is to be maximised, so it cannot be minimised")
        objective, minimize = model._objective, not model.maximize
    goal, sign = parse_objective(objective), -1 if minimize else 1
    key, per_vertex = (goal, sign, model is None), bonus_per_vertex(graph, bonus)
    if (is_plain := per_vertex is None) and (known := graph._cache.get(key)):
        return known
    if model is not None:
        model = model if per_vertex is None else model._with_bonus(per_vertex)
        per_vertex = model._bonus
    scoring: Scoring | None = exact_scoring(graph, goal, sign, per_vertex, model)
    if scoring is None:
        from cardcut._api.scoring.rounded import RoundedScoring

        scoring = RoundedScoring(graph, goal, sign, per_vertex, model)
    if is_plain:
        graph._cache = {key: scoring}  # one at a time: each is as large as the graph
    return scoring


def bonus_per_vertex(graph: Graph, bonus: Mapping[Hashable, float] | None) -> Array | None:
    if bonus is not None and not hasattr(bonus, "items"):
        raise InputError("bonus must map vertices to numbers")
    if bonus is None or not len(bonus):
        return None
    labels, given = zip(*bonus.items(), strict=True)
    numbers = _weights.as_numbers(given, "bonus value")
    vertices = graph._labels.positions(labels, "bonus")
    if len(vertices) != len(numbers):
        raise InputError("bonus must name each vertex at most once")
    per_vertex = np.zeros(graph.vertex_count, numbers.dtype)
    per_vertex[vertices] = numbers
    return per_vertex
