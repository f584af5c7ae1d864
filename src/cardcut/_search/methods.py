"""The project's own methods: `auto`, one engine alone, or the heuristics alone."""

import math
from functools import partial

from cardcut._errors import InputError
from cardcut._model.instance import Instance
from cardcut._model.run import Algorithm, Run, Steps
from cardcut._model.steps import for_effort, on_threads
from cardcut._presolve.reduction import open_core
from cardcut._search.heuristics import better_sets, first_set
from cardcut._search.nesting import through
from cardcut._search.opening import first_moment
from cardcut._search.policy import ENGINES
from cardcut._search.portfolio import On

# Without a time limit, the heuristic's effort grows with the vertices up to a cap, and the edges.
HEURISTIC_EFFORT_PER_VERTEX, HEURISTIC_VERTEX_EFFORT_CAP = 5e-4, 1.0
HEURISTIC_EFFORT_PER_EDGE = 1e-6
HEURISTIC_ALONE_EFFORT = 0.01  # before further threads join
ONE_STEP = 1e-9  # an effort that any step uses up


def auto(instance: Instance, run: Run) -> Steps:
    """A short branch and bound, then presolve and the portfolio."""
    instance = instance.smaller_side()
    if instance.has_conditions:
        from cardcut._search.conditions import under_conditions

        yield from under_conditions(auto, instance, run)
        return
    begun = yield from first_moment(instance, run)
    from cardcut._search.restating import restate_and_solve

    yield from restate_and_solve(instance, run, begun)


def engine_alone(name: str, instance: Instance, run: Run) -> Steps:
    """One engine of the table, after a first set and the reduction."""
    engine, instance = ENGINES[name], instance.smaller_side()
    if not engine.honours(instance):
        raise InputError(f"the method {name} cannot honour these conditions; use auto")
    yield from first_set(instance, run)
    if core := open_core(instance, run):
        part = instance if engine.on is On.INSTANCE else core
        if engine.takes(part):
            yield from engine.search(part, run)
    if not run.finished:
        raise InputError(f"{engine.limit}; use auto")


def heuristic(instance: Instance, run: Run) -> Steps:
    """Anneals until the time limit, or without one for an effort that grows with the graph."""
    instance = instance.smaller_side()
    yield from first_set(instance, run)
    if not instance.has_conditions:  # the bound of its root
        yield from for_effort(ENGINES["branch-and-bound"].search(instance, run), ONE_STEP)
    run.tighten(instance.edge_bound(), "reduction")
    effort = min(HEURISTIC_VERTEX_EFFORT_CAP, HEURISTIC_EFFORT_PER_VERTEX * instance.size)
    effort += HEURISTIC_EFFORT_PER_EDGE * instance.edge_count
    annealers = [better_sets(instance, run) for _ in range(run.limits.threads)]
    steps = on_threads(annealers, after=HEURISTIC_ALONE_EFFORT)
    yield from for_effort(steps, effort if run.limits.deadline == math.inf else math.inf)
    steps.close()


def _without_ballast(method: Algorithm, instance: Instance, run: Run) -> Steps:
    if instance.terms.attracts:  # other instances never pay for the imports
        from cardcut._model.cut_form import is_cut_like
        from cardcut._presolve.ballast import ballast_of

        if is_cut_like(instance) and (ballast := ballast_of(instance)):
            yield from through(method, ballast.rest, ballast.whole, run, ballast.filled)
            return
    yield from method(instance, run)


OURS: dict[str, Algorithm] = {
    "auto": partial(_without_ballast, auto),
    "heuristic": partial(_without_ballast, heuristic),
    **{name: partial(engine_alone, name) for name in sorted(ENGINES)},
}
