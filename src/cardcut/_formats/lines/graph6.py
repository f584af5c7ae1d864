"""graph6, sparse6 and digraph6, after Brendan McKay's description of the formats."""

import re

import numpy as np

from cardcut._errors import InputError
from cardcut._formats.text import limits
from cardcut._formats.text.source import Source
from cardcut._graph.edges import Edges
from cardcut._native.arrays import Array


def read(source: Source) -> Edges:
    lines = source.lines()
    if (line := next(lines, None)) is None:
        raise InputError("the file is empty")
    if second := next(lines, None):
        raise source.error("the file holds more than one graph; split it by lines", second.start)
    text = re.sub(r"^>>(graph|sparse|digraph)6<<", "", line.text)
    sixes = np.frombuffer(text[text.startswith((":", "&")) :].encode(), np.uint8) - np.uint8(63)
    if not len(sixes) or sixes.max() > 63:
        raise source.error("graph6 and sparse6 use only the characters ? to ~", line.start)
    skip, length = (0, 1) if sixes[0] < 63 else (2, 6) if sixes[1:2].sum() == 63 else (1, 3)
    if len(sixes) < skip + length:
        raise source.error("the number of vertices is cut short", line.start)
    size = sum(six << 6 * i for i, six in enumerate(sixes[skip : skip + length][::-1].tolist()))
    source.check_vertices(size, line.start)
    sixes = sixes[skip + length :]
    bits = np.unpackbits(sixes[:, None], axis=1)[:, 2:].ravel()
    if text.startswith(":"):
        return Edges(range(size), *_sparse(bits, size), undirected=True)
    pairs = size * size if text.startswith("&") else size * (size - 1) // 2
    if len(sixes) != (pairs + 5) // 6:
        raise source.miscount((pairs + 5) // 6, len(sixes), "characters of edges", line.start)
    source.check_size(int(np.count_nonzero(bits)) * limits.CELL_BYTES, "unpack it first")
    places = np.flatnonzero(bits[:pairs])
    if text.startswith("&"):  # the whole matrix, row by row
        return Edges(range(size), places // max(size, 1), places % max(size, 1))
    column_starts = np.cumsum(np.arange(size))  # column j + 1 starts at 0 + 1 + ... + j
    columns = np.searchsorted(column_starts, places, side="right")
    return Edges(range(size), places - column_starts[columns - 1], columns, undirected=True)


def _sparse(bits: Array, size: int) -> tuple[Array, Array]:
    """Each record (b, x) adds b to v; then x > v moves v to x, and any other x is an edge."""
    width = max(1, (size - 1).bit_length())
    records = bits[: len(bits) - len(bits) % (width + 1)].reshape(-1, width + 1)
    others = records[:, 1:] @ (1 << np.arange(width)[::-1])
    steps = np.cumsum(records[:, 0], dtype=np.int64)
    jumps = np.maximum.accumulate(np.concatenate([[0], others - steps]))
    current = steps + jumps[:-1]
    is_edge = (others <= current) & (current < size)
    return others[is_edge], current[is_edge]
