"""Blocks of split rows, with the checks and messages around the compiled splitter."""

import math
import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from cardcut._errors import quoted
from cardcut._formats.text import limits
from cardcut._formats.text.source import Dialect, LineError, Source
from cardcut._formats.text.splitter import Splitter
from cardcut._graph.edges import paced
from cardcut._native.arrays import Array
from cardcut._native.clock import checkpoint

_SAMPLE = 200
_SPACED_THOUSANDS = re.compile(r"[-+]?\d{1,3}([\xa0\u202f'’]\d{3})+(\.\d+)?")  # French, Swiss
_NUMPY_SCALAR = re.compile(r"np\.\w+\((.*)\)", re.IGNORECASE)


class Block(NamedTuple):
    """Some rows; see `Splitter`. It is valid until the next block is taken."""

    source: Source
    splitter: Splitter
    firsts: Array
    starts: Array
    ends: Array

    @property
    def widths(self) -> Array:
        return np.diff(self.firsts)

    @property
    def every_field(self) -> Array:
        return np.arange(len(self.starts))

    def text(self, field: int) -> str:
        return field_text(self.source.data, self.starts[field], self.ends[field])

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        """The first field of each row, and its cells."""
        for first, end in pairwise(self.firsts.tolist()):
            yield first, [self.text(field) for field in range(first, end)]

    def error(self, message: str, field: int) -> LineError:
        return self.source.error(message, int(self.starts[field]))

    def refuse(self, wrong: Array, expected: str, fields: Array | None = None) -> None:
        """Raise at the first row that is wrong, or at the first of `fields` that is."""
        if wrong.any():
            field = (self.firsts if fields is None else fields)[wrong.argmax()]
            raise self.source.unexpected(expected, self.source.line_at(int(self.starts[field])))

    def vertices(self, fields: Array, count: int, first: int = 1) -> Array:
        """Read numbers from `first` on as positions from 0 on."""
        numbers = np.empty(len(fields), np.int64)
        misfit = self.splitter.integers(fields, numbers, False)
        numbers -= first
        if misfit < 0 and len(fields) and not 0 <= numbers.min() <= numbers.max() < count:
            misfit = int(np.argmax((numbers < 0) | (numbers >= count)))
        if misfit >= 0:
            found, last = quoted(self.text(fields[misfit])), first + count - 1
            message = f"{found} is not one of the declared vertices, {first} to {last}"
            raise self.error(message, fields[misfit])
        return numbers.astype(np.int32)

    def tells_apart(self, fields: Array) -> bool:
        """Whether the first of these weights are not all 1."""
        self.splitter.decimals(fields[:_SAMPLE], values := np.empty(len(fields[:_SAMPLE])))
        return bool((values != 1).any())

    def weights(self, fields: Array) -> Array:
        """Read finite numbers: as int64 if all are written as integers, else as float64."""
        integers = np.empty(len(fields), np.int64)
        if self.splitter.integers(fields, integers, False) < 0:
            return integers
        values = np.empty(len(fields))
        self.splitter.decimals(fields, values)
        for i in paced(np.flatnonzero(np.isnan(values)).tolist()):
            try:
                values[i] = parse_weight(self.text(fields[i]))
            except ValueError as fault:
                raise self.error(str(fault), fields[i]) from None
        return values


def field_text(data: bytearray, start: int, end: int) -> str:
    text = data[start:end].decode(errors="replace")
    return text.replace('""', '"') if start and data[start - 1] == ord('"') else text


def parse_weight(text: str) -> float:
    """A finite number, exact if it is an integer. Raises a ValueError that says why not."""
    if text.isascii() and text.replace(".", "", 1).isdigit() and len(text) < 100:
        return float(text) if "." in text else int(text)  # the usual case
    plain = text.strip().replace(",", ".").replace("−", "-")
    if _SPACED_THOUSANDS.fullmatch(plain):
        plain = re.sub(r"[^-+\d.]", "", plain)
    if wrapped := _NUMPY_SCALAR.fullmatch(plain):
        plain = wrapped[1]
    try:
        value = float(plain.replace("_", "?").replace("D", "e"))  # Fortran writes 1D3
    except ValueError:
        raise ValueError(f"the weight {quoted(text)} is not a number") from None
    if not math.isfinite(value):
        raise ValueError(f"the weight {quoted(text)} is not finite")
    return int(plain) if plain.lstrip("+-").isdigit() and len(plain) < 100 else value


def blocks(source: Source, dialect: Dialect, start: int, end: int | None = None) -> Iterator[Block]:
    end = len(source.data) if end is None else end
    splitter = Splitter(source.data, start, end, dialect)
    while (before := splitter.position) < end:
        block = Block(source, splitter, *splitter.next_block())
        if splitter.open_quote >= 0:
            raise source.error("a quote is opened and never closed", splitter.open_quote)
        if splitter.position - before > limits.LINE_BYTES:
            source.line_at(splitter.position - 1)  # refuses a line that is too long
        if len(block.firsts) > 1:
            yield block
        checkpoint()


def all_numbers(source: Source, dialect: Dialect, start: int, end: int | None = None) -> Array:
    """Whichever rows they stand in."""
    return joined([b.weights(b.every_field) for b in blocks(source, dialect, start, end)], np.int64)


def joined(parts: list[Array], dtype: type) -> Array:
    return np.concatenate(parts) if parts else np.empty(0, dtype)
