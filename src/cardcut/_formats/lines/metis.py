"""METIS: `n m [fmt [ncon]]`, then one line a vertex with its size, weights and neighbours."""

import numpy as np

from cardcut._errors import counted
from cardcut._formats.text.blocks import blocks, joined
from cardcut._formats.text.numbered import one_sided_edge
from cardcut._formats.text.source import Dialect, Line, Source
from cardcut._graph.edges import Edges

_DIALECT = Dialect(keep_empty=True)


def read(source: Source) -> Edges:
    header = source.first_line("%#")
    size, promised, skip, stride = _header(source, header)
    tails, heads, weights, vertex, stray = [], [], [], 0, 0
    for block in blocks(source, _DIALECT, header.end):
        rows = min(len(block.firsts) - 1, size - vertex)
        stray += len(block.starts) - int(block.firsts[rows])
        firsts, widths = block.firsts[:rows], block.widths[:rows]
        wrong = (widths > 0) & ((widths < skip) | ((widths - skip) % stride != 0))
        block.refuse(wrong, "the fields that fmt declares")
        degrees = np.maximum(widths - skip, 0) // stride
        before = np.cumsum(degrees) - degrees
        fields = np.repeat(firsts + skip - stride * before, degrees)
        fields += stride * np.arange(len(fields))
        tails.append(np.repeat(np.arange(vertex, vertex + rows, dtype=np.int32), degrees))
        heads.append(block.vertices(fields, size))
        if source.weighted and stride == 2:
            weights.append(block.weights(fields + 1))
        vertex += rows
    edges = Edges(range(1, size + 1), joined(tails, np.int32), joined(heads, np.int32))
    loops = int(np.count_nonzero(edges.tails == edges.heads))
    if len(edges.tails) not in (2 * promised, 2 * promised - loops, 2 * promised + loops):
        raise source.miscount(promised, len(edges.tails) // 2, "edges", header.start)
    if odd := one_sided_edge(edges.tails, edges.heads, size):
        between = f"the edge between {odd[0] + 1} and {odd[1] + 1}"
        raise source.error(f"{between} is listed at only one of its ends", header.start)
    if stray > 1:
        raise source.error(f"lines follow the {size} declared vertices", len(source.data))
    if stray:
        source.notes.append("ignored a number after the last vertex")
    if vertex < size:
        source.notes.append(f"took {counted(size - vertex, 'missing last line')} as empty")
    if skip:
        source.notes.append("ignored the vertex weights")
    edges.has_weights, edges.undirected = stride == 2, True
    if weights:
        edges.weights = joined(weights, np.int64)
    elif not source.directed:  # the second mention of each edge says nothing new
        once = edges.tails <= edges.heads
        edges.tails, edges.heads = edges.tails[once], edges.heads[once]
    return edges


def _header(source: Source, line: Line) -> tuple[int, int, int, int]:
    """The counts, the fields before a vertex's neighbours, and the fields per neighbour."""
    counts = source.counts(line, line.text.split(), "the counts of vertices and edges")
    size, promised, fmt, constraints = (*counts, 0, 0, 0)[:4]
    flags = f"{fmt:03}"
    if not 2 <= len(counts) <= 4 or len(flags) > 3 or flags.strip("01"):
        raise source.error("expected `vertices edges [fmt [ncon]]`, fmt in 0 and 1", line.start)
    source.check_vertices(max(size, constraints), line.start)
    sizes, vertex_weights, edge_weights = map(int, flags)
    return size, promised, sizes + vertex_weights * max(constraints, 1), 1 + edge_weights
