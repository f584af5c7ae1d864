"""The evidence that a table holds edges, adjacency lists or a matrix."""

import math
import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from cardcut._formats.tables import words
from cardcut._formats.tables.ends import EdgeTable, Ends
from cardcut._formats.tables.header import count_titles
from cardcut._formats.tables.sample import (
    MISSING,
    TRUTH,
    Column,
    Sample,
    are_numbers,
    count_up,
    value,
)
from cardcut._formats.tables.verdict import LIKELY_LEAD, Option

NO_ENTRY = MISSING | {"", "-", ".", "–", "inf", "Inf", "INF", "Infinity", "∞"}
MARKS = TRUTH | {"x": 1, "X": 1}
_NARROW = 4  # tables of edges seldom have more columns of numbers
_CORNER = 40  # the rows and columns of a matrix that are searched for symmetry

# Points, where a table of edges without any evidence has none.
_NAMED = 12  # the header names the ends
UNUSUAL = -5  # most tables are edges; a shape that gets no further is no option
_AGAINST = -4  # for edges: many loops, many columns of numbers, or uneven rows
_LABELS_AGREE = 9
_SQUARE = 2  # this is 3 more from five columns on, and 6 more from eight
_SYMMETRIC = 4
_EMPTY_DIAGONAL = 3
_SPARSE = 4
_EMPTY_CORNER = 7  # above the rows' names
_NAMED_ROWS = 2
_STATED_SIZE = 3  # above rows with labels, as in PHYLIP
_ODD_LABELS = -2  # numbers that do not count up
_UNLABELLED_RECTANGLE = -2
_ALL_NAMES = 4  # the cells past the second are names of ends
_EVERY_VERTEX_LISTED = 4
_MUTUAL = 8  # every edge is listed at both of its ends


class Matrix(NamedTuple):
    body: int  # the first row of entries
    top: list[str] | None  # the labels of the columns
    side: bool  # whether each row begins with its label
    width: int
    remarks: list[int]  # the columns of text among the entries; `width` and `top` include them


class Lists(NamedTuple):
    body: int


def edge_points(table: EdgeTable, ends: Ends) -> float:
    if max(ends) >= len(table.columns):
        return 0
    tails, heads = (table.columns[at] for at in ends)
    names = [table.names[at] for at in ends]
    loops = tails.loops(heads)
    points = _AGAINST * (4 * loops > len(table.rows) or tails.fractional or heads.fractional)
    if words.are_ends(*names):
        return _NAMED
    if words.are_paired(*names) and not points:
        return _NAMED / 2
    widths = {len(row) for row in table.rows}
    if table.header.names is None:
        points += _AGAINST * (len(widths) > 2 or (len(widths) > 1 and max(widths) > _NARROW))
    wide = sum(column.numeric for column in table.columns) > _NARROW
    entries = not tails.numeric and heads.numeric and set(heads.names) == {0, 1}
    return points + _AGAINST * (wide or entries)


def list_options(sample: Sample, body: int) -> Iterator[Option[Lists]]:
    """Each row names another vertex, and then other vertices, each once."""
    rows = [[cell for cell in row if cell not in NO_ENTRY] for row in sample.rows[body:]]
    if max(map(len, rows), default=0) < 3 or not all(rows):
        return
    owners = {row[0]: row[1:] for row in rows}
    if len(owners) < len(rows) or any(len(set(row[1:])) < len(row) - 1 for row in rows):
        return
    further = {cell for row in rows for cell in row[2:]}
    names = {cell for row in rows for cell in row[:2]}
    if any(c.startswith("{") for c in further) or Column(list(further)).fractional:
        return
    if are_numbers(further) and not are_numbers(names):
        return
    widths = {len(row) for row in rows}
    known = len(further & names) / len(further)
    closed = sample.complete and (names | further) <= owners.keys()
    points: float = UNUSUAL
    if closed and all(v != u and u in owners[v] for u in owners for v in owners[u]):
        points += _MUTUAL * (len(widths) > 1 or len(rows) > 3)
    if len(widths) > 1:
        points += 2 + _ALL_NAMES * (2 * known >= 1)
        points += _EVERY_VERTEX_LISTED * (closed and 1 in widths)
    elif not are_numbers(further) or max(widths) > 3:
        points += _ALL_NAMES * (closed or (not sample.complete and 2 * known >= 1))
    elif closed and len(rows) > _NARROW and 2 * len(further) >= len(rows):
        mentioned = {cell for row in rows for cell in row[1:]}  # edge ids outnumber the vertices
        points += _ALL_NAMES * (3 * len(mentioned) > 2 * len(rows))
    points += _AGAINST * any(row[0] in row[1:] for row in rows) * (1 not in widths)
    yield Option(Lists(body), points, "adjacency lists", "--format adjlist" + " --header" * body)


def series_options(table: EdgeTable) -> Iterator[Option[Lists]]:
    """Below a header like `name, friend 1, friend 2`, each row lists a vertex's neighbours."""
    owners, *others = table.columns
    rows = [[cell for cell in row[1:] if cell not in NO_ENTRY] for row in table.rows]
    distinct = all(len(set(row)) == len(row) for row in rows)
    if owners.unique and distinct and all(owners.shared(column) for column in others[:2]):
        yield Option(
            Lists(table.header.body), _NAMED, "adjacency lists", "--format adjlist --header"
        )


def matrix_options(sample: Sample, header: bool | None) -> Iterator[Option[Matrix]]:
    """The best matrix with labels along the top, and the best without."""
    first = count_titles(sample)
    first += (is_sized := _states_size(sample, first))
    for top in (True, False) if header is None else (header,):
        found = [weighed for side in (False, True) if (weighed := _weigh(sample, first, top, side))]
        if found:
            points, matrix = max(found, key=lambda weighed: weighed[0])
            points += _STATED_SIZE * (is_sized and matrix.width >= 3 and matrix.side)
            meaning = f"a matrix {'with' if top else 'without'} a row of labels"
            yield Option(matrix, points, meaning, f"--format matrix --{'no-' * (not top)}header")


def _states_size(sample: Sample, at: int) -> bool:
    """A line `n` or `rows columns` above a matrix."""
    first, *below = sample.rows[at : at + 3]
    row = list(filter(None, first)) or first  # PHYLIP may put a tab before the size
    if sample.named or not below or len(row) > 2 or row[0] != str(sample.length() - at - 1):
        return False
    last = sample.rows[-1]
    named = not are_numbers(last[:1])
    widths = (len(last) - named, len(last))  # a triangle may lack its diagonal
    return len(last) > 2 and row[-1] in map(str, widths) and are_numbers(last[1:])


def _weigh(
    sample: Sample, first: int, has_top: bool, has_side: bool
) -> tuple[float, Matrix] | None:
    rows = sample.rows[first + has_top :]
    if len(rows) < 2:
        return None
    side = [row[0] for row in rows] if has_side else []
    width, top, corner = max(map(len, rows)) - has_side, None, None
    if has_top:
        top = sample.rows[first]
        if has_side and (not top[0] or (width < len(top) and sorted(top) != sorted(side))):
            corner, *top = top
        if width > len(top) or not all(top):
            return None
        if corner != "" and are_numbers(top) and are_numbers(side) and not 2 < width == len(top):
            return None  # the first of some edges
        width = len(top)
    agree = top is not None and 3 * len(set(map(key, side)) & set(map(key, top))) > 2 * len(side)
    marked = has_top and has_side and not corner
    is_distinct = agree or len(set(side)) == len(side)
    if width < 2 or (side[:1] == [""] and not has_top) or not is_distinct:
        return None
    height = sample.length() - first - has_top
    entries = [row[has_side:] for row in rows]
    remarks = _remarks(top, side, entries) if top and agree else []
    if remarks:
        entries = [[cell for at, cell in enumerate(row) if at not in remarks] for row in entries]
    if not has_top and has_side and [len(row) for row in entries] == list(range(height)):
        width = height  # a lower triangle without its diagonal
    named_rows = has_side and not are_numbers(side)
    cells = set().union(*entries) - NO_ENTRY - TRUTH.keys()
    if not are_numbers(cells) and not (agree and corner == "" and named_rows):
        return None
    if width < 3 and not has_top and not named_rows:
        return None
    labelled = named_rows or corner == "" or not are_numbers(top or ())
    matrix, width = Matrix(first + has_top, top, has_side, width, remarks), width - len(remarks)
    points = UNUSUAL + _entry_points(entries, height, width, labelled)
    if corner and are_numbers([corner]) and not named_rows:
        # The first row of any symmetric matrix is its first column, so only 1, 2, 3 are labels.
        bare = _weigh(sample, first, False, False)
        if bare is None or not (agree and count_up(top or ())) or width < 3:
            points += 2 * UNUSUAL
        else:
            points = bare[0] + (LIKELY_LEAD if cells <= {"0", "1"} else -LIKELY_LEAD)
    elif agree and (named_rows or height == width):
        points += _LABELS_AGREE if named_rows or width > 3 else _LABELS_AGREE / 3
    elif named_rows:
        points += _EMPTY_CORNER if marked else _NAMED_ROWS
    elif not marked:
        numbered = [labels for labels in (top, side) if labels and are_numbers(labels)]
        points += _ODD_LABELS * sum(1 + (not count_up(labels)) for labels in numbered) / 2
    if height != width and not (has_top and has_side):
        points += _UNLABELLED_RECTANGLE * (1 + (has_top and are_numbers(top or ())) + has_side)
    if top is not None and len(set(top)) < width and not (agree and named_rows):
        points += 2 * UNUSUAL
    if not (has_top and (named_rows or corner == "")) and not _is_even(entries, sample):
        points += 2 * UNUSUAL
    return points, matrix


def _remarks(top: list[str], side: list[str], entries: list[list[str]]) -> list[int]:
    """The columns that are named for no row, and hold words."""
    labels = set(map(key, side))
    others = [at for at, label in enumerate(top) if key(label) not in labels][:_NARROW]
    cells = {at: {cell for row in entries for cell in row[at : at + 1]} for at in others}
    return [at for at in others if not are_numbers(cells[at] - NO_ENTRY - MARKS.keys())]


def _is_even(entries: list[list[str]], sample: Sample) -> bool:
    """Rows are equally long, or form a lower triangle, unless delimiters hold their places."""
    widths = [len(row) for row in entries]
    steps = {b - a for a, b in pairwise(widths)}
    gaps = not sample.spaced and any("" in row for row in entries)
    return steps in ({0}, {1}) or gaps


def _entry_points(entries: list[list[str]], height: int, width: int, labelled: bool) -> float:
    size = min(width, _CORNER)
    corner = [[*map(value, row[:size]), *[0.0] * (size - len(row))] for row in entries[:_CORNER]]
    numbers = [number for row in corner for number in row]
    varied = width > _NARROW or all(len(set(column)) > 1 for column in zip(*corner, strict=True))
    binary = set(numbers) <= {0, 1} and (labelled or width > 2)
    sparse = 3 * numbers.count(0) >= len(numbers) and (labelled or width > 3)
    points = _SPARSE * (varied and (binary or sparse))
    if height != width:
        return points
    size = min(size, len(corner))
    diagonal = {corner[at][at] for at in range(size)}
    pairs = [(corner[i][j], corner[j][i]) for i in range(size) for j in range(i)]
    triangle = size > 2 and all(len(row) == at + 1 for at, row in enumerate(entries))
    symmetric = triangle or all(math.isclose(a, b, rel_tol=1e-5) for a, b in pairs)
    points += _SQUARE * (width > 2 or symmetric)
    points += 3 * (width > _NARROW) + 3 * (width >= 2 * _NARROW)
    points += _SYMMETRIC * (symmetric and (len(diagonal) == 1 or width > 3))
    return points + _EMPTY_DIAGONAL * (diagonal == {0} or (symmetric and diagonal == {1}))


def key(label: str) -> str:
    """A label as it survives R, which turns `7` into `X7` and `New York` into `New.York`."""
    return re.sub(r"^x(?=[\d.])|\.0$", "", re.sub(r"\W", ".", label.casefold()))
