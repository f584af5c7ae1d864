"""rudy (Biq Mac, Gset) and its kin: the counts of vertices and edges, then numbered edges."""

from cardcut._formats.text.numbered import Shape, read_body
from cardcut._formats.text.source import Ambiguous, LineError, Source, is_count
from cardcut._graph.edges import Edges

_COMMENTS = "#%"
_SURE_FROM = 8  # among fewer vertices, or few edges, an edge can look like the counts by chance


def read(source: Source) -> Edges:
    """The counts may stand as `n m`, `n n m`, `n` alone, or `n` and `m` on two lines.

    OR-Library adds the problem's parameters, as in `n m p`.
    """
    header = source.first_line(_COMMENTS)
    counts = source.counts(header, header.text.split(), "the counts of vertices and edges")
    second = next(source.lines(header.end, _COMMENTS), None) if len(counts) == 1 else None
    if second and is_count(second.text):
        header, counts = second, [*counts, int(second.text)]
    has_parameters = len(counts) > 2 and counts[0] < counts[1]
    if has_parameters:
        counts = counts[:2]
    if len(counts) > 3 or (len(counts) == 3 and counts[0] != counts[1]):
        raise source.error("expected the counts of vertices and edges", header.start)
    size, first = counts[0], 1
    source.check_vertices(size, header.start)
    try:
        body = read_body(source, header.end, Shape(size, size), _COMMENTS)
    except LineError as fault:
        try:
            first = 0
            body = read_body(source, header.end, Shape(size, size, first=first), _COMMENTS)
        except LineError as other:
            raise max(fault, other, key=lambda error: error.line) from None
    every_pair = body.has_weights and 2 * len(body.tails) == size * (size - 1)
    if len(counts) == 2 and counts[1] < size and every_pair and size > 3:  # MDPLIB's `n k`
        source.notes.append(f"every pair is listed, so ignored the {counts[1]} in the first line")
    elif len(counts) > 1 and len(body.tails) != counts[-1]:
        advice = " (--format edgelist makes the first line an edge)" * (source.format is None)
        raise source.miscount(counts[-1], len(body.tails), "edges", header.start, advice)
    if len(counts) > 1 and (has_parameters or not body.has_weights) and source.format is None:
        small = size < _SURE_FROM and (counts[-1] < size or has_parameters)
        next_vertex = has_parameters and counts[-1] == size + 1
        if small or next_vertex or 2 * counts[-1] < size:
            message = "this may be the counts or an edge; say --format rudy or --format edgelist"
            raise Ambiguous(message, source.error("", header.start).line)
        source.notes.append("took the first line as counts (--format edgelist makes it an edge)")
    may_count_edges = counts == [len(body.tails)] and source.format is None
    if may_count_edges and max(body.tails.max(initial=0), body.heads.max(initial=0)) + 1 < size:
        source.doubts.append(
            f"took {size} as the number of vertices (--format rudy); "
            "if it counts the edges, remove its line"
        )
    edges = body.edges(range(first, first + size))
    edges.from_rows, edges.guess = True, "say --format rudy" * (source.format is None)
    return edges
