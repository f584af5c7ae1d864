"""Where a table's body begins, and what its columns are called."""

import re
from typing import NamedTuple

from cardcut._errors import InputError, quoted
from cardcut._formats.tables import words
from cardcut._formats.tables.header_evidence import (
    SETTLED,
    has_source_and_target,
    header_points,
    lacks_corner,
    names_ends,
)
from cardcut._formats.tables.sample import Sample, are_numbers, columns_of
from cardcut._formats.tables.verdict import CLEAR_LEAD, Option
from cardcut._formats.text.source import Source, is_count, is_integer, is_number

_MOST_TITLES = 20


class Header(NamedTuple):
    titles: int  # the rows above the table
    body: int  # the first row of edges
    names: list[str] | None


def header_options(sample: Sample, source: Source) -> list[Option[Header]]:
    rows = sample.rows
    if sample.named:
        return [_with_header(sample, 0, 0)]
    first = count_titles(sample)
    wanted = _wanted_names(source)
    if source.header is not False:
        if len(rows) > first + 1 and _underlines(*rows[first : first + 2]):
            return [Option(Header(first, first + 2, rows[first]))]
        for at, row in enumerate(rows[:_MOST_TITLES]):
            if _has_names(row, wanted) if wanted else at > first and _is_late_header(sample, at):
                return [_with_header(sample, at, 0)]
    points = header_points(sample, first) - CLEAR_LEAD
    comment = _commented_names(sample, first, wanted) if points <= 0 else None
    if wanted and not (comment and _has_names(comment, wanted)):
        found = ", ".join(map(quoted, rows[first][:12]))
        listed = " and ".join(map(quoted, wanted))
        raise InputError(f"no header row names {listed}; the first row has {found}")
    meaning = f"the row {quoted(' '.join(rows[first]), 40)} as an edge"
    without = Option(Header(first, first, comment), 0, meaning, "--no-header")
    if source.header is False or (comment and (wanted or names_ends(comment))):
        return [without]
    header = _with_header(sample, first, points)
    return [header] if source.header else [without, header]


def _underlines(names: list[str], row: list[str]) -> bool:
    """Whether a row is a rule, as in Markdown and what databases print, or a row of units."""
    if re.fullmatch(r"[-=+:]{3,}", "".join(row)):
        return True
    if not 3 <= len(row) <= len(names) or not all(names[1:]) or any(map(is_number, names + row)):
        return False
    return all(re.fullmatch(r"-?|\[[^,]*\]", cell) for cell in row[:2])


def count_titles(sample: Sample) -> int:
    """Rows of one cell at the top are titles, as is prose above rows of numbers."""
    rows = sample.rows
    for at, row in enumerate(rows[:_MOST_TITLES] if not sample.named else ()):
        if len(row) == 1 and is_number(row[0]):
            return at
        if len(row) > 1 and not (sample.spaced and _is_prose(row, rows[at + 1 :])):
            return at
    return 0


def _is_prose(row: list[str], below: list[list[str]]) -> bool:
    if len(row) < 3 or any(map(is_integer, row[:2])) or len(below) < 2:
        return False
    if len(below[-1]) - len(row) in (0, 1) and not any(map(is_number, row)):
        return len(below[0]) == len(row) and has_source_and_target(below[0])
    return all(all(map(is_integer, later[:2])) for later in below[1:]) and (
        all(map(is_integer, below[0][:2])) or not any(map(is_number, below[0]))
    )


def _with_header(sample: Sample, at: int, points: float) -> Option[Header]:
    names = sample.rows[at]
    if not sample.named and lacks_corner(sample, at):
        names = ["", *names]
    meaning = f"the row {quoted(' '.join(sample.rows[at]), 40)} as a header"
    levels = [] if sample.named else _index_names(names, sample.rows[at + 1 :])
    header = Header(at, at + 1 + bool(levels), [*levels, *names[len(levels) :]])
    return Option(header, points, meaning, "--header")


def _index_names(names: list[str], below: list[list[str]]) -> list[str]:
    """Below columns of several levels, pandas names the index in a row of its own."""
    if len(below) < 2 or len(row := below[0]) >= len(names) or any(names[: len(row)]):
        return []
    new = all(set(row).isdisjoint(later) for later in below[1:])
    return row if new and not any(map(is_number, row)) else []


def _wanted_names(source: Source) -> list[str]:
    given = [source.source_column, source.target_column]
    if b"{" not in source.data[:65536]:  # else the weight may be a key of NetworkX's dicts
        given.append(source.weight_column)
    return [str(c).strip().lower() for c in given if c is not None and not is_count(str(c))]


def _has_names(row: list[str], wanted: list[str]) -> bool:
    return set(wanted) <= {cell.strip().lower() for cell in row}


def _is_late_header(sample: Sample, at: int) -> bool:
    """A header below rows of several cells, such as `Exported,2026-01-05`."""
    row, above = sample.rows[at], sample.rows[:at]
    if len(row) < 2 or any(map(is_number, row[:2])) or row in above:
        return False
    if not row[0] and any(not later[0] for later in sample.rows[at + 1 : at + 2]):
        return False  # an empty corner stands above a filled column
    if not row[0] and not all(row[1:]) and any(map(is_number, row[:-1])):
        return False
    if not all(map(words.is_usual, filter(None, row[:2]))) and len(row) <= max(map(len, above)):
        return False
    if has_source_and_target(row):
        return header_points(sample, at) >= SETTLED and not any(set(row) & set(r) for r in above)
    below = sample.rows[at + 1 :]
    numbers = [column.numeric for column in columns_of(below)]
    fits = len(below) > 1 and len(numbers) == len(row) >= max(map(len, above))
    fits = fits and any(numbers) and not are_numbers(row[-1:])
    return fits and header_points(sample, at) >= SETTLED


def _commented_names(sample: Sample, row: int, wanted: list[str]) -> list[str] | None:
    """A line like `# time source target` just above the rows, as NumPy and databases write it."""
    cells, width = sample.comment_above(row), len(sample.rows[row])
    if len(cells) < width or (sample.spaced and len(cells) > width) or are_numbers(cells):
        return None
    return cells if wanted or names_ends(cells) or (width > 2 and not sample.spaced) else None
