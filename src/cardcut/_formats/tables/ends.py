"""Which columns of a table of edges hold the ends."""

import shlex
from itertools import combinations, pairwise

from cardcut._errors import InputError, printable, quoted
from cardcut._formats.tables import words
from cardcut._formats.tables.header import Header
from cardcut._formats.tables.sample import (
    Column,
    Sample,
    columns_of,
    count_up,
    lists_parents,
    numbers_rows,
    value,
)
from cardcut._formats.tables.verdict import Option
from cardcut._formats.text.source import Column as Choice
from cardcut._formats.text.source import Source, is_count
from cardcut._native.clock import checkpoint

SETTLE = "name the columns with --source-column and --target-column"
Ends = tuple[int, int]

# Points for two columns as the ends.
NAMED_ENDS = 30  # source and target
PAIRED_NAMES = 7  # gene1 and gene2
_EXACT_NAMES = 3  # source and target themselves, beside source_id and target_id
_LOOSELY_PAIRED = 2  # start and end
_SHARED_WORDS = 6
_SHARED_NUMBERS = 4  # any two columns of small numbers share some, so many must be shared
_MANY_SHARED = 8
_LARGE = 100  # past this, numbers are seldom equal by chance
# Points against.
_NO_END = 8  # a column of measures, times, row numbers or mere marks
_UNLIKE = 2  # words beside numbers
_ROW_NUMBERS = 5  # they are unnamed, so they could also be vertices that are listed in order
_LEAVES_NO_WEIGHT = 3  # where one is asked for
_LOOPS = 3  # or repeated pairs, as numbers that are no ends make by chance
_LAYERS = 8  # a first column of few numbers, which meet those of the next in loops
_SKIPS_CONSTANT = 1
_SKIPS_WORDS = 2
_SKIPS_NUMBERS = 3
_SPLIT_BY_NUMBERS = 7


class EdgeTable:
    """A sample, taken as edges below a given header."""

    def __init__(self, sample: Sample, header: Header) -> None:
        self.sample, self.header = sample, header
        self.rows = [row for row in sample.rows[header.body :] if row != header.names]
        self.columns = columns_of(self.rows, max(len(header.names or ()), 2))
        self.names = [*(header.names or ()), *[""] * len(self.columns)]

    def title(self, column: int) -> str:
        return quoted(self.names[column]) if self.names[column] else str(column + 1)

    def both(self, ends: Ends) -> str:
        return f"the columns {self.title(ends[0])} and {self.title(ends[1])}"

    def flag(self, column: int) -> str:
        """What to write after --source-column and its kin."""
        name = self.names[column]
        usable = name[:1] not in "-" and name == printable(name)
        once = [other.lower() for other in self.names].count(name.lower()) == 1
        return shlex.quote(name) if usable and once else str(column + 1)

    def flags(self, ends: Ends) -> str:
        return f"--source-column {self.flag(ends[0])} --target-column {self.flag(ends[1])}"

    def position(self, choice: Choice) -> int:
        names = [name.strip().lower() for name in self.header.names or ()]
        if (wanted := str(choice).strip().lower()) in names and not isinstance(choice, int):
            exact = str(choice) in self.names
            return self.names.index(str(choice)) if exact else names.index(wanted)
        if not is_count(wanted):
            raise InputError(f"the table has no column {quoted(choice)}")
        if not 1 <= int(wanted) < 2**31:
            raise InputError(f"a column is a name or a position from 1 on, not {quoted(choice)}")
        return int(wanted) - 1

    def is_row_id(self, column: int) -> bool:
        """Whether the header or R's quotes mark a column that never repeats as the rows' ids."""
        if not self.columns[column].unique:
            return column == 0 and self._has_repeating_index()
        if self.header.names is None:
            return column == 0 and self.sample.quotes_only_first(self.header.body)
        name = self.names[column]
        counts = count_up(self.columns[column].cells)
        return words.is_row_id(name) or (counts and column == 0 and name in ("X", "...1"))

    def _has_repeating_index(self) -> bool:
        """pandas' unnamed index starts again after `concat`, and repeats after `explode`."""
        if self.names[0] or not all(self.names[1:3]) or not self.columns[0].numeric:
            return False
        steps = pairwise(map(value, self.columns[0].cells))
        if words.is_attribute(self.names[2]) or words.are_ends("from", self.names[1]):
            return all(b in (0, a + 1) for a, b in steps)
        return True


def end_options(table: EdgeTable, source: Source) -> list[Option[Ends]]:
    given = [
        None if choice is None else table.position(choice)
        for choice in (source.source_column, source.target_column)
    ]
    if given[0] is not None and given[1] is not None:
        if given[0] == given[1]:
            raise InputError("the source and target columns are the same")
        return [Option((given[0], given[1]))]
    free = list(range(len(table.columns)))
    if is_count(str(source.weight_column)) or str(source.weight_column) in table.names:
        free = [at for at in free if at != table.position(source.weight_column)]
    options = []
    for left, right in combinations(free, 2):
        checkpoint()
        turned = _name_points(table, right, left) > _name_points(table, left, right)
        ends = (right, left) if turned else (left, right)
        if given[0] == ends[1] or given[1] == ends[0]:
            ends = ends[::-1]
        if all(wanted in (None, end) for wanted, end in zip(given, ends, strict=True)):
            points = _name_points(table, *ends) + _content_points(table, left, right)
            rest = (table.columns[at] for at in free if at not in ends and at > 0)
            if source.weighted and source.weight_column is None:
                points -= _LEAVES_NO_WEIGHT * (not any(column.numeric for column in rest))
            meaning = f"{table.both(ends)} as the ends"
            options.append(Option(ends, points, meaning, table.flags(ends)))
    if not options:
        raise InputError(f"the table has no two columns that could be the ends; {SETTLE}")
    best = max(options, key=lambda option: option.points)
    return [o for o in options if o is best or not _same_graph(table, o.answer, best.answer)]


def _name_points(table: EdgeTable, tail: int, head: int) -> int:
    pair = table.names[tail], table.names[head]
    if not all(pair):  # pandas leaves both ends of a stacked matrix unnamed
        return PAIRED_NAMES * ((tail, head) == (0, 1) and not any(pair) and any(table.names))
    if words.are_ends(*pair):
        exact = sum(name.lower() in ("source", "target") for name in pair)
        return NAMED_ENDS + _EXACT_NAMES * exact
    loosely = _LOOSELY_PAIRED * words.are_loosely_paired(*pair)
    return PAIRED_NAMES * words.are_paired(*pair) + loosely


def _content_points(table: EdgeTable, left: int, right: int) -> float:
    """Ends look like names and share some, and what stands before them has another use."""
    if len(table.columns) == 2:
        return 0
    one, other = table.columns[left], table.columns[right]
    points = _sharing_points(one, other) - _UNLIKE * (one.numeric != other.numeric)
    points -= _points_against(table, left, other) + _points_against(table, right, one)
    points -= 2 * _NO_END * (one.cells == other.cells)  # a copy, which would give only loops
    points -= _NO_END * (one.constant and other.constant)
    if one.numeric and table.header.names is None:
        pairs = list(zip(one.cells, other.cells, strict=True))
        loops, counter = one.loops(other), count_up(table.columns[0].cells)
        if counter and not table.is_row_id(0):
            points -= _LOOPS * (loops > 0 or len(set(pairs)) < len(pairs))
        elif left:
            points -= _LOOPS * (100 * loops > len(pairs))
        elif len(table.columns) > 3 and table.sample.complete and loops:
            points -= _LAYERS * (3 * len(one.names) <= len(other.names))
    for at, column in enumerate(table.columns[:right]):
        if at == left or _points_against(table, at, table.columns[at + 1]) >= _NO_END:
            continue
        if not column.numeric:
            points -= _SKIPS_CONSTANT if column.constant and at else _SKIPS_WORDS
        elif at > left and one.numeric:
            points -= _SKIPS_WORDS if _codes_kinds(column, one, other) else _SPLIT_BY_NUMBERS
        else:
            neighbour = table.columns[at + 1]
            is_end = 4 * column.shared(neighbour) > min(len(column.names), len(neighbour.names))
            counts = numbers_rows(column, neighbour)
            points -= _SPLIT_BY_NUMBERS if is_end and not counts else _SKIPS_NUMBERS
    return points


def _codes_kinds(column: Column, one: Column, other: Column) -> bool:
    """Whether a column has a few numbers of its own, like the relations of a knowledge graph."""
    apart = not column.shared(one) and not column.shared(other)
    few = len(column.names) < min(len(one.names), len(other.names))
    return apart and few and _sharing_points(one, other) > 0


def _sharing_points(one: Column, other: Column) -> float:
    shared = one.shared(other)
    if not (one.numeric or other.numeric):
        fewer = min(len(one.texts), len(other.texts))
        return _SHARED_WORDS * (shared > 0) * (1 if fewer > 2 or len(one.cells) < 8 else 0.5)
    most = max(len(one.names), len(other.names))
    if shared and one.numeric and other.numeric and float(min(*one.names, *other.names)) > _LARGE:
        return _SHARED_NUMBERS * (3 * shared >= most)
    return _SHARED_NUMBERS * (shared >= _MANY_SHARED and 2 * shared >= most)


def _points_against(table: EdgeTable, at: int, partner: Column) -> int:
    column, name = table.columns[at], table.names[at]
    if column.marks or words.is_attribute(name) or (column.times and not partner.times):
        return _NO_END
    if column.fractional and not (partner.fractional and column.shared(partner)):
        return _NO_END
    if table.is_row_id(at):
        refers = name.lower() == "id" and len(table.columns) < 4 and lists_parents(column, partner)
        return 0 if refers else _NO_END
    return _ROW_NUMBERS * (at == 0 and len(column.cells) > 2 and numbers_rows(column, partner))


def _same_graph(table: EdgeTable, ends: Ends, others: Ends) -> bool:
    """Whether two pairs of columns name the same vertices in two ways, as ids and symbols do."""
    if set(ends) & set(others) or len(table.rows) < 2:
        return False
    one, other = ([c for at in e for c in table.columns[at].cells] for e in (ends, others))
    return len(set(one)) == len(set(other)) == len(set(zip(one, other, strict=True))) < len(one)
