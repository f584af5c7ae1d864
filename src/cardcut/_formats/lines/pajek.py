"""Pajek: `*Vertices`, then sections of edges, arcs, lists or matrices."""

import re
from collections.abc import Hashable, Sequence

import numpy as np

from cardcut._errors import InputError, quoted
from cardcut._formats.text.blocks import all_numbers, blocks, joined
from cardcut._formats.text.numbered import Body, Shape, read_body
from cardcut._formats.text.source import Dialect, Line, Source, as_labels, is_count
from cardcut._graph.edges import Edges

_SECTION = re.compile(rb"^[ \t]*\*[ \t]*([A-Za-z]+)", re.MULTILINE)
_VERTEX = re.compile(r'(\S+)\s*(?:"(.*?)"(?:\s|$)|(\S+))?')
_DIALECT = Dialect(comments="%")


def read(source: Source) -> Edges:
    marks = list(_SECTION.finditer(source.data))
    size, rows = -1, 0
    labels: Sequence[Hashable] = ()
    bodies = []
    undirected: list[bool] = []  # for each of the bodies
    for mark, following in zip(marks, [*marks[1:], None], strict=False):
        kind, line = mark[1].decode().lower(), source.line_at(mark.start())
        end = following.start() if following else len(source.data)
        if kind in ("partition", "vector", "permutation", "cluster", "network") and size >= 0:
            source.notes.append(f"ignored all from {quoted(line.text)} on")
            break
        if kind == "vertices" and size < 0:
            words = line.text.partition("%")[0].lstrip("* ").split()[1:3]
            size, rows = (*source.counts(line, words, "the number of vertices"), 0)[:2]
            source.check_vertices(size, line.start)
            if rows > size:
                raise source.error("the first mode has more vertices than the graph", line.start)
            labels = _labels(source, line, end, size)
        elif kind in ("edges", "arcs") and size >= 0:
            bodies.append(read_body(source, line.end, Shape(size, size, 2, 1000), "%", end))
        elif kind in ("edgeslist", "arcslist") and size >= 0:
            bodies.append(_lists(source, line, end, size))
        elif kind == "matrix" and size >= 0:
            bodies.append(_matrix(source, line, end, size, rows))
        elif kind != "network":
            raise source.error(f"did not expect the section {quoted(line.text)}", line.start)
        if len(bodies) > len(undirected):
            undirected.append(kind.startswith("edges") or (kind == "matrix" and rows > 0))
    if size < 0:
        raise InputError("there is no line `*Vertices <count>`")
    has_weights = any(body.has_weights for body in bodies)
    weights = [np.ones(len(b.tails), int) if b.weights is None else b.weights for b in bodies]
    return Edges(
        labels,
        joined([body.tails for body in bodies], np.int32),
        joined([body.heads for body in bodies], np.int32),
        joined(weights, np.int64) if source.weighted and has_weights else None,
        has_weights=any(body.tells_apart for body in bodies),
        undirected=np.repeat(np.array(undirected, bool), [len(body.tails) for body in bodies]),
    )


def _labels(source: Source, header: Line, end: int, size: int) -> Sequence[Hashable]:
    asked = None if source.label is None else str(source.label).lower()
    if asked not in (None, "id", "label", "name"):
        raise InputError(f"Pajek has no attribute {quoted(source.label)}; only 'id' and 'label'")
    if asked == "id":
        return range(1, size + 1)
    names = {}
    for line in source.lines(header.end, "%", end):
        match = _VERTEX.match(line.text)
        if not match or not is_count(match[1]) or not 1 <= (vertex := int(match[1])) <= size:
            raise source.unexpected(f"a vertex from 1 to {size}", line)
        if name := match[2] or match[3]:
            names[vertex] = name
    if len(set(names.values())) == size:
        return as_labels([names[v] for v in range(1, size + 1)])
    if asked:
        raise InputError("names are missing or repeated; without --label, numbers serve")
    if names:
        source.notes.append("names are missing or repeated, so vertices go by their numbers")
    return range(1, size + 1)


def _lists(source: Source, header: Line, end: int, size: int) -> Body:
    tails, heads = [], []
    for block in blocks(source, _DIALECT, header.end, end):
        signs = np.frombuffer(source.data, np.uint8)[block.starts]
        np.add(block.starts, signs == ord("-"), out=block.starts)  # a sign only styles a line
        vertices = block.vertices(block.every_field, size)
        tails.append(np.repeat(vertices[block.firsts[:-1]], block.widths - 1))
        heads.append(np.delete(vertices, block.firsts[:-1]))
    return Body(joined(tails, np.int32), joined(heads, np.int32), None, False)


def _matrix(source: Source, header: Line, end: int, size: int, first_mode: int) -> Body:
    shape = (first_mode or size, size - first_mode)
    values = all_numbers(source, _DIALECT, header.end, end)
    if len(values) != shape[0] * shape[1]:
        raise source.miscount(shape[0] * shape[1], len(values), "entries", header.start)
    rows, columns = np.nonzero(values.reshape(shape))
    weights = values[values != 0]
    return Body(rows, columns + first_mode, weights, True, bool((weights != 1).any()))
