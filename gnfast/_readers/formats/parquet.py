"""Parquet, through PyArrow. Its table is read like any data frame."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from gnfast._edges.labels import Labels
from gnfast._edges.rows import MAX_EDGES
from gnfast._readers import limits
from gnfast._readers.objects.frames import rows_of_frame
from gnfast._readers.parsed import Options, Parsed
from gnfast._readers.table.names import chosen_ends
from gnfast._readers.text.unpack import ByteSource
from gnfast._utils.errors import GraphError, import_optional


def read(source: ByteSource, options: Options) -> Parsed:
    table = load(source)
    try:
        rows = rows_of_frame(table, options.columns and chosen_ends(table.column_names, options.columns))
        assert rows is not None
        if options.labels == "text":
            rows = replace(rows, labels=Labels.checked(map(str, rows.labels.items)))
    except GraphError as error:
        raise GraphError(f"{source.name}: {error}") from None
    return Parsed("parquet", rows)


def load(source: ByteSource) -> Any:
    """The `pyarrow.Table`, without the row numbers that pandas saves."""
    parquet = import_optional("pyarrow.parquet", "gnfast[parquet]")
    arrow = import_optional("pyarrow", "gnfast[parquet]")
    content = source.read()
    try:
        file = parquet.ParquetFile(arrow.BufferReader(content))
        _check_size(source, file.metadata, len(content))
        table = file.read(use_threads=False)  # Arrow's threads would not survive a fork
        table.validate(full=True)
        unnamed = [name for name in table.column_names if name.startswith("__index_level_")]
    except (GraphError, MemoryError):
        raise
    except (arrow.ArrowException, OSError, ValueError) as error:
        cause = " ".join(str(error).split())[:200]
        raise GraphError(f"{source.name}: is not a Parquet file, or is truncated or damaged ({cause})") from None
    return table.drop_columns(unnamed) if len(unnamed) == 1 else table


def _check_size(source: ByteSource, metadata: Any, size: int) -> None:
    groups = [metadata.row_group(place) for place in range(metadata.num_row_groups)]
    rows = max(metadata.num_rows, sum(group.num_rows for group in groups))
    if rows > MAX_EDGES or metadata.num_columns > limits.MAX_COLUMNS:
        raise GraphError(
            f"{source.name}: has {rows:,} rows and {metadata.num_columns:,} columns; the limits are {MAX_EDGES:,} and "
            f"{limits.MAX_COLUMNS:,}"
        )
    source.check_expansion(
        max(rows * max(metadata.num_columns, 8), sum(group.total_byte_size for group in groups)), size
    )
