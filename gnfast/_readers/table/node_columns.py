"""A table as named columns of text, which is how tables of nodes are taken."""

from __future__ import annotations

from gnfast._readers import limits
from gnfast._readers.parsed import Options
from gnfast._readers.table.head import Head
from gnfast._readers.table.header import MAX_TITLE_ROWS, find_header, header_above_numbers, plain_name
from gnfast._readers.text.cells import BLANKS, records_from
from gnfast._readers.text.guard import unguarded
from gnfast._readers.text.numbers import is_number, with_decimal_points
from gnfast._readers.text.source import TextSource
from gnfast._utils.messages import shown

_KEY_NAMES = frozenset(["id", "node", "nodeid", "vertex", "name", "label"])


def columns_of_text(text: TextSource) -> dict[str, list[str]]:
    """Name -> cells, with "" for one that is empty. Columns without a heading are `column0`, `column1`, ..."""
    head = Head(text, Options())
    start, header = _header(text, head)
    width = max(map(len, [header, *head.rows[start:]]))
    if width > limits.MAX_COLUMNS:
        raise text.error(f"has {width:,} columns, more than the limit of {limits.MAX_COLUMNS:,}")
    if len(header) == width - 1 and all(len(cells) == width for cells in head.rows[start:]):
        header = ["", *header]  # R gives the row names no heading
    width = len(header) or width
    cells: list[str] = []
    for line, row in records_from(text, head.dialect, head.records[start][0]) if start < len(head.rows) else ():
        if len(row) > width:
            raise text.error(
                f"the row has {len(row)} fields, more than {width}; put cells that hold the delimiter in quotes", line
            )
        if row != header:  # files that were joined repeat it
            cells += row + [""] * (width - len(row))
    if head.dialect.delimiter != BLANKS:
        cells, header = list(map(unguarded, cells)), list(map(unguarded, header))
    columns: dict[str, list[str]] = {}
    for place in range(width):
        name = header[place] if header else f"column{place}"
        columns[f"{name}_{place}" if name in columns else name] = with_decimal_points(cells[place::width])
    return columns


def _header(text: TextSource, head: Head) -> tuple[int, list[str]]:
    """How many rows come before the nodes, and the header among them or among the comments."""
    rows = head.rows
    width = max(map(len, rows))

    def keys_of(cells: list[str]) -> frozenset[str] | None:
        return (_KEY_NAMES.intersection(map(plain_name, cells)) or None) if len(cells) >= min(width, 2) else None

    found = find_header(rows[:MAX_TITLE_ROWS], keys_of, lambda cells: is_number(cells[0]))
    place = header_above_numbers(head.records) if found is None else found[0]
    if place is not None:
        return place + 1, rows[place]
    if len(rows[0]) == width - 1 and head.lines[0].startswith('"'):  # as R writes it
        return 1, rows[0]
    names = head.dialect.split(head.preamble[-1].lstrip(head.dialect.comments + " ")) if head.preamble else []
    if len(names) == width:
        return 0, names
    start = next(place for place, cells in enumerate(rows) if len(cells) >= min(width, 2))
    below = {cell for cells in rows[start + 1 :] for cell in cells}
    if any(is_number(cell) or (cell and cell in below) for cell in rows[start]):
        return start, []
    if rows[start][0]:
        line = head.records[start][0]
        text.warn(
            f"{shown(', '.join(rows[start]))} was taken for a header; to be sure, call the labels' column id", line
        )
    return start + 1, rows[start]
