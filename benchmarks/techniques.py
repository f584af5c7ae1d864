"""Every engine, presolve rule and heuristic by name: how to switch it off, and to see it fire."""

import inspect
import math
import traceback
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from functools import wraps
from pkgutil import resolve_name
from typing import Any, NamedTuple
from unittest import mock

from cardcut._model.run import Run
from cardcut._search.policy import ENGINES


class Technique(NamedTuple):
    path: str  # of its function, where that is looked up
    stand_in: Callable[..., Any]  # which does nothing
    fired: Callable[[Any, Any], bool] = lambda _first, _result: True  # by the call and its result


def _no_steps(*_: object, **__: object) -> Iterator[float]:
    yield from ()


def _unchanged(instance: Any, *_: object) -> Any:
    return instance


def _unchanged_in_no_steps(instance: Any, *_: object) -> Any:
    yield from ()
    return instance


def _changed(instance: Any, result: Any) -> bool:
    return result is not None and result is not instance


RULES = {
    "fixing by exchange": Technique(
        "_presolve.reduction._guaranteed_gain",
        lambda *_: -math.inf,
        lambda instance, theta: instance.terms.linear.min() < theta,
    ),
    "fixing by sign": Technique("_presolve.reduction._by_sign", _unchanged, _changed),
    "levelling": Technique("_presolve.reduction.levelled", _unchanged, _changed),
    "mirror images": Technique("_presolve.reduction.without_mirror_images", _unchanged, _changed),
    "shift": Technique("_search.restating.shifted", lambda _: None, _changed),
    "ballast": Technique("_presolve.ballast.ballast_of", lambda _: None, _changed),
    "clipping": Technique("_presolve.clipping._clipped", _unchanged),
    "two scales": Technique("_search.restating.two_scales", lambda _: None, _changed),
    "Max-Cut presolve": Technique("_search.restating.blocks", _no_steps),
    "roof duality": Technique("_search.restating.by_roof_duality", _unchanged_in_no_steps),
    "row action": Technique(
        "_engines.branch_cut.relaxation.is_crowded", lambda *_: False, lambda _, crowded: crowded
    ),
    "tilted costs": Technique(
        "_engines.branch_cut.tilt.strength_at", lambda _: 0.0, lambda _, strength: strength > 0
    ),
    "penalties": Technique("_search.conditions._relaxed", _no_steps),
    "restarts under conditions": Technique("_heuristics.conditions.search.restarts", _no_steps),
    "plateau search": Technique("_heuristics.plateaus.plateaus", _no_steps),
    "annealing": Technique("_heuristics.annealing.anneal", _no_steps),
    "matrix tabu search": Technique("_heuristics.matrix_tabu.matrix_tabu", _no_steps),
    "dense spots": Technique("_heuristics.dense_spots.one_round", _no_steps),
    "multilevel": Technique("_heuristics.multilevel.evolution.evolve", _no_steps),
}
NAMES = [*ENGINES, *RULES]


def switched_off(name: str) -> AbstractContextManager[object]:
    if name == "clipping":
        return mock.patch("cardcut._search.restating.clipped_instances", return_value=())
    if name in RULES:
        return mock.patch(f"cardcut.{RULES[name].path}", RULES[name].stand_in)
    stack = ExitStack()
    stack.enter_context(
        mock.patch.dict(ENGINES, {name: ENGINES[name]._replace(applies=lambda _: False)})
    )
    if name == "branch-and-bound":
        stack.enter_context(mock.patch("cardcut._search.opening.branch_and_bound", _no_steps))
    return stack


@contextmanager
def counting() -> Iterator[Counter[str]]:
    """An engine fires when it lowers the bound of a run."""
    counts, tighten = Counter(dict.fromkeys(NAMES, 0)), Run.tighten

    def tighten_and_count(run: Run, bound: int, engine: str) -> None:
        before = run.bound
        tighten(run, bound, engine)
        if engine in counts:
            counts[engine] += run.bound < before

    def watched(name: str, function: Callable[..., Any]) -> Callable[..., Any]:
        @wraps(function)
        def call(first: Any, *others: Any, **options: Any) -> Any:
            result = function(first, *others, **options)
            counts[name] += bool(RULES[name].fired(first, result))
            return result

        return call

    with ExitStack() as stack:
        stack.enter_context(mock.patch.object(Run, "tighten", tighten_and_count))
        for name, technique in RULES.items():
            path = f"cardcut.{technique.path}"
            stack.enter_context(mock.patch(path, watched(name, resolve_name(path))))
        yield counts


@contextmanager
def crediting() -> Iterator[dict[str, set[str]]]:
    """The techniques that were at work when the first run last got a better set, or bound."""
    credited: dict[str, set[str]] = {}
    codes = {
        inspect.unwrap(resolve_name(f"cardcut.{t.path}")).__code__: n for n, t in RULES.items()
    }
    runs: list[Run] = []

    def watched(field: str, method: Callable[..., None]) -> Callable[..., None]:
        def call(run: Run, *arguments: Any) -> None:
            runs[:] = runs or [run]
            before = getattr(run, field)
            method(run, *arguments)
            if run is runs[0] and getattr(run, field) is not before:
                stack = (frame.f_code for frame, _ in traceback.walk_stack(None))
                credited[field] = {codes[code] for code in stack if code in codes}
                credited[field] |= {run.stats["engine"]} if field == "bound" else set()

        return call

    with (
        mock.patch.object(Run, "offer", watched("best", Run.offer)),
        mock.patch.object(Run, "tighten", watched("bound", Run.tighten)),
    ):
        yield credited
