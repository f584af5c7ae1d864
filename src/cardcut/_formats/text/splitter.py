"""Compiled splitting of text into rows of fields, a block at a time, and reading of fields.

Nothing here words an error: each method says where it stopped, and the caller explains.
"""

import cython
import numpy as np
from cython.cimports.cardcut._native.primitives import (
    Doubles,
    Flags,
    Ints,
    Long,
    Longs,
    Text,
    Word,
    prefetch,
)

from cardcut._formats.text.source import Dialect
from cardcut._native.arrays import Array

BLOCK_FIELDS = cython.declare(Long, 1 << 16)
BRACKET_BYTES = cython.declare(Long, 1 << 12)  # how far a closing bracket is looked for
LINE_END = cython.declare(cython.uchar, 10)
QUOTE = cython.declare(cython.uchar, 34)
ZERO = cython.declare(cython.uchar, 48)
# The kinds of byte
PLAIN = cython.declare(cython.uchar, 0)
BLANK = cython.declare(cython.uchar, 1)
BREAK = cython.declare(cython.uchar, 2)  # a line end or the delimiter


@cython.final
@cython.cclass
class Splitter:
    """Row r of a block has the fields firsts[r] to firsts[r + 1] - 1.

    Field f is text[starts[f]:ends[f]], without its quotes and the blanks around it.
    """

    text: Text
    kind: Flags
    comment: Flags  # 1: this byte starts a comment line; 2: only if a blank or itself follows
    delimiter: cython.uchar  # 0 for runs of blanks
    keep_empty: cython.bint
    tuples: cython.bint
    end: Long
    firsts: Longs
    starts: Longs
    ends: Longs
    fields: Long
    position = cython.declare(Long, visibility="readonly")
    open_quote = cython.declare(Long, visibility="readonly")  # where one never closes, or -1
    comment_lines = cython.declare(Long, visibility="readonly")

    def __init__(self, data: object, start: int, end: int, dialect: Dialect) -> None:
        self.text, self.position, self.end = data, start, end
        self.delimiter = ord(dialect.delimiter or "\0")
        self.keep_empty, self.tuples = dialect.keep_empty, dialect.tuples
        kind, comment = np.zeros((2, 256), np.uint8)
        kind[list(b" \t\v\f")] = BLANK
        kind[[LINE_END, self.delimiter]] = BREAK
        comment[list(dialect.comments.encode())] = 1
        comment[list(dialect.loose_comments.encode())] = 2
        self.kind, self.comment, self.open_quote = kind, comment, -1
        self.firsts = np.empty(BLOCK_FIELDS + 2, np.int64)
        self.starts, self.ends = np.empty((2, 2 * BLOCK_FIELDS), np.int64)

    def next_block(self) -> tuple[Array, Array, Array]:
        """`firsts`, `starts` and `ends`, valid until the next call."""
        rows: Long = 0
        self.fields = self.firsts[0] = 0
        while self.position < self.end and max(rows, self.fields) < BLOCK_FIELDS:
            at: Long = self.skip_blanks(self.position)
            if at < self.end and self.is_comment(at):
                self.position = self.line_end(at) + 1
                self.comment_lines += 1
                continue
            self.position = (self.delimited(at) if self.delimiter else self.spaced(at)) + 1
            if self.fields > self.firsts[rows] or self.keep_empty:
                rows += 1
                self.firsts[rows] = self.fields
        starts, ends = np.asarray(self.starts), np.asarray(self.ends)
        return np.asarray(self.firsts)[: rows + 1], starts[: self.fields], ends[: self.fields]

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def skip_blanks(self, at: Long) -> Long:
        while at < self.end and self.kind[self.text[at]] == BLANK:
            at += 1
        return at

    @cython.cfunc
    @cython.exceptval(check=False)
    def line_end(self, at: Long) -> Long:
        while at < self.end and self.text[at] != LINE_END:
            at += 1
        return at

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def is_comment(self, at: Long) -> cython.bint:
        if self.comment[self.text[at]] < 2 or at + 1 == self.end:
            return self.comment[self.text[at]] > 0
        return self.text[at + 1] <= 32 or self.text[at + 1] == self.text[at]

    @cython.cfunc
    @cython.inline
    def spaced(self, at: Long) -> Long:
        """Split at blanks. After two fields, `#` starts a comment and `{` one last field."""
        first: Long = self.fields
        while at < self.end and self.text[at] != LINE_END:
            start: Long = at
            if self.text[at] == QUOTE:
                at = self.quoted(at)
            elif self.fields >= first + 2 and self.text[at] == ord("#"):
                return self.line_end(at)
            elif self.fields >= first + 2 and self.text[at] == ord("{"):
                at = self.line_end(at)
                self.add(start, at)
            else:
                if self.tuples:
                    at = self.past_brackets(at, ord("("), ord(")"))
                while at < self.end and self.kind[self.text[at]] == PLAIN:
                    at += 1
                at += at == start  # a zero byte
                self.add(start, at)
            at = self.skip_blanks(at)
        return at

    @cython.cfunc
    def delimited(self, at: Long) -> Long:
        """Split at the delimiter, dropping the empty fields at the end of the row."""
        first: Long = self.fields
        filled: Long = first
        while True:
            start: Long = self.skip_blanks(at)
            is_quoted: cython.bint = start < self.end and self.text[start] == QUOTE
            rest: Long = self.skip_blanks(self.quoted(start)) if is_quoted else start
            at = rest
            if self.tuples:
                at = self.past_brackets(at, ord("("), ord(")"))
            if self.fields >= first + 2:  # NetworkX writes {'a': 1, 'b': 2} without quotes
                at = self.past_brackets(at, ord("{"), ord("}"))
            while at < self.end and self.kind[self.text[at]] != BREAK:
                at += 1
            if not is_quoted or at > rest:  # text after a closing quote makes the quotes text
                self.fields -= is_quoted
                end: Long = at
                while end > start and self.kind[self.text[end - 1]] == BLANK:
                    end -= 1
                self.add(start, end)
            if self.ends[self.fields - 1] > self.starts[self.fields - 1]:
                filled = self.fields
            if at >= self.end or self.text[at] == LINE_END:
                self.fields = filled
                return at
            at += 1

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def past_brackets(self, start: Long, opening: cython.uchar, closing: cython.uchar) -> Long:
        """The position after a bracket that opens here and closes on this line, or else `start`."""
        if start >= self.end or self.text[start] != opening:
            return start
        depth: Long = 0
        at: Long = start
        while at < min(self.end, start + BRACKET_BYTES) and self.text[at] != LINE_END:
            depth += self.text[at] == opening
            depth -= self.text[at] == closing
            at += 1
            if depth == 0:
                return at
        return start

    @cython.cfunc
    def quoted(self, start: Long) -> Long:
        """Add the field that opens here, and return the position after it."""
        at: Long = start + 1
        while at < self.end and (self.delimiter or self.text[at] != LINE_END):
            if self.text[at] == QUOTE:
                if at + 1 == self.end or self.text[at + 1] != QUOTE:
                    self.add(start + 1, at)
                    return at + 1
                at += 1
            at += 1
        if self.open_quote < 0:
            self.open_quote = start
        self.add(start, at)
        return at

    @cython.cfunc
    @cython.inline
    def add(self, start: Long, end: Long) -> cython.void:
        if self.fields == len(self.starts):
            self.grow()
        self.starts[self.fields], self.ends[self.fields] = start, end
        self.fields += 1

    @cython.cfunc
    def grow(self) -> cython.void:
        self.starts, self.ends = np.tile(self.starts, 2), np.tile(self.ends, 2)

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def opens_with(self, field: Long, byte: cython.uchar) -> cython.bint:
        return self.starts[field] < self.ends[field] and self.text[self.starts[field]] == byte

    def integers(self, fields: Longs, out: Longs, plain: cython.bint) -> int:
        """Read 64-bit integers; `plain` refuses 007 and +7. Returns the first misfit, or -1."""
        i: Long
        at: Long
        for i in range(len(fields)):
            start: Long = self.starts[fields[i]]
            end: Long = self.ends[fields[i]]
            negative: cython.bint = self.opens_with(fields[i], ord("-"))
            start += negative or (not plain and self.opens_with(fields[i], ord("+")))
            if start == end or end - start > 19:
                return i
            if plain and self.text[start] == ZERO and (negative or end - start > 1):
                return i
            value: Word = 0
            for at in range(start, end):
                digit: cython.uchar = self.text[at] - ZERO
                if digit > 9:
                    return i
                value = 10 * value + digit
            if value >> 63:
                return i
            out[i] = -cython.cast(Long, value) if negative else cython.cast(Long, value)
        return -1

    def decimals(self, fields: Longs, out: Doubles) -> None:
        """Read up to 15 digits around a point or comma, which is exact; others become NaN."""
        unread: cython.double = np.nan
        i: Long
        at: Long
        for i in range(len(fields)):
            start: Long = self.starts[fields[i]]
            end: Long = self.ends[fields[i]]
            negative: cython.bint = self.opens_with(fields[i], ord("-"))
            value: cython.double = 0
            divisor: cython.double = 0  # until the point
            digits: Long = 0
            for at in range(start + negative, end):
                digit: cython.uchar = self.text[at] - ZERO
                if digit <= 9:
                    value, divisor, digits = 10 * value + digit, 10 * divisor, digits + 1
                elif divisor == 0 and (self.text[at] == ord(".") or self.text[at] == ord(",")):
                    divisor = 1
                else:
                    digits = 0
                    break
            value /= max(divisor, 1)
            out[i] = unread if digits == 0 or digits > 15 else -value if negative else value

    def hashes(self, fields: Longs, seed: Word) -> Array:
        result = np.empty(len(fields), np.int64)
        out: Longs = result
        i: Long
        at: Long
        for i in range(len(fields)):
            state: Word = seed
            for at in range(self.starts[fields[i]], self.ends[fields[i]]):
                state = (state ^ self.text[at]) * cython.cast(Word, 0x2545F4914F6CDD1D)
                state ^= state >> 29
            out[i] = cython.cast(Long, state)
        return result

    def confirm(self, fields: Longs, numbers: Ints, spans: Longs) -> bool:
        """Whether fields of one number have one text. `spans` keeps each number's first field."""
        i: Long
        at: Long
        for i in range(len(fields)):
            start: Long = self.starts[fields[i]]
            end: Long = self.ends[fields[i]]
            slot: Long = 2 * cython.cast(Long, numbers[i])
            if i + 24 < len(fields):
                prefetch(cython.address(spans[2 * cython.cast(Long, numbers[i + 24])]))
                prefetch(cython.address(self.text[spans[2 * cython.cast(Long, numbers[i + 12])]]))
            if spans[slot + 1] == 0:
                spans[slot], spans[slot + 1] = start, end
            if spans[slot + 1] - spans[slot] != end - start:
                return False
            for at in range(end - start):
                if self.text[start + at] != self.text[spans[slot] + at]:
                    return False
        return True


def texts(data: Text, spans: Longs) -> list[str]:
    """The text from each even entry of `spans` to the next entry."""
    i: Long
    names = []
    for i in range(0, len(spans), 2):
        if spans[i] == spans[i + 1]:
            names.append("")
            continue
        start: cython.p_char = cython.cast(cython.p_char, cython.address(data[spans[i]]))
        names.append(start[: spans[i + 1] - spans[i]].decode("utf-8", "replace"))
    return names
