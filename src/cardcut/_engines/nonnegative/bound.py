"""An instance as a quadratic form in variables 0 and 1, and the safe bound on it.

Fillers make up every set to the greatest size k. Write it as a vector y: first a constant α, and
then 1 for each member and 0 for each other vertex. Its value is offset + unit·½·yᵀCy, where the
*costs* C hold minus the pairs, with twice the linear terms on the diagonal.

Take any symmetric M that is at least C at each pair of vertices. No product of two entries of y is
negative, and each x among them but α has x² = x. So

    yᵀCy  ≤  yᵀMy − α²·M₀₀ + Σ (C_vv − M_vv − 2α·M_0v) over the members v.

The sum is at most that of its k greatest terms. Every y has the squared length α² + k, and is
orthogonal to a = (−k, α, …, α). So yᵀMy is at most α² + k times the largest eigenvalue of M, once a
is projected out. This holds for any M, so a poor one gives a weak bound, never a wrong one.

Every number here is a sum of at most N terms, up to a small factor, where N is the order of M. Its
rounding error is at most N·2⁻⁵³ of their magnitudes. The margin allows 32 times that for all terms
together, which include the costs, since those are rounded as they become floats.
"""

import math
from collections.abc import Generator

import numpy as np

from cardcut._algorithms.eigenvalue import largest_eigenvalue
from cardcut._model.instance import Instance
from cardcut._native.arrays import Array

ROUNDING = 32 * 2.0**-53  # the relative error allowed for each term of a sum
SPARE = 0.999  # of the eigenvalue that would just prune, so that rounding does not spoil it
BASE_EFFORT, ENTRY_EFFORT = 1e-4, 1.5e-8  # of writing out M


class Form:
    def __init__(self, instance: Instance, alpha: float) -> None:
        terms, self.instance, self.alpha = instance.terms, instance, alpha
        self.k = instance.most
        self.size = 1 + instance.size + instance.most - instance.least
        self.vertices = slice(1, 1 + instance.size)
        self.trace = alpha**2 + self.k
        normal = np.append(-self.k, np.full(self.size - 1, alpha))
        self.normal = normal / np.linalg.norm(normal)
        pair = terms.pair.astype(np.float64)
        self.unit = float(pair @ pair / np.abs(pair).sum()) if pair.any() else 1.0  # a typical one
        self.costs = np.zeros((self.size, self.size))
        inner = self.costs[self.vertices, self.vertices]
        inner[terms.adjacency.owners(), terms.adjacency.neighbours] = -pair / self.unit
        np.fill_diagonal(inner, terms.linear * (2 / self.unit))


def safe_bound(form: Form, proposal: Array, cutoff: int) -> Generator[float, None, float]:
    """A bound on every value less the offset, from any square matrix, which is raised to an M."""
    size, k, a = form.size, form.k, form.normal
    proposal = np.maximum(proposal, proposal.T)
    matrix = np.maximum(proposal, form.costs)
    matrix[0] = matrix[:, 0] = proposal[0]
    np.fill_diagonal(matrix, proposal.diagonal())
    magnitude = form.trace * float(np.linalg.norm(matrix) + np.linalg.norm(form.costs))
    if not math.isfinite(magnitude):
        return math.inf
    terms = (form.costs.diagonal() - matrix.diagonal() - 2 * form.alpha * matrix[0])[1:]
    total = float(np.sort(terms)[-k:].sum() - form.alpha**2 * matrix[0, 0])
    total += ROUNDING * size * magnitude
    yield BASE_EFFORT + ENTRY_EFFORT * size**2

    image = matrix @ a
    image -= a * (a @ image) / 2
    matrix -= np.column_stack([a, image]) @ np.vstack([image, a])  # projects a out
    # The eigenvalue that would prune. It is only a guess to try first, and needs no margin.
    enough = SPARE * (2 * (cutoff + 1 - form.instance.offset) / form.unit - total) / form.trace
    total += form.trace * (yield from largest_eigenvalue(matrix, enough, True)) * (1 + ROUNDING)
    return form.unit * total / 2
