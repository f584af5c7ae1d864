"""The general first-order LP solver: the primal-dual hybrid gradient method (PDHG).

    maximise costs·x  over 0 ≤ x ≤ 1,  where row 0 has a range and the others are ≤

PDHG seeks a saddle point of the Lagrangian. It moves x along the reduced costs and the multipliers
y along the rows' violations, and projects each onto its bounds. An iteration is thus two sparse
products, and any point is a warm start. Nothing here has to be exact, because `safe_bound` derives
a valid bound from whatever multipliers come out. So single precision serves, at twice the speed.

We follow Lu and Yang (2024), "Restarted Halpern PDHG for linear programming". Each new point is
reflected and then averaged with an *anchor*, the starting point, whose weight fades. Each variable
has its own step size, as in Pock and Chambolle (2011), "Diagonal preconditioning for first order
primal-dual algorithms in convex optimization".

We depart from them because a solve is short, and the next one has other cuts. Each solve is a
restart, and none happens within it. The balance of primal against dual steps is fixed: adapted to
so few iterations, it drifts. The step sizes favour what is likely to move, namely rows with large
multipliers and fractional variables. For any positive weights u of the rows and v of the columns,
the steps v_j / Σ_i |a_ij|·u_i and u_i / Σ_j |a_ij|·v_j are short enough, by Schur's test. And there
is no test of convergence: we keep the multipliers with the best bound, and stop when that prunes
the node or the iterations are used up.
"""

import cython
import numpy as np
from cython.cimports.cardcut._engines.branch_cut.crew import Crew
from cython.cimports.cardcut._engines.branch_cut.sliced import SlicedMatrix
from cython.cimports.cardcut._native.lp_kernels import (
    halpern_step,
    sum_of_positive_parts,
    sum_of_products,
)
from cython.cimports.cardcut._native.primitives import Doubles, Floats, Ints, Long, Longs
from cython.cimports.libc.math import fabs

from cardcut._engines.branch_cut.cuts import Cuts
from cardcut._native.arrays import Array

CHECK_EVERY = cython.declare(cython.int, 10)  # iterations between looks at the bound
STEP_SAFETY = 0.99  # the share of the longest step sizes at which the method converges
SLACK_ROW_WEIGHT = 0.3  # a row weighs this plus its multiplier
# A column weighs 1 at the value ½, and less towards 0 and 1, down to this
WHOLE_VERTEX_WEIGHT, WHOLE_EDGE_WEIGHT = 0.1, 0.4
PRIMAL_WEIGHT = 0.8  # lengthens the dual steps, and shortens the primal ones


@cython.final
@cython.cclass
class Iterate:
    """The primal or the dual variables, in the order of their matrix.

    Their gradient is `constant` plus the matrix times the other side's values.
    """

    matrix: SlicedMatrix
    constant: Floats
    lower: Floats
    upper: cython.float
    step_size: Floats
    product: Floats
    current: Floats
    stepped: Floats
    reflected: Floats  # `current` as it was, mirrored in `stepped`
    anchor: Floats

    def __init__(
        self, matrix: SlicedMatrix, start: Array, constant: Array, step_size: Array, upper: float
    ) -> None:
        self.matrix, self.upper = matrix, upper
        self.constant, self.step_size = self.placed(constant, 0), self.placed(step_size, 1)
        self.current = current = self.placed(start, 0)
        self.stepped, self.reflected, self.anchor = current.copy(), current.copy(), current.copy()
        self.lower, self.product = np.zeros_like(current), np.zeros_like(current)

    @cython.cfunc
    def placed(self, values: Doubles, padding: cython.double) -> Array:
        result = np.full(self.matrix.height, padding, np.float32)
        out: Floats = result
        i: Long
        for i in range(len(values)):
            out[self.matrix.place[i]] = values[i]
        return result

    def in_order(self, values: Floats) -> Array:
        return np.asarray(values).take(self.matrix.place).astype(np.float64)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def step(self, anchor_weight: cython.double) -> cython.void:
        """`product` must be up to date."""
        halpern_step(
            at(self.current),
            at(self.stepped),
            at(self.reflected),
            at(self.anchor),
            at(self.product),
            at(self.constant),
            at(self.step_size),
            at(self.lower),
            self.upper,
            anchor_weight,
            len(self.current),
        )


@cython.final
@cython.cclass
class PrimalDual:
    primal: Iterate
    dual: Iterate
    crew: Crew
    iterations: Long
    best_bound: cython.double
    best_dual: Floats
    in_size_row: Floats  # row 0 is kept apart, since its length would pad the seven rows beside it
    size_row: cython.int  # its place
    least: cython.double
    most: cython.double

    def __init__(self, rows: Cuts, costs: Array, x: Array, y: Array, sizes: range) -> None:
        """Row 0 holds the vertices' variables, which come first. Its right-hand side is 0."""
        self.least, self.most = sizes.start, sizes.stop - 1
        lengths: Longs = rows.lengths
        variables: Ints = rows.variables
        coefficients: Floats = rows.coefficients
        by_row: SlicedMatrix = SlicedMatrix(np.append(0, rows.lengths[1:]))
        by_column: SlicedMatrix = SlicedMatrix(np.bincount(rows.variables, minlength=len(x)))
        row_weights, column_weights = _weights(x, y, lengths[0])
        row_weight: Doubles = row_weights
        column_weight: Doubles = column_weights
        column_norms: Doubles = np.zeros(len(x))
        row_norms: Doubles = np.zeros(len(y))
        entry: Long = 0
        row: cython.int
        with cython.nogil:
            for row in range(len(lengths)):
                for _ in range(lengths[row]):
                    column: cython.int = variables[entry]
                    if row:
                        by_row.append(row, by_column.place[column], coefficients[entry])
                    by_column.append(column, by_row.place[row], -coefficients[entry])
                    column_norms[column] += fabs(coefficients[entry]) * row_weight[row]
                    row_norms[row] += fabs(coefficients[entry]) * column_weight[column]
                    entry += 1
        x_step_sizes = STEP_SAFETY * column_weights / np.maximum(column_norms, SLACK_ROW_WEIGHT)
        self.primal = Iterate(by_column, x, costs, x_step_sizes, 1)
        self.dual = Iterate(by_row, y, -rows.rhs, STEP_SAFETY * row_weights / row_norms, np.inf)
        self.size_row = by_row.place[0]
        self.dual.lower[self.size_row] = -np.inf
        in_size_row = np.zeros(len(x))
        in_size_row[rows.variables[: lengths[0]]] = rows.coefficients[: lengths[0]]
        self.in_size_row = self.primal.placed(in_size_row, 0)
        self.best_bound, self.best_dual = np.inf, np.array(self.dual.current)

    def solution(self) -> tuple[Array, Array, Array]:
        """The primal and dual values, and the dual ones that gave the best bound."""
        duals = self.dual.in_order(self.dual.stepped), self.dual.in_order(self.best_dual)
        return self.primal.in_order(self.primal.stepped), *duals

    def advance(self, iterations: Long, enough: cython.double, threads: int) -> int:
        """Stops early once the bound is below `enough`. Returns the iterations done."""
        before: Long = self.iterations
        self.crew = Crew(threads)
        with self.crew, cython.nogil:
            while self.iterations < before + iterations and self.best_bound >= enough:
                self.iterate(1.0 / (self.iterations + 2))
                self.iterations += 1
                if self.iterations % CHECK_EVERY == 1 or self.iterations == before + iterations:
                    self.note_bound()
        return self.iterations - before

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def iterate(self, anchor_weight: cython.double) -> cython.void:
        self.crew.multiply(self.primal.matrix, at(self.dual.current), at(self.primal.product))
        self.primal.step(anchor_weight)
        x: cython.p_float = at(self.primal.reflected)
        self.crew.multiply(self.dual.matrix, x, at(self.dual.product))
        size: cython.double = sum_of_products(x, at(self.in_size_row), len(self.in_size_row))
        pull: cython.double = self.dual.current[self.size_row] / self.dual.step_size[self.size_row]
        self.dual.product[self.size_row] = size - min(max(size + pull, self.least), self.most)
        self.dual.step(anchor_weight)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def note_bound(self) -> cython.void:
        y: cython.p_float = at(self.dual.stepped)
        self.crew.multiply(self.primal.matrix, y, at(self.primal.product))
        bound: cython.double = sum_of_positive_parts(
            at(self.primal.constant), at(self.primal.product), len(self.primal.product)
        ) - sum_of_products(at(self.dual.constant), y, len(self.dual.stepped))
        bound += y[self.size_row] * (self.most if y[self.size_row] > 0 else self.least)
        if bound < self.best_bound:
            self.best_bound = bound
            self.best_dual[:] = self.dual.stepped


def _weights(x: Array, y: Array, vertex_count: int) -> tuple[Array, Array]:
    """Of the rows and of the columns, for the step sizes."""
    rows = np.abs(y) + SLACK_ROW_WEIGHT
    rows[0] = 1
    least = np.full(len(x), WHOLE_EDGE_WEIGHT)
    least[:vertex_count] = WHOLE_VERTEX_WEIGHT
    return PRIMAL_WEIGHT * rows, least + (1 - least) * 4 * x * (1 - x)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def at(array: Floats) -> cython.p_float:
    return cython.address(array[0])
