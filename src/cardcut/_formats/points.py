"""Files of points: a table with a row for each, a NumPy or SciPy array, or a TSPLIB instance."""

import re
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np

from cardcut._errors import InputError, counted, quoted
from cardcut._formats import opened
from cardcut._formats.binary.arrays import chosen_array
from cardcut._formats.binary.npz import read_arrays
from cardcut._formats.tables.layouts import without_frame
from cardcut._formats.tables.sampling import find_dialect
from cardcut._formats.tables.weights import Numbers
from cardcut._formats.text.blocks import Block, blocks, parse_weight
from cardcut._formats.text.source import PLAIN_CSV, Dialect, LineError, Source, as_labels, is_count
from cardcut._graph import Graph
from cardcut._graph.points import Points, measured, points_of
from cardcut._native.arrays import Array

_NAME_HEADINGS = ("", "unnamed: 0", "id", "name", "label", "index", "vertex", "node")
_MISSING = ("", "na", "n/a", "nan", "null", "none", "?", "-", "#n/a")
_NO_VALUE = "the column {} has no value; fill it in, or drop the row"
_SUMMARIES = ("total", "totals", "grand total", "sum", "mean", "average")
_SAMPLED_ROWS, _LISTED_COLUMNS = 30, 8
_COORDINATES = re.compile(rb"(?m)^[ \t]*NODE_COORD_SECTION[ \t:]*$")
_NEXT_SECTION = re.compile(rb"(?m)^[ \t]*(EOF|[A-Z_]+_SECTION)\b")
_STATED_METRICS = {"EUC": "euclidean", "CEIL": "euclidean", "MAN": "cityblock"}


def read_points(
    path: Any,
    metric: str | None = None,
    columns: Sequence[str] = (),
    label: str | None = None,
    header: bool | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> Graph:
    """`columns` and `label` are names or positions from 1; `a..e` is a range of columns."""
    asked = Source(bytearray(), header=header, sheet=sheet, label=label)
    with opened(path, asked, encoding) as (source, binary):
        if binary in ("npy", "npz"):
            points = _from_array(source, columns)
        elif not binary and (section := _COORDINATES.search(source.data)):
            points, metric = _from_tsplib(source, section.end(), columns, metric)
        else:
            points = _Table(*_as_table(source, binary)).points(columns)
        distances, doubts = measured(points, metric or "euclidean")
        return Graph._complete(
            distances, points.labels, "points", source.doubts + doubts, source.notes
        )


def _from_array(source: Source, columns: Sequence[str]) -> Points:
    if source.label is not None:
        raise InputError("an array has no column of names, so --label cannot be used")
    points = points_of(chosen_array(read_arrays(source), source))
    if not columns:
        return points
    places = _places(columns, [""] * len(points.columns))
    return Points(points.rows[:, places], points.labels, [at + 1 for at in places])


def _from_tsplib(
    source: Source, start: int, columns: Sequence[str], metric: str | None
) -> tuple[Points, str]:
    """Distances are not rounded, as they are for tours."""
    if columns or source.label is not None:
        raise InputError("a TSPLIB file has no columns to choose from")
    above = source.data[:start].decode(errors="replace")
    stated = dict(re.findall(r"(\w+)[ \t]*:[ \t]*(\S*)", above))
    kind = stated.get("EDGE_WEIGHT_TYPE", "EUC_2D")
    if not (metric := metric or _STATED_METRICS.get(kind.partition("_")[0])):
        raise InputError(f"distances of the type {quoted(kind)} are not known; name a --metric")
    if kind == "GEO" and metric == "greatcircle":
        raise InputError("its places are in degrees and minutes, but greatcircle needs degrees")
    end = _NEXT_SECTION.search(source.data, start)
    rows = bytearray(b"\n" * above.count("\n")) + source.data[start : end and end.start()]
    points = _Table(replace(source, data=rows, header=False, label="1"), Dialect()).points(())
    if is_count(promised := stated.get("DIMENSION", "")) and int(promised) != len(points.labels):
        raise source.miscount(int(promised), len(points.labels), "points", start)
    return points, metric


def _as_table(source: Source, binary: str | None) -> tuple[Source, Dialect]:
    if binary == "xlsx":
        from cardcut._formats.tables.xlsx import chosen_sheet, read_sheets

        if len(sheets := read_sheets(source)) > 1 and source.sheet is None:
            raise InputError("the workbook has several sheets; choose one with --sheet NAME")
        return replace(source, data=sheets[chosen_sheet(sheets, source)]), PLAIN_CSV
    if binary == "parquet":
        from cardcut._formats.binary.parquet import read_as_text

        return replace(source, data=read_as_text(source), header=True), PLAIN_CSV
    if binary:
        raise InputError(f"points are read from tables, NumPy files and TSPLIB files, not {binary}")
    return without_frame(source, find_dialect(source))


class _Table:
    """Titles and a header may stand above the points."""

    def __init__(self, source: Source, dialect: Dialect) -> None:
        self.source, self.dialect = source, dialect
        sample = list(islice(self._rows(), _SAMPLED_ROWS))
        if not sample:
            raise InputError("the file holds no points")
        widths = [len(cells) for _, cells in sample]
        self.width = max(reversed(widths), key=widths.count)
        first = self._first_point([cells for _, cells in sample])
        has_header = first > 0
        if first >= len(sample):
            raise InputError("the file holds a header, but no points")
        self.headings = [cell.strip() for cell in sample[first - 1][1]] if has_header else []
        if len(self.headings) == self.width - 1 > 0:  # R leaves out the heading of the row names
            self.headings.insert(0, "")
        if dialect.delimiter:  # the empty cells at the end of a row are not counted
            self.width = max(self.width, len(self.headings))
        if has_header and len(self.headings) != self.width:
            raise source.error(f"expected {counted(self.width, 'heading')}", sample[first - 1][0])
        self.start, self.sample = sample[first][0], [cells for _, cells in sample[first:]]
        if first > 1:
            source.notes.append(f"skipped {counted(first - 1, 'line')} above the header")

    def _rows(self) -> Iterator[tuple[int, list[str]]]:
        """Where each row begins, and its cells."""
        for block in blocks(self.source, self.dialect, 0):
            for first, cells in block.rows():
                if any(cells):
                    yield self.source.line_at(int(block.starts[first])).start, cells

    def _first_point(self, rows: list[list[str]]) -> int:
        """The first row that is mostly numbers, unless it heads the rows below it."""
        if self.source.header is False:
            return 0
        counts = [sum(map(_is_number, cells)) for cells in rows]
        are_points = (n and 2 * (n + _gaps(rows[at])) > max(counts) for at, n in enumerate(counts))
        first = next((at for at, is_point in enumerate(are_points) if is_point), 1)
        tops = (top for top, low in zip(rows[0], rows[-1], strict=False) if _is_number(low))
        has_text = any(not (_is_number(top) or _gaps([top])) for top in tops)
        if first == 0 and (has_text or self.source.header or _numbers_the_columns(rows)):
            first = 1
        heads = rows[first - 1] if first else [""]
        may_be_point = heads[0] and (counts[first - 1] or _gaps(heads) == len(heads))
        if may_be_point and not self.source.header:
            doubt = f"took the row {quoted(heads)} as a header; --no-header makes it a point"
            self.source.doubts.append(doubt)
        return first

    def points(self, columns: Sequence[str]) -> Points:
        headings = self.headings or [""] * self.width
        chosen = _places(columns, headings)
        filled = [at for at in range(self.width) if not self._is_blank(at)]
        named = self._name_column(filled[0], headings, chosen)
        chosen = chosen or [at for at in filled if at != named]
        if not chosen:
            raise InputError("the table has no column of numbers")
        titles = [headings[at] or at + 1 for at in chosen]
        numbers, parts, names = Numbers(self.dialect.delimiter), [], list[str]()
        for block in blocks(self.source, self.dialect, self.start):
            if len(firsts := self._full_rows(block, max(*chosen, named or 0))):
                fields = (firsts[:, None] + chosen).ravel()
                try:
                    parts.append(numbers.read(block, fields).reshape(len(firsts), -1))
                except LineError:
                    raise _fault(block, fields, titles) from None
                names += [] if named is None else [block.text(at) for at in firsts + named]
        numbers.finish()
        if not parts:
            raise InputError("the file holds no points")
        rows = np.concatenate(parts)
        if not columns and len(rows) > _SAMPLED_ROWS and (np.diff(rows[:, 0]) == 1).all():
            self.source.doubts.append(
                f"the column {quoted(titles[0])} counts the rows, but was taken as a coordinate; "
                "name it with --label, or choose with --columns"
            )
        if names and names[-1].lower() in _SUMMARIES:
            self.source.doubts.append(f"the last row, {quoted(names[-1])}, was taken as a point")
        labels: Sequence[Hashable] | None = None if named is None else as_labels(names)
        return points_of(rows, labels)._replace(columns=titles)

    def _is_blank(self, at: int) -> bool:
        """As a spreadsheet leaves a column beside a table."""
        rows = self.headings, *self.sample
        return bool(self.headings) and not any(cell for row in rows for cell in row[at : at + 1])

    def _full_rows(self, block: Block, last: int) -> Array:
        """The first field of each row that is not empty. Each must reach the last column in use."""
        firsts = block.firsts[:-1].astype(np.int64)
        filled = np.add.reduceat(block.ends - block.starts, firsts) > 0
        is_odd = block.widths > self.width if self.dialect.delimiter else block.widths != self.width
        block.refuse(filled & is_odd, counted(self.width, "cell"))
        if (short := np.flatnonzero(filled & (block.widths <= last))).size:
            title = self.headings[last] if self.headings else last + 1
            raise block.error(_NO_VALUE.format(quoted(title)), firsts[short[0]])
        return firsts[filled]

    def _name_column(self, first: int, headings: list[str], chosen: list[int]) -> int | None:
        """As asked, or else the first one, if it holds distinct texts or has a heading of names."""
        if self.source.label is not None:
            return _place(self.source.label, headings)
        cells = [cell for row in self.sample for cell in row[first : first + 1]]
        is_text = len(set(cells)) == len(cells) and not any(map(_is_number, cells))
        is_headed = bool(self.headings) and headings[first].lower() in _NAME_HEADINGS
        if first in chosen or not (is_text or is_headed):
            return None
        self.source.notes.append(
            f"the column {quoted(headings[first] or first + 1)} names the points"
        )
        return first


def _numbers_the_columns(rows: list[list[str]]) -> bool:
    """As pandas heads columns that have no names."""
    heads = rows[0] if rows[0][0] else rows[0][1:]
    counts_up = len(heads) > 1 and heads == [str(at) for at in range(len(heads))]
    return counts_up and not (rows[0][0] and all(cell.isdigit() for cell in rows[-1]))


def _fault(block: Block, fields: Array, titles: Sequence[Hashable]) -> InputError:
    at = next(at for at, field in enumerate(fields) if not _is_number(block.text(field)))
    cell, column = block.text(fields[at]), quoted(titles[at % len(titles)])
    if _gaps([cell]):
        return block.error(_NO_VALUE.format(column), fields[at])
    advice = "choose the coordinates with --columns, and the names with --label"
    return block.error(
        f"the column {column} holds {quoted(cell)}, not a number; {advice}", fields[at]
    )


def _places(columns: Sequence[str], headings: list[str]) -> list[int]:
    places: list[int] = []
    for column in columns:
        first, dots, last = (column, "", "") if column in headings else column.partition("..")
        span = range(_place(first, headings), _place(last if dots else first, headings) + 1)
        if not span or set(span) & set(places):
            raise InputError(f"the columns {quoted(column)} run backwards, or are chosen twice")
        places += span
    return places


def _place(column: str, headings: list[str]) -> int:
    for names in (headings, [heading.lower() for heading in headings]):
        if column and names.count(column) == 1:
            return names.index(column)
    if is_count(column) and 1 <= int(column) <= len(headings):
        return int(column) - 1
    known = "".join(f"{quoted(heading)}, " for heading in headings[:_LISTED_COLUMNS] if heading)
    raise InputError(f"no one column is called {quoted(column)}; use {known}1 to {len(headings)}")


def _is_number(cell: str) -> bool:
    try:
        parse_weight(cell)
    except ValueError:
        return False
    return True


def _gaps(cells: list[str]) -> int:
    return sum(cell.strip().lower() in _MISSING for cell in cells)
