"""Lists and dicts, built in Python or parsed from JSON: which are tables, and which plain edges."""

from collections.abc import Iterable, Mapping, Sequence, Set
from itertools import chain
from numbers import Real
from typing import Any

import numpy as np

from cardcut._errors import InputError, quoted
from cardcut._formats.containers.node_link import find_lists, from_lists
from cardcut._formats.tables.frames import arrow_cells, from_columns, hashable
from cardcut._formats.text import limits
from cardcut._formats.text.source import Source
from cardcut._graph.containers import (
    edges_of,
    end_keys,
    is_collection,
    is_record,
    names_columns,
    peek,
)
from cardcut._graph.edges import Edges, Weight, paced

_MOST_COLUMNS = 4  # a dict of more lists than this, none named like an end, is no table
_CORNER = 10  # rows of numbers that are enough to tell a matrix
_SAY_WHICH = "use Graph.from_edges or Graph.from_adjacency"


def from_object(given: Any, source: Source, weight: Weight) -> Edges:
    if hasattr(given, "to_pydict"):  # a table of Arrow
        return from_columns(given.column_names, list(map(arrow_cells, given.columns)), source)
    if isinstance(given, np.ndarray) and (names := given.dtype.names):
        return from_table(names, [given[name].tolist() for name in names], source)
    if (lists := find_lists(given)) is not None:
        return from_lists(lists, source, keep_types=True)
    return from_container(given, source, weight)


def from_container(given: Any, source: Source, weight: Weight = None) -> Edges:
    """`weight` is for an attribute whose key is no text, which `source` cannot hold."""
    weight = weight or source.weight_column or source.weighted
    if isinstance(given, Mapping):
        if names_columns(given):
            return from_table(list(given), _columns(given), source)
        first = next(iter(given.values()), None)
        if is_record(first) and _has_ends(first, given):
            return _from_records(given.values(), source)
        _doubt_unnamed_columns(given, source)
    elif isinstance(given, Iterable):
        first, items = peek(given)
        if is_record(first):
            return _from_records(items, source)
        if isinstance(given, list | tuple):
            _check_square(given, source)
        given = items
    if source.ends_given:
        raise InputError("columns can be chosen in tables, but these edges have no named columns")
    return edges_of(given, (), weight)


def from_table(names: Sequence[Any], columns: Iterable[Iterable[Any]], source: Source) -> Edges:
    cells = []
    for column in columns:
        cells.append(list(map(hashable, paced(column))))
        size = len(names) * len(cells[-1]) * limits.CELL_BYTES  # each record may have other keys
        source.check_size(size, "give all records the same few keys")
    if len(set(map(len, cells))) > 1:
        raise InputError("the columns differ in length")
    return from_columns([hashable(name) for name in names], cells, source)


def _columns(given: Mapping[Any, Any]) -> Iterable[Iterable[Any]]:
    """Each column is a list, or a dict from the rows' labels as `DataFrame.to_dict` makes it."""
    rows = dict.fromkeys(paced(r for c in given.values() if isinstance(c, Mapping) for r in c))
    for name, column in given.items():
        if not is_collection(column):
            raise InputError(f"expected the column {quoted(name)}, found {quoted(column)}")
        yield map(column.get, rows) if isinstance(column, Mapping) else column


def _has_ends(record: Any, given: Mapping[Any, Any]) -> bool:
    """Whether a dict's value is an edge's record, and not the neighbours `u` and `v`."""
    ends = end_keys(record) if isinstance(record, Mapping) else None
    return ends is not None and not any(e in given or isinstance(record[e], Mapping) for e in ends)


def _from_records(items: Iterable[Any], source: Source) -> Edges:
    records = [item._asdict() if hasattr(item, "_asdict") else item for item in paced(items)]
    for position, record in enumerate(paced(records), 1):
        if not isinstance(record, Mapping):
            raise InputError(f"edge {position} is {quoted(record)}; expected a dict like the first")
    names = list({name: None for record in paced(records) for name in record})
    return from_table(names, ((record.get(name) for record in records) for name in names), source)


def _doubt_unnamed_columns(given: Mapping[Any, Any], source: Source) -> None:
    lists = list(given.values())
    if not 1 <= len(lists) <= _MOST_COLUMNS or not all(map(is_collection, lists)):
        return
    keys = set(map(str, given))
    alike = len(set(map(len, lists))) == 1 and len(lists[0]) > 1
    neighbours = (n[0] if isinstance(n, tuple | list) and n else n for n in paced(chain(*lists)))
    if alike and all(isinstance(k, str) for k in given) and keys.isdisjoint(map(str, neighbours)):
        source.doubts.append(
            "took the keys as vertices with their neighbours; "
            "if they name columns, call those of the ends 'source' and 'target'"
        )


def _check_square(rows: Sequence[Any], source: Source) -> None:
    """Two or three lists of as many numbers are edges, unless they would make odd ones."""
    size = len(rows)
    if not all(is_collection(row) and len(row) == size for row in rows):
        return
    for row in rows[:_CORNER]:
        if isinstance(row, Mapping | Set) or not all(isinstance(cell, Real) for cell in row):
            return
    if size > 3:
        raise InputError("this is a square matrix; use Graph.from_adjacency, or save it as CSV")
    if size > 1 and not isinstance(rows[0], tuple):
        pairs = {frozenset(row[:2]) for row in rows if row[0] != row[1]}
        if len(pairs) < size or not any(row[at] for at, row in enumerate(rows)):
            source.doubts.append(f"took a square list as edges, not as a matrix; {_SAY_WHICH}")
