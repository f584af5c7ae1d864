"""Edge lists split at blanks or tabs, and what KONECT's and SNAP's comments declare."""

import re
from dataclasses import replace

import numpy as np

from cardcut._errors import InputError
from cardcut._formats.tables.sampling import find_dialect, first_lines
from cardcut._formats.text.blocks import blocks
from cardcut._formats.text.named import Names, TextNames, collect
from cardcut._formats.text.source import Dialect, Source
from cardcut._graph.edges import Edges, from_entries

_KONECT = re.compile(rb"\s*% *(bip|sym|asym)\b.*\n(?:% *(\d{1,18}) +(\d{1,18}) +(\d{1,18}) *\n)?")
_SNAP = re.compile(rb"^#\s*Nodes:\s*\d+\s+Edges:\s*(\d{1,18})\s*$", re.MULTILINE | re.IGNORECASE)
# Six rows of two numbers are no matrix. Of comments, only SNAP's are known to name no columns.
_PLAIN_PAIRS = re.compile(rb"(?:(?:#.*\n)*# FromNodeId\sToNodeId\n|(?!0\t1\n))(?:\d+[ \t]\d+\n){6}")


class _NotPlain(Exception):
    """A row is not a pair of integers."""


def read(source: Source) -> Edges:
    dialect = find_dialect(source)
    blanks_do = source.format is not None and not re.search(rb"[,;|] ", source.data[:4096])
    if blanks_do and all(len(line.split()) > 1 for line in first_lines(source)):
        dialect = dialect._replace(delimiter="")
    return _read(source, dialect)


def _read(source: Source, dialect: Dialect) -> Edges:
    head = bytes(source.data[:2048])
    described = _KONECT.match(head) or _SNAP.search(head)
    if (edges := _plain_pairs(source, dialect)) is None:
        from cardcut._formats.tables.table import read_table

        edges = read_table(replace(source, format="edgelist") if described else source, dialect)
    edges.guess *= not described
    promised, position, sizes = 0, 0, (0, 0)
    if (konect := _KONECT.match(head)) and konect[2]:
        promised, position = int(konect[2]), konect.start(2)
        sizes = int(konect[3]), int(konect[4])
    elif snap := _SNAP.search(head):
        promised, position = int(snap[1]), snap.start()
    found = len(edges.tails)
    if found < promised != 2 * found and source.format is None:
        hint = " (--format edgelist reads it as it is)"
        raise source.miscount(promised, found, "edges", position, hint)
    if konect and konect[1] == b"bip":
        return _two_mode(source, edges, sizes)
    return edges


def _plain_pairs(source: Source, dialect: Dialect) -> Edges | None:
    """Nothing but pairs of integers leaves no readings to weigh, and no need to import that."""
    asks = source.weighted or source.ends_given or source.header
    if asks or dialect.delimiter or not _PLAIN_PAIRS.match(source.data, 0, 4096):
        return None

    def scan(names: Names) -> None:
        for block in blocks(source, dialect, 0):
            if isinstance(names, TextNames) or (block.widths != 2).any():
                raise _NotPlain
            names.add(block, block.firsts[:-1], block.firsts[:-1] + 1)

    try:
        edges = Edges(*collect(source, scan).finish(), from_rows=True)
    except _NotPlain:
        return None
    edges.guess = "say --format edgelist" * (source.format != "edgelist")
    edges.may_open_with_counts = source.header is None and source.format is None
    return edges


def read_tsv(source: Source) -> Edges:
    return _read(source, find_dialect(source)._replace(delimiter="\t"))


def _two_mode(source: Source, edges: Edges, sizes: tuple[int, int]) -> Edges:
    labels = edges.labels
    if not isinstance(labels, np.ndarray) or (len(labels) and labels[0] < 1):
        raise InputError("a two-mode list must number the vertices of each side from 1")
    rows, columns = labels[edges.tails] - 1, labels[edges.heads] - 1
    height = max(sizes[0], int(rows.max(initial=-1)) + 1)
    width = max(sizes[1], int(columns.max(initial=-1)) + 1)
    source.check_vertices(height + width, 0)
    source.notes.append(f"two-mode: the second side's vertices are numbered from {height + 1}")
    split = from_entries((height + width,) * 2, rows, columns + height, first=1)
    split.weights, split.has_weights = edges.weights, edges.has_weights
    return split
