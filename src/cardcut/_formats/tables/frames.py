"""Tables that are held as columns: data frames of pandas and Polars, Parquet files, records."""

import re
from collections.abc import Hashable, Sequence
from itertools import chain
from typing import Any

import numpy as np

from cardcut._errors import InputError, counted, quoted
from cardcut._formats.tables.entries import Entries, matrix_edges
from cardcut._formats.tables.names import same_kind, without, without_zeros
from cardcut._formats.tables.reading import EdgeRows, decide
from cardcut._formats.tables.sample import SAMPLE_CELLS, SAMPLE_ROWS, Sample
from cardcut._formats.tables.shapes import Matrix
from cardcut._formats.text.blocks import parse_weight
from cardcut._formats.text.source import Source
from cardcut._graph import edges as _edges
from cardcut._graph.edges import Edges, Weight, paced
from cardcut._graph.matrices import nonzero_entries
from cardcut._native.arrays import Array
from cardcut._native.clock import checkpoint, chunks

_PACE = 1 << 15  # cells that Arrow converts between two looks at the time limit
_FOR_FRAMES = (
    " (a frame has no such flags: call its columns of ends 'source' and 'target', pass weight=, "
    "or use Graph.from_adjacency)"
)


class _ColumnSample(Sample):
    named = True

    def __init__(self, names: Sequence[Any], columns: list[Array]) -> None:
        self._length = len(columns[0])
        count = min(SAMPLE_ROWS, max(SAMPLE_CELLS // len(columns), 8))
        cells = [_texts(column[:count]) for column in columns]
        rows = [list(row) for row in zip(*cells, strict=True)]
        super().__init__([list(map(str, names)), *rows], count >= self._length)

    def length(self) -> int:
        return self._length + 1


def from_frame(frame: Any, weight: Weight, source: Source) -> Edges:
    names = list(frame.columns)
    if len(set(names)) < len(names):
        raise InputError("two columns of the frame have the same name")
    columns = [_values(frame[name]) for name in names]
    if hasattr(frame, "index") and _index_matters(frame.index, names):
        levels = range(frame.index.nlevels)
        columns[:0] = [_values(frame.index.get_level_values(level)) for level in levels]
        names[:0] = ["" if name is None else name for name in frame.index.names]
    if source.weight_column is not None:
        if weight not in names:
            raise InputError(f"the frame has no column {quoted(weight)}")
        source.weight_column = names.index(weight) + 1
    try:
        edges = from_columns(names, columns, source)
    except InputError as error:
        raise InputError(_for_frames(str(error))) from None
    source.doubts[:], edges.guess = map(_for_frames, source.doubts), _for_frames(edges.guess)
    return edges


def arrow_cells(column: Any) -> Array:
    """A column of Arrow as an array. Lists become tuples, and other nested values text."""
    if not column.null_count and re.match(r"u?int\d|float|double", str(column.type)):
        return np.asarray(column)
    cells = chain.from_iterable(column[a:b].to_pylist() for a, b in chunks(len(column), _PACE))
    return np.fromiter(map(hashable, cells) if column.type.num_fields else cells, object)


def hashable(value: Any) -> Hashable:
    """JSON and Arrow have only lists for the tuples that name the vertices of a grid."""
    if isinstance(value, list):
        return tuple(map(hashable, value))
    return str(value) if isinstance(value, dict) else value


def from_columns(names: Sequence[Any], columns: Sequence[Any], source: Source) -> Edges:
    """Read a table of named columns: lists or arrays, where None and NaN are missing values.

    `source` holds what the user asked, and collects the notes and doubts.
    """
    if len(columns) < 2:
        raise InputError("a table of edges needs two columns")
    arrays = [c if isinstance(c, np.ndarray) else np.fromiter(c, object) for c in columns]
    reading = decide(_ColumnSample(names, arrays), source)
    if isinstance(reading, Matrix):
        return _matrix(names, arrays, reading, source)
    if not isinstance(reading, EdgeRows):
        raise InputError("adjacency lists are read only from text files and sheets")
    if max(reading.source, reading.target, reading.weight or 0) >= len(arrays):
        raise InputError(f"the table has only {counted(len(arrays), 'column')}")
    return _edge_rows(names, arrays, reading, source)


def _for_frames(message: str) -> str:
    return message + _FOR_FRAMES * ("--" in message)


def _index_matters(index: Any, names: list[Any]) -> bool:
    """An unnamed index of integers is what is left of row numbers, unless it labels a matrix."""
    if index.nlevels > 1 or index.name is not None or index.dtype.kind not in "iu":
        return True
    return len(index) == len(names) and set(index) == set(names)


def _values(series: Any) -> Array:
    checkpoint()
    missing = np.asarray(series.isna() if hasattr(series, "isna") else series.is_null())
    values: Array = series.to_numpy()
    if not missing.any() and values.dtype.kind not in "mM" and values.ndim == 1:
        return values
    objects = np.fromiter(paced(series), object)  # which keeps large integers beside missing values
    objects[missing] = None
    return objects


def _missing(column: Array) -> Array:
    if column.dtype.kind != "O":
        return np.asarray(column != column)
    absent = (v is None or (isinstance(v, float) and v != v) for v in paced(column.tolist()))
    return np.fromiter(absent, np.bool_, len(column))


def _texts(column: Array) -> list[str]:
    return ["" if gap else str(v) for v, gap in zip(column.tolist(), _missing(column), strict=True)]


def _edge_rows(
    names: Sequence[Any], columns: list[Array], reading: EdgeRows, source: Source
) -> Edges:
    tails, heads = columns[reading.source], columns[reading.target]
    if _missing(tails).any():
        raise InputError(f"the column {quoted(names[reading.source])} has missing values")
    lone = _missing(heads)
    if lone.any():
        rows = counted(int(lone.sum()), "row")
        source.notes.append(f"took {rows} without a target as a vertex alone")
        heads = np.where(lone, tails.astype(object), heads.astype(object))
    weights = None
    if source.weighted:
        if reading.weight is None:
            raise InputError("the table has no column 'weight', nor another one of numbers")
        weights = columns[reading.weight]
        if (_missing(weights) & ~lone).any():
            raise InputError(f"the column {quoted(names[reading.weight])} has missing values")
        weights = _numbers(np.where(lone, 0, weights) if lone.any() else weights)
    elif reading.marks_edges:
        weights = columns[reading.weight or 0]
    if tails.dtype.kind not in "iuf" or heads.dtype.kind not in "iuf":
        ends: list[list[Hashable]] = [tails.tolist(), heads.tolist()]
        try:
            same_kind(ends[0], ends[1], source)
        except TypeError:
            raise InputError("an end is a list or a dict; give each edge a row") from None
        tails, heads = (np.fromiter(column, object) for column in ends)
    edges = _edges.from_columns(tails, heads, weights)
    edges.guess = reading.guess
    edges.has_weights = reading.weight is not None and reading.offered
    edges = without(edges, lone) if lone.any() else edges
    return edges if source.weighted or weights is None else without_zeros(edges, source)


def _numbers(column: Array) -> Array:
    """Numbers that are held as text, unless a comma makes them ambiguous."""
    if column.dtype.kind not in "OU":
        return column
    try:
        cells = paced(column.tolist())
        parsed = (parse_weight(v) if isinstance(v, str) and "," not in v else v for v in cells)
        return np.fromiter(parsed, object)
    except ValueError as fault:
        raise InputError(str(fault)) from None


def _matrix(names: Sequence[Any], columns: list[Array], matrix: Matrix, source: Source) -> Edges:
    side, filled = columns[0].tolist() if matrix.side else None, []
    for at, column in enumerate(columns[matrix.side :]):
        checkpoint()
        absent = _missing(column) | (column == np.inf) | (at in matrix.remarks)
        cells = _numbers(np.where(absent, column.dtype.type(0), column))
        try:
            filled.append((np.array(cells.tolist()) if cells.dtype.kind == "O" else cells) + 0)
        except TypeError:
            raise InputError("an entry of the matrix is not a number") from None
    table = np.column_stack(filled)
    entries = Entries((len(table), len(filled)), *nonzero_entries(table))
    return matrix_edges(entries, side, list(names[matrix.side :]), matrix.remarks, source, first=0)
