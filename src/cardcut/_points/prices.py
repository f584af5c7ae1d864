"""Prices on the linear constraints, which move them into the objective.

With a price λ on each row, let b be the row's upper limit where λ > 0, and else its lower one. An
allowed set x then has λ·(b − A·x) ≥ 0, so adding that to its value gives a bound. This holds for
any prices. A linear program only suggests them.
"""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from cardcut._graph.distances import ROUNDING
from cardcut._model.constraints import Constraints
from cardcut._native import clock
from cardcut._native.arrays import NO_VERTICES, Array
from cardcut._native.scans import highest
from cardcut._points.diversity import sums_of_highest
from cardcut._points.sums import weights_of

SPARE_COLUMNS = 200  # that a round of the linear program takes in, beyond the size of the set
MOST_ROUNDS = 30
VIOLATION_COST = 1e4  # for a row's largest coefficient, in spans of the gains
NET_TOLERANCE = 1e-9  # in spans of the gains; columns that add less are not taken in
COLUMN_EFFORT = 1e-5


class Prices(NamedTuple):
    costs: Array | float = 0.0  # λ·A
    refund: float = 0.0  # λ·b, and a margin for the rounding of both


class Pricing:
    def __init__(self, constraints: Constraints) -> None:
        import scipy.sparse

        rows = constraints.coarse
        entries = rows.coefficient.astype(np.float64), (rows.row, rows.vertex)
        matrix = scipy.sparse.csr_array(entries, (len(rows), rows.size))
        largest = abs(matrix).max(axis=1).toarray().ravel()
        scales = np.ldexp(1.0, -np.frexp(largest)[1])  # powers of two, which round nothing
        scaled = matrix.multiply(scales[:, None])
        self._matrix = scipy.sparse.vstack([scaled, -scaled]).tocsc()  # with upper limits only
        self._limits = np.concatenate([scales * rows.upper, -scales * rows.lower])
        self._support = NO_VERTICES

    def best(self, gains: Array, size: int) -> Generator[float, None, tuple[Array, Prices]]:
        """The best fractional set of this size, and its prices. Violations only have a cost."""
        span = float(np.ptp(gains)) or 1.0
        worth = (gains - gains.max()) / span
        columns = np.union1d(self._support, highest(worth, size + SPARE_COLUMNS))
        for _ in range(MOST_ROUNDS):
            y, prices = self._solved(worth, columns, size)
            yield COLUMN_EFFORT * len(columns)
            net = worth - prices @ self._matrix
            best, best_so_far = highest(net, size), columns[highest(net[columns], size)]
            if net[best].sum() <= net[best_so_far].sum() + NET_TOLERANCE:
                break
            columns = np.union1d(columns, highest(net, size + SPARE_COLUMNS))
        self._support = np.flatnonzero(y)
        return y, self._with_margin(span * prices)

    def impossible_sizes(self, size: int) -> Generator[float, None, Array]:
        """For each size from 0 to all, whether the prices found at this one rule it out."""
        _, prices = yield from self.best(np.zeros(self._matrix.shape[1]), size)
        return sums_of_highest(-np.asarray(prices.costs)) + prices.refund < 0

    def _solved(self, worth: Array, columns: Array, size: int) -> tuple[Array, Array]:
        import scipy.sparse
        from scipy.optimize import linprog

        count, rows = len(columns), len(self._limits)
        answer = linprog(
            np.append(-worth[columns], np.full(rows, VIOLATION_COST)),
            scipy.sparse.hstack([self._matrix[:, columns], -scipy.sparse.identity(rows)]),
            self._limits,
            [np.arange(count + rows) < count],
            [size],
            np.repeat([[0, 1], [0, np.inf]], [count, rows], axis=0),
            options={"presolve": False, "time_limit": clock.seconds_left()},
        )
        clock.checkpoint()
        if not answer.success:
            return weights_of(highest(worth, size), len(worth)), np.zeros(rows)
        y = np.zeros(len(worth))
        y[columns] = answer.x[:count].clip(0, 1)
        return y, (-answer.ineqlin.marginals).clip(0)

    def _with_margin(self, prices: Array) -> Prices:
        magnitude = (prices @ abs(self._matrix)).sum() + prices @ np.abs(self._limits)
        margin = ROUNDING * (len(prices) + 2) * magnitude
        return Prices(prices @ self._matrix, float(prices @ self._limits + margin))
