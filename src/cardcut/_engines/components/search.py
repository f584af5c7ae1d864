"""The best set as a choice of one size for each component, whose profiles are filled in lazily.

No pair links two components, so a set's value is the sum of its parts' values. Each component has a
run for every size, with a bound and an incumbent. A max-plus convolution of the bounds gives the
sizes that promise the most, and its result bounds every set. Only the runs of those sizes are
advanced, which lowers their bounds, until the most promising sizes are all solved.

Where weights were rounded, each component gets a part of the allowance for ties. If their values
cancel, the whole is allowed less than those parts add up to, and they are solved again without any.
"""

import numpy as np

from cardcut._engines.components import NAME
from cardcut._model.instance import Instance
from cardcut._model.run import Nest, Nested, Run, Steps
from cardcut._model.steps import for_effort
from cardcut._native.arrays import NO_VERTICES, Array, vertices_of
from cardcut._native.distances import components

TURN_EFFORT = 0.02  # of one run, before the sizes are chosen again
RUN_EFFORT, CONVOLUTION_EFFORT = 1e-4, 5e-6  # for each size of each component


def solve_components(instance: Instance, run: Run, nest: Nest, most_share: float = 1) -> Steps:
    """Ends at once if one component has more than this share of the vertices that have pairs."""
    groups = _components(instance)
    sizes = [len(group) for group in groups[1:]]
    if len(sizes) < 2 or max(sizes) > most_share * sum(sizes):
        return
    yield from _solve(instance, run, nest, groups, run.limits.tie // len(groups))
    if not run.finished:
        yield from _solve(instance, run, nest, groups, tie=0)


def _solve(instance: Instance, run: Run, nest: Nest, groups: list[Array], tie: int) -> Steps:
    profiles: list[list[Nested]] = []  # by component and size
    for vertices in groups:
        terms, most = instance.restrict(vertices).terms, min(len(vertices), instance.most)
        profiles.append([nest(run, Instance(terms, size, size), tie) for size in range(most + 1)])
        for inner, _ in profiles[-1]:
            inner.tighten(inner.root.edge_bound(), "reduction")
        yield RUN_EFFORT * len(vertices)
    try:
        while True:
            chosen = _most_promising(profiles, instance.sizes)
            members = [
                own[part.run.best.vertices] for own, part in zip(groups, chosen, strict=True)
            ]
            run.offer(instance, np.concatenate([NO_VERTICES, *members]))
            run.tighten(instance.offset + sum(part.run.bound for part in chosen), NAME)
            yield CONVOLUTION_EFFORT * instance.size
            if all(part.run.finished for part in chosen):
                return
            for part in chosen:
                yield from for_effort(part.steps, TURN_EFFORT)
    finally:
        for profile in profiles:
            for part in profile:
                part.steps.close()


def _components(instance: Instance) -> list[Array]:
    """First all the isolated vertices, and then each component."""
    adjacency = instance.terms.adjacency
    label = components(adjacency)
    label[np.diff(adjacency.starts) == 0] = -1
    return [vertices_of(label == first) for first in np.union1d(label, [-1])]


def _most_promising(profiles: list[list[Nested]], sizes: range) -> list[Nested]:
    """A size for each component, such that their sum is allowed and their bounds' is highest."""
    best, choices = np.zeros(1, np.int64), []
    for profile in profiles:
        longer = np.full(min(sizes.stop, len(best) + len(profile) - 1), np.iinfo(np.int64).min)
        choices.append(np.zeros(len(longer), np.int64))
        for size, part in enumerate(profile):
            sums = best[: len(longer) - size] + part.run.bound
            better = size + np.flatnonzero(sums > longer[size : size + len(sums)])
            longer[better], choices[-1][better] = sums[better - size], size
        best = longer
    chosen, k = [], sizes.start + int(best[sizes.start :].argmax())
    for profile, choice in zip(profiles[::-1], choices[::-1], strict=True):
        chosen.append(profile[choice[k]])
        k -= choice[k]
    return chosen[::-1]
