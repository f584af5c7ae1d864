"""Telling apart the formats that have no signature, with the file's extension as a hint."""

import re
from itertools import islice

from cardcut._formats.tables.sample import are_numbers, value
from cardcut._formats.tables.sampling import TextSample, find_dialect
from cardcut._formats.text.blocks import blocks
from cardcut._formats.text.source import Dialect, Source, is_count

_DESCRIBED = re.compile(rb"(?mi)^(% *(bip|a?sym)\b|# *Nodes: *\d+\s+Edges:)")  # KONECT, SNAP


def candidates(source: Source) -> list[str]:
    """Formats to try in turn. If none fits, the first one's fault is reported."""
    head = bytes(source.data[:65536])
    dialect = find_dialect(source)
    table = {"": "edgelist", "\t": "tsv"}.get(dialect.delimiter, "csv")
    if source.ends_given or source.header is not None:
        return [table]
    sample = TextSample(source, dialect)
    rows = sample.rows
    if not rows or not are_numbers(rows[0]) or _DESCRIBED.search(head[: sample.start(0)]):
        return [table]
    may_be_matrix = len(rows[-1]) > 2 and source.suffix not in (".graph", ".metis", ".mtx")
    if may_be_matrix and _is_matrix(sample):
        return ["matrix"]
    if table == "csv" or len(rows[0]) > 4 or not all(map(is_count, rows[0])):
        return [table]
    return _after_counts(source, list(map(int, rows[0])), rows[1:])


def _is_matrix(sample: TextSample) -> bool:
    from cardcut._formats.tables.reading import shape_options
    from cardcut._formats.tables.shapes import Matrix

    return isinstance(shape_options(sample, sample.source)[0].answer, Matrix)


def _after_counts(source: Source, counts: list[int], rows: list[list[str]]) -> list[str]:
    """The first row holds only counts, or is an edge. `rows` are the next ones."""
    widths = [len(row) for row in rows]
    even = len(set(widths)) <= 1 and max(widths, default=2) in (2, 3, 4)
    alike = even and max(widths, default=len(counts)) == len(counts)
    if source.suffix in (".graph", ".metis", ".chaco") and len(counts) > 1:
        return ["metis", *(["rudy", "edgelist"] if even and widths else [])]
    if source.suffix == ".mtx" and (len(counts) == 3 or _commented_sizes(source)):
        may_be_edges = alike and not _commented_sizes(source)
        if may_be_edges and counts[0] == counts[1]:  # a diagonal entry, if most ends lie past it
            may_be_edges = 2 * sum(max(map(value, row[:2])) > counts[0] for row in rows) > len(rows)
        return ["mtx", "edgelist"] if may_be_edges else ["mtx"]
    if len(counts) == 1:
        return ["rudy"] if max(widths, default=0) < 4 else ["edgelist"]
    size, edges = counts[:2]
    lines = source.data.count(b"\n") if not alike or 100 * size > len(source.data) else 0
    fits_metis = size <= lines <= size + 100 and 0 < 2 * edges <= size * (size - 1)
    metis = ["metis"] if fits_metis and len(widths) > 1 else []
    if even and not alike and len(counts) == 2 and widths[0] == 3:
        return ["rudy", *metis] if size > 1 and edges > 0 else ["edgelist"]
    if len(counts) == 3 and size == edges and set(widths) == {2}:
        return ["rudy", *metis]
    if not even:
        return [*metis, "edgelist"]
    is_header = len(counts) == 2 or (len(counts) == 3 and size == edges)
    if is_header and size > 2 and _rows_number(source, counts[-1] + 1):
        return [*metis, "rudy", "edgelist"]
    if len(counts) > 2 and 2 < size < edges and _rows_number(source, edges + 1):
        return [*metis, "rudy", "edgelist"]
    return [*metis, "edgelist"]


def _commented_sizes(source: Source) -> bool:
    return any(
        re.fullmatch(r"%+\s*\d+\s+\d+\s+\d+", line.text) for line in islice(source.lines(), 50)
    )


def _rows_number(source: Source, expected: int) -> bool:
    """Whether the file has this many rows. Its size and its lines mostly tell without splitting."""
    if 200 * expected < len(source.data):
        return False
    if not expected <= source.data.count(b"\n") + 1 <= 2 * expected + 100:
        return False
    return sum(len(block.firsts) - 1 for block in blocks(source, Dialect(), 0)) == expected
