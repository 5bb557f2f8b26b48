"""Rows of typed cells, from a sheet or a Parquet file, as CSV text: so all rules for tables hold for them too."""

from __future__ import annotations

import datetime
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import Any

from gnfast._readers.text.guard import guarded
from gnfast._readers.text.source import TextSource
from gnfast._readers.text.unpack import ByteSource


def text_of_cells(rows: Iterable[Sequence[Any]], name: str, *, keeps_spaces: bool = False) -> TextSource:
    text = TextSource(ByteSource(_Lines(iter(rows), keeps_spaces), name, ""), None)
    text.delimiter, text.unit = ",", "row"
    return text


def cell_text(cell: Any) -> str:
    if isinstance(cell, float):  # a sheet has no other numbers
        return "" if cell != cell else str(int(cell)) if cell.is_integer() and abs(cell) < 2**53 else repr(cell)
    if isinstance(cell, datetime.datetime):
        return cell.isoformat(" ")
    return "" if cell is None else str(cell)


class _Lines:
    def __init__(self, rows: Iterator[Sequence[Any]], keeps_spaces: bool) -> None:
        self._rows, self._keeps_spaces = rows, keeps_spaces

    def read(self, size: int) -> str:
        return "".join([",".join(map(self._written, row)) + "\n" for row in islice(self._rows, 2**12)])

    def _written(self, cell: Any) -> str:
        if not isinstance(cell, str):
            written = cell_text(cell)
        elif cell.startswith("'") or (self._keeps_spaces and cell != cell.strip()):
            written = guarded(cell)  # readers of CSV take this off
        else:
            written = cell
        needs_quotes = "," in written or '"' in written or "\n" in written or "\r" in written
        return '"' + written.replace('"', '""') + '"' if needs_quotes else written
