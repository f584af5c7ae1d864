"""The safe bound, computed in double precision from whatever multipliers the descent proposes.

A set is a vector s of N entries ±1. Its value grows with ½·sᵀCs, and its size is allowed if
width² − (a·s)² is not negative (see `form`). Nor is its slack in any cut negative; for a cut of m
members, that is (m − 1)/2 plus a quadratic form (see `cuts`). Adding the slacks with multipliers
γ ≥ 0, and the size's with ν ≥ 0, can only raise the value. Collect all quadratic terms as ½·sᵀMs
with a symmetric M, take any vector y, and let A = M − Diag y. As every s_i² is 1,

    ½·sᵀCs  ≤  Σ γ·(m − 1)/2 + ν·width² + ½·Σ y + ½·sᵀAs.

The vector s has squared length N, so sᵀAs is at most N times the largest eigenvalue of A (see
`eigenvalue`). At one size s is orthogonal to a, and we may project a out of A first. The bound
holds for any γ ≥ 0, ν ≥ 0 and y, so a descent that has not converged gives a weak bound, never a
wrong one.

Each number here is a sum of at most N + (the number of cuts) terms, up to a small factor. Its
rounding error is at most that many times 2⁻⁵³ of the terms' magnitudes, and an error in an entry of
A changes sᵀAs by as much. The margin allows 32 times that for the magnitudes of all terms together.
That includes the given costs, which are rounded as they become floats and as they are centred.
Finally, unit·(½·sᵀCs + shift) is an integer for every set, so its bound is rounded down, and the
rest is done in integers.
"""

import math
from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from cardcut._algorithms.eigenvalue import largest_eigenvalue
from cardcut._engines.semidefinite.cuts import Cuts, add_terms
from cardcut._engines.semidefinite.form import Form
from cardcut._model.run import NO_BOUND
from cardcut._native.arrays import Array

ROUNDING = 32 * 2.0**-53  # the relative error allowed for each term of a sum
SPARE = 0.999  # of the eigenvalue that would just prune, so that rounding does not spoil it
BASE_EFFORT, ENTRY_EFFORT, CUT_EFFORT = 5e-5, 6e-9, 3e-8  # of writing out A


class Multipliers(NamedTuple):
    cuts: Cuts  # with γ
    nu: float
    y: Array


def dual_value(form: Form, multipliers: Multipliers) -> float:
    """The bound on ½·sᵀCs without its eigenvalue, which tends to 0 as the descent converges."""
    cuts, nu, y = multipliers
    constants = float(cuts.gamma.astype(np.float64) @ (cuts.lengths // 2))
    return constants + nu * form.width**2 + float(y.sum(dtype=np.float64)) / 2


def safe_bound(
    form: Form, multipliers: Multipliers, cutoff: int, refine: bool
) -> Generator[float, None, int]:
    """A bound on every value. Without `refine`, there is none unless it reaches the cutoff."""
    size, (cuts, nu, y) = form.size, multipliers
    if not (0 <= nu < math.inf and (cuts.gamma >= 0).all()):
        return NO_BOUND
    matrix = form.costs.copy()
    add_terms(matrix, cuts)
    matrix.flat[:: size + 1] -= y
    if nu:
        matrix -= np.outer(2 * nu * form.a, form.a)
    magnitude = form.magnitude + size * float(np.linalg.norm(matrix))
    magnitude += float(
        np.abs(y).sum(dtype=np.float64) + cuts.gamma @ cuts.lengths.astype(float) ** 2
    )
    magnitude += 2 * nu * (form.width**2 + float(np.abs(form.a).sum()) ** 2)
    if not math.isfinite(magnitude):
        return NO_BOUND
    if not form.width:
        a = form.a / np.linalg.norm(form.a)
        image = matrix @ a
        image -= a * (a @ image) / 2
        matrix -= np.column_stack([a, image]) @ np.vstack([image, a])  # projects a out
    yield BASE_EFFORT + ENTRY_EFFORT * size**2 + CUT_EFFORT * len(cuts.gamma)
    rest = dual_value(form, multipliers) + ROUNDING * (size + len(cuts.gamma)) * magnitude
    # The eigenvalue that would prune. It is only a guess to try first, and needs no margin.
    enough = -SPARE * form.excess(rest, cutoff + 1) * 8 / (form.unit * size)
    top = yield from largest_eigenvalue(matrix, enough, refine)
    if top == math.inf:
        return NO_BOUND
    half_form = rest + form.shift + size * top / 2 * (1 + ROUNDING)
    return min((form.constant + math.floor(form.unit * half_form)) // 4, NO_BOUND)
