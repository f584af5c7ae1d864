"""The evidence that a row is a header and not an edge, counted in points."""

import re
from collections import Counter
from itertools import pairwise, permutations

from cardcut._formats.tables import words
from cardcut._formats.tables.sample import (
    MISSING,
    Column,
    Sample,
    are_numbers,
    columns_of,
    count_up,
    lists_parents,
    value,
)
from cardcut._formats.text.source import is_number

_MOST_NAMES = 16  # of a header, that are searched for a pair
_FEW_ROWS = 4  # with fewer, it means nothing that the first row stands apart
_MANY_ROWS = 30
_FAR_FROM_ONE = 100  # among ids that all lie past this, 0 and 1 are strangers

# Points for a header. With none, the first row is clearly an edge.
SETTLED = 12  # it names ends, has words above numbers, or leaves room for row names
_USUAL_WORDS = 7
_ODD = 2  # its cells are spelt unlike the others, or no other row stands so apart
_VERY_ODD = 5  # it stands apart from many rows, in a format that mostly has headers


def lacks_corner(sample: Sample, at: int) -> bool:
    """R names no column of row names, so its header is one cell shorter than the rows."""
    names, below = sample.rows[at], sample.rows[at + 1 :]
    longer = sum(len(row) == len(names) + 1 for row in below)
    if not names[0] or 2 * longer <= len(below) or max(map(len, below)) > len(names) + 1:
        return False
    first, second, *rest = columns_of(below)
    if not first.unique or not rest:
        return False
    if not first.numeric:
        return rest[0].shared(second) > first.shared(second)
    if len(below) == 1:
        return first.cells[0] in ("0", "1")
    return sample.quotes_only_first(at + 1) or not lists_parents(first, second)


def names_ends(row: list[str]) -> bool:
    pairs = permutations([cell for cell in row[:_MOST_NAMES] if not is_number(cell)], 2)
    return any(words.are_ends(*pair) or words.are_paired(*pair) for pair in pairs)


def has_source_and_target(row: list[str]) -> bool:
    return any(words.are_ends(*pair) for pair in permutations(row[:_MOST_NAMES], 2))


def header_points(sample: Sample, at: int) -> float:
    row = sample.rows[at]
    below = [later for later in sample.rows[at + 1 :] if later != row or are_numbers(row)]
    if len(row) < 2:
        return 0
    if not below:
        return SETTLED * has_source_and_target(row)
    if are_numbers(row):
        return _points_of_numbers(sample, at)
    cornerless = lacks_corner(sample, at)
    columns = columns_of(below, len(row))[cornerless:]
    cells = list(zip(row, columns, strict=False))
    texts = [cell for cell in row if cell and cell not in MISSING and not are_numbers([cell])]
    if not row[0] and (columns[0].unique or not row[1] or names_ends(row)):
        return SETTLED
    seen = set().union(*(column.texts for column in columns))
    new = [cell for cell in texts if cell not in seen]
    ends = [pair for pair in permutations(texts[:_MOST_NAMES], 2) if words.are_ends(*pair)]
    if any(not set(pair) <= seen for pair in ends):
        return SETTLED
    above_numbers = [cell for cell, column in cells if cell and column.numeric]
    worded = [cell for cell in above_numbers if cell in new]
    if worded and (len(worded) == len(above_numbers) or row[:2] == worded[:2]):
        return SETTLED if len(below) > 1 or len(texts) == len(row) else _ODD
    if new != texts or row[:2] != texts[:2] or any(map(sample.occurs_later, texts[:2])):
        usual = len(texts) == len(row) and new and all(map(words.is_usual, texts))
        return _ODD * bool(usual and _spelling("".join(texts)).isalpha() and len(texts[0]) > 1)
    if cornerless:
        return SETTLED
    if above_numbers:  # only a year or pandas' 0 names a column, and only beside usual names
        usual = names_ends(row) or all(map(words.is_usual, texts))
        if not usual or not all(re.fullmatch(r"0|(19|20)\d\d|\D.*", c) for c in above_numbers):
            return 0
    return _points_of_words(row, columns, sample)


def _points_of_numbers(sample: Sample, at: int) -> float:
    """pandas calls unnamed columns 0, 1, 2, which is also how many lists of edges begin."""
    row, *below = sample.rows[at:]
    if row[0] != "0" or not count_up(row):
        return 0
    columns = columns_of(below, len(row))
    if "0" in columns[0].texts and lacks_corner(sample, at):
        return SETTLED
    if any(c.texts and not any(map(is_number, c.texts)) for c in columns[: len(row)]):
        return SETTLED
    if len(row) > 2 and len(below) > 2 and all(re.search(r"\.0$", c) for c in columns[2].texts):
        return SETTLED * bool(columns[2].texts)  # `2` above `2.0`
    if not sample.may_be_pandas(at) or len(below) < _FEW_ROWS:
        return 0
    pairs = [(value(later[0]), value(later[1])) for later in below if len(later) > 1]
    ends = {end for pair in pairs for end in pair}
    if len(pairs) >= len(ends) > 0 and 0 not in ends and not sample.occurs_later("0"):
        return _VERY_ODD if min(ends) > _FAR_FROM_ONE else _ODD
    return _ODD * (len(row) > 2 or _first_edge_misfits(pairs, sample.complete))


def _first_edge_misfits(pairs: list[tuple[float, float]], complete: bool) -> bool:
    """Whether the edge 0-1 would break a rule that the other edges keep, or lead them by chance."""
    arcs = set(pairs)
    mirrored = sum((head, tail) in arcs for tail, head in arcs)
    if (0, 1) in arcs:
        return len(arcs) == len(pairs)
    if mirrored == (0 if (1, 0) in arcs else len(arcs)) and complete:
        return True
    if all(tail > head for tail, head in pairs):
        return True
    orders = zip(*((*pair, min(pair), max(pair)) for pair in pairs), strict=True)
    descents = min(sum(b < a for a, b in pairwise(order)) for order in orders)
    return len(pairs) >= 2 * _FEW_ROWS and 3 * descents > len(pairs)


def _points_of_words(row: list[str], columns: list[Column], sample: Sample) -> float:
    """None of the row's words occurs below it: it is a header, or an edge that touches no other."""
    spellings = {_spelling(text) for column in columns[:2] for text in column.texts}
    alike = [_spelling(cell) in spellings for cell in row[:2]]
    stems = {re.sub(r"\d+", "0", text) for column in columns[:2] for text in column.texts}
    if any(re.search(r"\d", cell) and re.sub(r"\d+", "0", cell) in stems for cell in row[:2]):
        return 0  # n1 and n2, above n3 and n4
    if all(alike) and len(row[0]) == len(row[1]) == 1:
        return _ODD * (row[:2] == ["u", "v"])
    usual = sum(map(words.is_usual, row))
    if names_ends(row) or words.are_loosely_paired(*row[:2]) or usual >= 2:
        return _USUAL_WORDS
    pairs = list(zip(columns[0].cells, columns[1].cells, strict=True))
    times = Counter(cell for pair in pairs for cell in pair)
    apart = sum(times[tail] == times[head] == 1 for tail, head in pairs)
    points = _ODD * (usual + (len(pairs) > 2 and not any(alike)))
    if len(pairs) >= _FEW_ROWS and (10 * apart < len(pairs) or not sample.complete):
        many = len(pairs) >= _MANY_ROWS and not apart and not sample.spaced
        points += _VERY_ODD if many else _ODD
    return points


def _spelling(text: str) -> str:
    """The kinds of characters in a name: `Ann Lee` and `Bo Diddley` are spelt alike."""
    if len(text) == 1 and text.isalpha():
        return "letter"
    kinds = (
        "9" if c.isdigit() else "A" if c.isupper() else "a" if c.isalpha() else c for c in text
    )
    return "".join(sorted(set(kinds)))
