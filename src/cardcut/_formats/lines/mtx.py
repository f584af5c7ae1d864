"""Matrix Market, in coordinate and array form.

SciPy's reader refuses the banners and commented size lines that networkrepository publishes.
"""

import numpy as np

from cardcut._errors import InputError
from cardcut._formats.text import limits
from cardcut._formats.text.blocks import all_numbers, blocks
from cardcut._formats.text.numbered import Shape, read_body
from cardcut._formats.text.source import Dialect, Line, Source, is_count
from cardcut._graph.edges import Edges, from_entries
from cardcut._native.arrays import Array


def read(source: Source) -> Edges:
    banner = next(source.lines(), Line("", 0, 0))
    words = banner.text.lower().split() if "matrixmarket" in banner.text.lower() else []
    if "vector" in words:
        raise source.error("this is a vector, not a matrix", banner.start)
    if "complex" in words and source.weighted:
        raise source.error("complex entries cannot be weights; drop --weighted", banner.start)
    edges = _array(source, words) if "array" in words else _coordinates(source, words)
    edges.undirected = bool({"symmetric", "hermitian", "skew-symmetric"}.intersection(words))
    if "skew-symmetric" in words and edges.weights is not None:
        if source.directed:  # the entries that are not stored have the opposite sign
            tails, heads = np.r_[edges.tails, edges.heads], np.r_[edges.heads, edges.tails]
            weights = np.r_[edges.weights, np.negative(edges.weights)]
            return Edges(edges.labels, tails, heads, weights)
        source.notes.append("skew-symmetric: each edge has the weight of its stored entry")
    return edges


def _coordinates(source: Source, words: list[str]) -> Edges:
    line, (height, width, promised) = _size_line(source)
    if not words and line.text[0] not in "%#" and promised > height * width:
        return _bare_entries(source)
    _check_shape(source, line, height, width, words)
    valued = "real" in words or "integer" in words or "complex" in words
    shape = Shape(height, width, 3 if valued else 2, 4)
    body = read_body(source, line.end, shape, "%#")
    if len(body.tails) != promised:
        raise source.miscount(promised, len(body.tails), "entries", line.start)
    edges = from_entries((height, width), body.tails, body.heads, first=1)
    edges.weights, edges.has_weights = body.weights, body.tells_apart
    return edges


def _bare_entries(source: Source) -> Edges:
    """Both the banner and the size line are missing, so the largest number gives the size."""
    body = read_body(source, 0, Shape(limits.VERTICES, limits.VERTICES), "%#")
    size = int(max(body.tails.max(), body.heads.max())) + 1
    source.notes.append("found no size line, and took every line as an entry")
    return body.edges(range(1, size + 1))


def _size_line(source: Source) -> tuple[Line, list[int]]:
    """The first line of data, unless the last comment holds the sizes and entries follow it."""
    commented = None
    for line in source.lines():
        words = line.text.lstrip("%#").split()
        sizes = list(map(int, words)) if len(words) == 3 and all(map(is_count, words)) else []
        if line.text[0] in "%#":
            commented = (line, sizes) if sizes else commented
            continue
        if commented and (
            not sizes
            or (_fits(source, *commented) and not _bounds(source, line, sizes, commented[1][2] - 1))
        ):
            return commented
        if not sizes:
            raise source.unexpected("the numbers of rows, columns and entries", line)
        return line, sizes
    if commented:
        return commented
    raise InputError("there is no size line; the file may be cut short")


def _fits(source: Source, line: Line, sizes: list[int]) -> bool:
    rows = sum(len(block.firsts) - 1 for block in blocks(source, Dialect(), line.end))
    return rows == sizes[2]


def _bounds(source: Source, line: Line, sizes: list[int], below: int) -> bool:
    """Whether a line of data describes the `below` entries after it, as a size line does."""
    if not sizes[2] or sizes[2] != below or max(sizes) > limits.VERTICES:
        return False
    try:
        read_body(source, line.end, Shape(sizes[0], sizes[1], 2, 4), "%#")
    except InputError:
        return False
    return True


def _check_shape(source: Source, line: Line, height: int, width: int, words: list[str]) -> None:
    source.check_vertices(height if height == width else height + width, line.start)
    if height != width and words and "general" not in words and len(words) > 4:
        raise source.error(f"a {words[-1]} matrix must be square", line.start)


def _array(source: Source, words: list[str]) -> Edges:
    line = next(source.lines(comments="%#"), None)
    if line is None or len(line.text.split()) != 2:
        raise source.error("expected the numbers of rows and columns", line.start if line else 0)
    height, width = source.counts(line, line.text.split(), "the numbers of rows and columns")
    _check_shape(source, line, height, width, words)
    values = all_numbers(source, Dialect(), line.end)
    skew = "skew-symmetric" in words
    triangular = skew or "symmetric" in words or "hermitian" in words
    promised = height * (height + 1 - 2 * skew) // 2 if triangular else height * width
    each = 2 if "complex" in words else 1
    if len(values) != each * promised:
        raise source.miscount(promised, len(values) // each, "entries", line.start)
    places: Array = np.flatnonzero(values.reshape(-1, each).any(axis=1))
    if triangular:  # column by column, from the diagonal down
        columns, rows = (part[places] for part in np.triu_indices(height, int(skew)))
    else:
        columns, rows = np.divmod(places, max(height, 1))
    edges = from_entries((height, width), rows, columns, first=1)
    edges.has_weights = bool((values[places * each] != 1).any())
    edges.weights = values[places] if source.weighted else None
    return edges
