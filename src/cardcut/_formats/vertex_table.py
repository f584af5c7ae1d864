"""A table about the vertices of a graph: a column that names them, and others with their values.

It may be saved in all the ways that a table of edges may. Here the graph's names are known, so
they show where the titles and the header end, and which column holds the vertices.
"""

import re
from collections.abc import Callable, Hashable, Iterator
from dataclasses import replace
from typing import IO, NamedTuple

import numpy as np

from cardcut._errors import InputError, counted, quoted
from cardcut._formats.signatures import recognise_binary
from cardcut._formats.tables.layouts import as_text, without_frame
from cardcut._formats.tables.sampling import find_dialect
from cardcut._formats.tables.weights import Numbers
from cardcut._formats.text.blocks import Block, blocks, parse_weight
from cardcut._formats.text.decode import decode
from cardcut._formats.text.source import PLAIN_CSV, Dialect, LineError, Source, is_number
from cardcut._formats.text.unpack import unpack

_VERTEX_HEADINGS = ("vertex", "node", "id", "name", "label")  # in the order of preference
_MOST_TITLES = 20

Find = Callable[[str], Hashable | None]  # the vertex that a cell names, if any


class Row(NamedTuple):
    line: int
    cells: list[str]


class VertexTable:
    """`headings` is empty if there is no header. Faults name their line, but not the file."""

    def __init__(self, file: str | IO[str], find: Find, encoding: str | None = None) -> None:
        """`encoding` serves only where the file is not in Unicode."""
        self._source, self._dialect = _opened(file, encoding)
        self._find = find
        if self._splits_decimals(rows := self._all_rows()):
            self._dialect = self._dialect._replace(delimiter="")
            rows = self._all_rows()
        first = self._first_row(rows)
        self.headings = _headings(rows[:first], rows[first:])
        repeated = rows[first - 1].cells if self.headings else None
        self.rows = [row for row in rows[first:] if row.cells != repeated]
        widths = (len(cells) for _, cells in self.rows if len(cells) > 1)
        self.width = len(self.headings) or next(widths, 0)
        for line, cells in self.rows:
            if len(cells) > self.width:
                raise InputError(f"line {line} has {counted(len(cells), 'cell')}, not {self.width}")
            cells += [""] * (self.width - len(cells))
        self.vertex_column = self._vertex_column()

    def column(self, heading: str) -> int | None:
        """The column with exactly this heading, or else with one in another letter case."""
        alike = [at for at, text in enumerate(self.headings) if text.lower() == heading.lower()]
        return min(alike, key=lambda at: self.headings[at] != heading, default=None)

    def holds_numbers(self, column: int) -> bool:
        return any(is_number(row.cells[column]) for row in self.rows)

    def vertices(self) -> list[Hashable]:
        """The vertex of each row. None may have two."""
        found: dict[Hashable, None] = {}
        for line, cells in self.rows:
            if (vertex := self._find(name := cells[self.vertex_column])) is None:
                raise LineError(f"the graph has no vertex {quoted(name)}", line)
            if vertex in found:
                raise LineError(f"the vertex {quoted(vertex)} is listed twice", line)
            found[vertex] = None
        return list(found)

    def numbers(self, column: int, what: str) -> list[float | None]:
        """The number in each row, written as a weight may be; None for an empty cell."""
        found: dict[int, float | None] = {}
        for line, cells in self.rows:
            try:
                found[line] = parse_weight(cells[column]) if cells[column] else None
            except ValueError:
                message = f"the {what} {quoted(cells[column])} is not a finite number"
                raise LineError(message, line) from None
        marks, fields = Numbers(self._dialect.delimiter), []  # 1,500 is refused as a weight is
        for block, first, row in self._scan():
            fields += [first + column] * (found.get(row.line) is not None)
            if first + len(row.cells) == len(block.starts):
                marks.read(block, np.array(fields, np.int64))
                fields = []
        marks.finish()
        return list(found.values())

    def _scan(self) -> Iterator[tuple[Block, int, Row]]:
        """Each row, with its block and its first field in that."""
        line, counted_to = 1, 0
        for block in blocks(self._source, self._dialect, 0):
            for first, cells in block.rows():
                line += self._source.data.count(b"\n", counted_to, block.starts[first])
                counted_to = block.starts[first]
                yield block, first, Row(line, cells)

    def _all_rows(self) -> list[Row]:
        return [row for _, _, row in self._scan() if not self._is_decoration(row.cells)]

    def _is_decoration(self, cells: list[str]) -> bool:
        """A rule, a row of units, or a comment that has neither a vertex nor a value."""
        is_comment = cells[0].startswith(("#", "%")) and not _ends_in_value(cells)
        is_rule = cells[0] == "-" or re.fullmatch(r"[-=+:]{3,}", "".join(cells))
        return bool(is_rule or is_comment) and not self._has_vertex(cells[:1])

    def _splits_decimals(self, rows: list[Row]) -> bool:
        """Whether the rows read `ash 2,5`, where the comma is no delimiter."""
        last = re.fullmatch(r"(\S+)\s+-?\d+", rows[-1].cells[0]) if rows else None
        names = [cells[0] for _, cells in rows]
        return last is not None and self._has_vertex([last[1]]) and not self._has_vertex(names)

    def _first_row(self, rows: list[Row]) -> int:
        """The one below a header, or the first with a vertex, or misspelt ones just above that."""
        for at, (_, cells) in enumerate(rows[:_MOST_TITLES]):
            if len(cells) > 1 and self._has_vertex(cells[:1]):
                break
            is_named = any(cell.lower() in _VERTEX_HEADINGS for cell in cells)
            if is_named and len(cells) > 1 and not self._has_vertex(cells):
                return at + 1
        first = next((at for at, row in enumerate(rows) if self._has_vertex(row.cells)), len(rows))
        while first and _ends_in_value(rows[first - 1].cells):
            first -= 1
        return first

    def _has_vertex(self, cells: list[str]) -> bool:
        is_series = cells == ["", "0"]  # how pandas heads a Series that has no name
        return not is_series and any(self._find(cell) is not None for cell in cells)

    def _vertex_column(self) -> int:
        """The one headed `vertex`, or the first of two, or the one that mostly holds vertices."""
        if (named := self.column("vertex")) is not None:
            return named
        columns = zip(*(row.cells for row in self.rows), strict=True)
        known = [sum(self._find(cell) is not None for cell in set(cells)) for cells in columns]
        likely = [at for at, count in enumerate(known) if 2 * count > len(self.rows)]
        if headed := [at for at in map(self.column, _VERTEX_HEADINGS) if at in likely]:
            return headed[0]
        if self.width == 2 and self.holds_numbers(1):
            return 0
        if len(likely) > 1:
            raise InputError("several columns could name the vertices; head one of them `vertex`")
        return likely[0] if likely else int(np.argmax(known or [0]))


def _ends_in_value(cells: list[str]) -> bool:
    return len(cells) > 1 and bool(cells[0]) and is_number(cells[-1])


def _headings(above: list[Row], rows: list[Row]) -> list[str]:
    """The row just above the others, unless it is a title. R leaves out the row names' heading."""
    names = above[-1].cells if above and len(above[-1].cells) > 1 else []
    is_short = names and rows and all(len(row.cells) == len(names) + 1 for row in rows)
    return ["", *names] if is_short and rows[0].cells[0] == "1" else names


def _opened(file: str | IO[str], encoding: str | None) -> tuple[Source, Dialect]:
    source = unpack(file, Source(bytearray()))
    if (format := recognise_binary(source)) == "xlsx":
        from cardcut._formats.tables.xlsx import read_sheets

        if len(sheets := read_sheets(source)) > 1:
            raise InputError("the workbook has several sheets; save the one about vertices as CSV")
        return replace(source, data=sheets.popitem()[1]), PLAIN_CSV
    if format == "parquet":
        from cardcut._formats.binary.parquet import read_as_text

        return replace(source, data=read_as_text(source)), PLAIN_CSV
    data = decode(source.data[:], notes := list[str]())
    source.data = decode(source.data, [], encoding) if notes and encoding else data
    if re.match(rb'\s*\{\s*"', source.data):  # JSON, from each vertex to its value
        from cardcut._formats.containers.json import parse

        if isinstance(values := parse(source.data.decode()), dict):
            return replace(source, data=as_text(values.items())), PLAIN_CSV
    source, dialect = without_frame(source, find_dialect(source))
    return source, dialect._replace(comments="")
