"""The LP relaxation of one instance, and the best bound that it has given.

Each product x_u·x_v in the value is replaced by a variable z. With w for all variables, x and z,
and c for their costs, linear and −pair, the LP is

    maximise c·w   subject to   least ≤ Σ x ≤ most,   the cuts A·w ≤ b,   0 ≤ w ≤ 1.

Every cut holds for every set, if z is the product (`separation` lists the kinds). Any multipliers
give a valid bound (see `safe_bound`), so the LP may be solved roughly, and on only those variables
that have been needed so far. The bound itself is always computed over all variables. Values are
integers, so it is then rounded down.

There are two solvers. `pdhg` is the general one, and the better for long cycles, spread weights and
constraints. `row_action` is several times faster where the LP is *crowded* with overlapping
cliques.
"""

import math
from collections.abc import Generator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cardcut._engines.branch_cut.cuts import NO_CUTS, Cuts, images, joined, substitute
from cardcut._engines.branch_cut.fixing import bound_decreases
from cardcut._engines.branch_cut.pdhg import PrimalDual
from cardcut._engines.branch_cut.products import RowSeparator
from cardcut._engines.branch_cut.row_action import RowAction
from cardcut._engines.branch_cut.safe_bound import SafeBound
from cardcut._engines.branch_cut.tilt import Tilt
from cardcut._model import tuning
from cardcut._model.instance import Instance
from cardcut._model.run import Steps
from cardcut._native.arrays import Array, mask_of, vertices_of
from cardcut._native.scans import highest
from cardcut._native.sparse import Rows, number_edges

ROUND_ITERATIONS = 85  # of the LP solver, between two rounds of separation
MOST_CUT_AGE = 3  # a cut leaves the LP after so many rounds without a multiplier
FIRST_VERTICES_PER_K = 2  # the LP starts with so many of the most promising vertices
EXTRA_ENTERING = 16  # a solve lets up to k plus so many absent vertices enter
SCALE_SAMPLES = 10_000  # the typical cost is estimated from about so many pairs
PRUNING_EXCESS = 0.99  # the solver stops this far above the cutoff: 1, less room for the margin

# An LP is crowded from this mean degree on, if all pairs repel and differ by at most this factor.
CROWDED_DEGREE, CROWDED_SPREAD = 20, 2
ITERATIONS_PER_PASS = 8  # a pass of `row_action` stands for so many iterations

# The estimates of effort
ENTRY_EFFORT, LINE_EFFORT = 0.7e-9, 1e-9  # of an iteration, per matrix entry and per row or column
LEAST_SOLVE_EFFORT = 1e-3  # added to a solve's effort where that sets the budget of separation
STEP_EFFORT, LEAST_STEP_ITERATIONS = 0.02, 10  # a step has this effort and so many iterations more
SETUP_EFFORT, SETUP_ITERATIONS = 3e-4, 25  # building the LP costs this and so many iterations
PASS_ENTRY_EFFORT, PASS_LINE_EFFORT, SETUP_PASSES = 1.1e-9, 5e-9, 6  # likewise for `row_action`
BOUND_EFFORT_PER_VARIABLE = 1e-8  # of the safe bound

Solving = Generator[float, None, tuple[Array, Array, Array]]  # it ends with a solver's solution


class WarmStart(NamedTuple):
    """An LP and a point to start from."""

    instance: Instance
    cuts: Cuts
    values: Array  # of all variables
    duals: Array  # the price, and then the cuts' multipliers

    @classmethod
    def fresh(cls, instance: Instance, vertices: Array) -> "WarmStart":
        values = mask_of(vertices, instance.size + instance.edge_count).astype(float)
        priced = len(vertices) and instance.least == instance.most
        price = float(instance.gains(vertices)[vertices].min()) if priced else 0.0
        cuts = RowSeparator(instance).sides if instance.constraints else NO_CUTS
        return cls(instance, cuts, values, np.append(price, np.zeros(len(cuts.rhs))))

    def fixing(self, zeros: Array, ones: Array) -> "WarmStart":
        old = self.instance
        free = vertices_of(~mask_of(np.concatenate([zeros, ones]), old.size))
        new = old.restrict(free, ones)
        image = images(old, new, free, ones)
        values = np.zeros(new.size + new.edge_count)
        values[image[image >= new.size]] = self.values[image >= new.size]
        values[: new.size] = self.values[free]
        cuts, binding = substitute(self.cuts, image)
        duals = np.concatenate([self.duals[:1], self.duals[1:][binding]])
        return WarmStart(new, cuts.select(binding), values, duals)


class Relaxation:
    def __init__(self, start: WarmStart) -> None:
        self.instance, self.cuts, values, self.duals = start
        instance, self.values = self.instance, values.copy()
        self.tails, self.heads, entries = instance.terms.adjacency.edges()
        self.pair = instance.terms.pair[entries]
        self.costs = np.concatenate([instance.terms.linear, -self.pair]).astype(float)
        self.scale = _typical(self.pair)
        self.ages = np.zeros(len(self.cuts.rhs), np.int64)
        self.wanted = np.concatenate([self.x > 0, self.pair < 0])  # present even without a cut
        self.wanted[instance.most_promising(FIRST_VERTICES_PER_K * instance.most)] = True
        self.is_crowded = is_crowded(instance, self.pair)
        self.best, self.tilt = SafeBound.none(self.costs), Tilt(instance.size)

    @property
    def x(self) -> Array:
        return self.values[: self.instance.size]

    @cached_property
    def edge_numbers(self) -> Rows:
        """The graph, with each edge's number beside both of its entries."""
        adjacency = self.instance.terms.adjacency
        return Rows(adjacency, number_edges(adjacency))

    @cached_property
    def row_separator(self) -> RowSeparator:
        return RowSeparator(self.instance)

    @cached_property
    def lightest(self) -> float:
        return float(np.abs(self.pair).min())

    @property
    def bound(self) -> int:
        return self.instance.offset + math.floor(min(max(self.best.value, -(2.0**61)), 2.0**62))

    def warm_start(self) -> WarmStart:
        self.renew_cuts(NO_CUTS, 1)
        return WarmStart(self.instance, self.cuts, self.values, self.duals)

    def renew_cuts(self, new: Cuts, most_age: int) -> None:
        keep, zeros = self.ages < most_age, np.zeros(len(new.rhs), np.int64)
        self.cuts = joined(self.cuts.select(keep), new)
        self.duals = np.concatenate([self.duals[:1], self.duals[1:][keep], zeros])
        self.ages = np.concatenate([self.ages[keep], zeros])

    def solve(self, iterations: int, cutoff: int, threads: int = 1) -> Steps:
        """Go on from the present point. Vertices of positive reduced cost enter afterwards."""
        size, present = self.instance.size, self.wanted.copy()
        present[self.cuts.variables] = True
        variables, column = vertices_of(present), np.cumsum(present, dtype=np.int32) - 1
        count = int(column[size - 1]) + 1
        ones = np.ones(count, np.float32)
        size_row = Cuts(np.array([count]), np.arange(count, dtype=np.int32), ones, np.zeros(1))
        rows = joined(size_row, self.cuts._replace(variables=column[self.cuts.variables]))
        enough = (cutoff - self.instance.offset + PRUNING_EXCESS) / self.scale
        if self.is_crowded:
            solving = self._by_row_action(rows, variables, iterations, enough)
        else:
            solving = self._by_pdhg(rows, variables, iterations, enough, threads)
        solution = yield from solving
        self.values, before = np.zeros(len(self.costs)), self.duals
        self.values[variables], duals, best_duals = solution
        self.duals, best_duals = self.scale * duals, self.scale * best_duals
        self.ages = np.where(self.duals[1:] > 0, 0, self.ages + 1)
        latest = SafeBound.of_multipliers(self.instance, self.costs, self.cuts, best_duals)
        self._keep_best(latest, best_duals)
        if self.instance.constraints and self._refutes(self.duals - before):
            self.best = self.best._replace(value=-math.inf)
        reduced_costs = latest.reduced_costs[:size]
        self.wanted[:size] = present[:size]
        absent = vertices_of((reduced_costs > 0) & ~present[:size])
        entering = highest(reduced_costs[absent], self.instance.most + EXTRA_ENTERING)
        self.wanted[absent[entering]] = True
        yield SETUP_EFFORT + BOUND_EFFORT_PER_VARIABLE * len(self.costs)

    def _by_pdhg(
        self, rows: Cuts, variables: Array, iterations: int, enough: float, threads: int
    ) -> Solving:
        solver = PrimalDual(rows, *self._costs_and_start(variables), self.instance.sizes)
        each = ENTRY_EFFORT * len(rows.variables) + LINE_EFFORT * (len(variables) + len(rows.rhs))
        self.effort = LEAST_SOLVE_EFFORT + iterations * each
        threads = max(1, min(threads, len(rows.variables) // tuning.LP_ENTRIES_PER_THREAD))
        stride = LEAST_STEP_ITERATIONS + int(threads * STEP_EFFORT / each)
        yield SETUP_ITERATIONS * each
        while iterations > 0 and (done := solver.advance(min(iterations, stride), enough, threads)):
            iterations -= done
            yield done * each / threads
        return solver.solution()

    def _by_row_action(
        self, rows: Cuts, variables: Array, iterations: int, enough: float
    ) -> Solving:
        tilt = self.tilt.next_round(self.x, self.best.value / self.scale - enough)
        tilt = np.append(tilt, np.zeros(len(self.pair)))[variables]
        solver = RowAction(rows, *self._costs_and_start(variables), self.instance.sizes, tilt)
        each = PASS_ENTRY_EFFORT * len(rows.variables)
        each += PASS_LINE_EFFORT * (len(variables) + len(rows.rhs))
        passes = max(1, iterations // ITERATIONS_PER_PASS)
        self.effort = LEAST_SOLVE_EFFORT + passes * each
        yield SETUP_PASSES * each
        while done := solver.advance(min(passes, 1 + int(STEP_EFFORT / each)), enough):
            passes -= done
            yield done * each
        return solver.solution()

    def _costs_and_start(self, variables: Array) -> tuple[Array, Array, Array]:
        return self.costs[variables] / self.scale, self.values[variables], self.duals / self.scale

    def _refutes(self, ray: Array) -> bool:
        """Whether these multipliers show that no set is allowed: without costs, each is worth 0."""
        nothing = np.zeros(len(self.costs))
        return SafeBound.of_multipliers(self.instance, nothing, self.cuts, ray).value < 0

    def _keep_best(self, latest: SafeBound, duals: Array) -> None:
        """`duals` are the multipliers that gave the latest bound."""
        self.best = self.best.mixed_with(latest)

    def fixed_vertices(self, cutoff: int) -> tuple[Array, Array]:
        """The vertices at 0, and those at 1, in every set that exceeds the cutoff."""
        taken, out = bound_decreases(self.best.reduced_costs, self.tails, self.heads)
        gap = self.best.value + self.best.margin - (cutoff + 1 - self.instance.offset)
        gap = max(gap, 0) * (1 + 2.0**-20)  # for the rounding of those sums
        return vertices_of(taken > gap), vertices_of((out > gap) & (taken <= gap))


def is_crowded(instance: Instance, pair: Array) -> bool:
    if instance.has_conditions or 2 * len(pair) <= CROWDED_DEGREE * instance.size:
        return False
    return 0 < int(pair.max()) <= CROWDED_SPREAD * int(pair.min())


def _typical(pair: Array) -> float:
    """The solver's unit of cost: the geometric mean, which a few heavy edges hardly move."""
    sizes = np.abs(pair[:: 1 + len(pair) // SCALE_SAMPLES])
    return math.exp(np.log(sizes[sizes > 0]).mean()) if sizes.any() else 1.0
