"""The weights of a complete graph, which are worked out a tile at a time and never all kept."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Any

import numpy as np

from cardcut._errors import InputError
from cardcut._native import memory
from cardcut._native.arrays import Adjacency, Array
from cardcut._native.clock import checkpoint

ROUNDING = 2.0**-52  # twice the relative error of one operation
TILE_COLUMNS = 512
TILE_ENTRIES = 1 << 17  # so that a tile stays in the processor's cache
TILE_COORDINATES = 1 << 21  # of the rows of one tile
ENTRY_EFFORT, COORDINATE_EFFORT = 3e-9, 1e-10  # of one distance, and for each coordinate
SEARCH_BYTES_PER_ENTRY = 90  # that the engines need for a full matrix, as measured
USUAL_MEMORY = 16 << 30  # where the system does not tell


class Distances(ABC):
    """Symmetric, and 0 from a point to itself."""

    largest: float  # no distance is larger in size
    error: float  # no computed distance is further from the true one
    is_metric = True  # one of `metrics`, which have coordinates and are concave by a theorem
    is_squared = False

    def __init__(self, rows: Any) -> None:
        """`rows` is an array of floats or a SciPy CSR array, with a row for each point."""
        self.rows = rows
        self.size: int = rows.shape[0]
        self.width: int = rows.shape[1]  # the most numbers that a row holds
        if not isinstance(rows, np.ndarray):
            self.width = int(np.diff(rows.indptr).max(initial=0))

    @property
    def edge_count(self) -> int:
        return self.size * (self.size - 1) // 2

    @abstractmethod
    def tile(self, some: Array, others: Array) -> Array:
        """The distances from some points to others, of which there are few."""

    def effort(self, entries: int) -> float:
        return entries * (ENTRY_EFFORT + COORDINATE_EFFORT * self.width)

    def between(self, some: Array, others: Array) -> Array:
        matrix = np.empty((len(some), len(others)))
        for down, across in self._tiles(len(some), len(others)):
            matrix[down, across] = self.tile(some[down], others[across])
        return matrix

    def sums(self, some: Array, others: Array, weights: Array) -> Array:
        """For each of some points, the weighted sum of its distances to the others."""
        sums = np.zeros(len(some))
        for down, across in self._tiles(len(some), len(others)):
            sums[down] += self.tile(some[down], others[across]) @ weights[across]
        return sums

    def total(self, points: Array) -> float:
        """Of the distances within a set."""
        parts = []
        for first in range(0, len(points), TILE_COLUMNS):
            band, later = np.split(points[first:], [TILE_COLUMNS])
            ones = np.ones(len(band))
            parts += [self.sums(band, band, ones).sum() / 2, self.sums(later, band, ones).sum()]
        return float(np.sum(parts))

    @property
    def error_per_weight(self) -> float:
        """A result of `sums` or `total` is off by at most this, times the size of its weights.

        A distance passes through one addition for each column of its tile and for each tile.
        NumPy's sums go by halves, and add fewer than a tile has columns.
        """
        additions = min(self.size, TILE_COLUMNS) + self.size // TILE_COLUMNS + 8
        return self.error + ROUNDING * additions * self.largest

    def as_rows(self) -> tuple[Adjacency, Array]:
        """The whole graph with its weights, if a search on it would fit the memory."""
        if not fits_in_memory(self.size):
            raise InputError(
                f"this needs the full matrix of the {self.size:,} points, and about "
                f"{SEARCH_BYTES_PER_ENTRY * self.size**2 / 1e9:,.0f} GB with it; only the largest "
                'sum of distances, the objective "inside", is solved without the matrix'
            )
        everyone = np.arange(self.size)
        return complete_rows(self.between(everyone, everyone))

    def _tiles(self, height: int, width: int) -> Iterator[tuple[slice, slice]]:
        columns = max(1, min(width, TILE_COLUMNS))
        rows = max(1, min(TILE_ENTRIES // columns, TILE_COORDINATES // max(self.width, 1)))
        for top in range(0, height, rows):
            for left in range(0, width, columns):
                checkpoint()
                yield slice(top, top + rows), slice(left, left + columns)


def complete_rows(matrix: Array) -> tuple[Adjacency, Array]:
    """The complete graph, and beside it the entries above the diagonal, in both directions."""
    size = len(matrix)
    degree = max(size - 1, 0)
    neighbours, entries = np.empty((size, degree), np.int32), np.empty((size, degree), matrix.dtype)
    everyone = np.arange(size, dtype=np.int32)
    for v in range(size):
        checkpoint()
        neighbours[v, :v], neighbours[v, v:] = everyone[:v], everyone[v + 1 :]
        entries[v, :v], entries[v, v:] = matrix[:v, v], matrix[v, v + 1 :]
    starts = np.arange(size + 1, dtype=np.int64) * degree
    return Adjacency(starts, neighbours.ravel()), entries.ravel()


def fits_in_memory(size: int) -> bool:
    """Whether the engines can take the full matrix of so many points."""
    allowed = memory.allowed()
    return SEARCH_BYTES_PER_ENTRY * size**2 <= (USUAL_MEMORY if allowed == math.inf else allowed)
