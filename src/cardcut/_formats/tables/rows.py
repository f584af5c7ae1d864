"""Reading all rows of a text table as edges or as adjacency lists, a block at a time."""

import re

import numpy as np

from cardcut._errors import InputError, counted, quoted
from cardcut._formats.tables import words
from cardcut._formats.tables.ends import SETTLE
from cardcut._formats.tables.names import tidy, without, without_zeros
from cardcut._formats.tables.reading import EdgeRows
from cardcut._formats.tables.sample import TRUTH
from cardcut._formats.tables.sampling import TextSample
from cardcut._formats.tables.weights import Attributes, Numbers
from cardcut._formats.text.blocks import Block, blocks, joined
from cardcut._formats.text.named import Names, TextNames, collect
from cardcut._formats.text.numbered import or_one
from cardcut._graph.edges import Edges
from cardcut._native.arrays import Array


def read_lists(sample: TextSample, body: int) -> Edges:
    """Each row names a vertex and then its neighbours."""
    source = sample.source
    alone: list[Array] = []

    def scan(names: Names) -> None:
        alone.clear()
        for block in blocks(source, sample.dialect, sample.start(body)):
            fields = np.flatnonzero(block.ends > block.starts)
            owners = np.repeat(block.firsts[:-1], block.widths)[fields]
            names.add(block, owners, fields)
            alone.append(owners == fields)

    edges = Edges(*collect(source, scan).finish())
    if not alone:
        raise InputError("the file holds no vertices")
    if isinstance(edges.labels, list):
        for name in map(str, edges.labels):
            if re.search(r"^[{\[]|[}\]]$|^\([^)]*$", name):
                raise InputError(
                    f"{quoted(name)} is no vertex: lists with brackets or attributes are not read; "
                    "save the graph with networkx.write_edgelist"
                )
    return tidy(without(edges, np.concatenate(alone)), source)


class EdgeReader:
    def __init__(self, sample: TextSample, reading: EdgeRows) -> None:
        self.sample, self.source, self.reading = sample, sample.source, reading
        self.widest_sampled = max(map(len, sample.rows[reading.body :]), default=0)
        self.attributes = Attributes(self.source)
        self.numbers = Numbers(sample.dialect.delimiter)
        self.reads_weights = self.source.weighted or reading.marks_edges
        self.weights: list[Array] = []
        self.alone: list[Array] = []  # the rows that have no target
        self.remark: str | None = None  # one of those that may be no vertex
        self.weighed = self.widest = self.comments = 0
        self.tells_apart = False

    def read(self) -> Edges:
        names = collect(self.source, self._scan)
        self.numbers.finish()
        self._note(names)
        weights = joined(self.weights, np.int64) if self.reads_weights and self.weighed else None
        edges = Edges(*names.finish(), weights, from_rows=True, guess=self.reading.guess)
        is_open = self.source.header is None and self.source.format is None
        edges.may_open_with_counts = is_open and not self.reading.body
        edges.has_weights = self.tells_apart and self.reading.offered
        if self.alone:
            dropped = np.zeros(len(edges.tails), np.bool_)
            dropped[np.concatenate(self.alone)] = True
            edges = without(edges, dropped)
        header, ends = self.reading.header or [], (self.reading.source, self.reading.target)
        edges = tidy(edges, self.source, [header[at] for at in ends if at < len(header)])
        return without_zeros(edges, self.source) if self.reading.marks_edges else edges

    def _scan(self, names: Names) -> None:
        reading = self.reading
        self.weights, self.alone, self.weighed = [], [], 0
        for block in blocks(self.source, self.sample.dialect, self.sample.start(reading.body)):
            firsts, widths = block.firsts[:-1], block.widths
            narrowest, widest = int(widths.min()), int(widths.max())
            tails, heads = firsts + reading.source, firsts + reading.target
            if narrowest <= max(reading.source, reading.target) or (
                widest > 2 and not self.sample.spaced
            ):
                self._mark_lone_vertices(block, tails, heads, names.count)
            names.add(block, tails, heads)
            if widest > 2 and not self.source.ends_given:
                self._refuse_stray_fields(block, widest, names)
            self.widest, self.comments = max(self.widest, widest), block.splitter.comment_lines
            present = np.zeros(len(firsts), np.bool_)
            if reading.weight is not None and widest > reading.weight:
                present = _filled(block, reading.weight)
                given = firsts[present] + reading.weight
                self.tells_apart = self.tells_apart or block.tells_apart(given)
            if self.reads_weights:
                self.weights.append(self._weights(block, firsts + (reading.weight or 0), present))
            self.weighed += int(np.count_nonzero(present))

    def _mark_lone_vertices(self, block: Block, tails: Array, heads: Array, before: int) -> None:
        """A row with an empty target gives a vertex. It is read as a loop, and dropped later."""
        reading, delimiter = self.reading, self.sample.dialect.delimiter
        block.refuse(~_filled(block, reading.source), "the names of two vertices")
        may_be_lists = reading.header is None and self.widest_sampled > 1
        lone = np.flatnonzero(~_filled(block, reading.target))
        for row in lone.tolist():
            line = self.source.line_at(int(block.starts[tails[row]]))
            text = self.source.data[line.start : line.end].decode(errors="replace")
            if text.count(delimiter or "\t") < reading.target and not (
                self.sample.spaced and reading.header and text.endswith(" \n")
            ):
                lists = " (--format adjlist reads it as a vertex)" * may_be_lists
                message = f"expected the names of two vertices, found {quoted(line.text)}"
                raise block.error(message + lists, tails[row])
            name = block.text(tails[row])
            if words.is_total(name) or ": " in name or len(name.split()) > 3:
                self.remark = name
        if len(lone):
            heads[lone] = tails[lone]
            self.alone.append(before + lone)

    def _refuse_stray_fields(self, block: Block, widest: int, names: Names) -> None:
        """Fields that belong to no column show that the rows are not what they seem."""
        header, first = self.reading.header, block.firsts[block.widths.argmax()]
        if header is not None and widest > len(header):
            message = f"the row has more fields than the header; quote its names, or {SETTLE}"
            raise block.error(message, first)
        if header is None and widest > self.widest_sampled and isinstance(names, TextNames):
            for field in (block.firsts[:-1][block.widths > self.widest_sampled] + 2).tolist():
                if not re.match(r"[-+.]?\d|\{", block.text(field)):
                    message = "the row has more fields than the first rows; quote its names"
                    raise block.error(f"{message}, or {SETTLE}", field)

    def _weights(self, block: Block, fields: Array, present: Array) -> Array:
        if present.any() and block.text(fields[present.argmax()]).startswith("{"):
            return self.attributes.read(block, fields, present)
        for lone in self.alone[-1:]:
            rows = lone - sum(map(len, self.weights))
            present[rows[rows >= 0]] = False
        numbers = present & ~self._repeats_header(block, fields, present)
        read = _marks if self.reading.marks_edges else self.numbers.read
        return or_one(read(block, fields[numbers]), numbers)

    def _repeats_header(self, block: Block, fields: Array, present: Array) -> Array:
        """The rows in which the header recurs, as in files that were joined. `tidy` drops them."""
        reading, repeats = self.reading, np.zeros(len(fields), np.bool_)
        columns = (reading.source, reading.target, reading.weight or 0)
        header = reading.header or []
        if max(columns) < len(header) and (name := header[columns[2]])[:1].isalpha():
            initials = np.frombuffer(self.source.data, np.uint8)[block.starts[fields[present]]]
            for row in np.flatnonzero(present)[initials == name.encode()[0]].tolist():
                cells = (block.text(block.firsts[row] + at) == header[at] for at in columns)
                repeats[row] = block.widths[row] > max(columns) and all(cells)
        return repeats

    def _note(self, names: Names) -> None:
        source, header = self.source, self.reading.header
        lone = sum(map(len, self.alone))
        if lone and lone == names.count:
            raise InputError(f"no row has a target; check the delimiter, or {SETTLE}")
        if source.weighted and names.count and not self.weighed:
            self.attributes.refuse_other_keys()
            if source.weight_column is not None:
                raise InputError(f"the weight column {quoted(source.weight_column)} is empty")
        if source.weighted and 0 < self.weighed < names.count - lone:
            missing = counted(names.count - lone - self.weighed, "edge")
            source.notes.append(f"counted 1 for {missing} without a weight")
        if lone:
            source.notes.append(f"took {counted(lone, 'row')} without a target as a vertex alone")
        if self.remark is not None:
            source.doubts.append(f"took {quoted(self.remark)} as a vertex; if not, remove its row")
        if header is None and self.widest > 3:
            source.notes.append(f"ignored {counted(self.widest - 3, 'further column')}")
        if isinstance(names, TextNames) and self.comments:
            source.notes.append(f"skipped {counted(self.comments, 'comment line')} among the edges")
        if isinstance(names, TextNames) and header is None and not self.sample.spaced:
            source.notes.append("found no header, so the first row is an edge")


def _marks(block: Block, fields: Array) -> Array:
    """Numbers and truth values. Other text is NaN and no fault, as nobody asked for the column."""
    block.splitter.decimals(fields, marks := np.empty(len(fields)))
    for i in np.flatnonzero(np.isnan(marks)).tolist():
        marks[i] = TRUTH.get(block.text(fields[i]), np.nan)
    return marks


def _filled(block: Block, column: int) -> Array:
    """Which rows have text in a column."""
    present = block.widths > column
    present[present] = (block.ends > block.starts)[block.firsts[:-1][present] + column]
    return present
