"""Which row of a table is its header. Tables of edges, of nodes, of communities and of interactions share this."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

from gnfast._readers.text.cells import Record
from gnfast._readers.text.numbers import is_missing, is_number

MAX_TITLE_ROWS = 30

Row = TypeVar("Row")
Columns = TypeVar("Columns")


def plain_name(cell: object) -> str:
    """`Sender ID`, `sender_id` and `# SENDER-ID` are all `senderid`."""
    return re.sub(r"[\W_]+", "", str(cell).lower())


def places_of(names: Sequence[str], roles: Iterable[Sequence[str]]) -> list[int | None]:
    """The column of each role, which lists what a header may call it, the likeliest first. A name has one role."""
    taken: list[str | None] = []
    for words in roles:
        taken.append(next((word for word in words if word in names and word not in taken), None))
    return [None if word is None else names.index(word) for word in taken]


def find_header(
    rows: Iterable[Row], columns_of: Callable[[Row], Columns | None], is_data: Callable[[Row], bool] | None = None
) -> tuple[int, Columns] | None:
    """The place of the first row in which `columns_of` finds its names, and what it found.

    The rows above are titles. The search ends at a row that `is_data`.
    """
    for place, row in enumerate(rows):
        if is_data is not None and is_data(row):
            break
        if (columns := columns_of(row)) is not None:
            return place, columns
    return None


def is_numeric(rows: list[list[str]], place: int) -> bool:
    """Whether most of a column's first cells are numbers."""
    cells = [cells[place] for cells in rows[:200] if place < len(cells) and not is_missing(cells[place])]
    return bool(cells) and 2 * sum(map(is_number, cells)) >= len(cells)


def header_above_numbers(records: list[Record]) -> int | None:
    """The last of the leading rows that have words where the rows below have numbers."""
    rows = [cells for _, cells in records]
    lower = rows[max(len(rows) // 2, len(rows) - 50) :]
    numeric = [place for place in range(min(len(rows[-1]), 20)) if is_numeric(lower, place)]
    if not numeric:
        return None
    header = None
    after_numbers = False
    for place, cells in enumerate(rows[: min(MAX_TITLE_ROWS, len(rows) - 1)]):
        found = [cells[column] for column in numeric if column < len(cells) and not is_missing(cells[column])]
        if any(map(is_number, found)):
            if is_number(cells[0]):
                break
            after_numbers = True  # an edge, or a detail of the export such as "Rows,25"
        elif found and len(cells) > 1:
            follows_gap = place > 0 and records[place][0] > records[place - 1][0] + 1
            if follows_gap or not after_numbers:
                header = place
    if header is None:
        return None
    above = {cell for cells in rows[: header + 1] for cell in cells[:2] if cell and not is_number(cell)}
    below = (cells for cells in rows[header + 1 :] if cells != rows[header])
    return None if any(cell in above for cells in below for cell in cells[:2]) else header


def starts_with_header(rows: list[list[str]]) -> bool:
    """The same for a table of two columns whose labels may be any mix of words and numbers, so all must agree."""
    below = [cells for cells in rows[1:] if len(cells) > 1 and not is_missing(cells[1])]
    return bool(below) and any(
        all(is_number(cells[column]) for cells in below) and not is_missing(word) and not any(map(is_number, rows[0]))
        for column, word in enumerate(rows[0][:2])
    )
