"""Entries `i j q` below a line that counts them: qbsolv, Biq Mac and the OR-Library."""

import re

import numpy as np

from cardcut._errors import InputError, quoted
from cardcut._formats.models.numbers import doubt_remarks
from cardcut._formats.text.numbered import Shape, read_body
from cardcut._formats.text.source import Line, Source
from cardcut._graph.weights import as_numbers
from cardcut._native.numbering import number_integers
from cardcut._quadratic.entries import Entries

_COMMENTS = "cC#%"
_TWO_COUNTS = re.compile(rb"(?m)^[ \t]*\d+[ \t]+\d+[ \t]*$")


def read_qbsolv(source: Source) -> Entries:
    """Each entry counts once. The variables are the nodes that are named."""
    line, expected = source.first_line(_COMMENTS), "`p qubo topology maxNodes nNodes nCouplers`"
    words = line.text.lower().split()
    counts = words[3:] if words[:2] == ["p", "qubo"] and len(words) == 6 else []
    size, nodes, couplers = source.counts(line, counts, expected)
    entries = _entries(source, line, size, nodes + couplers, first=0)
    ends = entries.firsts.astype(np.int64), entries.seconds.astype(np.int64)
    entries.labels, entries.firsts, entries.seconds = number_integers(*ends)
    return entries


def read_biqmac(source: Source) -> Entries:
    return _triangle(source, source.first_line(_COMMENTS), None)


def read_orlib(source: Source) -> Entries:
    """The first line counts the problems. The format "orlib:3" names the third."""
    line = source.first_line(_COMMENTS)
    words = line.text.split()
    if len(words) not in (1, 2):  # a problem that was cut out of its file begins with `n m`
        raise source.unexpected("a count of problems", line)
    count = 1 if len(words) == 2 else source.counts(line, words, "a count of problems")[0]
    starts = [m.start() for m in _TWO_COUNTS.finditer(source.data, line.start)]
    if len(starts) != count:
        raise source.miscount(count, len(starts), "problems", line.start)
    asked = (source.format or "").partition(":")[2] or ("1" if count == 1 else "")
    if asked not in map(str, range(1, count + 1)):
        raise InputError(f"it holds {count} problems; name one, as in --format orlib:{count}")
    start, end = [*starts, None][int(asked) - 1 : int(asked) + 1]
    entries = _triangle(source, source.first_line(_COMMENTS, start or 0), end)
    entries.maximize = True
    return entries


def _triangle(source: Source, line: Line, end: int | None) -> Entries:
    """One triangle of a symmetric matrix, whose entries off the diagonal therefore count twice."""
    words = line.text.split()
    size, count = source.counts(line, words * (len(words) == 2), "the counts `n m`")
    entries = _entries(source, line, size, count, first=1, end=end)
    entries.numbers = entries.numbers * np.where(entries.firsts == entries.seconds, 1, 2)
    return entries


def _entries(
    source: Source, line: Line, size: int, count: int, first: int, end: int | None = None
) -> Entries:
    source.check_vertices(size, line.start)
    doubt_remarks(source)
    body = read_body(source, line.end, Shape(size, size, 3, 3, first=first), _COMMENTS, end)
    if len(body.tails) != count:
        raise source.miscount(count, len(body.tails), "entries", line.start)
    lower, higher = np.minimum(body.tails, body.heads), np.maximum(body.tails, body.heads)
    keys = np.sort(lower.astype(np.int64) * size + higher)
    if len(twice := keys[1:][keys[1:] == keys[:-1]]):
        pair = quoted(tuple(at + first for at in divmod(int(twice[0]), size)))
        raise InputError(
            f"the pair {pair} is listed twice, which this format forbids; "
            "if every line counts once, read a plain table of them with --format qubo"
        )
    numbers = as_numbers([] if body.weights is None else body.weights, "coefficient")
    return Entries(range(first, first + size), body.tails, body.heads, numbers)
