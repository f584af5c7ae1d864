"""Plain data as JSON beside the bytes of its arrays. Reading runs no code that the data names.

Numbers, text and None stand for themselves. Any other value is `[place]`, a place in a table of
entries, so that what several nodes share is stored once and is shared again when read. An entry is
a kind and its parts. A *record* is a NamedTuple or a dataclass of this package. Those that make up
an instance have short names, which later releases keep; a warm start's are named by their module.
"""

import dataclasses
import importlib
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from cardcut._model.instance import Terms

_LASTING = {
    "Adjacency": "cardcut._native.arrays",
    "Constraints": "cardcut._model.constraints",
    "Instance": "cardcut._model.instance",
    "Links": "cardcut._model.links",
}
_PACKAGES = ("cardcut._algorithms.", "cardcut._engines.", "cardcut._model.", "cardcut._native.")


class Writer:
    def __init__(self) -> None:
        self.entries: list[list[Any]] = []
        self.chunks: list[Any] = []  # of bytes
        self.size = 0  # of the chunks
        self._places: dict[int, tuple[int, object]] = {}  # the value is held, to keep its id

    def __call__(self, value: Any) -> Any:
        if value is None or isinstance(value, bool | int | float | str):
            return value
        if isinstance(value, np.generic):
            return value.item()
        if id(value) not in self._places:
            self.entries.append(self._entry(value))
            self._places[id(value)] = len(self.entries) - 1, value
        return [self._places[id(value)][0]]

    def _entry(self, value: Any) -> list[Any]:
        kind = type(value)
        if kind is np.ndarray and value.dtype.hasobject:
            return ["long integers", *map(hex, value)]
        if kind is np.ndarray:
            self.chunks.append(np.ascontiguousarray(value).reshape(-1).view(np.uint8))
            self.size += value.nbytes
            return ["array", value.dtype.str, self.size - value.nbytes, *value.shape]
        if names := _fields(kind):
            short = _LASTING.get(kind.__name__) == kind.__module__
            name = kind.__name__ if short else f"{kind.__module__}.{kind.__name__}"
            return [name, *(self(getattr(value, field)) for field in names)]
        return [kind.__name__, *map(self, _PARTS[kind.__name__](value))]


class Reader:
    """Raises ValueError, or whatever else malformed data leads to."""

    def __init__(self, entries: list[list[Any]], chunks: memoryview) -> None:
        self._entries, self._chunks, self._values = entries, chunks, dict[int, Any]()

    def __call__(self, stored: Any) -> Any:
        if not isinstance(stored, list):
            return stored
        if (place := stored[0]) not in self._values:
            kind, *parts = self._entries[place]
            make = self._array if kind == "array" else _MAKERS.get(kind) or _record_type(kind)
            self._values[place] = make(*map(self, parts))
        return self._values[place]

    def _array(self, code: str, offset: int, *shape: int) -> Any:
        if (dtype := np.dtype(code)).kind not in "biuf":
            raise ValueError(code)
        stored = np.frombuffer(self._chunks, dtype, math.prod(shape), offset)
        return stored.reshape(shape).astype(dtype.newbyteorder("="))


def _fields(kind: Any) -> tuple[str, ...]:
    if dataclasses.is_dataclass(kind):
        return tuple(field.name for field in dataclasses.fields(kind))
    return getattr(kind, "_fields", ())


def _record_type(name: str) -> Any:
    module, _, name = name.rpartition(".")
    module = module or _LASTING[name]
    kind = module.startswith(_PACKAGES) and getattr(importlib.import_module(module), name)
    if not (isinstance(kind, type) and kind.__module__ == module and _fields(kind)):
        raise ValueError(name)
    return kind


def _square_matrix(size: int, *rows: Any) -> Any:
    from scipy.sparse import csr_array

    return csr_array(rows, shape=(size, size))


_PARTS: dict[str, Callable[[Any], Any]] = {
    "list": iter,
    "tuple": iter,
    "dict": lambda mapping: (*mapping, *mapping.values()),
    "Terms": lambda terms: terms.__reduce__()[1],
    "csr_array": lambda matrix: (matrix.shape[0], matrix.data, matrix.indices, matrix.indptr),
}
_MAKERS: dict[str, Callable[..., Any]] = {
    "list": lambda *items: list(items),
    "tuple": lambda *items: items,
    "dict": lambda *items: dict(zip(items, items[len(items) // 2 :], strict=False)),
    "Terms": Terms,
    "csr_array": _square_matrix,
    "long integers": lambda *numbers: np.array([int(number, 16) for number in numbers], object),
}
