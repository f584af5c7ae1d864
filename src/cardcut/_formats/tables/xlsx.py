"""Excel workbooks: the sheet of edges becomes text, which is read like any other table."""

import re
import shlex
import warnings
from dataclasses import replace
from typing import Any

from cardcut._errors import InputError, printable, quoted, require
from cardcut._formats.tables.layouts import as_text
from cardcut._formats.tables.sample import MOST_COLUMNS
from cardcut._formats.tables.table import read_table
from cardcut._formats.tables.verdict import Option, choose
from cardcut._formats.text import limits
from cardcut._formats.text.source import PLAIN_CSV, Source
from cardcut._formats.text.unpack import PacedBytes, damage_refused
from cardcut._graph.edges import Edges
from cardcut._native.clock import checkpoint

# Points for a sheet as the one that holds the graph.
_NAMED_FOR_EDGES = 8
_NAMED_OTHERWISE = 3
_READABLE = 4
_DOUBTFUL = 3

_MOST_ROWS = 1 << 24  # sixteen times what Excel allows


def read(source: Source) -> Edges:
    sheets = read_sheets(source)
    name = chosen_sheet(sheets, source)
    if len(sheets) > 1:
        source.notes.append(f"read the sheet {quoted(name)}")
    return _read_sheet(sheets[name], source)


def read_sheets(source: Source) -> dict[str, bytearray]:
    """The sheets that have content, as comma-separated text."""
    require("defusedxml", "xlsx", "reading xlsx")  # with it, openpyxl refuses XML entities
    openpyxl = require("openpyxl", "xlsx", "reading xlsx")
    sheets: dict[str, bytearray] = {}
    with damage_refused("workbook"), warnings.catch_warnings(action="ignore"):  # about styles
        book = openpyxl.load_workbook(PacedBytes(source.data), read_only=True, data_only=True)
        for sheet in book.worksheets:
            if text := _as_text(sheet, source, sum(map(len, sheets.values()))):
                sheets[sheet.title] = text
    if not sheets:
        raise InputError("the workbook is empty")
    return sheets


def _read_sheet(text: bytearray, source: Source) -> Edges:
    return read_table(replace(source, data=text[:]), PLAIN_CSV)


def chosen_sheet(sheets: dict[str, bytearray], source: Source) -> str:
    """The one that the user names, or that is named for edges, or the only one with a graph."""
    if source.sheet is not None:
        for fold in (str, str.casefold):
            for name in sheets:
                if fold(name) == fold(str(source.sheet)):
                    return name
        listed = ", ".join(map(quoted, sheets))
        raise InputError(f"no sheet with content is named {quoted(source.sheet)}, only {listed}")
    if len(sheets) == 1:
        return next(iter(sheets))
    options = [
        Option(name, _points(name, text, source), f"the sheet {quoted(name)}", _flag(name))
        for name, text in sheets.items()
    ]
    return choose(options, source)


def _flag(name: str) -> str:
    return f"--sheet {shlex.quote(printable(name))}"


def _points(name: str, text: bytearray, source: Source) -> int:
    points = _NAMED_FOR_EDGES * any(word in name.lower() for word in ("edge", "link", "connection"))
    points -= _NAMED_OTHERWISE * bool(re.search(r"node|vert|note|read ?me|about", name.lower()))
    try:
        edges = _read_sheet(text, trial := replace(source, notes=[], doubts=[]))
    except InputError:
        return points
    return points + (_DOUBTFUL if trial.doubts else _READABLE) * (len(edges.tails) > 0)


def _as_text(sheet: Any, source: Source, size: int) -> bytearray:
    """`size` is that of the earlier sheets. One stored text can fill any number of cells."""
    sheet.reset_dimensions()  # some programs write wrong ones
    rows = []
    for number, row in enumerate(sheet.iter_rows(values_only=True)):
        checkpoint()
        if number > _MOST_ROWS:
            raise ValueError("a row lies past the end of the sheet")
        unseen, cells = len(row) - row.count(None), []
        for value in row:  # up to the last that has a value, and not only a format
            if not unseen:
                break
            unseen -= value is not None
            cells.append(_cell(value))
        if any(cells):
            size += len(cells) * limits.CELL_BYTES + sum(map(len, cells))
            source.check_size(size, "save the sheet as CSV")
            rows.append(cells)
    margin = min((next(at for at, cell in enumerate(row) if cell) for row in rows), default=0)
    width = min(max(map(len, rows), default=0), margin + MOST_COLUMNS)
    return as_text([*row[margin:], *[""] * (width - len(row))] for row in rows)


def _cell(value: Any) -> str:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return "" if value is None else str(value).strip()
