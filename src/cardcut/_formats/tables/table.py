"""Reading a text table: split it, decide what it is, and carry that out."""

import re
from dataclasses import replace

import numpy as np

from cardcut._errors import InputError
from cardcut._formats.tables.entries import Entries, matrix_edges
from cardcut._formats.tables.layouts import as_plain_table, without_frame
from cardcut._formats.tables.reading import decide
from cardcut._formats.tables.rows import EdgeReader, read_lists
from cardcut._formats.tables.sampling import TextSample, find_dialect
from cardcut._formats.tables.shapes import MARKS, NO_ENTRY, Lists, Matrix
from cardcut._formats.tables.weights import Numbers
from cardcut._formats.text.blocks import Block, blocks, joined
from cardcut._formats.text.source import PLAIN_CSV, Dialect, Source, as_labels, is_integer
from cardcut._graph.edges import Edges
from cardcut._native.arrays import Array


def read_csv(source: Source) -> Edges:
    dialect = find_dialect(source, ";,|")
    return read_table(source, dialect._replace(delimiter=dialect.delimiter or ","))


def read_table(source: Source, dialect: Dialect | None = None) -> Edges:
    """A line like `#a b` is a comment, unless some vertex's name is seen to begin with `#`."""
    source, dialect = without_frame(source, dialect or find_dialect(source))
    sample = TextSample(source, dialect)
    if sample.rows and (plain := as_plain_table(sample)):
        return _read(TextSample(replace(source, data=plain), PLAIN_CSV))
    if _has_colons(sample):
        return _read_colon_lists(source)
    loose = dialect._replace(comments="%", loose_comments="#")
    if source.data.find(b"#", 0, sample.end + 1) >= 0:
        other = TextSample(source, loose)
        below = other.rows[bool(sample.rows) :] if dialect.delimiter else []
        if _has_hash_names(sample.rows, 1) or _has_hash_names(below, 0):
            return _read(other)
    notes, doubts = list(source.notes), list(source.doubts)
    edges = _read(sample)
    names = edges.labels if isinstance(edges.labels, list) and b"#" in source.data else []
    if any(str(name).startswith("#") for name in names):
        source.notes[:], source.doubts[:] = notes, doubts
        return _read(TextSample(source, loose))
    return edges


def _has_hash_names(rows: list[list[str]], column: int) -> bool:
    """In the first column, only where the second is seen to hold names and not numbers."""
    full = [row for row in rows if len(row) > 1 and not is_integer(row[1])]
    return any(row[column].startswith("#") and row[column] != "#N/A" for row in full) or any(
        cell.startswith("#") for row in rows[:1] if not row[0] for cell in row
    )


def _has_colons(sample: TextSample) -> bool:
    """Whether every line reads `vertex: neighbours`."""
    if not sample.rows or sample.source.ends_given or sample.source.format == "edgelist":
        return False
    lines = (sample.source.line_at(sample.start(row)).text for row in range(len(sample.rows)))
    return all(re.match(r'[^:,;\t"{]+:(\s[^:]*|)$', line) for line in lines)


def _read_colon_lists(source: Source) -> Edges:
    delimiter = b"," if b"," in source.data else b""
    if not delimiter and (spaced := re.search(rb"(?m)^ *[^\s:#%]+ +[^\s:][^:\n]*:", source.data)):
        raise source.error("expected one vertex before the colon", spaced.start())
    source.data = bytearray(re.sub(rb"(?m):(?=\s|\Z)", delimiter or b" ", source.data))
    source.notes.append("read as adjacency lists")
    return read_lists(TextSample(source, Dialect(delimiter.decode())), 0)


def _has_attributes_for_targets(sample: TextSample) -> bool:
    return any(len(row) > 1 and re.match(r"\{('.*':|\}$)", row[1]) for row in sample.rows)


def _read(sample: TextSample) -> Edges:
    if not sample.rows:
        raise InputError("the file holds no edges")
    if _has_attributes_for_targets(sample):
        from cardcut._formats.lines import multiline

        return multiline.read(sample.source)
    reading = decide(sample, sample.source)
    if isinstance(reading, Matrix):
        return _read_matrix(sample, reading)
    if isinstance(reading, Lists):
        sample.source.notes.append("read as adjacency lists")
        return read_lists(sample, reading.body)
    return EdgeReader(sample, reading).read()


def _read_matrix(sample: TextSample, matrix: Matrix) -> Edges:
    source, numbers = sample.source, Numbers(sample.dialect.delimiter)
    side, rows, columns, values = [], [], [], []
    height, width = 0, matrix.width
    short = len(sample.rows[matrix.body]) - matrix.side  # of a lower triangle's first row
    triangle = short < 2 and len(sample.rows[matrix.body + 1]) - matrix.side == short + 1
    if triangle and matrix.top is None:
        width = sample.length() - matrix.body
        if not matrix.side and len({row[-1] for row in sample.rows[matrix.body :]}) > 1:
            raise InputError("this triangle of a matrix seems to lack its diagonal; add it")
    for block in blocks(source, sample.dialect, sample.start(matrix.body)):
        firsts, widths = block.firsts[:-1], block.widths - matrix.side
        expected = short + height + np.arange(len(firsts)) if triangle else width
        wrong = widths != expected if sample.spaced else widths > width
        block.refuse(wrong, f"a row of {width} numbers")
        row = np.repeat(np.arange(len(firsts)), block.widths)
        column = block.every_field - firsts[row] - matrix.side
        wanted = (column >= 0) & ~np.isin(column, matrix.remarks)
        fields = np.flatnonzero(wanted & (block.ends > block.starts))
        entries = _entries(block, fields, numbers)
        rows.append(height + row[fields[entries != 0]])
        columns.append(column[fields[entries != 0]])
        values.append(entries[entries != 0])
        side += [block.text(field) for field in firsts.tolist() if matrix.side]
        height += len(firsts)
    if source.weighted:
        numbers.finish()
    named = sample.comment_above(matrix.body)
    if matrix.top is None and not side and len(set(named)) == width and not sample.spaced:
        source.notes.append("the vertices are numbered; without its `#`, the comment names them")
    found = Entries((height, width), joined(rows, int), joined(columns, int), joined(values, int))
    edges = matrix_edges(found, side or None, matrix.top, matrix.remarks, source, first=1)
    if isinstance(edges.labels, list):
        edges.labels = as_labels(edges.labels)
    return edges


def _entries(block: Block, fields: Array, numbers: Numbers) -> Array:
    """Numbers, among which `NA`, `-` and `inf` stand for 0, and `x` and `TRUE` for 1."""
    last = np.frombuffer(block.source.data, np.uint8)[block.ends[fields] - 1]
    worded = np.zeros(len(fields), np.bool_)
    meant = []
    for i in np.flatnonzero((last < ord("0")) | (last > ord("9"))).tolist():
        if (text := block.text(fields[i])) in NO_ENTRY or text in MARKS:
            worded[i] = True
            meant.append(MARKS.get(text, 0))
    given = numbers.read(block, fields[~worded])
    entries = np.empty(len(fields), given.dtype)
    entries[~worded], entries[worded] = given, meant
    return entries
