"""Two-mode matrices, whose rows and columns are different nodes: people and events, or bees and flowers."""

from __future__ import annotations

import numpy as np

from gnfast._edges.columns import spread
from gnfast._readers.ends import two_mode_rows
from gnfast._readers.formats import matrix_market
from gnfast._readers.formats.matrix import (
    Grid,
    entries_of,
    is_binary,
    is_hollow,
    is_numbers,
    label_key,
    without_remarks,
)
from gnfast._readers.parsed import Options, Parsed, is_identifier_column
from gnfast._readers.table.head import Head
from gnfast._readers.table.header import MAX_TITLE_ROWS, plain_name
from gnfast._readers.table.names import VALUE_NAMES, named_ends, twin_ends
from gnfast._readers.text.cells import BLANKS, delimiter_name
from gnfast._readers.text.guard import unguarded
from gnfast._readers.text.numbers import is_missing, is_number
from gnfast._readers.text.source import TextSource
from gnfast._utils.messages import option, shown

_NOT_NODES = frozenset([*VALUE_NAMES, "x", "y", "lat", "lon", "latitude", "longitude", "id"])
_TOTALS = frozenset(["total", "totals", "grandtotal", "sum", "all"])


def recognises(text: TextSource, head: Head, options: Options) -> bool:
    grid = _grid(head, options)
    if grid is None or grid.names is None or not grid.has_row_names or grid.size < 2:
        return False
    corner = head.rows[grid.start - 1][0] if len(head.rows[grid.start - 1]) > grid.size else ""
    firsts, entries = (
        [cells[0] for cells in head.rows[grid.start :]],
        [cells[1 : grid.size + 1] for cells in head.rows[grid.start :]],
    )
    if len(set(firsts)) < len(firsts) or len(firsts) < 2 or not is_numbers(entries):
        return False
    if any(map(is_number, firsts)) and not (grid.size > 3 and is_binary(entries)):
        return False  # a table of edges after its row numbers
    keys = set(map(label_key, grid.names))
    shared = [name for name in firsts if label_key(name) in keys]
    if len(shared) >= max(len(firsts) - 1, 2) or (grid.size == 2 and not is_binary(entries)):
        return False
    known = sum(cell not in ("0", "0.0") and not is_missing(cell) for cells in entries for cell in cells)
    is_sparse = 5 * known <= 4 * grid.size * len(entries)
    if doubt := _doubt(grid.names, shared, entries, is_sparse):
        if corner or grid.size == 2 or any(map(is_number, firsts)):
            return False
        raise text.error(
            f"is a matrix whose rows ({shown(firsts[0])}, ...) are not its columns ({shown(grid.names[0])}, ...), "
            f"though {doubt}; an adjacency matrix has the same labels on both sides. If they are different nodes, give "
            f"{option('format', 'two-mode')}; for a table of edges, {option('columns', (0, 1))}"
        )
    if not corner:
        return True
    if not is_sparse or grid.size == 2 or (is_identifier_column(corner) and not is_binary(entries)):
        return False
    text.warn(
        f"was read as a two-mode matrix, with {shown(firsts[0])} and {shown(grid.names[0])} as nodes; confirm that "
        f"with {option('format', 'two-mode')}, or name the ends of edges, as in {option('columns', (0, 1))}"
    )
    return True


def _doubt(names: list[str], shared: list[str], entries: list[list[str]], is_sparse: bool) -> str | None:
    """What speaks against two modes."""
    size = len(names)
    if shared:
        return f"some labels are on both sides, such as {shown(shared[0])}"
    if len(entries) == size > 3:
        square = [cells + [""] * (size - len(cells)) for cells in entries]
        if square == [list(column) for column in zip(*square, strict=False)] or is_hollow(square):
            return "it is square, and symmetric or empty on its diagonal"
    is_series = size > 2 and len({name[:-1] for name in names}) == 1 and names[0][:-1] != "V"  # E1, E2, E3; V is R
    are_values = (
        not _NOT_NODES.isdisjoint(map(plain_name, names))
        or (twin_ends(names) and not is_series)
        or named_ends(names, weak=True)
    )
    if (
        are_values
        and size < 6
        and not (is_sparse and all(cell.isdecimal() or is_missing(cell) for c in entries for cell in c))
    ):
        return "its columns are named like those of a table"
    return None


def _grid(head: Head, options: Options) -> Grid | None:
    rows = head.rows
    width = max(map(len, rows))
    start = next(place for place, cells in enumerate(rows) if len(cells) >= max(width - 1, min(width, 2)))
    start = 0 if start > MAX_TITLE_ROWS or any(is_number(cells[0]) for cells in rows[:start]) else start
    top = rows[start]
    has_top = (
        options.header
        if options.header is not None
        else not top[0] or not all(is_number(cell) or is_missing(cell) for cell in top[1:])
    )
    if not (body := rows[start + has_top :]):
        return None
    top, body, remarks = without_remarks(top, body) if has_top else (top, body, 0)
    lacks_corner = has_top and bool(top[0]) and len(top) == width - 1
    has_row_names = (
        lacks_corner or (has_top and not top[0]) or not any(is_number(c[0]) or is_missing(c[0]) for c in body)
    )
    if has_top and not has_row_names:  # numbers may name the rows
        has_row_names = len({cells[0] for cells in body}) == len(body) > 2 and is_binary([cells[1:] for cells in body])
    names = top[has_row_names and not lacks_corner :] if has_top else None
    size = len(names) if names else width - has_row_names
    return Grid(start + has_top, size, names, has_row_names, int(has_row_names), remarks)


def read(text: TextSource, options: Options, head: Head | None = None) -> Parsed:
    if head is None and "matrixmarket" in text.peek(100).lower():
        return matrix_market.read(text, options)
    head = head or Head(text, options)
    if (grid := _grid(head, options)) is None:
        raise text.error("has a header, but no matrix below it")
    row_names, ends, data, remarks = entries_of(text, head, options, grid, is_square=False)
    rows, columns = (
        names if head.dialect.delimiter == BLANKS else list(map(unguarded, names))
        for names in (row_names, grid.names or [])
    )
    for name in (*rows[-1:], *columns[-1:]):
        if plain_name(name) in _TOTALS:
            text.warn(f"{shown(name)} was read as a node; if it holds sums, delete it from the matrix")
    found = two_mode_rows(
        text, rows if grid.has_row_names else len(rows), columns or grid.size, ends, data, 0, options.labels == "text"
    )
    if remarks:
        index = {str(label): place for place, label in enumerate(found.labels.items)}
        places = np.array([index.get(name, index.get(f"row {name}")) for name in rows])
        found.node_data.update({name: spread(said, places, len(index)) for name, said in remarks.items()})
    notes = {
        "delimiter": delimiter_name(head.dialect.delimiter),
        "labels": f"{len(rows):,} rows, then {grid.size:,} columns",
    }
    return Parsed("two-mode", found, None, notes)
