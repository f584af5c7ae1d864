"""An Instance as an integer linear program, in two ways. The first `vertices` columns are x.

The thesis's (section 8): a binary y for "this edge is cut", with y ≤ x_u + x_v and
y ≤ 2 − x_u − x_v. The compact one: a continuous z for "this edge is inside", with
z ≥ x_u + x_v − 1. Where a pair attracts, the objective pushes the other way, and the rows become
y ≥ |x_u − x_v| and z ≤ x_u, x_v. Each linear constraint adds a row for each limit that can bind.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from cardcut._model.instance import Instance
from cardcut._native.arrays import Array

# Each row is (edge variable, x_u, x_v, upper limit); repelling pairs first, then attracting.
_THESIS_ROWS = (((1, -1, -1, 0), (1, 1, 1, 2)), ((-1, 1, -1, 0), (-1, -1, 1, 0)))
_COMPACT_ROWS = (((-1, 1, 1, 1),), ((1, -1, 0, 0), (1, 0, -1, 0)))


@dataclass(frozen=True)
class Model:
    """Maximise offset + costs·columns in [0, 1]. Row 0 is an equation, the others are ≤."""

    costs: Array
    offset: float
    vertices: int
    binaries: int  # this many leading columns are binary
    row_starts: Array
    columns: Array
    values: Array
    limits: Array

    def rows(self) -> list[tuple[list[int], list[int], int]]:
        """Columns, coefficients and limit, for solvers that take one row at a time."""
        starts, columns, values = (a.tolist() for a in (self.row_starts, self.columns, self.values))
        return [
            (columns[first:end], values[first:end], limit)
            for first, end, limit in zip(starts, starts[1:], self.limits.tolist(), strict=False)
        ]

    def for_highs(self) -> Any:
        import highspy

        lp = highspy.HighsLp()
        lp.num_col_, lp.num_row_ = count, height = len(self.costs), len(self.limits)
        lp.sense_, lp.offset_, lp.col_cost_ = highspy.ObjSense.kMaximize, self.offset, self.costs
        lp.col_lower_, lp.col_upper_ = np.zeros(count), np.ones(count)
        lp.row_lower_ = np.concatenate([self.limits[:1], np.full(height - 1, -np.inf)])
        lp.row_upper_ = self.limits.astype(float)
        lp.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
        lp.a_matrix_.start_, lp.a_matrix_.index_ = self.row_starts, self.columns
        lp.a_matrix_.value_ = self.values.astype(float)
        kinds = highspy.HighsVarType
        continuous = count - self.binaries
        lp.integrality_ = [kinds.kInteger] * self.binaries + [kinds.kContinuous] * continuous
        return lp


def build_model(instance: Instance, compact: bool) -> Model:
    terms, size = instance.terms, instance.size
    lower, higher, entries = terms.adjacency.edges()
    matters = terms.pair[entries] != 0
    lower, higher, pair = lower[matters], higher[matters], terms.pair[entries[matters]]
    if compact:
        costs = np.concatenate([terms.linear, -pair]).astype(float)
    else:  # x_u·x_v = (x_u + x_v − y) / 2
        costs = np.concatenate([terms.field, pair]) / 2
    triples = np.column_stack([size + np.arange(len(pair)), lower, higher])
    columns, values = [np.arange(size)], [np.ones(size, np.int64)]
    lengths, limits = [np.array([0, size])], [np.array([instance.most])]
    patterns = _COMPACT_ROWS if compact else _THESIS_ROWS
    for kind, rows in zip((pair > 0, pair < 0), patterns, strict=True):
        count = int(kind.sum())
        for row in rows:
            used = np.flatnonzero(row[:3])
            columns.append(triples[kind][:, used].ravel())
            values.append(np.tile(np.array(row)[used], count))
            lengths.append(np.full(count, len(used)))
            limits.append(np.full(count, row[3]))
    if instance.constraints is not None:
        sums = instance.constraints.coarse
        low, high = sums.reach
        for sign, limit, furthest in ((-1, sums.lower, low), (1, sums.upper, high)):
            binds = sign * limit < sign * furthest
            columns.append(sums.vertex[binds[sums.row]])
            values.append(sign * sums.coefficient[binds[sums.row]])
            lengths.append(np.diff(sums.starts)[binds])
            limits.append(sign * limit[binds])
    return Model(
        costs,
        instance.offset,
        size,
        size if compact else len(costs),
        np.cumsum(np.concatenate(lengths)),
        np.concatenate(columns),
        np.concatenate(values),
        np.concatenate(limits),
    )
