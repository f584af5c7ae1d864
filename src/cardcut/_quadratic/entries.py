"""The coefficients of a model as they were given, and reading them from dicts and matrices."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from cardcut._errors import InputError, counted, quoted
from cardcut._graph.edges import is_missing, paced
from cardcut._graph.weights import as_numbers
from cardcut._native.arrays import Array

Exact = int | Fraction


class Row(NamedTuple):
    """least ≤ the sum of the coefficients of the variables at 1 (or +1) ≤ most."""

    coefficients: Mapping[Hashable, Exact]
    least: Exact | None
    most: Exact | None
    name: str


@dataclass
class Entries:
    """Terms between positions in `labels`, each counting once. Equal ends make a linear term."""

    labels: Sequence[Hashable] | Array
    firsts: Array
    seconds: Array
    numbers: Array
    spin: bool = False
    offset: Exact = 0
    maximize: bool = False
    rows: Sequence[Row] = ()
    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)  # notes that also become an InputWarning

    def add_linear(self, places: Sequence[int], numbers: Array) -> None:
        ends = np.array(places, np.int32)
        self.firsts, self.seconds = np.append(self.firsts, ends), np.append(self.seconds, ends)
        self.numbers = np.append(self.numbers, numbers)


def exactly(number: Any, what: str = "coefficient") -> Exact:
    """A float stands for the shortest decimal that reads back as it."""
    given = np.array([number]) if isinstance(number, np.generic) else [number]
    checked = as_numbers(given, what).item()
    return number if isinstance(number, Fraction) else Fraction(repr(checked))


def from_qubo(given: Any, labels: Iterable[Hashable] | None) -> Entries:
    names = None if labels is None else list(labels)
    if names is not None:
        _check_labels(names)
    if _is_mapping(given):
        entries = _from_pairs(given, names or (), "Q")
        if names is not None and len(entries.labels) > len(names):
            raise InputError(f"Q names {quoted(entries.labels[len(names)])}, which labels lacks")
        return entries
    entries = _from_matrix(given, "Q")
    if names is not None:
        if len(names) != len(entries.labels):
            rows = counted(len(entries.labels), "row")
            raise InputError(f"Q has {rows}, but {len(names)} labels")
        entries.labels = names
    return entries


def from_ising(fields: Any, couplings: Any) -> Entries:
    named = _is_mapping(fields)
    if named:
        items = list(fields.items())
        names, given = [name for name, _ in items], [number for _, number in items]
        _check_labels(names)
    elif isinstance(fields, Iterable) and not isinstance(fields, str | bytes | set):
        given = list(fields)
        names = list(range(len(given)))
    else:
        raise InputError(f"h must be a dict or a sequence of numbers, not {quoted(fields)}")
    if _is_mapping(couplings):
        entries = _from_pairs(couplings, names, "J")
        places = list(range(len(names)))
    else:
        entries = _from_matrix(couplings, "J")
        index = {name: at for at, name in enumerate(entries.labels)}
        if named and (odd := [name for name in names if name not in index]):
            raise InputError(f"h names {quoted(odd[0])}, but the matrix J has no such row")
        if not named and len(given) not in (0, len(index)):
            raise InputError(f"J has {counted(len(index), 'row')}, but h has {len(given)} entries")
        places = [index[name] for name in names] if named else names
    if (loops := (entries.firsts == entries.seconds) & (entries.numbers != 0)).any():
        name = quoted(entries.labels[entries.firsts[loops.argmax()]])
        raise InputError(f"J couples {name} with itself; put a field in h, a constant in offset")
    entries.add_linear(places, _numbers(given))
    entries.spin = True
    return entries


def _is_mapping(given: Any) -> bool:
    """A dict, a pandas Series or one of dimod's views, but no frame and no sparse matrix."""
    return hasattr(given, "items") and getattr(given, "ndim", 1) == 1


def _numbers(given: list[Any]) -> Array:
    """Numbers in single precision stay so until `as_numbers` reads them as decimals."""
    single = set(map(type, given)) == {np.float32}
    return as_numbers(np.array(given) if single else given, "coefficient")


def _check_labels(names: Sequence[Any]) -> None:
    try:
        distinct = len(set(names)) == len(names)
    except TypeError:
        raise InputError("the name of a variable must be hashable") from None
    if not distinct:
        raise InputError("the names of the variables must be distinct")
    if any(map(is_missing, names)):
        raise InputError("the name of a variable is missing (None, NaN or NA)")


def _from_pairs(given: Any, known: Iterable[Hashable], role: str) -> Entries:
    index = {name: at for at, name in enumerate(known)}
    ends: list[int] = []
    numbers = []
    for key, number in paced(given.items()):
        if not isinstance(key, tuple) or len(key) != 2:
            higher = isinstance(key, tuple) and len(key) > 2
            cause = "terms of higher degree are not solved" if higher else "keys are pairs (u, v)"
            raise InputError(f"{role} has the key {quoted(key)}, but {cause}")
        ends += (index.setdefault(key[0], len(index)), index.setdefault(key[1], len(index)))
        numbers.append(number)
    _check_labels(names := list(index))
    firsts, seconds = np.array(ends, np.int32).reshape(-1, 2).T
    return Entries(names, firsts, seconds, _numbers(numbers))


def _from_matrix(given: Any, role: str) -> Entries:
    names = None
    if hasattr(given, "columns"):
        names, given = _from_frame(given, role)
    if np.ma.is_masked(given):
        raise InputError(f"{role} has masked entries; fill them")
    try:
        table = given.tocoo() if hasattr(given, "tocoo") else np.asarray(given)
    except ValueError:
        raise InputError(f"the rows of {role} differ in length") from None
    if table.shape == (0,):
        table = np.zeros((0, 0))
    if table.ndim != 2 or table.shape[0] != table.shape[1]:
        found = f"one of the shape {table.shape}" if table.ndim else quoted(given)
        raise InputError(f"{role} must be a dict of pairs or a square matrix, not {found}")
    labels = range(table.shape[0]) if names is None else names
    if not isinstance(table, np.ndarray):
        return Entries(labels, table.row, table.col, as_numbers(table.data, "coefficient"))
    table = as_numbers(table.ravel(), "coefficient").reshape(table.shape)
    firsts, seconds = np.nonzero(table)
    return Entries(labels, firsts, seconds, table[firsts, seconds])


def _from_frame(frame: Any, role: str) -> tuple[list[Hashable], Array]:
    """The names and the cells. A frame from a CSV file has the names on top as text."""
    if not hasattr(frame, "iloc"):  # Polars has no names for rows
        return list(frame.columns), frame.to_numpy()
    names = frame.index.tolist()
    _check_labels(names)
    place = {str(name): at for at, name in enumerate(frame.columns)}
    if sorted(map(str, names)) != sorted(place) or len(place) != len(frame.columns):
        raise InputError(
            f"the rows and columns of the frame {role} must have the same labels; pass a matrix "
            "as frame.values, and a table of entries as frame.set_index([i, j])[value]"
        )
    return names, frame.to_numpy()[:, [place[str(name)] for name in names]]
