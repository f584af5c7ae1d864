"""JSON: nodes and links, or whatever else would be a graph as a Python object."""

import ast
import json
import re
import warnings
from contextlib import suppress
from operator import itemgetter
from typing import Any

from cardcut._errors import InputError, quoted
from cardcut._formats.containers.node_link import find_lists, from_lists
from cardcut._formats.containers.records import from_container, from_table
from cardcut._formats.signatures import PYTHON_LITERAL
from cardcut._formats.tables.frames import hashable
from cardcut._formats.text import limits
from cardcut._formats.text.source import LineError, Source, as_labels, is_integer
from cardcut._graph.edges import Edges, paced
from cardcut._native.clock import checkpoint

_BLANKS = re.compile(r"(?:\s|//[^\n]*|#[^\n]*|/\*.*?\*/|```[^\n]*)++", re.DOTALL)  # and comments
_PIECE = 1 << 19  # characters that are parsed between two looks at the time limit
_LIST = re.compile(r"\[\s*+(\[)?+(?!\s*\{)")  # of plain values, or of lists
# What ends such a list, and what stands between its items.
_MARKS = [(re.compile(after + r"\]"), re.compile(after + ",")) for after in ("", r"\]\s*")]


def read(source: Source) -> Edges:
    try:
        document = _parse_python(source) or parse(source.data.decode())
        if (lists := find_lists(document)) is not None:
            if source.ends_given:
                raise InputError("columns can be chosen in tables, but this has nodes and links")
            return from_lists(lists, source)
        if source.label is not None:
            raise InputError("--label names an attribute of nodes, but this JSON lists none")
        edges = _from_document(document, source)
    except RecursionError:
        raise InputError("the JSON is nested too deeply") from None
    if isinstance(edges.labels, list) and set(map(type, edges.labels)) != {int}:
        texts = list(map(str, paced(edges.labels)))
        edges.labels = as_labels(texts) if len(set(texts)) == len(texts) else edges.labels
    return edges


def _parse_python(source: Source) -> Any:
    """Lists, dicts and tuples as Python prints them, or None. They are parsed, and never run."""
    if not PYTHON_LITERAL.match(source.data):
        return None
    if len(source.data) > limits.LITERAL_BYTES:
        raise InputError("this Python literal is too long to parse; save it with json.dump")
    try:
        with warnings.catch_warnings(action="ignore"):  # about escapes
            return ast.literal_eval(source.data.decode().strip())
    except (SyntaxError, ValueError, TypeError, MemoryError):
        raise InputError("this is neither JSON nor a plain Python literal") from None


def parse(text: str) -> Any:
    """One document, or else a list of those that follow each other, as in JSON Lines."""
    documents, position = list[Any](), 0
    try:
        while (position := _skip_blanks(text, position)) < len(text):
            document, position = _value(text, position, outermost=not documents)
            documents.append(document)
    except json.JSONDecodeError as error:
        is_short = error.pos >= len(text.rstrip()) or error.msg.startswith("Unterminated")
        advice = "; the file may be cut short" if is_short else ""
        raise LineError(f"faulty JSON ({error.msg}){advice}", error.lineno) from None
    except ValueError as error:  # a repeated key, or a number of thousands of digits
        raise InputError(f"faulty JSON ({error})") from None
    if len(documents) > 1 and find_lists(documents[0]) is not None:
        raise InputError("the file holds more than one graph")
    return documents[0] if len(documents) == 1 else documents


def _value(text: str, start: int, outermost: bool = False) -> tuple[Any, int]:
    """A value and its end. Compiled code parses it, and can be stopped only after an object.

    So a long list is cut at commas. A piece that parses on its own was cut between two items.
    """
    checkpoint()
    if outermost and text[start] == "{" and len(text) > _PIECE:
        members = vars(json.decoder)["JSONObject"]  # the same parser in Python
        return members((text, start + 1), True, _value, None, _as_dict)
    if opening := _LIST.match(text, start):
        (closing, comma), items, at = _MARKS[bool(opening[1])], [], start + 1
        with suppress(json.JSONDecodeError):  # the whole list is parsed again, for a true position
            while not closing.search(text, at, at + _PIECE) and (
                cut := comma.search(text, at + _PIECE)
            ):
                items += _DECODER.decode(f"[{text[at : cut.end() - 1]}]")
                at = cut.end()
                checkpoint()
            if items:
                rest, end = _DECODER.raw_decode("[" + text[at:])
                return items + rest, at + end - 1
    return _DECODER.raw_decode(text, start)


def _skip_blanks(text: str, position: int) -> int:
    blanks = _BLANKS.match(text, position)
    return blanks.end() if blanks else position


def _as_dict(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    checkpoint()
    found = dict(pairs)
    for key, value in pairs if len(found) < len(pairs) else ():
        if found[key] is not value:
            raise ValueError(f"the key {quoted(key)} has two values")
    return found


_DECODER = json.JSONDecoder(object_pairs_hook=_as_dict)


def _from_document(document: Any, source: Source) -> Edges:
    match document:
        case {"schema": dict(), "data": list(records)}:  # pandas' orient="table"
            document = records
        case {"columns": list(names), "data": list(rows)}:  # and "split"
            if not all(isinstance(row, list) and len(row) == len(names) for row in rows):
                raise InputError("the rows of 'data' do not fit the 'columns'")
            columns = (map(itemgetter(at), rows) for at in range(len(names)))
            return from_table(names, columns, source)
        case dict():
            document = _with_numbered_keys(document)
        case [list(), *_] if all(isinstance(row, list) for row in document):
            document = [[*map(hashable, row[:2]), *row[2:]] for row in paced(document)]
    return from_container(document, source)


def _with_numbered_keys(lists: dict[str, Any]) -> dict[Any, Any]:
    """JSON's keys are text, so `{"1": [2], "2": [1]}` names each vertex in two ways."""
    rows = lists.values()
    numbered = all(isinstance(key, str) and is_integer(key) for key in lists)
    if not numbered or not all(isinstance(row, list) for row in rows):
        return lists
    names = (item[0] if item and isinstance(item, list) else item for row in rows for item in row)
    if any(isinstance(name, str) for name in paced(names)):
        return lists
    return {int(key): row for key, row in lists.items()}
