"""Tables that are no graphs, such as those of nodes, communities and interactions: from text, a workbook or Parquet."""

from __future__ import annotations

from collections.abc import Collection
from itertools import chain
from typing import Any

from gnfast._readers.table.node_columns import columns_of_text
from gnfast._readers.text.source import TextSource
from gnfast._readers.text.typed_cells import cell_text, text_of_cells
from gnfast._readers.text.unpack import ByteSource, open_bytes
from gnfast._utils.messages import shown, warn


def table_text(stream: ByteSource, encoding: str | None, sheets: Collection[str] = ()) -> TextSource:
    """The text of any file. Of a workbook it is the sheet that has one of the names `sheets`, or else the first."""
    if stream.container == "xlsx":
        from gnfast._readers.formats.excel import NODE_SHEETS, Workbook

        book = Workbook(stream)
        names = book.named(sheets)[:1] or book.named(NODE_SHEETS)[:1] or book.filled()
        if len(names) > 1:
            warn(f"{stream.name}: of its {len(names)} sheets, only the first was read, {shown(names[0])}")
        return book.text(names[0])
    if stream.container == "parquet":
        from gnfast._readers.formats.parquet import load

        table = load(stream)
        batches = (
            zip(*(column.to_pylist() for column in batch.columns), strict=True) for batch in table.to_batches(2**14)
        )
        return text_of_cells(chain([table.column_names], chain.from_iterable(batches)), stream.name, keeps_spaces=True)
    return TextSource(stream, encoding)


def read_columns(source: Any, encoding: str | None = None) -> dict[str, list[str]]:
    """Name -> the cells of that column, as text, with "" for one that is empty."""
    with open_bytes(source) as stream:
        if stream.container == "parquet":  # its header needs no search
            from gnfast._readers.formats.parquet import load

            return {name: list(map(cell_text, cells)) for name, cells in load(stream).to_pydict().items()}
        return columns_of_text(table_text(stream, encoding))
