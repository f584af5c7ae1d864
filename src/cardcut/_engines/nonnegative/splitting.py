"""Solving the doubly nonnegative relaxation, which proposes the matrix M of `bound`.

The relaxation replaces y·yᵀ by a matrix Y that lies in two convex sets:

- Y is positive semidefinite, with Y·a = 0 and the trace α² + k.
- Y has no negative entry, Y₀₀ = α², and Y_0v = α·Y_vv ≤ α for each vertex v.

Douglas–Rachford splitting, which is ADMM written with one matrix B, projects onto them in turn. The
projection R of B onto the first set estimates Y, and M is the penalty times B − R. The projection
onto the second set goes entry by entry.

R has a low rank, so B is never decomposed. We follow its leading eigenvectors instead, by one
Rayleigh–Ritz step on them and their images in each iteration. All this is in single precision.
"""

from typing import NamedTuple

import numpy as np

from cardcut._engines.nonnegative.bound import Form
from cardcut._model.run import Steps
from cardcut._native.arrays import Array

PENALTY = 2.0  # in units of a typical cost
OVERRELAXATION = 1.6
SPARE_VECTORS, MOST_VECTORS = 10, 96  # that are followed: beyond the rank of R, and in all
BLOCK_ENTRIES = 1 << 16  # B is updated in blocks of rows that stay in the cache
BASE_EFFORT, ENTRY_EFFORT = 3e-4, 1.5e-9  # of an iteration,
PRODUCT_EFFORT, BASIS_EFFORT = 8e-11, 2e-9  # of its products with B, and of its basis


class WarmStart(NamedTuple):
    """The rows are those of the form."""

    factor: Array  # V, with R = V·Vᵀ
    dual: Array  # B − R

    def keeping(self, rows: Array, ones: Array, alpha: float) -> "WarmStart":
        """The rows `ones` belong to vertices that become members, and so merge into row 0."""
        merged = self.dual[0] + self.dual[ones].sum(axis=0) / alpha
        merged[0] += merged[ones].sum() / alpha
        dual = self.dual[np.ix_(rows, rows)]
        dual[0] = dual[:, 0] = merged[rows]
        return WarmStart(self.factor[rows], dual)


class Splitting:
    def __init__(self, form: Form, start: WarmStart | None, random: np.random.Generator) -> None:
        self.form, self._costs = form, (form.costs / PENALTY).astype(np.float32)
        if start is None:
            even = np.append(form.alpha, np.full(form.size - 1, form.k / (form.size - 1)))
            start = WarmStart(even.astype(np.float32)[:, None], self._costs)
        self._factor, self._matrix = start.factor, start.dual + start.factor @ start.factor.T
        spare = random.normal(size=(form.size, SPARE_VECTORS))
        self._most_vectors = min(MOST_VECTORS, (form.size - 1) // 2)
        self._vectors = self._basis(start.factor, spare)[:, : self._most_vectors]
        self._project()

    @property
    def memberships(self) -> Array:
        """How far each vertex is in the set."""
        return np.square(self._factor[self.form.vertices]).sum(axis=1)

    def warm_start(self) -> WarmStart:
        return WarmStart(self._factor, self._matrix - self._factor @ self._factor.T)

    def proposal(self) -> Array:
        return PENALTY * self.warm_start().dual.astype(np.float64)

    def iterate(self, iterations: int) -> Steps:
        size = self.form.size
        for _ in range(iterations):
            self._reflect()
            self._project()
            count = self._vectors.shape[1]
            effort = BASE_EFFORT + BASIS_EFFORT * size * count**2
            yield effort + (ENTRY_EFFORT + PRODUCT_EFFORT * count) * size**2

    def _basis(self, *blocks: Array) -> Array:
        """Orthonormal columns that are orthogonal to a, and span the blocks in their order."""
        return np.linalg.qr(np.column_stack([self.form.normal, *blocks]))[0][:, 1:].astype("f")

    def _project(self) -> None:
        """Find R. Its eigenvalues are those of B, lowered alike until they have the trace."""
        vectors, matrix = self._vectors, self._matrix
        images = matrix @ vectors
        new = self._basis(vectors, images)[:, vectors.shape[1] :]
        basis = np.hstack([vectors, new])
        values, rotation = np.linalg.eigh(basis.T @ np.hstack([images, matrix @ new]))
        values, rotation = values[::-1][: self._most_vectors].astype(float), rotation[:, ::-1]
        shift = ((values.cumsum() - self.form.trace) / np.arange(1, len(values) + 1)).max()
        rank = np.count_nonzero(values > shift)
        self._vectors = basis @ rotation[:, : min(rank + SPARE_VECTORS, self._most_vectors)]
        self._factor = self._vectors[:, :rank] * np.sqrt(values[:rank] - shift).astype("f")
        matrix.flat[:: len(matrix) + 1] -= shift  # so that the largest eigenvalue of M is near 0

    def _reflect(self) -> None:
        """Move B by the second set's projection of 2·R − B + C / penalty, less R."""
        matrix, factor, costs, alpha = self._matrix, self._factor, self._costs, self.form.alpha
        diagonal, own = matrix.diagonal().copy(), np.square(factor).sum(axis=1)
        first, own_first = matrix[0].copy(), factor @ factor[0]
        x = 2 * own - diagonal + costs.diagonal() + 2 * alpha * (2 * own_first - first)
        x = (x / (1 + 2 * alpha**2)).clip(0, 1)
        x[0] = alpha
        negated, stride = np.ascontiguousarray(-factor.T), 1 + BLOCK_ENTRIES // len(matrix)
        for row in range(0, len(matrix), stride):
            rows = slice(row, row + stride)
            least = factor[rows] @ negated
            move = costs[rows] - matrix[rows]
            move -= least
            np.maximum(move, least, out=move)
            move *= OVERRELAXATION
            matrix[rows] += move
        np.fill_diagonal(matrix, diagonal + OVERRELAXATION * (x - own))
        matrix[0] = matrix[:, 0] = first + OVERRELAXATION * (alpha * x - own_first)
