"""A certificate as a stream of JSON objects, one a line, and the types of their fields."""

import gzip
import json
import re
import zlib
from collections import defaultdict
from collections.abc import Collection, Generator
from contextlib import suppress
from fractions import Fraction
from itertools import chain
from typing import Any

import numpy as np

from cardcut._checker.polynomial import SAFE_TOTAL
from cardcut._errors import InputError, printable, quoted
from cardcut._native.arrays import Array

FORMAT = "cardcut-certificate"
VERSION, VERSION_WITH_CONSTANT, VERSION_WITH_CONSTRAINTS, VERSION_WITH_CUTS = 1, 2, 3, 4
MOST_LINE_BYTES = 2**25
INTEGER_LIMIT = 2**128  # every integer in a file is smaller in magnitude
_FRACTION = re.compile(r"-?[0-9]{1,1000}(/[1-9][0-9]{0,999})?")
_GZIP_MAGIC = b"\x1f\x8b"

Record = dict[str, Any]


class Unreadable(InputError):
    """The file is no certificate, or is damaged, or passes a limit of the format."""


class Invalid(InputError):
    """The file can be read, but does not prove its claim for this graph."""


def records(path: str) -> Generator[Record, None, None]:
    """The lines of a file, which may be compressed. Only one is in memory at a time."""
    try:
        with open(path, "rb") as file:
            stream = gzip.GzipFile(fileobj=file) if file.peek(2).startswith(_GZIP_MAGIC) else file
            while line := stream.readline(MOST_LINE_BYTES + 1):
                stream.peek(1)  # tests the line's checksum, lest damage pass for a false step
                yield _record(line)
    except (EOFError, zlib.error, gzip.BadGzipFile):
        raise Unreadable("the file is damaged or cut short") from None
    except OSError as error:
        raise InputError(f"{printable(path)}: {error.strerror}") from None


def _record(line: bytes) -> Record:
    if len(line) > MOST_LINE_BYTES:
        raise Unreadable(f"the line is longer than {MOST_LINE_BYTES:,} bytes")
    with suppress(ValueError, RecursionError):
        record = json.loads(line.decode(), object_pairs_hook=_without_repeats)
        if isinstance(record, dict):
            return record
    raise Unreadable("this is no certificate, or a damaged one")


def _without_repeats(fields: list[tuple[str, Any]]) -> Record:
    if len(record := dict(fields)) < len(fields):
        raise ValueError
    return record


def expect_fields(record: Record, needed: Collection[str], optional: Collection[str] = ()) -> None:
    for name in needed:
        if name not in record:
            raise Unreadable(f"the field {name!r} is missing")
    for name in record:
        if name not in needed and name not in optional:
            raise Unreadable(f"the field {quoted(name)} is unknown")


def integer(value: Any, name: str, least: int = -INTEGER_LIMIT) -> int:
    number = int(integers([value], name)[0])
    if number < least:
        raise Invalid(f"{name!r} is below {least}")
    return number


def integers(values: Any, name: str) -> Array:
    if not isinstance(values, list) or set(map(type, values)) - {int}:
        raise Unreadable(f"{name!r} must hold integers")
    if (largest := max(max(values, default=0), -min(values, default=0))) >= INTEGER_LIMIT:
        raise Unreadable(f"{name!r} holds an integer of 2^128 or more")
    return np.array(values, np.int64 if largest < SAFE_TOTAL else object)


def tables(rows: Any, name: str, least_length: int) -> list[Array]:
    """Rows of integers, as one matrix for each length."""
    if not isinstance(rows, list) or set(map(type, rows)) - {list}:
        raise Unreadable(f"{name!r} must be a list of rows")
    by_length = defaultdict(list)
    for row in rows:
        by_length[len(row)].append(row)
    if min(by_length, default=least_length) < least_length:
        raise Unreadable(f"a row of {name!r} is too short")
    return [
        integers(list(chain.from_iterable(group)), name).reshape(-1, length)
        for length, group in by_length.items()
    ]


def vertices(values: Any, name: str, count: int) -> Array:
    """Distinct numbers from 1 to `count`, which must come in rising order."""
    numbers = integers(values, name)
    if (
        numbers.dtype == object
        or (np.diff(numbers, prepend=0) <= 0).any()
        or (numbers > count).any()
    ):
        raise Invalid(f"{name!r} must hold vertices from 1 to {count}, in rising order")
    return numbers


def fraction(text: Any, name: str) -> Fraction:
    if not isinstance(text, str) or not _FRACTION.fullmatch(text):
        raise Unreadable(f'{name!r} must be a text such as "7" or "-1/3"')
    return Fraction(text)


def flag(value: Any, name: str) -> bool:
    if not isinstance(value, bool):
        raise Unreadable(f"{name!r} must be true or false")
    return value
