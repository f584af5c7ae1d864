"""The weights in a table: which column or key holds them, and how their numbers are written."""

import re
from functools import cached_property

import numpy as np

from cardcut._errors import InputError, quoted
from cardcut._formats.tables import words
from cardcut._formats.tables.ends import EdgeTable, Ends
from cardcut._formats.tables.sample import SAMPLE_ROWS, TRUTH, value
from cardcut._formats.text.blocks import Block, parse_weight
from cardcut._formats.text.source import Source, is_count
from cardcut._graph.edges import Weight, paced
from cardcut._native.arrays import Array

_GROUPED = r"[-+]?[1-9]\d{0,2}%s\d{3}"


def weight_column(table: EdgeTable, ends: Ends, source: Source) -> int | None:
    free = [at for at in range(len(table.columns)) if at not in ends]
    if table.header.names is None and not is_count(str(source.weight_column)):
        for at in free:
            if (texts := table.columns[at].texts) and all(text[0] == "{" for text in texts):
                return at
    if source.weight_column is not None:
        return table.position(source.weight_column)
    if table.header.names is None:
        return _unnamed_weight(table, [at for at in free if at > min(ends)], ends, source)
    for name in words.WEIGHTS:
        if alike := [at for at in free if table.names[at].strip().lower() == name]:
            return min(alike, key=lambda at: table.names[at] != name)  # the exact name wins
    called = [at for at in free if words.words(table.names[at])[-1:] == ("weight",)]
    if len(called) == 1 and table.columns[called[0]].numeric and source.weighted:
        source.notes.append(f"took the column {table.title(called[0])} as the weight")
        return called[0]
    numeric = [at for at in free if table.columns[at].numeric and not table.is_row_id(at)]
    numeric = [at for at in numeric if table.names[at].lower() not in ("", "id", "label", "key")]
    likely = [at for at in numeric if not words.is_circumstance(table.names[at])]
    named = [at for at in likely if set(words.words(table.names[at])[-1:]) & set(words.WEIGHTS)]
    if source.weighted and len(likely) > 1 and len(named) == 1:
        taken = f"took the column {table.title(named[0])} as the weight"
        other = table.title(next(at for at in likely if at not in named))
        flag = f"--weight-column {table.flag(named[0])}"
        source.doubts.append(f"{taken} ({flag}), but {other} could be too")
        return named[0]
    if source.weighted and len(likely) > 1:
        listed = ", ".join(map(table.title, likely))
        raise InputError(f"any of {listed} could be the weight; name it with --weight-column")
    if source.weighted and numeric:
        at = (likely or numeric)[0]
        taken = f"took the column {table.title(at)} as the weight"
        if likely:
            source.notes.append(taken)
        else:
            source.doubts.append(f"{taken} (--weight-column {table.flag(at)}), despite its name")
    return next(iter(likely or numeric), None)


def offered_weight(table: EdgeTable, at: int | None) -> Weight:
    """What to ask for to get a column's numbers: True, or else its name or a key of its dicts."""
    if at is None or at >= len(table.columns):
        return at is not None
    if (cell := max(table.columns[at].texts, default="")).startswith("{"):
        keys = re.findall(r"""['"]([^'"]+)['"]: *(?:np\.|[-\d])""", cell)
        return bool(keys) and ("weight" in map(str.lower, keys) or keys[0])
    is_usual = table.names[at].lower() in ("", *words.WEIGHTS) or len(table.columns) <= 3
    return is_usual or table.names[at]


def marks_of_edges(table: EdgeTable, ends: Ends, weight: int | None) -> int | None:
    """A column with only 0 and 1 or truth values, unless it is named for something else."""
    for at, column in enumerate(table.columns):
        name, is_free = table.names[at], at not in ends and weight in (at, None)
        is_free = is_free and (words.is_measure(name) or not words.is_attribute(name))
        is_binary = column.numeric or column.texts <= TRUTH.keys()
        if is_free and is_binary and set(map(value, column.texts)) == {0, 1}:
            return at
    return None


def _unnamed_weight(table: EdgeTable, later: list[int], ends: Ends, source: Source) -> int:
    numeric = [at for at in later if table.columns[at].numeric]
    likely = [at for at in numeric if not table.columns[at].times]
    at = next(iter(likely or numeric), max(ends) + 1)
    if source.weighted and numeric and len(likely) != 1 and not source.data.startswith(b"%"):
        reason = f"column {likely[1] + 1} could be too" if likely else "it seems to hold times"
        taken = f"took column {at + 1} as the weight (--weight-column {at + 1})"
        source.doubts.append(f"{taken}, but {reason}")
    return at


class Numbers:
    """Reads fields as numbers, and watches for marks that may stand for thousands.

    1,500 may be fifteen hundred, and so may 1.500 where other numbers have decimal commas.
    """

    def __init__(self, delimiter: str) -> None:
        self.delimiter = delimiter
        self.decimal_comma = False
        self.points_group = False  # as in 1.500 beside 200, which no tool writes for decimals
        self.grouped: dict[str, InputError] = {}  # the first suspect for each mark

    def read(self, block: Block, fields: Array) -> Array:
        values = block.weights(fields)
        if values.dtype.kind == "f":
            self._watch(block, fields)
        return values

    def finish(self) -> None:
        suggests_commas = self.points_group or (self.delimiter == ";" and "," in self.grouped)
        mark = "." if self.decimal_comma or suggests_commas else ","  # the one of thousands
        if mark in self.grouped:
            raise self.grouped[mark]

    def _watch(self, block: Block, fields: Array) -> None:
        data = block.source.data
        text, starts, ends = np.frombuffer(data, np.uint8), block.starts[fields], block.ends[fields]
        fourth_last = np.where(ends - starts > 4, text[np.maximum(ends - 4, 0)], 0)
        for mark in {",", "."} - set(self.grouped):
            suspects = fields[(fourth_last == ord(mark)) & (text[starts] != ord("0"))]
            for field in suspects.tolist():
                if re.fullmatch(_GROUPED % re.escape(mark), cell := block.text(field)):
                    message = f"the mark in {quoted(cell)} may stand for decimals or thousands"
                    advice = "write weights like 1500 or 1.5"
                    self.grouped[mark] = block.error(f"{message}; {advice}", field)
                    break
        if self.delimiter == ";" and "." in self.grouped and not self.points_group:
            cells = [block.text(field) for field in fields[:SAMPLE_ROWS]]
            whole = [re.fullmatch(r"-?\d{1,3}(\.\d{3})?", cell) for cell in cells]
            padded = any("." in cell and cell.endswith("0") for cell in cells)
            self.points_group = all(whole) and padded and any("." not in cell for cell in cells)
        first, last = int(starts[0]), int(ends[-1])
        sign = b'"' if self.delimiter == "," else b","
        if not self.decimal_comma and data.find(sign, first, last + 1) >= 0:
            commas = first + np.flatnonzero(text[first:last] == ord(","))
            marked = fields[np.searchsorted(commas, starts) < np.searchsorted(commas, ends)]
            texts = (block.text(field) for field in marked)
            self.decimal_comma = not all(re.fullmatch(_GROUPED % ",", cell) for cell in texts)


class Attributes:
    """Reads weights from the dicts that NetworkX writes, such as {'weight': 4}."""

    def __init__(self, source: Source) -> None:
        named = source.weight_column is not None and not is_count(str(source.weight_column))
        self.key = str(source.weight_column) if named else "weight"
        self.source = source
        self.example = ""  # a dict that lacks the key

    @cached_property
    def pattern(self) -> re.Pattern[str]:
        """The key in another letter case counts only if no edge has the exact one."""
        key = rf"""['"]{re.escape(self.key)}['"]:"""
        flags = 0 if re.search(key.encode(), self.source.data) else re.IGNORECASE
        return re.compile(key + r"""\s*['"]?([^,}'"]+)""", flags)

    def read(self, block: Block, fields: Array, present: Array) -> Array:
        """Clears `present` where the dict has no weight."""
        weights: list[float] = [1] * len(fields)
        for i in paced(np.flatnonzero(present).tolist()):
            text = block.text(fields[i])
            if (match := self.pattern.search(text)) is None:
                present[i], self.example = False, max(self.example, text, key=len)
                continue
            try:
                weights[i] = parse_weight(match[1])
            except ValueError as fault:
                raise block.error(str(fault), fields[i]) from None
        return np.array(weights)

    def refuse_other_keys(self) -> None:
        """For when no edge had the key."""
        if keys := re.findall(r"""['"]([^'"]+)['"]:""", self.example):
            listed = ", ".join(map(quoted, keys))
            message = f"no edge has the attribute {quoted(self.key)}"
            raise InputError(f"{message}; name one of {listed} with --weight-column")
