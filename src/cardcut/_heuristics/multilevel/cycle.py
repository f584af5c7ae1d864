"""One multilevel cycle: coarsen the graph, cut the coarsest, and refine on the way back.

A move on a coarse level shifts a whole region. Coarse levels may miss the allowed masses by a
tolerance, which shrinks from level to level and is 0 on the graph itself.

A cycle may have *parents*. No edge that one of them cuts is contracted, so the coarsest graph
holds them all, and its vertices include the regions on which they differ. Refining the first parent
from there recombines them, as in the partitioner KaHIP. Every cycle draws its own settings, since
no one choice suits both meshes and networks.
"""

import random
from collections.abc import Generator, Sequence

import numpy as np

from cardcut._heuristics.multilevel.clustering import cluster
from cardcut._heuristics.multilevel.refinement import Refiner
from cardcut._model import tuning
from cardcut._model.cut_form import CutGraph
from cardcut._native.arrays import Array

CLUSTERS_PER_SIDE = (4, 8, 16, 40)  # a cluster's mass is at most the smaller side's over this
MASS_POWERS = (0.5, 1.0, 2.0)  # see `clustering`
IMBALANCES = (0.0, 0.005, 0.02, 0.06)  # the coarsest tolerance, as a part of the smaller side
BORDER_ONLY_CHANCE = 0.75  # see `refinement`
LEAST_SHRINKAGE = 0.95  # coarsening ends with a level that keeps more of the vertices than this
GROWN_SIDES = 6  # the coarsest graph is cut so many times, each from a random vertex
FAILED_PASSES = 2  # in a row, after which a level is left
COARSENING_OPERATIONS_PER_ENTRY, COARSENING_OPERATIONS_PER_VERTEX = 10, 35
LEVEL_EFFORT = 1e-4  # of the interpreted work on a level

Cutting = Generator[float, None, tuple[int, Array]]  # ends with a cost and its side


def cycle(
    graph: CutGraph,
    draw: random.Random,
    parents: Sequence[Array] = (),
    afresh: bool = False,
    movable: int = 0,
    powers: Sequence[float] = MASS_POWERS,
) -> Cutting:
    """Ends with a side, whose mass is allowed if each vertex has mass 1.

    `afresh` cuts the coarsest graph anew despite parents. `movable` stands in for the mass of the
    smaller side where most of that is contracted.
    """
    smaller = movable or max(1, min(graph.most, graph.total_mass - graph.least))
    most_mass = max(2, smaller // draw.choice(CLUSTERS_PER_SIDE))
    power, imbalance = draw.choice(powers), draw.choice(IMBALANCES)
    border_only = draw.random() < BORDER_ONLY_CHANCE
    kind = np.zeros(graph.size, np.uint8)
    for bit, parent in enumerate(parents):
        kind |= parent << bit
    levels, groups = [graph], []
    while True:
        fine = levels[-1]
        group, count = cluster(fine, kind, most_mass, power, draw.getrandbits(63))
        if count > LEAST_SHRINKAGE * fine.size:
            break
        levels.append(fine.contracted(group, count))
        groups.append(group)
        kind, fine_kind = np.empty(count, np.uint8), kind
        kind[group] = fine_kind
        operations = COARSENING_OPERATIONS_PER_ENTRY * len(fine.weight)
        operations += COARSENING_OPERATIONS_PER_VERTEX * fine.size
        yield LEVEL_EFFORT + operations * tuning.OPERATION_EFFORT

    def refiner_at(depth: int) -> Refiner:
        level, height = levels[depth], depth / max(1, len(groups))
        tolerance = max(int(imbalance * height * smaller), level.typical_mass // 2)
        return Refiner(level, tolerance if depth else 0, border_only, draw.getrandbits(63))

    refiner = refiner_at(len(groups))
    if parents and not afresh:
        cost, side = yield from refined(refiner, kind & 1)
    else:
        cost, side = yield from _grown(refiner, levels[-1], draw)
    for depth in reversed(range(len(groups))):
        cost, side = yield from refined(refiner_at(depth), side[groups[depth]])
    return cost, side


def _grown(refiner: Refiner, graph: CutGraph, draw: random.Random) -> Cutting:
    found = []
    for _ in range(GROWN_SIDES):
        side = np.full(graph.size, graph.least + graph.most > graph.total_mass, np.uint8)
        side[draw.randrange(graph.size)] ^= 1
        yield from refined(refiner, side)
        found.append((refiner.quality, side))
    (_, cost), side = min(found, key=lambda entry: entry[0])
    return cost, side


def refined(refiner: Refiner, side: Array) -> Cutting:
    refiner.begin(side)
    failed = 0
    while failed < FAILED_PASSES:
        failed = 0 if refiner.improve() else failed + 1
        if failed == FAILED_PASSES or refiner.operations > tuning.STEP_OPERATIONS:
            yield refiner.operations * tuning.OPERATION_EFFORT
            refiner.operations = 0
    return refiner.cost, side
