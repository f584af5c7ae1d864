"""Numbering the vertices that fields name: as integers while all are plain, else as text."""

from collections.abc import Callable, Hashable, Sequence
from unicodedata import normalize

import numpy as np

from cardcut._formats.text.blocks import Block, field_text
from cardcut._formats.text.source import Source, as_labels
from cardcut._formats.text.splitter import texts
from cardcut._native.arrays import Array
from cardcut._native.clock import chunks
from cardcut._native.numbering import IdTable, number_integers

Numbered = tuple[Sequence[Hashable] | Array, Array, Array]  # labels, tails and heads


class _ReadAgain(Exception):
    """The rows must be read from the start, with these `names`."""

    def __init__(self, names: "Names") -> None:
        self.names = names


def collect(source: Source, scan: Callable[["Names"], None]) -> "Names":
    """`scan` adds all rows. It is called afresh whenever the way of numbering has to change."""
    names = Names(source)
    while True:
        try:
            scan(names)
            return names
        except _ReadAgain as again:
            names = again.names


class Names:
    """Collects the two ends of edges, and numbers them as plain integers."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.ends = np.empty((2, 0), np.int64)
        self.count = 0

    def add(self, block: Block, tails: Array, heads: Array) -> None:
        first, self.count = self.count, self.count + len(tails)
        if self.count > self.ends.shape[1]:  # pages that are never written cost no memory
            expected = self.count * len(self.source.data) // max(block.splitter.position, 1)
            larger = np.empty((2, 2 * max(expected, self.count)), self.ends.dtype)
            larger[:, :first] = self.ends[:, :first]
            self.ends = larger
        for fields, numbers in zip((tails, heads), self.ends, strict=True):
            self._number(block, fields, numbers[first : self.count])

    def finish(self) -> Numbered:
        return number_integers(*self.ends[:, : self.count])

    def _number(self, block: Block, fields: Array, out: Array) -> None:
        if block.splitter.integers(fields, out, True) >= 0:
            raise _ReadAgain(TextNames(self.source))


class TextNames(Names):
    """Numbers names by their hashes, and then compares the text: a clash means a new seed."""

    def __init__(self, source: Source, seed: int = 1) -> None:
        super().__init__(source)
        self.ends = np.empty((2, 0), np.int32)
        self.seed = seed
        self.table = IdTable()
        self.spans = np.zeros(2, np.int64)

    def finish(self) -> Numbered:
        data, spans, names = self.source.data, self.spans[: 2 * self.table.count], []
        for first, end in chunks(len(spans), 1 << 18):
            names += texts(data, spans[first:end])
        tails, heads = self.ends[:, : self.count]
        if b'"' in data and '""' in "\n".join(names):  # "a""b" in quotes is a"b
            names = [field_text(data, start, end) for start, end in spans.reshape(-1, 2).tolist()]
        if b'"' in data or not data.isascii():  # é has two spellings in Unicode; the first stays
            index: dict[str, int] = {}
            merged = np.array([index.setdefault(normalize("NFC", n), len(index)) for n in names])
            if len(index) < len(names):
                names = [names[at] for at in np.unique(merged, return_index=True)[1].tolist()]
                tails, heads = merged[tails], merged[heads]
        return as_labels(names), tails, heads

    def _number(self, block: Block, fields: Array, out: Array) -> None:
        empty = block.starts[fields] == block.ends[fields]
        block.refuse(empty, "the names of two vertices", fields)
        self.table.assign_positions(block.splitter.hashes(fields, self.seed), out)
        if 2 * self.table.count > len(self.spans):
            self.spans = np.concatenate([self.spans, np.zeros(2 * self.table.count, np.int64)])
        if not block.splitter.confirm(fields, out, self.spans):
            raise _ReadAgain(TextNames(self.source, self.seed + 1))
