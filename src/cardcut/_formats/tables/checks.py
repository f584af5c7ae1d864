"""The best reading as edges may still be a poor one. It must account for what it leaves unread."""

import re

from cardcut._errors import InputError, quoted
from cardcut._formats.tables import words
from cardcut._formats.tables.ends import SETTLE, EdgeTable, Ends
from cardcut._formats.tables.sample import Column
from cardcut._formats.text.source import Source

_LONG_ROW = 8  # a table's only row, if longer than this, is more than one edge
_MANY_SHARED = 4  # numbers that two columns seldom share by chance
_FEW_SHARED = 3


def check_ends(table: EdgeTable, ends: Ends, source: Source) -> None:
    """The best two columns of a table that holds no edges are still no ends.

    This weighs the header and the other columns. What the graph alone shows is left to the check
    of its plausibility.
    """
    tails, heads = (table.columns[at] for at in ends)
    names = [table.names[at].lower() for at in ends]
    flags, both = table.flags(ends), table.both(ends)
    index = table.columns[0]
    repeats = not table.names[0] and table.is_row_id(0) and not index.unique
    if ends == (1, 2) and repeats and index.shared(tails) and not words.are_paired(*names):
        source.doubts.append(
            f"took the unnamed first column as an index ({flags}), "
            f"but it could also be an end ({table.flags((0, 1))})"
        )
    shared = tails.shared(heads)
    if tails.cells == heads.cells and len(table.rows) > 1:
        raise InputError(f"{both} are equal, and would give only loops; {SETTLE}")
    lists_nodes = tails.unique and names[0] in ("id", "name", "node", "vertex")
    lists_nodes &= shared <= tails.loops(heads)  # a label may be the same as its id
    if lists_nodes and (names[1] == "name" or words.is_attribute(names[1])):
        raise InputError(f"this seems a table of nodes; give the table of edges, or {SETTLE}")
    if not shared and any(words.is_measure(name) and len(name) > 1 for name in names):
        raise InputError(f"cannot tell which of the columns hold the ends; {SETTLE}")
    named = table.header.names is not None and not all(map(words.is_automatic, names))
    others = [name for name in table.header.names or () if name and name.lower() not in names]
    explained = all(words.is_attribute(name) or words.is_row_id(name) for name in others)
    explained &= ends == (0, 1) or bool(shared) or not table.names[0]
    is_wide = named and not words.are_paired(*names) and not explained
    is_loose = len(others) > 2 and not _draw_alike(tails, heads)
    by_chance = tails.numeric and (is_loose or "name" in map(str.lower, others))
    if rival := _likelier_ends(table, ends):
        source.doubts.append(
            f"took {both} as the ends ({flags}), but one looks like a time or a layer, "
            f"and the columns {rival[0] + 1} and {rival[1] + 1} like ends ({table.flags(rival)})"
        )
    elif words.are_two_kinds(*names):
        if shared and tails.numeric:
            source.doubts.append(
                f"{both} share numbers, which were taken as the same vertices ({flags}); "
                "if they are of two kinds, put a letter before those of one"
            )
    elif lists_nodes or (is_wide and (not shared or by_chance)):
        source.doubts.append(
            f"{both} share few names or none, so the table may describe nodes; "
            f"if they are the ends, say {flags}"
        )


def _likelier_ends(table: EdgeTable, ends: Ends) -> Ends | None:
    """As in `t i j` or `i layer j layer`: two columns share their numbers and are never equal."""
    columns = table.columns
    if table.header.names is not None or ends != (0, 1) or len(table.rows) < _LONG_ROW:
        return None
    if not all(column.numeric and not column.fractional for column in columns[:3]):
        return None
    if not columns[0].loops(columns[1]) and columns[0].shared(columns[1]):
        return None
    for rival in (pair for pair in ((1, 2), (0, 2), (1, 3)) if pair[1] < len(columns)):
        one, other = (columns[at] for at in rival)
        shared, sizes = one.shared(other), (len(one.names), len(other.names))
        expected = len(table.rows) * shared / (sizes[0] * sizes[1] or 1)  # loops, by chance
        alike = 2 * shared >= max(sizes) and shared >= _FEW_SHARED
        if alike and expected >= 1 and not one.loops(other):
            return rival
    return None


def refuse_packed_cells(table: EdgeTable, ends: Ends) -> None:
    """Cells that hold several names, or pieces of a list in brackets, are no names."""
    tails, heads = (table.columns[at] for at in ends)
    if not heads.numeric or any("," in text for text in heads.texts):
        split = {text: re.split(r"\s*[,;| ]\s*", text) for text in heads.texts - tails.texts}
        several = sorted(text for text, parts in split.items() if len(parts) > 1)
        known = tails.texts | heads.texts
        packed = [
            text
            for text in several
            if tails.texts.issuperset(split[text][:-1])
            or (re.search("[,;|]", text) and not heads.numeric and known.intersection(split[text]))
        ]
        if 2 * len(packed) > len(several) and tails.unique and len(table.rows) > 1:
            raise InputError(f"{quoted(packed[0])} seems to list vertices; give each edge a row")
    for column in table.columns if not tails.shared(heads) and len(table.rows) > 1 else ():
        parts = [re.split(r"[,;|\t]", text) for text in column.texts]
        mostly_ends = 2 * sum(part[0] in tails.texts for part in parts) > len(parts)
        if mostly_ends and all(len(part) > 1 for part in parts) and not column.numeric:
            example = quoted(min(column.texts))
            raise InputError(f"cells like {example} hold a second delimiter; use one")
    opened = [text for text in tails.texts if text.startswith(("(", "[", "{"))]
    closed = [text for text in opened if text.endswith((")", "]", "}"))]
    listed = any(text.startswith("[") and "]" not in text for text in heads.texts) and not opened
    lists = heads.texts and all(t.startswith("[") and t.endswith("]") for t in heads.texts)
    if listed or (lists and not opened):
        raise InputError("the neighbours stand in brackets; give each edge a row")
    cut = all(t.count("(") > t.count(")") for t in tails.texts) and any(
        text.count(")") > text.count("(") for column in table.columns for text in column.texts
    )
    if cut or (2 * len(opened) > len(tails.texts) and (not closed or not heads.texts)):
        raise InputError("the edges stand in brackets; remove those")


def account_for_the_rest(table: EdgeTable, ends: Ends, source: Source) -> None:
    """The cells that are left unread must look like weights or attributes."""
    rest = [column for at, column in enumerate(table.columns) if at not in ends]
    if not rest or source.format == "edgelist":
        return
    tails, heads = (table.columns[at] for at in ends)
    settle = f"if these are the edges, say {table.flags(ends)}"
    if not all(map(words.is_automatic, filter(None, table.header.names or ()))):
        if any(_names_third_vertices(column, tails, heads) for column in rest):
            source.doubts.append(f"ignored columns that seem to name vertices too; {settle}")
        return
    widths = {len(row) for row in table.rows}
    whole = all(c.numeric and not c.fractional and not c.times for c in table.columns)
    few_rows = whole and len(table.rows) <= 3 and min(widths) > len(table.rows) + 1
    if len(rest) > 1 and (few_rows or (len(table.rows) == 1 and min(widths) > _LONG_ROW)):
        raise InputError(f"several edges seem to share a row; write one on each, or, {settle}")
    texts = [c for c in rest if not c.numeric and any(t[0] != "{" for t in c.texts)]
    split = table.sample.spaced and not tails.numeric and any(not c.constant for c in texts)
    if table.sample.spaced and not tails.numeric and texts and len(widths) > 1:
        raise InputError(f"rows differ in length; quote names with spaces, or, {settle}")
    uneven = len(widths) > 2 or (len(widths) > 1 and max(widths) > 3 and not texts)
    if uneven and not (tails.numeric and heads.numeric and texts):  # words are no neighbours here
        lists = "for adjacency lists, say --format adjlist"
        source.doubts.append(f"rows differ in length; {settle}, and {lists}")
    elif any(column.shared(tails) or column.shared(heads) for column in texts) or (
        len(rest) > 1 and whole and all(_draw_alike(column, heads) for column in rest)
    ):
        source.doubts.append(f"ignored columns that seem to name vertices too; {settle}")
    elif split and (len(texts) > 1 or ends != (0, 1) or not tails.shared(heads)):
        source.doubts.append(f"names with spaces may have been split; {settle}")


def _names_third_vertices(column: Column, tails: Column, heads: Column) -> bool:
    """Whether a column of words names vertices, and not just one of each row's own ends."""
    rows = zip(column.cells, tails.cells, heads.cells, strict=True)
    others = {cell for cell, *own in rows if cell not in own} & (tails.texts | heads.texts)
    return not column.numeric and len(others) > 1 and 2 * len(others) > len(column.texts)


def _draw_alike(one: Column, other: Column) -> bool:
    """Whether two columns draw on one stock of numbers."""
    return 2 * one.shared(other) >= max(len(one.names), len(other.names), 2 * _MANY_SHARED)
