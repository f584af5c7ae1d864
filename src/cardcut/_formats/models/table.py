"""Entries that count once each: a table of `i j q`, dimod's COO, or a square matrix.

In an Ising model, `i i h` and the diagonal are the fields.
"""

import re
from collections.abc import Hashable, Sequence
from itertools import islice

import numpy as np

from cardcut._errors import InputError, quoted
from cardcut._formats.lines import mtx
from cardcut._formats.models import VARTYPE
from cardcut._formats.models.numbers import doubt_remarks
from cardcut._formats.text.blocks import Block, blocks, joined
from cardcut._formats.text.named import Names, collect
from cardcut._formats.text.source import Dialect, Line, Source, as_labels, is_count, is_number
from cardcut._native.arrays import Array
from cardcut._quadratic.entries import Entries

_COMMENTS = "#%"
_VARTYPES = {"binary": False, "spin": True}
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")
_SHAPES = "three columns `i j q`, or a square matrix"
_NUMBER_HEADING = re.compile(r"(?i)q|q_?ij|j_?ij|w|bias|weight|value|strength|coupling|coef\w*")
_ENTRIES_OR_MATRIX = (
    "three rows of three numbers could be entries or a matrix; put the header `i j q` above "
    "entries, and give a matrix names both on top and in its first column"
)
_ROWS_LOOKED_AT = 5  # more than a matrix of three columns has, with its header


def read_coo(source: Source) -> Entries:
    if (spin := _stated_spin(source)) is None:
        raise InputError("it has no line `# vartype=...`; name the kind: --format qubo or ising")
    doubt_remarks(source)
    entries = _triples(source, Dialect(comments=_COMMENTS), 0)
    entries.spin = spin
    return entries


def _stated_spin(source: Source) -> bool | None:
    if (found := re.search(VARTYPE, source.data)) is None:
        return None
    if (name := found[1].decode().lower()) not in _VARTYPES:
        raise source.error(f"the vartype is {quoted(name)}, not BINARY or SPIN", found.start())
    return _VARTYPES[name]


def read(source: Source) -> Entries:
    spin = source.format == "ising"
    if (stated := _stated_spin(source)) == spin:
        return read_coo(source)
    if stated is not None:
        raise InputError(f"its vartype line contradicts --format {source.format}")
    doubt_remarks(source)
    market = re.match(rb"(?i)\s*%+\s*matrixmarket.*", source.data)
    entries = _matrix_market(source, market[0].lower()) if market else _plain(source)
    entries.spin = spin
    return entries


def _matrix_market(source: Source, banner: bytes) -> Entries:
    if not re.search(rb"(real|double|integer)\s+(general|symmetric)", banner):
        raise InputError("a model's matrix must be real or integer, and general or symmetric")
    edges = mtx.read(source)
    if any(note.startswith("rectangular") for note in edges.notes):
        raise InputError("the matrix is not square")
    numbers = np.asarray(edges.weights)
    if b"symmetric" in banner:  # it stores one triangle
        numbers = numbers * np.where(edges.tails == edges.heads, 1.0, 2.0)
    return Entries(edges.labels, edges.tails, edges.heads, numbers)


def _plain(source: Source) -> Entries:
    """Tell a table from a matrix by the first rows."""
    first = source.first_line(_COMMENTS)
    lines = list(islice(source.lines(first.start, _COMMENTS), _ROWS_LOOKED_AT))
    delimiter = next((d for d in "\t;|," if all(d in line.text for line in lines[-2:])), "")
    if delimiter == "," and all(_is_spaced_entry(line.text) for line in lines[-2:]):
        delimiter = ""  # these commas are decimal
    dialect = Dialect(delimiter, _COMMENTS)
    rows = [_cells(source, dialect, line) for line in lines]
    top, below = rows[0], rows[1:]
    if len(top) == 2 and all(map(is_count, top)) and below and len(below[0]) == 3:
        return _counted(source, dialect, first, *map(int, top))
    side = [row[0] for row in below if row]
    if below and len(top) >= len(below[0]) - 1 and not top[0].strip():
        return _matrix(source, dialect, first.end, top[1:])
    if below and len(top) == len(below[0]) - 1 and set(side) <= set(top):  # as R writes it
        return _matrix(source, dialect, first.end, top)
    if len(top) != 3:
        if not all(map(is_number, top)):
            raise source.unexpected(_SHAPES, first)
        return _matrix(source, dialect, 0, None)
    if not is_number(top[2]) and not any(map(is_number, top)):
        numeric = len(below) == 3 and all(is_number(cell) for row in below for cell in row)
        if numeric and [name.strip().lower() for name in top[:2]] != ["i", "j"]:
            raise InputError(_ENTRIES_OR_MATRIX)
        return _headed(source, dialect, first, top)
    if top == ["0", "1", "2"] and delimiter == ",":
        source.doubts.append("took 0,1,2 as an entry; if pandas wrote it as a header, delete it")
    if len(rows) == 3 and all(is_number(cell) for row in rows for cell in row):
        if all(is_count(cell.strip()) for row in rows for cell in row[:2]):
            raise InputError(_ENTRIES_OR_MATRIX)
        return _matrix(source, dialect, 0, None)
    return _triples(source, dialect, 0)


def _is_spaced_entry(text: str) -> bool:
    return re.fullmatch(r"[^\s,]+\s+[^\s,]+\s+\S+", text) is not None


def _cells(source: Source, dialect: Dialect, line: Line) -> list[str]:
    for block in blocks(source, dialect, line.start, line.end):
        return [block.text(field) for field in range(len(block.starts))]
    return [""]


def _numbers(block: Block, fields: Array) -> Array:
    numbers = block.weights(fields)
    if numbers.dtype.kind == "f" and b"," in block.source.data:
        commas = np.frombuffer(block.source.data, np.uint8)[block.ends[fields] - 4] == ord(",")
        for field in fields[commas].tolist():
            if _THOUSANDS.fullmatch(text := block.text(field)):
                message = f"the comma in {quoted(text)} could mark decimals or thousands"
                raise block.error(f"{message}; write decimal points and no separators", field)
    return numbers


def _triples(source: Source, dialect: Dialect, start: int) -> Entries:
    numbers: list[Array] = []

    def scan(names: Names) -> None:
        numbers.clear()
        for block in blocks(source, dialect, start):
            firsts = block.firsts[:-1]
            block.refuse(block.widths != 3, "an entry `i j q`")
            numbers.append(_numbers(block, firsts + 2))
            names.add(block, firsts, firsts + 1)

    labels, firsts, seconds = collect(source, scan).finish()
    if len(labels) and isinstance(labels[0], str):
        _check_names(labels)
    return Entries(labels, firsts, seconds, joined(numbers, np.int64))


def _check_names(labels: Sequence[Hashable] | Array) -> None:
    """1 and 1.0, or 1 and 01, would silently be two variables."""
    spelt: dict[float, str] = {}
    for name in filter(is_number, map(str, labels)):
        first = spelt.setdefault(float(name.replace(",", ".").replace("−", "-")), name)
        if first != name:
            raise InputError(f"{quoted(first)} and {quoted(name)} may be one variable or two")


def _headed(source: Source, dialect: Dialect, line: Line, headings: list[str]) -> Entries:
    *earlier, last = (_NUMBER_HEADING.fullmatch(heading.strip()) for heading in headings)
    if any(earlier) and not last:
        raise source.error("the coefficients must be the third column, as in `i j q`", line.start)
    entries = _triples(source, dialect, line.end)
    if not len(entries.numbers) or set(headings[:2]) <= set(map(str, entries.labels)):
        raise source.unexpected("an entry `i j q`", line)
    source.notes.append(f"took {quoted(line.text)} as a header")
    return entries


def _counted(source: Source, dialect: Dialect, line: Line, size: int, count: int) -> Entries:
    """Below a line `n m`. The variables are numbered from 1, or from 0 if one is called so."""
    source.check_vertices(size, line.start)
    entries = _triples(source, dialect, line.end)
    if len(entries.numbers) != count:
        raise source.miscount(count, len(entries.numbers), "entries", line.start)
    names = np.asarray(entries.labels)
    first = int(names.dtype.kind != "i" or names.min() != 0)
    if names.dtype.kind != "i" or not first <= names.min() <= names.max() < first + size:
        raise source.error(f"the entries name other variables than these {size}", line.start)
    ends = names[entries.firsts] - first, names[entries.seconds] - first
    return Entries(range(first, first + size), *ends, entries.numbers)


def _matrix(source: Source, dialect: Dialect, start: int, names: list[str] | None) -> Entries:
    """With `names`, each row begins with its own."""
    named, width = names is not None, None if names is None else len(names)
    parts, side = [], []
    for block in blocks(source, dialect, start):
        width = int(block.widths[0]) if width is None else width
        block.refuse(block.widths != width + named, f"a row of {width} numbers")
        fields = block.every_field.reshape(-1, width + named)
        side += [block.text(field) for field in fields[:, 0].tolist()]
        parts.append(_numbers(block, fields[:, named:].ravel()))
    if len(side) != width:
        raise InputError(f"expected {_SHAPES}, found {len(side)} rows of {width} numbers")
    if names is not None and (side != names or len(set(names)) < width):
        raise InputError("the rows and columns of the matrix need the same distinct names in order")
    cells = joined(parts, np.int64).reshape(width, width)
    firsts, seconds = np.nonzero(cells)
    labels = range(width) if names is None else as_labels(names)
    return Entries(labels, firsts, seconds, cells[firsts, seconds])
