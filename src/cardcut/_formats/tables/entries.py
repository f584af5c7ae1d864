"""From a matrix's entries and labels to edges: which rows and columns are the same vertex."""

from collections import Counter
from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from cardcut._errors import InputError, quoted
from cardcut._formats.tables import words
from cardcut._formats.tables.sample import count_up
from cardcut._formats.tables.shapes import key
from cardcut._formats.text.source import Source
from cardcut._graph.edges import Edges, from_entries
from cardcut._native.arrays import Array

_ROUNDING = 1e-6  # the share by which an entry may miss its mirror image, or a sum its terms
Labels = Sequence[Hashable] | None


class Entries(NamedTuple):
    """The entries that are not 0, counted from 0."""

    shape: tuple[int, int]
    rows: Array
    columns: Array
    values: Array


def matrix_edges(
    entries: Entries, side: Labels, top: Labels, remarks: list[int], source: Source, first: int
) -> Edges:
    """The columns `remarks` are left out. Vertices without a label are numbered from `first`."""
    if top and remarks:
        headings = ", ".join(quoted(top[at]) for at in remarks)
        source.notes.append(f"left out the text under {headings}")
        top = [label for at, label in enumerate(top) if at not in remarks]
        columns = entries.columns - np.searchsorted(remarks, entries.columns)
        entries = entries._replace(shape=(entries.shape[0], len(top)), columns=columns)
    for labels in (side, top):
        for label, times in Counter(labels or ()).most_common(1):
            if times > 1:
                raise InputError(f"the matrix has two rows or columns named {quoted(label)}")
    entries, side, top = _without_totals(entries, side, top, source)
    edges = _labelled(entries, side, top, source, first)
    source.notes.append("read as an adjacency matrix")
    edges.weights = entries.values if source.weighted else None
    edges.has_weights = bool((entries.values != 1).any())
    edges.guess = "say --format matrix" * (source.format is None)
    return edges


def _without_totals(
    entries: Entries, side: Labels, top: Labels, source: Source
) -> tuple[Entries, Labels, Labels]:
    """Pivot tables end with a row and a column of sums."""
    kept = [side, top]
    for axis, labels in enumerate((side, top)):
        if labels and words.is_total(str(labels[-1])):
            along, across = (entries.rows, entries.columns)[:: -1 if axis else 1]
            last = along == len(labels) - 1
            rest = np.bincount(across, np.where(last, -entries.values, entries.values))
            if (np.abs(rest) <= _ROUNDING * np.bincount(across, np.abs(entries.values))).all():
                source.notes.append(f"left out the sums under {quoted(labels[-1])}")
                shape = (entries.shape[0] - (not axis), entries.shape[1] - axis)
                entries = Entries(shape, *(part[~last] for part in entries[1:]))
                kept[axis] = labels[:-1]
            elif labels[-1] not in ((top, side)[axis] or ()):
                raise InputError(f"the matrix has {quoted(labels[-1])} on one side; remove it")
    return entries, kept[0], kept[1]


def _labelled(entries: Entries, side: Labels, top: Labels, source: Source, first: int) -> Edges:
    (height, width), rows, columns, _ = entries
    if side is not None and top is not None:
        top = _spelt_like(side, top)
        if set(side) == set(top):
            return _joined(side, top, entries, source)
    own = [labels for labels in (side, top) if labels is not None and not _automatic(labels)]
    if height == width and len(own) < 2:
        if side is not None and top is not None and own and not _looks_one_mode(entries):
            source.doubts.append(
                "took row i and column i as one vertex; if not, give both sides labels"
            )
        names = own[0] if own else side or top
        return Edges(names, rows, columns) if names else from_entries(*entries[:3], first=first)
    if len(own) < 2:
        if source.format is None and not own:
            source.doubts.append(
                "read a matrix that is not square as two kinds of vertices (--format matrix); "
                "it could also be cut short"
            )
        if side is not None and top is not None and set(side).isdisjoint(top):
            return _joined(side, top, entries, source)
        if not own:
            return from_entries(*entries[:3], first=first)
        if own[0] is top and height < width and source.format is None:
            source.doubts.append("the matrix may be cut short; --format matrix reads it as it is")
        side = side if own[0] is side else [f"row {at + 1}" for at in range(height)]
        top = top if own[0] is top else [f"column {at + 1}" for at in range(width)]
    assert side is not None
    assert top is not None
    if height < width and list(side) == list(top[:height]):
        raise source.miscount(width, height, "rows of the matrix", len(source.data))
    if set(side).isdisjoint(top):
        if height == width > 2 and _looks_one_mode(entries) and source.format is None:
            source.doubts.append(
                "rows and columns have different labels, so they are different vertices "
                "(--format matrix); if they are the same, label them alike"
            )
    elif source.format is None:
        odd = quoted(next(v for v in [*side, *top] if v not in side or v not in top))
        source.doubts.append(
            f"the matrix has {odd} as a row or a column, but not as both; "
            "equal labels were taken as one vertex (--format matrix)"
        )
    return _joined(side, top, entries, source)


def _joined(
    side: Sequence[Hashable], top: Sequence[Hashable], entries: Entries, source: Source
) -> Edges:
    index = {label: at for at, label in enumerate(dict.fromkeys([*side, *top]))}
    if len(index) == len(side) + len(top):
        source.notes.append("the matrix's rows and columns are separate vertices")
    places = np.array([index[label] for label in top], np.int32)
    return Edges(list(index), entries.rows, places[entries.columns])


def _spelt_like(side: Sequence[Hashable], top: Sequence[Hashable]) -> Sequence[Hashable]:
    """The columns' labels, in the rows' spelling where they differ only in case or by R's rules."""
    if set(side) == set(top):
        return top
    spelt = {key(str(label)): label for label in side}
    respelt = [spelt.get(key(str(label)), label) for label in top]
    if len(spelt) < len(side) or len(set(respelt)) < len(top):
        return top
    return respelt if set(respelt) == set(side) or not _automatic(top) else top


def _automatic(labels: Sequence[Hashable]) -> bool:
    """0, 1, 2 or V1, V2, V3: what a tool writes where there are no labels."""
    texts = [str(label) for label in labels]
    numbers = [text.lstrip("VXCcolumn_ .") for text in texts]
    return all(map(words.is_automatic, texts)) and count_up(numbers)


def _looks_one_mode(entries: Entries) -> bool:
    """Whether the diagonal is empty, or the matrix is symmetric."""
    _, rows, columns, values = entries
    if not (rows == columns).any():
        return True
    forward, backward = np.lexsort((columns, rows)), np.lexsort((rows, columns))
    alike = (rows[forward] == columns[backward]) & (columns[forward] == rows[backward])
    return bool(alike.all()) and np.allclose(values[forward], values[backward], _ROUNDING, 0)
