"""A first-order LP solver: proximal steps, each solved by one pass of Hildreth's method.

    maximise costs·x  over 0 ≤ x ≤ 1,  where row 0 has a range and the others are ≤

The proximal method subtracts Σ (x_j − centre_j)² / 2τ_j from the objective. For multipliers y with
reduced costs r, the best x is then the *wish*, centre + τ·r, clipped to [0, 1]. Hildreth's method
takes the rows one by one, and moves each multiplier by as much as would satisfy its row if nothing
were clipped. After a pass over the rows, the centre moves to x and a little beyond.

Each row sees at once what those before it have done. Where many cuts overlap, as cliques do, that
takes about a tenth of the passes of `pdhg`, which moves all multipliers together and therefore by
short steps. The iterates circle around the solution, so we report their
averages, weighted towards the later passes.

With one pass for each step there is no proof of convergence, and none is needed: `safe_bound`
derives a valid bound from whatever multipliers come out. So single precision serves, and any point
is a warm start. We keep the multipliers with the best bound, and stop when that prunes the node or
the passes are used up.
"""

import cython
import numpy as np
from cython.cimports.cardcut._native.lp_kernels import clipped, clipped_product
from cython.cimports.cardcut._native.primitives import Doubles, Floats, Ints, Long, Longs
from cython.cimports.libc.math import fabsf

from cardcut._engines.branch_cut.cuts import Cuts
from cardcut._native.arrays import Array

# τ of an edge's variable is 1. A vertex's is this divided by the number of its rows.
VERTEX_SOFTNESS = 3.0
OVERSHOOT = cython.declare(cython.float, 1.5)  # of the centre, in units of its way to x
SIZE_ROW_VISITS = cython.declare(
    cython.int, 4
)  # in a pass; its steps are short, as most is clipped
RECENCY = cython.declare(cython.float, 3)  # pass t enters the averages with this / (t + this)
TINY = cython.declare(cython.float, 1e-12)  # keeps what decays to 0 from becoming subnormal


@cython.final
@cython.cclass
class RowAction:
    starts: Longs
    variables: Ints
    coefficients: Floats
    rhs: Doubles
    least: cython.double
    most: cython.double
    softness: Floats  # τ
    moves: Floats  # beside each coefficient, that times τ
    step_size: Floats  # per row
    tilt: Floats
    centre: Floats
    wish: Floats
    y: Floats
    mean_x: Floats
    mean_y: Floats
    mean_reduced_costs: Floats
    best_y: Floats
    best_bound: cython.double
    passes: Long

    def __init__(
        self, rows: Cuts, costs: Array, x: Array, y: Array, sizes: range, tilt: Array
    ) -> None:
        """Row 0 holds the vertices' variables, which come first. Its right-hand side is 0.

        The steps follow costs + tilt (see `tilt`), while bounds are those of the costs themselves.
        """
        self.least, self.most, self.best_bound = sizes.start, sizes.stop - 1, np.inf
        self.starts = np.append(0, np.cumsum(rows.lengths))
        _, self.variables, self.coefficients, self.rhs = rows
        self.tilt, self.softness = tilt.astype(np.float32), self._softness(len(x))
        self.centre, self.mean_x = np.array([x, x], np.float32)
        self.y, self.mean_y, self.best_y, self.step_size = np.array([y, y, y, y], np.float32)
        self.moves, self.mean_reduced_costs = (
            np.empty_like(rows.coefficients),
            np.zeros_like(self.tilt),
        )
        wish: Doubles = x + self.softness * (costs + tilt)
        row: Long
        at: Long
        with cython.nogil:
            for row in range(len(self.y)):
                curvature: cython.float = 0
                multiplier: cython.double = self.y[row]
                for at in range(self.starts[row], self.starts[row + 1]):
                    move: cython.float = self.coefficients[at] * self.softness[self.variables[at]]
                    self.moves[at] = move
                    curvature += move * self.coefficients[at]
                    wish[self.variables[at]] -= move * multiplier
                self.step_size[row] = 1 / max(curvature, TINY)
        self.wish = np.asarray(wish, np.float32)

    def _softness(self, count: int) -> Array:
        rows_of: Ints = np.zeros(count, np.int32)
        at: Long
        with cython.nogil:
            for at in range(len(self.variables)):
                rows_of[self.variables[at]] += 1
        softness = np.ones(count, np.float32)
        softness[: self.starts[1]] = VERTEX_SOFTNESS / np.asarray(rows_of)[: self.starts[1]]
        return softness

    def solution(self) -> tuple[Array, Array, Array]:
        """The primal and dual values, and the dual ones that gave the best bound."""
        x = np.array(self.mean_x, float)
        return x * (x > 2 * TINY), np.array(self.y, float), np.array(self.best_y, float)

    def advance(self, passes: Long, enough: cython.double) -> int:
        """Stops early once the bound is below `enough`. Returns the passes done."""
        before: Long = self.passes
        row: Long
        with cython.nogil:
            while self.passes < before + passes and self.best_bound >= enough:
                for row in range(1, len(self.y)):
                    excess: cython.float = self.activity(row) - self.rhs[row]
                    y: cython.float = self.y[row] + self.step_size[row] * excess
                    self.set_multiplier(row, max(y, 0))
                for _ in range(SIZE_ROW_VISITS):
                    size: cython.double = self.activity(0) + self.y[0] / self.step_size[0]
                    size -= min(max(size, self.least), self.most)
                    self.set_multiplier(0, self.step_size[0] * size)
                self.end_pass(RECENCY / (self.passes + RECENCY))
                self.passes += 1
        return self.passes - before

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def activity(self, row: Long) -> cython.float:
        first: Long = self.starts[row]
        return clipped_product(
            cython.address(self.variables[first]),
            cython.address(self.coefficients[first]),
            self.starts[row + 1] - first,
            cython.address(self.wish[0]),
        )

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def set_multiplier(self, row: Long, y: cython.float) -> cython.void:
        change: cython.float = y - self.y[row]
        at: Long
        if change != 0:
            self.y[row] = y
            for at in range(self.starts[row], self.starts[row + 1]):
                self.wish[self.variables[at]] -= self.moves[at] * change

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def end_pass(self, weight: cython.float) -> cython.void:
        """Move the centre, update the averages, and note their bound."""
        bound: cython.double = 0
        i: Long
        for i in range(len(self.wish)):
            x: cython.float = clipped(self.wish[i])
            reduced: cython.float = (self.wish[i] - self.centre[i]) / self.softness[i] - self.tilt[
                i
            ]
            move: cython.float = OVERSHOOT * (x + TINY - self.centre[i])
            self.centre[i] += move
            self.wish[i] += move
            self.mean_x[i] += weight * (x + TINY - self.mean_x[i])
            reduced = self.mean_reduced_costs[i] + weight * (reduced - self.mean_reduced_costs[i])
            self.mean_reduced_costs[i] = reduced
            bound += (reduced + fabsf(reduced)) / 2
        for i in range(len(self.y)):
            self.mean_y[i] += weight * (self.y[i] - self.mean_y[i])
            bound += self.mean_y[i] * self.rhs[i]
        bound += max(self.mean_y[0] * self.least, self.mean_y[0] * self.most)
        if bound < self.best_bound:
            self.best_bound = bound
            self.best_y[:] = self.mean_y
