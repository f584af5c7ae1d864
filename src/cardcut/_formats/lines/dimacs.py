"""DIMACS (`p edge`, `p col`, `p clq`, `p sp`) and PACE (`p tw`, `p ds`, ...)."""

from cardcut._errors import InputError
from cardcut._formats.text.numbered import Shape, one_sided_edge, read_body
from cardcut._formats.text.source import Source
from cardcut._graph.edges import Edges

_COMMENTS = "cC#%"
_VERTEX_LINES = "nNvVdDxXsStT"


def read(source: Source) -> Edges:
    lines = source.lines(comments=_COMMENTS)
    if (header := next(lines, None)) is None:
        raise InputError("there is no line `p <kind> <vertices> <edges>`")
    words = header.text.lower().split()
    if words[0] != "p" or not 4 <= len(words) <= 6 or words[1] in ("cnf", "wcnf", "hs", "min"):
        raise source.unexpected("`p <kind of graph> <vertices> <edges>`", header)
    counts = source.counts(header, words[2:], "the counts of vertices and edges")
    if words[1] == "ocr" and len(counts) > 2:  # two layers, numbered one after the other
        counts = [counts[0] + counts[1], counts[2]]
    size, promised = counts[:2]
    source.check_vertices(size, header.start)
    first = next(source.lines(header.end, _COMMENTS + _VERTEX_LINES), None)
    tags = b"eEaA" if first and not first.text[0].isdigit() else b""
    body = read_body(source, header.end, Shape(size, size, tags=tags), _COMMENTS + _VERTEX_LINES)
    found = len(body.tails)
    # Some files list both directions and count them as one edge.
    doubled = found == 2 * promised and not one_sided_edge(body.tails, body.heads, size)
    if found != promised and not doubled:
        raise source.miscount(promised, found, "edges", header.start)
    edges = body.edges(range(1, size + 1))
    edges.undirected = first is None or first.text[0] not in "aA"
    return edges
