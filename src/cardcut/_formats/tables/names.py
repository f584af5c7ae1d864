"""Vertex names as tools write them: whole numbers as floats, and words for missing values."""

import re
from collections.abc import Hashable, Sequence
from decimal import Decimal
from itertools import chain

import numpy as np

from cardcut._errors import InputError, counted, quoted
from cardcut._formats.tables.sample import MISSING, are_numbers
from cardcut._formats.text.source import Source, as_labels
from cardcut._graph.edges import Edges, paced
from cardcut._native.arrays import Array
from cardcut._native.numbering import number_integers

_WHOLE = r"-?(?:0|[1-9]\d{0,30})(?:[.,]0+)?|-?\d(?:[.,]\d+)?[eE]\+\d\d"
_GROUPED = r"[1-9]\d{0,2}(?:,\d{3})+"
_ROUNDED = r"\d[.,]\d{2,5}E\+[1-9]\d"  # what Excel leaves of a long id


def tidy(edges: Edges, source: Source, header: Sequence[str] = ()) -> Edges:
    """Correct what comparing names as text got wrong. `header` has the names of the two ends."""
    names = edges.labels
    if not isinstance(names, list) or not names or not isinstance(names[0], str):
        return edges
    dropped = np.zeros(len(edges.tails), np.bool_)
    gone: list[int] = []
    if len(header) == 2 and header[0] in names and header[1] in names:
        tail, head = map(names.index, header)
        dropped = (edges.tails == tail) & (edges.heads == head)
        if dropped.any():
            source.notes.append(f"skipped {counted(int(dropped.sum()), 'repeated header')}")
            gone += [v for v in (tail, head) if v not in edges.tails[~dropped]]
            gone = [v for v in gone if v not in edges.heads[~dropped]]
    for word in sorted(MISSING.intersection(names)):
        if _is_missing(word, edges, gone, source):
            gone.append(vertex := names.index(word))
            lacking = (edges.tails == vertex) | (edges.heads == vertex)
            rows = counted(int(lacking.sum()), "row")
            source.notes.append(f"{quoted(word)} is a missing end, so {rows} gave no edge")
            dropped |= lacking
    if gone or dropped.any():
        edges = without(edges, dropped, gone)
    return _whole_numbers(edges, source)


def without_zeros(edges: Edges, source: Source) -> Edges:
    """A matrix in long form lists every pair, with 1 for an edge and 0 for none.

    Its marks were read as weights, though nobody asked for them.
    """
    marks, size = np.asarray(edges.weights), len(edges.labels)
    tails, heads = (np.count_nonzero(np.bincount(ends)) for ends in (edges.tails, edges.heads))
    pairs = tails * heads if tails + heads == size else size * (size - 1) // 2
    edges.weights = None
    if min(tails, heads) < 3 or len(marks) < pairs or not ((marks == 0) | (marks == 1)).all():
        return edges
    source.notes.append("every pair is listed, so those with 0 are no edges")
    edges.has_weights = False
    return without(edges, marks == 0)


def without(edges: Edges, dropped: Array, gone: Sequence[int] = ()) -> Edges:
    """The edges but those `dropped`, between the vertices but those `gone`."""
    edges.tails, edges.heads = edges.tails[~dropped], edges.heads[~dropped]
    if edges.weights is not None:
        edges.weights = np.asarray(edges.weights)[~dropped]
    if gone:
        kept = np.ones(len(edges.labels), np.bool_)
        kept[list(gone)] = False
        places = np.cumsum(kept) - 1
        edges.tails, edges.heads = places[edges.tails], places[edges.heads]
        edges.labels = as_labels([str(edges.labels[v]) for v in np.flatnonzero(kept).tolist()])
    return edges


def _is_missing(word: str, edges: Edges, gone: list[int], source: Source) -> bool:
    """`NA` is no name among numbers or among quoted names, but is one beside `EU`."""
    others = [str(n) for v, n in enumerate(edges.labels) if n not in MISSING and v not in gone]
    if not others or b'"%s"' % word.encode() in source.data:
        return bool(others) and word in ("#N/A", "\\N", "<NA>")
    if are_numbers(others) or not word.isalpha():
        return True
    if all(b'"%s"' % name.encode() in source.data[:1_000_000] for name in others[:3]):
        return True
    alike = any(len(name) == len(word) and name.isupper() == word.isupper() for name in others)
    if not alike or (word == "nan" and list(edges.labels).index(word) not in edges.tails):
        source.doubts.append(f"took {quoted(word)} as a vertex; if it is a missing end, remove it")
    return False


def _whole_numbers(edges: Edges, source: Source) -> Edges:
    """2, 2.0 and 2e+00 are one vertex, if every name is such a number: 1.1 and 1.10 are two."""
    names = edges.labels
    is_whole = re.compile(f"{_GROUPED}|{_WHOLE}").fullmatch
    if not all(isinstance(name, str) and is_whole(name) for name in paced(names)):
        return edges
    texts = [str(name) for name in names]
    grouped = [re.fullmatch(_GROUPED, text) is not None for text in texts]
    exact = [
        Decimal(t.replace(",", "" if g else "."))
        for t, g in paced(zip(texts, grouped, strict=True))
    ]
    numbers = [int(number) for number in exact]
    if numbers != exact or (any(grouped) and len(set(numbers)) == len(numbers)):
        return edges
    pointed = [n for n, text in zip(numbers, texts, strict=True) if re.search(r"\.0+$", text)]
    if len(set(pointed)) < len(pointed) or max(map(abs, numbers), default=2**63) >= 2**63:
        return edges  # 1.0 beside 1.00
    if rounded := next((text for text in texts if re.fullmatch(_ROUNDED, text)), None):
        raise InputError(f"the id {quoted(rounded)} has lost digits; save the ids as text")
    source.notes.append("read the ids as whole numbers")
    ids = np.array(numbers, np.int64)
    edges.labels, places, _ = number_integers(ids, ids.copy())
    edges.tails, edges.heads = places[edges.tails], places[edges.heads]
    return edges


def same_kind(sources: list[Hashable], targets: list[Hashable], source: Source) -> None:
    """Where a frame has the id 2 as a number and as text, make it a number everywhere."""
    names = set(paced(chain(sources, targets)))
    texts = [name for name in paced(names) if isinstance(name, str) and re.fullmatch(_WHOLE, name)]
    numbers = {text: int(Decimal(text.replace(",", "."))) for text in texts}
    if not names.isdisjoint(numbers.values()):
        source.notes.append("read the ids that are text as whole numbers")
        for column in (sources, targets):
            column[:] = [numbers.get(n, n) if isinstance(n, str) else n for n in paced(column)]
