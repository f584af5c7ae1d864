"""Solving the relaxation (see `relaxation`) on ever more inner vertices.

The relaxation gets a run of its own, on which the general engines take turns. No set is worth more
than both that run's bound and the cutoff at which the relaxation was made. A set of the relaxation
that exceeds the cutoff is completed in the real instance. Either that gives a better incumbent, or
the outer vertices were valued too highly, and the search goes on with more inner ones.

Where a proof would need more inner vertices than the dense engines take, a higher θ gives a second
relaxation. Some of its sets exceed the cutoff, so it proves nothing, but its bound may be the best.
"""

from contextlib import closing

import numpy as np

from cardcut._algorithms.shells import shells_of
from cardcut._engines.cores import NAME
from cardcut._engines.cores.relaxation import Level, Levels
from cardcut._heuristics.dense_spots import polish
from cardcut._model.instance import Instance
from cardcut._model.run import Nest, Run, Steps
from cardcut._model.steps import TURN, Wait, in_turns
from cardcut._native.arrays import Array

MOST_INNER_SHARE = 0.7  # of the vertices; with more, the engines do as well by themselves
RESTART_SHARE = 0.7  # a better incumbent starts a new relaxation if that has this part of them
MANY_INNER, FEW_INNER = 2100, 1800  # beyond the first, a second relaxation has at most the second
FEW_SHARE, BOUND_WAIT = 3.0, 0.3  # its share beside 1 for the first, which has this effort alone
LEAST_GAIN = 0.05  # it ends once it can close only this part of the gap
SETUP_EFFORT, SETUP_EFFORT_PER_EDGE = 5e-4, 2e-8  # of a relaxation


def on_inner_shells(instance: Instance, run: Run, nest: Nest) -> Steps:
    """Ends once no relaxation is both small enough and able to prove the incumbent."""
    levels = Levels(instance, (yield from shells_of(instance.terms)))
    yield from _note_parts(levels, levels.shells.order[: instance.most])
    proving, bounding = _prove(levels, run, nest), _bound(levels, run, nest)
    for effort in in_turns([(proving, lambda: 1.0), (bounding, lambda: FEW_SHARE)]):
        yield 0.0 if isinstance(effort, Wait) else effort  # a nested engine that idles is free


def _prove(levels: Levels, run: Run, nest: Nest) -> Steps:
    instance = levels.instance
    while not run.finished:
        yield from _note_parts(levels, run.best_in(instance))
        level = yield from levels.highest(run.cutoff)
        if level is None or len(level.inner) > MOST_INNER_SHARE * instance.size:
            return
        if level.fewest > min(len(level.inner), instance.most):
            run.close(NAME)
        else:
            yield from _try_level(levels, level, run, nest)


def _bound(levels: Levels, run: Run, nest: Nest) -> Steps:
    yield Wait(FEW_SHARE * BOUND_WAIT)
    proving = levels.highest_by_peeling(run.cutoff)
    if len(proving.inner if proving else levels.shells.order) <= MANY_INNER:
        return
    theta = next((t for t in levels.thetas if len(levels.shells.above(t)) <= FEW_INNER), None)
    if theta is None:
        return
    target = max(run.cutoff, levels.without_inner(theta))  # only sets above it are sought
    level = levels.by_peeling(theta, target)
    if level.fewest > min(len(level.inner), levels.instance.most):
        run.tighten(target, NAME)
        return
    nested, steps = nest(run, levels.relaxation(level), 0)
    nested.raise_cutoff(target)
    with closing(steps):
        while run.bound - nested.cutoff > LEAST_GAIN * (run.bound - run.cutoff):
            yield next(steps, TURN)
            run.tighten(max(nested.bound, nested.cutoff), NAME)


def _note_parts(levels: Levels, vertices: Array) -> Steps:
    """Note the values of the sets that peeling leaves of these vertices."""
    shells = yield from shells_of(levels.instance.restrict(vertices).terms)
    ordered = levels.instance.restrict(vertices[shells.order]).terms
    earlier = ordered.adjacency.neighbours < ordered.adjacency.owners()
    added = ordered.linear - ordered.adjacency.row_sums(ordered.pair * earlier)
    for size, value in enumerate(np.cumsum(added).tolist(), 1):
        levels.note(size, value)


def _try_level(levels: Levels, level: Level, run: Run, nest: Nest) -> Steps:
    """Until the run is finished, or another level is called for."""
    instance, relaxed, unit = levels.instance, levels.relaxation(level), level.theta.denominator
    run.stats["core"] = size = len(level.inner)
    nested, steps = nest(run, relaxed, 0)
    yield SETUP_EFFORT + SETUP_EFFORT_PER_EDGE * relaxed.edge_count
    cutoff = run.cutoff
    with closing(steps):
        while True:
            nested.raise_cutoff(unit * (run.cutoff + 1) - 1)
            run.tighten(nested.bound // unit, NAME)
            if nested.best.value // unit > run.cutoff:
                real = level.inner[nested.best.vertices]
                levels.note(len(real), instance.value(real) - instance.offset)
                yield from polish(instance, run, real)
            if run.finished or nested.best.value // unit > run.cutoff:
                return
            if run.cutoff > cutoff:
                higher = levels.highest_by_peeling(cutoff := run.cutoff)
                if higher and len(higher.inner) < RESTART_SHARE * size:
                    return
            yield next(steps, TURN)
