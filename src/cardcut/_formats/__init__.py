"""Graph files: one path that opens, decodes and builds, and a small module for each format.

A reader turns a `Source` into `Edges`, and `graph_of` alone turns those into a `Graph`.
"""

import importlib
import io
import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import IO, Any

import numpy as np

from cardcut._errors import InputError, quoted
from cardcut._formats.models import recognise_model
from cardcut._formats.signatures import recognise, recognise_binary, says_undirected
from cardcut._formats.text.decode import decode, is_garbled
from cardcut._formats.text.source import Ambiguous, Column, Source
from cardcut._formats.text.unpack import faults_named, unpack
from cardcut._graph import Graph
from cardcut._graph.edges import Edges

_READERS = {
    "edgelist": "tables.edgelist.read",
    "adjlist": "tables.table.read_table",
    "csv": "tables.table.read_csv",
    "tsv": "tables.edgelist.read_tsv",
    "xlsx": "tables.xlsx.read",
    "matrix": "tables.table.read_table",
    "parquet": "binary.parquet.read",
    "npz": "binary.npz.read",
    "npy": "binary.npz.read",
    "mat": "binary.mat.read",
    "mtx": "lines.mtx.read",
    "metis": "lines.metis.read",
    "dimacs": "lines.dimacs.read",
    "pace": "lines.dimacs.read",
    "rudy": "lines.rudy.read",
    "pajek": "lines.pajek.read",
    "graph6": "lines.graph6.read",
    "sparse6": "lines.graph6.read",
    "sif": "lines.sif.read",
    "lgl": "lines.lgl.read",
    "gml": "attributed.gml.read",
    "graphml": "attributed.graphml.read",
    "gexf": "attributed.gexf.read",
    "dot": "attributed.dot.read",
    "json": "containers.json.read",
    "tgf": "attributed.tgf.read",
}
FORMATS = tuple(_READERS)
_BINARY = ("xlsx", "parquet", "npz", "npy", "mat")
# The formats in which each option means something.
_WITH_COLUMNS = ("edgelist", "csv", "tsv", "xlsx", "parquet", "json")
_WITH_LABELS = ("gml", "graphml", "gexf", "dot", "json", "tgf", "pajek")
_WITH_SHEETS = ("xlsx", "npz", "mat")


def read_graph(
    path: str | os.PathLike[str] | IO[str] | IO[bytes],
    format: str | None = None,
    weighted: bool = False,
    *,
    source_column: Column = None,
    target_column: Column = None,
    weight_column: Column = None,
    encoding: str | None = None,
    header: bool | None = None,
    sheet: str | None = None,
    label: str | None = None,
    directed: bool = False,
) -> Graph:
    """Read a graph file, perhaps compressed; "-" is standard input.

    Args:
        path: The file: its path, or a file object in text or binary mode, which is left open.
        format: Its format, if recognising it by content is not wanted.
        weighted: Use the file's weights instead of counting edges.
        source_column: In a table, the column of the first ends: a name, or a position from 1.
        target_column: The column of the second ends.
        weight_column: The column or edge attribute of the weights; implies `weighted`.
        encoding: The text's code page, such as "cp1251", if it is neither Unicode nor Western.
        header: Whether a table has a header row, if telling by its content is not wanted.
        sheet: The sheet of a workbook, or the array of an npz or MAT-file, that holds the graph.
        label: The node attribute that names the vertices, in formats that have attributes.
        directed: Keep the edges' directions, so that a cut counts the arcs that leave a set.

    Raises:
        InputError: The file cannot be read. The message names the file, the line and the cause.
    """
    columns = source_column, target_column, weight_column
    asked = Source(bytearray(), "", checked_format(format, FORMATS), bool(weighted), *columns)
    asked = replace(asked, header=header, sheet=sheet, label=label, directed=bool(directed))
    with opened(path, asked, encoding) as (source, binary):
        return graph_in(source, binary)


def checked_format(format: object, choices: Sequence[str]) -> str | None:
    name = None if format is None else str(format).lower()
    if name is not None and re.sub(r"^orlib:\d+$", "orlib", name) not in choices:
        raise InputError(f"unknown format {quoted(name)}; choose from {', '.join(choices)}")
    return name


@contextmanager
def opened(path: Any, asked: Source, encoding: str | None) -> Iterator[tuple[Source, str | None]]:
    """The unpacked file, and its format if that is binary. Text is decoded.

    Faults that are found within the block get the file's name.
    """
    file = os.fsdecode(path) if isinstance(path, str | bytes | os.PathLike) else path
    if not isinstance(file, str) and not hasattr(file, "read"):
        raise InputError(f"expected the path of a file or a file object, not {quoted(path)}")
    if isinstance(file, io.TextIOBase):
        encoding = None  # the file object has decoded it already
    asked.weighted |= asked.weight_column is not None
    with faults_named(file):
        source = unpack(file, asked)
        binary = recognise_binary(source) or (source.format if source.format in _BINARY else None)
        if binary is None:
            _decode(source, encoding)
        yield source, binary


def graph_of(edges: Edges, source: Source, format: str | None = None) -> Graph:
    """Add what the user asked for, and what was remarked on the way. Objects have no `format`."""
    edges.notes[:0], edges.doubts[:0] = source.notes, source.doubts
    edges.directed = source.directed
    if source.weighted and edges.weights is None:
        edges.weights = np.ones(len(edges.tails), np.int64)
        if len(edges.tails):
            edges.doubts.append("found no weights, so every edge counts 1; leave out --weighted")
    elif format and edges.has_weights is True and not source.weighted:
        edges.notes.append("ignored the weights (--weighted uses them)")
    return Graph(edges, format)


def _decode(source: Source, encoding: str | None) -> None:
    notes = source.notes
    source.data = data = decode(source.data, notes, encoding)
    if encoding is None and any("Windows-1252" in note for note in notes) and is_garbled(data):
        source.doubts.append("the names seem garbled; name the file's code page with --encoding")
    if not data or data.isspace():
        raise InputError("the file is empty")


def graph_in(source: Source, binary: str | None) -> Graph:
    """Read what `opened` gave."""
    asked, notes = source.format, source.notes
    if binary:
        return graph_of(_read_as(binary, source), source, binary)
    if not asked and (stated := recognise_model(source)):
        if stated != "coo":  # whose rows are edges too, and have always been read as such
            raise InputError(f"this is a quadratic model ({stated}); read it with read_model")
        source.doubts.append("its vartype line says that this is a model; read_model reads that")
    faults = []
    for format in [asked] if asked else _candidates(source):
        trial = replace(source, notes=list(notes), doubts=list(source.doubts))
        try:
            edges = _read_as(format, trial)
        except Ambiguous:
            raise
        except InputError as fault:
            faults.append(fault)
        else:
            return graph_of(edges, trial, format)
    raise faults[0]


def _candidates(source: Source) -> list[str]:
    if (known := recognise(source)) is not None:
        return [known]
    from cardcut._formats.detect import candidates

    return candidates(source)


def _read_as(format: str, source: Source) -> Edges:
    if source.ends_given and format not in _WITH_COLUMNS:
        raise InputError(f"columns can be chosen in tables of edges, but this is {format}")
    if source.label is not None and format not in _WITH_LABELS:
        raise InputError(f"--label names an attribute of nodes, but {format} has none")
    if source.sheet is not None and format not in _WITH_SHEETS:
        raise InputError(f"--sheet names a sheet or an array, but {format} has none")
    module, function = _READERS[format].rsplit(".", 1)
    edges = getattr(importlib.import_module(f"cardcut._formats.{module}"), function)(source)
    if says_undirected(source):
        edges.undirected = True
    return edges
