"""Annealing as steps of a run: ever longer coolings that improve the incumbent.

Each cooling starts from the incumbent and lowers the temperature over a number of sweeps (see
`annealer` and `replicas`). After a few coolings, the best results so far and the incumbent are
crossed: what they agree on is contracted (see `crossover`), and the much smaller landscape that is
left is treated in the same way. That keeps whatever any cooling got right in any region of a large
graph. It takes many parents, since a few split a dense region into just a few giant groups. The
coolings grow longer, so that good sets come early and a long run is still used well.
"""

import math
from collections import defaultdict
from collections.abc import Generator

import numpy as np

from cardcut._heuristics.annealer import Annealer, Landscape
from cardcut._heuristics.crossover import of_differences
from cardcut._heuristics.local_search import improve
from cardcut._heuristics.replicas import cooled_replicas
from cardcut._model import tuning
from cardcut._model.instance import Instance
from cardcut._model.run import Run, Steps
from cardcut._native.arrays import NO_VERTICES, Array, mask_of, vertices_of

FIRST_SWEEPS, MOST_SWEEPS = 40, 200_000  # the length of a cooling, which doubles at each crossing
SWEEP_OPERATIONS_PER_VERTEX = 8  # an estimate, which decides how many sweeps make one step

# Temperatures and penalties are in units of a typical edge weight.
WEIGHT_SAMPLES = 10_000  # the typical weight is estimated from about so many edges
TEMPERATURE_FACTORS = (1.0, 0.5, 2.0, 0.25)  # hubs need a hot start; a mild one keeps more
FREE_TEMPERATURE_FACTORS = (1.0,)  # where each cooling has many replicas
TEMPERATURE_PER_ROOT_DEGREE = 0.45  # the first temperature, per root of the degree at an edge's end
LAST_TEMPERATURE = 0.15  # at which a cooling ends
QUENCH_SWEEPS, QUENCH_FACTOR = 2, 0.01  # but for so many sweeps that are so much colder
PENALTY = 0.03  # on the square of the surplus,
MOST_PENALTY_TIMES_K = 1  # but no more than this divided by k

LEAST_SHORTLIST_PER_K, LEAST_SHORTLIST_EXTRA = (
    1.5,
    16,
)  # a shortlist has 1.5·k + 16 vertices or more
MOST_SHORTLIST_SHARE = 0.8  # of the vertices; a longer one is not worth cutting out
POLISH_SWAPS, POLISH_K_DIVISOR = 50, 4  # the tabu search after a cooling makes 50 + k / 4 swaps

PARENTS = 12  # the best sets of all coolings, which are crossed
CHILDREN, FREE_CHILDREN = 4, 6  # kept after a contraction; each further one has one fewer
CROSSING_TEMPERATURE_FACTOR = 2.0  # of a cooling after a contraction,
CROSSING_PENALTY_FACTOR = 10  # which has a stiffer penalty, or it would trade size for value
CROSSING_WORK_SHARE, MOST_CROSSING_LENGTH = 0.3, 1.3  # of the work and the sweeps of one before it
CONTRACTION_EFFORT_PER_ENTRY = 2e-8  # of the vertices and the entries of their rows

Sets = Generator[float, None, list[Array]]


def anneal(instance: Instance, run: Run) -> Steps:
    """One cooling after another, without end."""
    sweeps, parents = FIRST_SWEEPS, defaultdict[int, list[Array]](list)
    while True:
        shortlist = _shortlist(instance, run)  # its size tells which vertices it has
        yield from _Round(shortlist, run).cool_and_cross(sweeps, parents[shortlist.size])
        sweeps = min(2 * sweeps, MOST_SWEEPS)


def _shortlist(instance: Instance, run: Run) -> Instance:
    """Without the vertices that add less to any set than each member does to the incumbent."""
    best = run.best_in(instance)
    if instance.terms.attracts or not len(best) or instance.size_is_free:
        return instance
    least = int(instance.gains(best)[best].min())
    size = int(LEAST_SHORTLIST_PER_K * instance.most) + LEAST_SHORTLIST_EXTRA
    size = max(size, len(vertices_of(instance.terms.linear >= least)))
    if size > MOST_SHORTLIST_SHARE * instance.size:
        return instance
    return instance.restrict(np.sort(instance.most_promising(size)))


def _best_of(landscape: Landscape, sets: list[Array], count: int) -> Sets:
    worths = []
    for vertices in sets:
        worths.append(landscape.worth(vertices))
        yield (len(landscape.sizes) + len(landscape.terms.pair) / 4) * tuning.OPERATION_EFFORT
    return [sets[at] for at in np.argsort(np.negative(worths), kind="stable")[:count]]


class _Round:
    """With a free size, no vertex counts towards it, and it has neither price nor penalty."""

    def __init__(self, instance: Instance, run: Run) -> None:
        self.instance, self.run, terms, k = instance, run, instance.terms, instance.most
        weights = np.abs(terms.pair[:: 1 + instance.edge_count // WEIGHT_SAMPLES]) / 2
        weights = weights[weights > 0] if weights.any() else np.ones(1)
        size, typical = len(terms.linear), float(weights.mean())
        degrees = np.diff(terms.adjacency.starts)
        branching = degrees @ degrees / max(1, len(terms.pair))  # hubs melt last
        self.hot = math.sqrt(np.mean(weights**2))  # heavy edges must melt too
        self.hot *= max(1.0, TEMPERATURE_PER_ROOT_DEGREE * math.sqrt(branching))
        self.cold = LAST_TEMPERATURE * float(np.median(weights))
        if instance.size_is_free:
            self.landscape = Landscape(terms, np.zeros(size, np.int32), 0, 0, 0.0, 0.0)
            return
        penalty = typical * min(PENALTY, MOST_PENALTY_TIMES_K / k)
        if terms.attracts:  # or the set would swell or vanish as a whole
            penalty += (
                typical * min(1.0, float(degrees.mean()) / k) * float(np.mean(terms.pair < 0))
            )
        gains = instance.gains(self._incumbent())
        count = len(instance.set_by(gains)) if instance.least < k else k
        pressing = count and count in (instance.least, k)
        price = float(np.partition(gains, size - count)[size - count]) if pressing else 0.0
        self.landscape = Landscape(
            terms, np.ones(size, np.int32), instance.least, k, price, penalty
        )

    def cool_and_cross(self, sweeps: int, parents: list[Array]) -> Steps:
        """`parents` holds the best sets of earlier rounds, and is kept up to date."""
        landscape, free = self.landscape, self.instance.size_is_free
        for factor in FREE_TEMPERATURE_FACTORS if free else TEMPERATURE_FACTORS:
            sets = yield from self._cool(landscape, self._incumbent(), sweeps, factor)
            for cooled in (yield from _best_of(landscape, sets, FREE_CHILDREN)):
                parents.insert(0, (yield from self._offer(cooled)))
        parents[:] = yield from _best_of(landscape, parents, PARENTS)
        landscape = landscape._replace(penalty=CROSSING_PENALTY_FACTOR * landscape.penalty)
        yield from self._offer(
            (yield from self._cross(landscape, self._incumbent(), parents, sweeps))
        )

    def _incumbent(self) -> Array:
        return self.run.best_in(self.instance)

    def _offer(self, vertices: Array) -> Generator[float, None, Array]:
        """Returns the set as it was offered: repaired and polished, unless the size is free."""
        if self.instance.size_is_free:
            self.run.offer(self.instance, vertices)
            return vertices
        swaps = min(tuning.TABU_MOST_SWAPS, POLISH_SWAPS + self.instance.most // POLISH_K_DIVISOR)
        return (yield from improve(self.instance, self.run, vertices, swaps))

    def _cool(self, landscape: Landscape, start: Array, sweeps: int, factor: float) -> Sets:
        """One set, or with a free size those of many replicas."""
        temperatures = np.linspace(math.sqrt(self.hot * factor), math.sqrt(self.cold), sweeps) ** 2
        temperatures[-QUENCH_SWEEPS:] *= QUENCH_FACTOR
        seed = self.run.next_seed()
        if self.instance.size_is_free:
            return (yield from cooled_replicas(landscape.terms, start, temperatures, seed))
        annealer = Annealer(landscape, start, seed)
        stride = 1 + tuning.STEP_OPERATIONS // (SWEEP_OPERATIONS_PER_VERTEX * len(landscape.sizes))
        for first in range(0, sweeps, stride):
            remember = 2 * (first + stride) > sweeps
            operations = annealer.cool(temperatures[first : first + stride], remember)
            yield operations * tuning.OPERATION_EFFORT
        return [annealer.best()]

    def _cross(
        self, landscape: Landscape, base: Array, others: list[Array], sweeps: int
    ) -> Generator[float, None, Array]:
        """A mixture of the sets that is at least as good as the base, if the penalty counts."""
        flips, group = of_differences(landscape, base, others)
        yield CONTRACTION_EFFORT_PER_ENTRY * (len(group) + len(landscape.terms.pair))
        count = min(len(others), FREE_CHILDREN if self.instance.size_is_free else CHILDREN)
        shrinkage = (len(group) + len(landscape.terms.pair)) / (
            len(flips.sizes) + len(flips.terms.pair)
        )
        sweeps = math.ceil(sweeps * min(CROSSING_WORK_SHARE * shrinkage, MOST_CROSSING_LENGTH))
        children = [NO_VERTICES]
        while len(children) < count:
            sets = yield from self._cool(flips, NO_VERTICES, sweeps, CROSSING_TEMPERATURE_FACTOR)
            children += sets
        best, *rest = yield from _best_of(flips, children, count)
        if len(rest) > 1:
            best = yield from self._cross(flips, best, rest, sweeps)
        return vertices_of(mask_of(base, len(group)) ^ mask_of(best, len(flips.sizes))[group])
