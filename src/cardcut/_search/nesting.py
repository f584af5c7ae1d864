"""Runs within a run: for a part of an instance, or for a relaxation of it."""

from collections.abc import Callable
from contextlib import closing
from dataclasses import replace

from cardcut._heuristics.local_search import improve
from cardcut._model.instance import Instance
from cardcut._model.run import Algorithm, Nested, Run, Steps
from cardcut._native.arrays import Array

TRIAL_EFFORT = 0.05  # after which a relaxation is given up if its best set exploits it
REPAIR_SWAPS = 50  # of the search from a relaxation's set that breaks a condition


def nested(solver: Algorithm, outer: Run, root: Instance, tie: int = 0) -> Nested:
    """It has the outer run's time and threads, but no gap. With a solver, this is a `Nest`."""
    limits = replace(outer.limits, gap=0.0, tie=tie, seed=outer.next_seed())
    run = Run(root, limits, outer.head_start)
    run.notes = outer.notes
    run.observe_with(outer.observers)

    def steps() -> Steps:
        try:
            yield from solver(root, run)
        finally:
            run.has_ended = True

    return Nested(run, run.until_finished(steps()))


def through(
    solver: Algorithm,
    relaxation: Instance,
    instance: Instance,
    run: Run,
    back: Callable[[Array], Array] = lambda vertices: vertices,
) -> Steps:
    """Solve a root in which every set of the instance has one that is worth as much or more.

    It gets a run of its own, since rules that keep only an optimum of it hold only there. The
    two begin with the same vertices, and `back` makes a set of the instance from one of its own.
    """
    inner, steps = nested(solver, run, relaxation)
    inner.stats = run.stats
    start = run.best_in(instance)
    if len(start := start[start < relaxation.size]) in relaxation.sizes:
        inner.offer(relaxation, start)
    seen, spent = None, 0.0
    with closing(steps):
        while True:
            if inner.best is not seen:
                seen = inner.best
                run.offer(instance, back(seen.vertices))
                if instance.has_conditions and seen.value > run.cutoff:
                    yield from improve(instance, run, back(seen.vertices), REPAIR_SWAPS)
                    spent = 0.0
            inner.raise_cutoff(min(run.cutoff, inner.bound))
            run.tighten(inner.bound, run.stats.get("engine", "reduction"))
            exploits = seen.value > run.cutoff
            if (exploits and spent > TRIAL_EFFORT) or (effort := next(steps, None)) is None:
                break
            spent += effort
            yield effort
    run.offer(instance, back(inner.best.vertices))
    run.tighten(
        run.cutoff if inner.is_infeasible else inner.bound, run.stats.get("engine", "reduction")
    )
