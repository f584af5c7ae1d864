"""Parquet, through pyarrow: its columns are read like those of any other table."""

from typing import Any

import numpy as np

from cardcut._errors import require
from cardcut._formats.tables.frames import arrow_cells, from_columns
from cardcut._formats.tables.layouts import as_text
from cardcut._formats.text import limits
from cardcut._formats.text.source import Source, is_count
from cardcut._formats.text.unpack import damage_refused
from cardcut._graph.edges import Edges
from cardcut._native.arrays import Array
from cardcut._native.clock import CHUNK, checkpoint

_UNNAMED = "__index_level_"  # how pandas calls a level of the index that has no name
_ADVICE = "save only the columns of the ends and the weights"


def read(source: Source) -> Edges:
    return from_columns(*_columns(source), source)


def read_as_text(source: Source) -> bytearray:
    """Comma-separated, with a header."""
    names, columns = _columns(source)
    return as_text([names, *zip(*columns, strict=True)])


def _columns(source: Source) -> tuple[list[str], list[Array]]:
    arrow = require("pyarrow", "parquet", "reading Parquet")
    parquet = require("pyarrow.parquet", "parquet", "reading Parquet")
    with damage_refused("Parquet file"):
        file = parquet.ParquetFile(arrow.BufferReader(source.data))
        table = arrow.Table.from_batches(_batches(file, source), file.schema_arrow)
        names, columns = table.column_names, list(map(arrow_cells, table.columns))
        return _index_first(names, columns, table.schema.pandas_metadata or {}, source)


def _batches(file: Any, source: Source) -> list[Any]:
    """A text that is stored once may fill every row, so the size is watched while it grows."""
    groups = map(file.metadata.row_group, range(file.num_row_groups))
    parts = [group.column(at) for group in groups for at in range(group.num_columns)]
    source.check_size(sum(part.total_uncompressed_size for part in parts), _ADVICE)
    source.check_size(sum(part.num_values for part in parts) * limits.CELL_BYTES, _ADVICE)
    texts = [part.total_uncompressed_size for part in parts if "BYTE" in part.physical_type]
    rows = min(max(source.room // max(texts, default=1), 1), CHUNK)  # that are sure to fit
    batches, size = [], 0
    for batch in file.iter_batches(rows, use_threads=False):
        plain = (c.dictionary_decode() if hasattr(c, "indices") else c for c in batch.columns)
        source.check_size(size := size + sum(column.nbytes for column in plain), _ADVICE)
        batches.append(batch)
        checkpoint()
    return batches


def _index_first(
    names: list[str], columns: list[Array], pandas: dict[str, Any], source: Source
) -> tuple[list[str], list[Array]]:
    """pandas stores its index after the columns, or only describes it if it is a range."""
    levels = pandas.get("index_columns", [n for n in names if n.startswith(_UNNAMED)])
    choices = map(str, (source.source_column, source.target_column, source.weight_column))
    if any(map(is_count, choices)) and not any(str(n).startswith(_UNNAMED) for n in levels):
        return names, columns  # the positions are those in the file
    for at, level in enumerate(levels):
        if isinstance(level, dict):
            if not (title := level["name"]):
                break
            cells = level["start"] + level["step"] * np.arange(len(columns[0]))
        elif level in names[at:]:
            title, cells = names.pop(place := names.index(level, at)), columns.pop(place)
        else:
            break
        names.insert(at, "" if str(title).startswith(_UNNAMED) else str(title))
        columns.insert(at, cells)
    return names, columns
