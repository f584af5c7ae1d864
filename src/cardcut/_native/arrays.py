"""Names for the NumPy arrays that interpreted and compiled modules pass to each other."""

from typing import Any, NamedTuple

import numpy as np

Array = np.ndarray[Any, Any]

NO_VERTICES: Array = np.empty(0, np.int32)


class Adjacency(NamedTuple):
    """Symmetric compressed rows: v's neighbours are neighbours[starts[v]:starts[v + 1]]."""

    starts: Array  # int64
    neighbours: Array  # int32

    def owners(self) -> Array:
        """For each entry of `neighbours`, the vertex whose row holds it."""
        return np.repeat(np.arange(len(self.starts) - 1, dtype=np.int32), np.diff(self.starts))

    def edges(self) -> tuple[Array, Array, Array]:
        """Every edge once: its lower end, its higher end, and its entry in the lower end's row."""
        owners = self.owners()
        entries = np.flatnonzero(owners < self.neighbours)
        return owners[entries], self.neighbours[entries], entries

    def row_sums(self, values: Array) -> Array:
        """Per vertex, the sum of the values that stand beside its entries."""
        sums = np.zeros(len(self.starts) - 1, values.dtype)
        filled = np.flatnonzero(self.starts[1:] > self.starts[:-1])
        sums[filled] = np.add.reduceat(values, self.starts[filled])
        return sums


def mask_of(vertices: Array, size: int) -> Array:
    mask = np.zeros(size, np.bool_)
    mask[vertices] = True
    return mask


def repeated(number: Array, length: int) -> Array:
    """One number as an array that takes no memory."""
    return np.ndarray((length,), number.dtype, number, strides=(0,))


def sums_by_group(values: Array, group: Array, count: int) -> Array:
    """In the type of the values; `numpy.bincount` would round integers."""
    sums = np.zeros(count, values.dtype)
    np.add.at(sums, group, values)
    return sums


def median(values: Array) -> int:
    """Of whole numbers; the higher of two middle ones."""
    return int(np.partition(values, len(values) // 2)[len(values) // 2])


def vertices_of(mask: Array) -> Array:
    return mask.nonzero()[0].astype(np.int32)
