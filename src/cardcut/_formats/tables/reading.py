"""The one place that decides what a table is, be it a text file, a sheet or a data frame."""

from typing import NamedTuple

from cardcut._errors import InputError, counted
from cardcut._formats.tables import checks, words
from cardcut._formats.tables.ends import EdgeTable, end_options
from cardcut._formats.tables.header import header_options
from cardcut._formats.tables.header_evidence import names_ends
from cardcut._formats.tables.sample import Sample
from cardcut._formats.tables.shapes import (
    UNUSUAL,
    Lists,
    Matrix,
    edge_points,
    list_options,
    matrix_options,
    series_options,
)
from cardcut._formats.tables.verdict import CLEAR_LEAD, Option, choose, ranked
from cardcut._formats.tables.weights import marks_of_edges, offered_weight, weight_column
from cardcut._formats.text.source import Source
from cardcut._graph.edges import Weight

_FEW_TITLES = 5
_MAY_BE_NO_GRAPH = "; if no two columns name vertices, this is no table of edges"


class EdgeRows(NamedTuple):
    body: int  # the first row of edges
    source: int
    target: int
    weight: int | None
    header: list[str] | None
    guess: str  # see `Edges`
    offered: Weight  # likewise `has_weights`, should the column `weight` be filled
    marks_edges: bool  # whether that column may say with 1 or 0 which pairs are edges


def decide(sample: Sample, source: Source) -> EdgeRows | Lists | Matrix:
    """Adds notes and doubts to `source`, and raises an InputError if the reading stays open."""
    shape = choose(shape_options(sample, source), source)
    return _edge_rows(sample, source) if shape is None else shape


def shape_options(sample: Sample, source: Source) -> list[Option[Lists | Matrix | None]]:
    """The shapes that the user's flags leave, best first. None stands for edges."""
    header = True if sample.named else source.header
    if source.format == "matrix":
        if matrices := ranked(matrix_options(sample, header)):
            return [*matrices]
        raise InputError("this is no matrix: rows of numbers, perhaps with distinct labels")
    if source.format == "edgelist" or source.ends_given or source.weight_column is not None:
        return [Option(None)]
    if source.format == "adjlist" or (source.format is None and source.suffix == ".adjlist"):
        return [Option(Lists(int(bool(header))))]
    options: list[Option[Lists | Matrix | None]] = []
    options += matrix_options(sample, header)
    if max(map(len, sample.rows)) <= 2 and not options:
        return [Option(None)]
    table = EdgeTable(sample, ranked(header_options(sample, source))[0].answer)
    names = table.header.names
    # Edges without named ends cannot rival a clear matrix, and weighing its columns takes long.
    is_matrix = any(o.points >= CLEAR_LEAD for o in options) and not names_ends(names or [])
    ends = (0, 1) if is_matrix else ranked(end_options(table, source))[0].answer
    if table.header.body == table.header.titles:
        options += list_options(sample, 0)
    elif names and words.are_series(names[1:]):
        options += series_options(table)
    elif not sample.named and not words.are_ends(*(table.names[at] for at in ends)):
        overflows = any(len(row) > len(names or ()) for row in table.rows)
        options += list_options(sample, table.header.body) if overflows else ()
    edges = Option(None, edge_points(table, ends), "edges", table.flags(ends))
    return ranked([edges, *(option for option in options if option.points > UNUSUAL)])


def _edge_rows(sample: Sample, source: Source) -> EdgeRows:
    header = choose(header_options(sample, source), source)
    table = EdgeTable(sample, header)
    ends = choose(end_options(table, source), source, _MAY_BE_NO_GRAPH)
    if header.titles:
        skipped = f"skipped {counted(header.titles, 'title row')}"
        if header.titles > _FEW_TITLES and header.names is None:
            source.doubts.append(f"{skipped}; if they name vertices, use --format adjlist")
        elif sum(len(row) > 2 for row in sample.rows[: header.titles]) > _FEW_TITLES:
            source.doubts.append(f"{skipped} that look like another table; give each its own file")
        else:
            source.notes.append(skipped)
    if not source.ends_given:
        checks.refuse_packed_cells(table, ends)
    is_guess = not source.ends_given and not words.are_ends(*(table.names[at] for at in ends))
    if is_guess:
        if header.names is not None or ends != (0, 1):
            source.notes.append(f"took {table.both(ends)}")
        if table.rows:
            checks.check_ends(table, ends, source)
            checks.account_for_the_rest(table, ends, source)
    weight = weight_column(table, ends, source)
    guess = f"say {table.flags(ends)}" * (is_guess and source.format != "edgelist")
    marks = None if source.weighted else marks_of_edges(table, ends, weight)
    weight = weight if marks is None else marks
    offered = offered_weight(table, weight)
    return EdgeRows(header.body, *ends, weight, header.names, guess, offered, marks is not None)
