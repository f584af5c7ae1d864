"""Cytoscape's SIF: a node, a kind of interaction, and one or more partners; or a node alone."""

import re
from unicodedata import normalize

from cardcut._errors import quoted
from cardcut._formats.text.source import Source, as_labels
from cardcut._graph.edges import Edges, from_pairs, paced

# SIF has no header, but exports add one. These head its first column, and its second.
_SOURCES = ("source", "from", "node1", "participant_a")
_KINDS = r"(?i)(interaction|relation(ship)?|edge|link)?[ _.]?(type|kind)?|sign|effect|predicate"


def read(source: Source) -> Edges:
    """Fields are split at tabs if the file has any, so that names may hold spaces."""
    lines = list(source.lines(comments="#" if source.data.startswith(b"# ") else ""))
    delimiter = "\t" if any("\t" in line.text for line in lines) else None
    rows = [list(filter(None, map(_bare, line.text.split(delimiter)))) for line in paced(lines)]
    if not source.data.isascii():  # é has two spellings in Unicode; the first stays
        first: dict[str, str] = {}
        rows = [[first.setdefault(normalize("NFC", c), c) for c in row] for row in paced(rows)]
    has_header = _has_header(rows, source) if source.header is None else source.header
    if has_header:
        source.notes.append("took the first line as a header, and read three columns")
        lines, rows = lines[1:], [row[:3] for row in rows[1:]]
    names = {name: None for row in paced(rows) for name in row[:1] + row[2:]}
    for line, row in zip(lines, rows, strict=True):
        if len(row) == 2 or (has_header and row and row[0].lower() == "participant"):
            message = f"expected a node, an interaction and partners, found {quoted(line.text)}"
            raise source.error(f"{message} (--format edgelist reads plain pairs)", line.start)
    if odd := next((row[1] for row in rows if len(row) > 2 and row[1] in names), None):
        source.doubts.append(
            f"{quoted(odd)} is both a node and a kind of interaction; "
            "--format edgelist takes the first two columns as the ends"
        )
    edges = from_pairs(((row[0], partner) for row in rows for partner in row[2:]), names, None)
    edges.labels = as_labels(list(names))
    return edges


def _has_header(rows: list[list[str]], source: Source) -> bool:
    """A header calls its second column a kind, and its words do not occur below it."""
    first = rows[0] if rows else []
    if len(first) < 3:
        return False
    names_kind, names_source = re.fullmatch(_KINDS, first[1]), first[0].lower() in _SOURCES
    if not (names_kind or names_source):
        return False
    stands_apart = all(map(set(first[:3]).isdisjoint, paced(rows[1:])))
    if stands_apart and not (names_kind and (names_source or len(rows) > 1)):
        source.doubts.append(
            "read the first line as an edge (--no-header), but it could be a header (--header)"
        )
        return False
    return stands_apart


def _bare(cell: str) -> str:
    cell = cell.strip()
    return cell[1:-1] if len(cell) > 1 and cell[0] == cell[-1] == '"' else cell
