"""Workbooks, through python-calamine: a sheet of edges or a matrix, and perhaps a sheet of nodes."""

from __future__ import annotations

import io
import re
import zipfile
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import islice
from typing import Any

from gnfast._edges.node_tables import with_node_cells
from gnfast._edges.rows import Rows
from gnfast._readers import limits
from gnfast._readers.formats import delimited
from gnfast._readers.parsed import Options, Parsed, chosen
from gnfast._readers.table.header import MAX_TITLE_ROWS, plain_name
from gnfast._readers.table.names import named_ends
from gnfast._readers.table.node_columns import columns_of_text
from gnfast._readers.text.numbers import is_missing
from gnfast._readers.text.source import TextSource
from gnfast._readers.text.typed_cells import cell_text, text_of_cells
from gnfast._readers.text.unpack import BLOCK, ByteSource
from gnfast._utils.errors import GraphError, import_optional
from gnfast._utils.messages import option, shown, warn

NODE_SHEETS = ("nodes", "node", "nodelist", "vertices", "elements")
_EDGE_SHEETS = ("edges", "edge", "edgelist", "links", "connections", "ties")
_REFERENCE = re.compile(rb"""\br\s{0,9}=\s{0,9}["']([A-Za-z]{0,9})(\d{1,20})""")


def read(source: ByteSource, options: Options) -> Parsed:
    book = Workbook(source)
    sheet = _edge_sheet(book, options)
    parsed = delimited.read(book.text(sheet), replace(options, sheet=None, format=None))
    notes = {name: note for name, note in parsed.notes.items() if name != "delimiter"}
    result = Parsed("xlsx", parsed.rows, parsed.is_arc, {"sheet": sheet} | notes)
    for name in book.named(NODE_SHEETS, besides=sheet)[:1]:
        text = book.text(name)
        try:
            result.rows = _with_nodes(parsed.rows, text.name, columns_of_text(text))
            result.notes["sheet"] += f"; the nodes are in {name}"
        except GraphError as error:  # the edges are still worth having
            warn(f"{error}; so that sheet was left out")
    return result


def _with_nodes(rows: Rows, name: str, cells: dict[str, list[str]]) -> Rows:
    """Where the first column lists all nodes, they come in its order."""
    rows = with_node_cells(rows, name, cells, is_missing)
    labels, first = {str(label): label for label in rows.labels.items}, next(iter(cells.values()))
    if len(first) == len(rows.labels) and labels.keys() == set(first) and first != list(labels):
        return rows.with_nodes([labels[cell] for cell in first])
    return rows


def _edge_sheet(book: Workbook, options: Options) -> str:
    if options.sheet is not None:
        return book.names[chosen(book, "sheet", options.sheet, book.names)]
    filled = book.filled()
    others = [name for name in filled if plain_name(name) not in NODE_SHEETS] or filled
    likely = book.named(_EDGE_SHEETS) or [name for name in others if any(map(named_ends, book.start(name)))] or others
    if len(likely) == 1 < len(others) and not book.named(_EDGE_SHEETS):
        advice = f"confirm that with {option('sheet', likely[0])}"
        warn(f"{book.name}: of its sheets, only {shown(likely[0])} was read; {advice}")
    return likely[chosen(book, "sheet", None, likely)]


class Workbook:
    def __init__(self, source: ByteSource) -> None:
        self.name = source.name
        calamine = import_optional("python_calamine", "gnfast[excel]")
        content = source.read()
        with self._explaining():
            if content.startswith(b"PK"):
                self._check_sizes(source, content)
            self._book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(content))
            self.names: list[str] = list(self._book.sheet_names)
            self._visible = [
                sheet.name
                for sheet in self._book.sheets_metadata
                if sheet.typ == calamine.SheetTypeEnum.WorkSheet and sheet.visible == calamine.SheetVisibleEnum.Visible
            ]
        self._sheets: dict[str, Any] = {}

    def error(self, cause: str) -> GraphError:
        return GraphError(f"{self.name}: {cause}")

    @contextmanager
    def _explaining(self) -> Iterator[None]:
        try:
            yield
        except (GraphError, KeyboardInterrupt, MemoryError, SystemExit, GeneratorExit):
            raise
        except BaseException as error:  # a panic in Rust is no Exception
            raise self.error(f"is not a spreadsheet, or is damaged or encrypted ({shown(error)})") from None

    def _check_sizes(self, source: ByteSource, content: bytes) -> None:
        """The library sets aside the whole rectangle around a sheet's cells, and aborts if that is too large."""
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            for member in archive.infolist():
                stream = source.member(archive, member)
                height, width, cells, tail = 0, 0, 0, b""
                while block := stream.read(BLOCK):
                    if found := _REFERENCE.findall(tail + block):
                        height = max(height, *(int(row) for row in {row for _, row in found}))
                        width = max(width, *(_column_number(letters) for letters in {column for column, _ in found}))
                    cells, tail = cells + len(found), block[-60:]
                if height * max(width, 1) - cells > limits.MAX_EMPTY_CELLS:
                    raise self.error(
                        f"a sheet spans {height:,} rows and {width:,} columns, with more empty cells than the limit of "
                        f"{limits.MAX_EMPTY_CELLS:,}; delete its stray cells, or save it as CSV"
                    )

    def _rows(self, name: str) -> Iterator[list[Any]]:
        """From the first row of the sheet, so that messages count as it does, and from the first column in use."""
        with self._explaining():
            if name not in self._sheets:
                self._sheets[name] = self._book.get_sheet_by_name(name).to_python(skip_empty_area=False)
        rows = self._sheets[name]
        margin = min((next((i for i, cell in enumerate(row) if cell != ""), len(row)) for row in rows), default=0)
        return (row[margin:] for row in rows)

    def start(self, name: str) -> list[list[str]]:
        """The first rows that are not empty."""
        filled = (row for row in self._rows(name) if any(cell != "" for cell in row))
        return [list(map(cell_text, row[: limits.MAX_COLUMNS])) for row in islice(filled, MAX_TITLE_ROWS)]

    def filled(self) -> list[str]:
        if not (names := [name for name in self._visible if self.start(name)]):
            raise self.error("has no sheet with anything in it")
        return names

    def named(self, names: Collection[str], besides: str = "") -> list[str]:
        """The sheets that have one of these names, and more than a header."""
        return [n for n in self._visible if plain_name(n) in names and n != besides and len(self.start(n)) > 1]

    def text(self, name: str) -> TextSource:
        place, start = f"{self.name}, sheet {shown(name)}", self.start(name)
        if not start:
            raise GraphError(f"{place}: is empty")
        is_own = self.names == ["edges", "nodes"] and start[0][0].lower() in ("source", "id")
        if len(start[0]) == 1 and not is_own:  # lines of text that were pasted into one column
            lines = "".join(cell_text(row[0]) + "\n" for row in self._rows(name))
            return TextSource(ByteSource(io.StringIO(lines), place, ""), None)
        return text_of_cells(self._rows(name), place, keeps_spaces=is_own)


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**power for power, letter in enumerate(letters.upper()[::-1]))
