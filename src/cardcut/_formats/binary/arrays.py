"""Finding the graph among the named arrays of a file."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from cardcut._errors import InputError, quoted
from cardcut._formats.text import limits
from cardcut._formats.text.source import Source
from cardcut._formats.text.unpack import damage_refused
from cardcut._graph.edges import Edges, from_array
from cardcut._graph.matrices import from_matrix
from cardcut._graph.plausibility import POINTS_ADVICE

_MATRIX_NAMES = ("a", "w", "adj", "adjacency", "network")
_EDGE_NAMES = ("edges", "edge_index", "edgelist", "edge_list")


def from_arrays(arrays: Mapping[str, Any], source: Source, first: int) -> Edges:
    """A matrix's vertices are numbered from `first` on."""
    name = _choose(arrays, source)
    array, key = arrays[name], name.lower().rpartition(".")[2]
    height, width = array.shape
    if len(arrays) > 1:
        source.notes.append(f"read the array {quoted(name)}")
    if not hasattr(array, "tocoo") and _holds_edges(array, key, source):
        rows = array.T if height == 2 and (width > 3 or key == "edge_index") else array
        edges = from_array(rows, source.weighted)
        edges.guess = "save the array under the name 'edges'" * (key not in _EDGE_NAMES)
        return edges
    if (size := height if height == width else height + width) > limits.VERTICES:
        raise InputError(f"{size:,} vertices are declared; the limit is {limits.VERTICES:,}")
    _check_indices(array)
    if array.dtype.kind == "c" and not source.weighted:
        array = array != 0
    if isinstance(array, np.ndarray):
        source.check_size(int(np.count_nonzero(array)) * limits.CELL_BYTES)
    return from_matrix(array, source.weighted, first)


def chosen_array(arrays: Mapping[str, Any], source: Source) -> Any:
    """The only array, or the one that was asked for, for another use than a graph."""
    array = arrays[next(iter(arrays)) if len(arrays) == 1 else _choose(arrays, source)]
    if max(array.shape, default=0) > limits.VERTICES:
        raise InputError(f"the shape {array.shape} is declared; the limit is {limits.VERTICES:,}")
    _check_indices(array)
    return array


def _check_indices(matrix: Any) -> None:
    """SciPy's compiled code trusts the indices of a compressed matrix."""
    if not hasattr(matrix, "check_format"):
        return
    with damage_refused("matrix file"):
        matrix.check_format(full_check=True)
        if (np.diff(matrix.indptr) < 0).any():  # which SciPy checks only if there are entries
            raise ValueError("the index pointers decrease")


def _choose(arrays: Mapping[str, Any], source: Source) -> str:
    tables = [name for name, array in arrays.items() if array.ndim == 2 and min(array.shape) > 1]
    tables = tables or [name for name, array in arrays.items() if hasattr(array, "tocoo")]
    listed = ", ".join(map(quoted, tables[:8]))
    if not tables:
        raise InputError("the file holds neither a matrix nor an array of edges")
    if source.sheet is not None:
        if source.sheet not in tables:
            raise InputError(f"there is no array {quoted(source.sheet)}, only {listed}")
        return source.sheet
    named = [n for n in tables if n.lower().rpartition(".")[2] in _MATRIX_NAMES + _EDGE_NAMES]
    if len(tables) > 1 and len(named) != 1:
        raise InputError(f"of the arrays {listed}, choose one with --sheet NAME")
    return (named or tables)[0]


def _holds_edges(array: Any, key: str, source: Source) -> bool:
    """Whether a dense array has an edge in each row, or the two ends in two rows."""
    height, width = array.shape
    if key in _EDGE_NAMES and (width <= 3 or height == 2):
        return True
    if height == width:
        if height <= 3 and key not in _MATRIX_NAMES and np.diagonal(array).any():
            source.doubts.append("took a small square array as a matrix; name it 'edges' if not")
        return False
    if width > 3 and height > 2:
        source.doubts.append(
            "took a rectangular array as a two-mode matrix; if it lists edges, "
            "save only the columns of their ends and weights"
        )
        return False
    ends = array[:, :2] if width <= 3 else array
    if ends.dtype.kind in "bf" and (ends.dtype.kind == "b" or (ends != np.rint(ends)).any()):
        raise InputError(f"the array is not square and lists no numbered edges: {POINTS_ADVICE}")
    if ends.dtype.kind in "iuf" and np.isin(ends, (0, 1)).all():
        raise InputError("the array may be a two-mode matrix; if so, save it as a sparse one")
    return True
