"""Tables that are laid out in another way than a row for each edge and a cell for each end."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import islice

from cardcut._errors import InputError, quoted
from cardcut._formats.tables.sample import count_up
from cardcut._formats.tables.sampling import TextSample
from cardcut._formats.text.blocks import blocks
from cardcut._formats.text.source import Dialect, Source
from cardcut._graph.edges import paced

_INTERACTION = re.compile(r"(.+?) \([^()]+\) (.+)")
_FEW_COLUMNS = 4  # two rows of so few numbers may as well be two edges
# What database clients print below a table: a rule, and the number of rows.
_FOOTER = re.compile(
    rb"(\n *[+|]?-{3,}[-+| ]*)?(\n+(\(\d+ rows?( affected)?\)|\d+ rows? (in set|selected).*))?\s*\Z"
)
_TNTP = rb"(?s)\s*(?=[<~]).*?<NUMBER OF LINKS>.*?<END OF METADATA>[^\n]*+(?:\s*+~([^\n]*+))*+"


def without_frame(source: Source, dialect: Dialect) -> tuple[Source, Dialect]:
    """Take away Markdown's fences, a database's footer, or a TNTP road network's metadata."""
    if source.data.startswith(b"```"):
        source = replace(source, data=bytearray(re.sub(rb"(?m)^```.*", b"", source.data)))
    footer = _FOOTER.search(source.data, max(len(source.data) - 1024, 0))
    if footer and footer[0].strip():
        source = replace(source, data=source.data[: footer.start() + 1])
    if not (above := re.match(_TNTP, source.data[:65536])):
        return source, dialect
    names = bytes(above[1] or b"").strip(b"; \t")
    names = re.sub(rb"(?<=\w) (?=[\w(])", b"_", names) if b"\t" in names else names
    rows = source.data[above.end() :].replace(b";", b"")
    unnamed = len(rows[:4096].lstrip().partition(b"\n")[0].split()) - len(names.split())
    names += b" unnamed" * unnamed * bool(names)
    data = bytearray(b"\n" * above[0].count(b"\n") + names + rows)
    return replace(source, data=data), Dialect(comments="~")


def as_plain_table(sample: TextSample) -> bytearray | None:
    """The table as plain comma-separated text, or None if it has no such layout."""
    if sample.source.ends_given or sample.source.format in ("adjlist", "matrix"):
        return None
    return _ends_in_two_rows(sample) or _ends_in_one_cell(sample) or _rows_in_one_cell(sample)


def _rows(sample: TextSample) -> Iterator[list[str]]:
    return (row for block in blocks(sample.source, sample.dialect, 0) for _, row in block.rows())


def as_text(rows: Iterable[Sequence[str]]) -> bytearray:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(paced(rows))
    return bytearray(text.getvalue(), "utf-8")


def _ends_in_two_rows(sample: TextSample) -> bytearray | None:
    """PyTorch Geometric's `edge_index`: a row of tails and a row of heads."""
    if len(sample.rows) > 3 or len(sample.rows[0]) <= _FEW_COLUMNS:
        return None
    rows = list(islice(_rows(sample), 4))
    indexed = not rows[0][0]
    if len(rows) == 3 and count_up(rows[0][indexed:]):  # pandas numbers the columns
        rows = [row[indexed:] for row in rows[1:]]
    if len(rows) != 2 or len(rows[0]) != len(rows[1]):
        return None
    tails, heads = map(set, rows)
    whole = all(re.fullmatch(r"\d+(\.0+)?|\d\.\d+e\+\d\d", cell) for cell in tails | heads)
    repeats = min(len(tails), len(heads)) < len(rows[0])  # which adjacency lists would not
    pairs = list(zip(*rows, strict=True))
    if not (whole and repeats and tails & heads) or len(set(pairs)) < len(pairs):
        return None
    sample.source.notes.append("took the two rows as the ends, and each column as an edge")
    return as_text([("source", "target"), *pairs])


def _rows_in_one_cell(sample: TextSample) -> bytearray | None:
    """A spreadsheet that expects another delimiter puts each whole line into its first column."""
    if any(len(row) > 1 for row in sample.rows):
        return None
    for mark in ";,":
        if all(mark in cell for (cell,) in sample.rows):
            sample.source.notes.append(f"split the only column at {mark!r}")
            lines = (mark.join(row) for row in _rows(sample))
            try:
                return as_text(csv.reader(lines, delimiter=mark))
            except csv.Error as error:
                raise InputError(f"the only column cannot be split ({error})") from None
    return None


def _ends_in_one_cell(sample: TextSample) -> bytearray | None:
    """Cytoscape's table of edges has no columns of ends, but names each edge `a (kind) b`."""
    names, *below = sample.rows
    if "shared name" not in names or {"source", "target"} <= set(map(str.lower, names)):
        return None
    at = names.index("shared name")
    if not below or not all(len(row) > at and _INTERACTION.fullmatch(row[at]) for row in below):
        return None
    kept = [column for column, name in enumerate(names) if name != "SUID"]
    table = [["source", "target", *(names[column] for column in kept)]]
    for row in islice(_rows(sample), 1, None):
        row += [""] * (len(names) - len(row))
        if (ends := _INTERACTION.fullmatch(row[at])) is None:
            raise InputError(f"expected an edge named `a (kind) b`, found {quoted(row[at])}")
        table.append([*ends.groups(), *(row[column] for column in kept)])
    sample.source.notes.append("took the ends from the column 'shared name'")
    return as_text(table)
