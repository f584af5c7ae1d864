"""A file being read: its text, what the user asked of it, and the wording of its faults."""

import re
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from cardcut._errors import InputError, quoted
from cardcut._formats.text import limits
from cardcut._native.clock import checkpoint

Column = str | int | None  # a name, or a position counted from 1
_PLAIN_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,99}")
_PACE_BYTES = 1 << 16  # of lines, between two looks at the time limit


class LineError(InputError):
    """A fault at a known line."""

    def __init__(self, message: str, line: int) -> None:
        super().__init__(message)
        self.line = line


class Ambiguous(LineError):
    """The file can be read in two ways, so no other format is tried."""


class Dialect(NamedTuple):
    """How rows are split into fields."""

    delimiter: str = ""  # "" for runs of blanks
    comments: str = "%#"  # these start a comment line
    loose_comments: str = ""  # these do only before a blank
    keep_empty: bool = False
    tuples: bool = False  # whether a field like (0, 1) stays whole


PLAIN_CSV = Dialect(",", comments="")  # of a table that was rewritten as text


class Line(NamedTuple):
    text: str
    start: int
    end: int  # where the next line starts


@dataclass
class Source:
    data: bytearray  # UTF-8 with "\n" line ends
    suffix: str = ""
    format: str | None = None  # as the user gave it
    weighted: bool = False
    source_column: Column = None
    target_column: Column = None
    weight_column: Column = None
    header: bool | None = None  # whether a table has a header row; None to tell by its content
    sheet: str | None = None
    label: str | None = None  # the node attribute that names the vertices
    directed: bool = False  # whether edges keep their directions
    room: int = limits.UNPACKED_BYTES  # the most bytes that the file may expand to
    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)  # guesses that could be wrong; see `Edges`

    @property
    def ends_given(self) -> bool:
        return self.source_column is not None or self.target_column is not None

    def error(self, message: str, position: int) -> LineError:
        position = min(position, len(self.data) - 1)
        return LineError(message, self.data.count(b"\n", 0, position) + 1)

    def unexpected(self, expected: str, line: Line) -> LineError:
        return self.error(f"expected {expected}, found {quoted(line.text)}", line.start)

    def line_at(self, position: int) -> Line:
        start = self.data.rfind(b"\n", 0, position) + 1
        end = self.data.find(b"\n", position, start + limits.LINE_BYTES + 1)
        if end < 0:
            end = len(self.data)
            if end - start > limits.LINE_BYTES:
                raise self.error(f"the line is longer than {limits.LINE_BYTES:,} bytes", start)
        text = self.data[start:end].decode(errors="replace").strip(" \t\f\v")
        return Line(text, start, min(end + 1, len(self.data)))

    def lines(self, start: int = 0, comments: str = "", end: int | None = None) -> Iterator[Line]:
        """The lines that are neither blank nor begin with one of `comments`."""
        while start < (len(self.data) if end is None else end):
            line = self.line_at(start)
            if start // _PACE_BYTES != line.end // _PACE_BYTES:
                checkpoint()
            if line.text and line.text[0] not in comments:
                yield line
            start = line.end

    def first_line(self, comments: str, start: int = 0) -> Line:
        if (line := next(self.lines(start, comments), None)) is None:
            raise InputError("the file holds only comments")
        return line

    def counts(self, line: Line, words: Sequence[str], expected: str) -> list[int]:
        if not words or not all(map(is_count, words)):
            raise self.unexpected(expected, line)
        return [int(word) for word in words]

    def check_vertices(self, count: int, position: int) -> None:
        if count > limits.VERTICES:
            message = f"{count:,} vertices are declared; the limit is {limits.VERTICES:,}"
            raise self.error(message, position)

    def miscount(
        self, promised: int, found: int, what: str, position: int, hint: str = ""
    ) -> LineError:
        advice = "; the file may be cut short" if found < promised else ""
        return self.error(f"{promised} {what} promised, but {found} found{advice}{hint}", position)

    def check_size(self, size: int, advice: str = "save it without compression") -> None:
        """Refuse a file that would expand to so many bytes, before they are spent."""
        if size > self.room:
            limit = f"{self.room:,} bytes, the size limit for this file"
            raise InputError(f"it unpacks to more than {limit}; {advice}")


def is_count(word: str) -> bool:
    return word.isascii() and word.isdigit() and len(word) < 100


def is_integer(word: str) -> bool:
    return _PLAIN_INTEGER.fullmatch(word) is not None


def is_number(word: str) -> bool:
    try:
        float(word.replace(",", ".").replace("−", "-"))
    except ValueError:
        return False
    return "_" not in word


def as_labels(names: Sequence[str]) -> Sequence[Hashable]:
    """Integers where all names are plain integers."""
    return [int(name) for name in names] if all(map(is_integer, names)) else names
