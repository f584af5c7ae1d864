"""A look at a text table's first rows, and at what splits them."""

import re
from functools import cached_property
from itertools import islice, pairwise

import numpy as np

from cardcut._formats.tables.sample import SAMPLE_CELLS, SAMPLE_ROWS, Sample
from cardcut._formats.text.blocks import blocks
from cardcut._formats.text.source import Dialect, Source, is_number
from cardcut._formats.text.splitter import texts

_LINES = 200  # that are searched for the delimiter
_LEAST_ROWS = 8  # in a sample, however wide they are
_TUPLE = r"\((?:[^()]|\([^()]*\))*,(?:[^()]|\([^()]*\))*\)"


class TextSample(Sample):
    def __init__(self, source: Source, dialect: Dialect) -> None:
        super().__init__([], True)
        self.source, self.dialect, self.spaced = source, dialect, not dialect.delimiter
        self._positions: list[int] = []  # of each row's first cell
        self.end = len(source.data)  # of the last sampled cell
        for block in islice(blocks(source, dialect, 0), 1):
            fitting = max(int(np.searchsorted(block.firsts, SAMPLE_CELLS)), _LEAST_ROWS)
            firsts = block.firsts[: min(SAMPLE_ROWS, fitting) + 1].tolist()
            spans = np.column_stack([block.starts[: firsts[-1]], block.ends[: firsts[-1]]])
            cells = texts(source.data, spans.ravel())
            if source.data.find(b'""', 0, spans[-1, 1]) >= 0:
                cells = [block.text(field) for field in range(firsts[-1])]
            self.rows = [cells[first:end] for first, end in pairwise(firsts)]
            self._positions = block.starts[firsts[:-1]].tolist()
            self.complete = firsts[-1] == block.firsts[-1] and block.splitter.position >= self.end
            self.end = int(spans[-1, 1])

    def start(self, row: int) -> int:
        """Where a row's line begins."""
        if row >= len(self.rows):
            return len(self.source.data)
        return self.source.data.rfind(b"\n", 0, self._positions[row]) + 1

    def length(self) -> int:
        return len(self.rows) if self.complete else self._counted_rows

    @cached_property
    def _counted_rows(self) -> int:
        estimate = len(self.rows) * len(self.source.data) // max(self.end, 1)
        if max(estimate // 10, len(self.rows) - 25) > max(map(len, self.rows)):
            return estimate
        return sum(len(block.firsts) - 1 for block in blocks(self.source, self.dialect, 0))

    def occurs_later(self, cell: str) -> bool:
        if self.complete:
            return False
        edge, text = rb'[\s"%s]' % re.escape(self.dialect.delimiter).encode(), cell.encode()
        pattern = re.escape(text) + rb"(?<=%s.{%d})(?:%s|$)" % (edge, len(text), edge)
        return re.compile(pattern).search(self.source.data, self.end) is not None

    def comment_above(self, row: int) -> list[str]:
        above = self.source.line_at(self.start(row) - 1).text if self.start(row) else ""
        if not above.startswith(("#", "%")):
            return []
        cells = above.lstrip("#% ").split(self.dialect.delimiter or None)
        return [cell.strip(' "') for cell in cells]

    def may_be_pandas(self, row: int) -> bool:
        return not self.start(row) and (not self.spaced or "\t" in self.source.line_at(0).text)

    def quotes_only_first(self, row: int) -> bool:
        line = self.source.line_at(self.start(row))
        return re.match(r'"\d+"[\s,;|]+[^\s"]', line.text) is not None


def first_lines(source: Source) -> list[str]:
    lines = [line.text[:4096] for line in islice(source.lines(comments="%#"), _LINES)]
    return lines or [line.text[:4096] for line in islice(source.lines(), _LINES)]


def find_dialect(source: Source, among: str = "\t;,|") -> Dialect:
    """The dialect whose delimiter, if any, is the one of `among` that splits most lines."""
    lines = first_lines(source)
    if lines and (stated := re.fullmatch(r"sep=([^\w\s\"]|\t)", lines[0].lower())):
        return Dialect(stated[1] if stated[1].isascii() else "")
    text = "\n".join(lines)
    if '"' in text or "{" in text or "#" in text:
        lines = [re.sub(r'"[^"]*"', "x", re.sub(r"\s# .*$", "", line)) for line in lines]
        lines = [re.sub(r"(?<=[\s,;|])\{.*\}$", "0", line) for line in lines]
    tuples = "(" in text and any(re.search(rf"(^|[\s,;|]){_TUPLE}", line) for line in lines)
    if tuples:
        lines = [re.sub(rf"(?<![^\s,;|]){_TUPLE}", "x", line) for line in lines]
    return Dialect(_delimiter(lines, among), tuples=tuples)


def _delimiter(lines: list[str], among: str) -> str:
    text = "\n".join(lines)
    if not any(mark in text for mark in among):
        return ""
    if all(re.fullmatch(r"[^\s,;|]+\s+[^\s,;|]+(\s+-?\d[-+\d.,e]*)*", line) for line in lines):
        if not all(re.fullmatch(r"[^\t]+\t+[^\t]+(\t+[-+\d.,e]+)*", line) for line in lines):
            return ""
        if "\t\t" in text and all("\t\t" in line for line in lines):  # tabs that only align
            return ""
        plain = all(map(is_number, text.split())) and "\t\t" not in text
        return "" if plain else "\t" * ("\t" in among)
    splitting = {mark: sum(mark in line for line in lines) for mark in among}
    best = max(among, key=splitting.__getitem__)
    if best == "," and 2 * splitting.get(";", 0) > splitting[best]:
        best = ";"
    cells = {cell.strip() for line in lines if best in line for cell in line.split(best)}
    lines = [line for line in lines if line not in cells]  # a vertex alone, in adjacency lists
    unsplit = [line for line in lines[5:] if best not in line and len(line.split()) > 1]
    few = 2 * splitting[best] < len(lines) and best not in lines[-1]
    if few and not any(" " in line for line in lines):  # adjacency lists with many lone vertices
        return best
    return "" if few or (unsplit and best == "\t") or 4 * len(unsplit) > len(lines) else best
