"""Adjacency matrices as rows of numbers, with or without labels along their sides."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np

from gnfast._edges.columns import Column, column_of
from gnfast._edges.entries import of_entries
from gnfast._edges.labels import Labels
from gnfast._edges.rows import Rows
from gnfast._readers.ends import check_edge_count, counted_labels, in_label_order, labels_of_texts
from gnfast._readers.parsed import Options, Parsed
from gnfast._readers.table.head import Head
from gnfast._readers.text.cells import BLANKS, delimiter_name, records_from
from gnfast._readers.text.guard import unguarded
from gnfast._readers.text.numbers import NotANumberError, Numbers, is_missing, is_number
from gnfast._readers.text.source import TextSource
from gnfast._utils.messages import option, shown
from gnfast._utils.types import Floats, Indices

_ZEROS = frozenset(["0", "0.0", "", "0.00", "0,0", "0.000000000000000000e+00"])
_ZERO = re.compile(r"(-?0([.,]0*)?([eE][+-]?0+)?)?")  # `_ZEROS` are its usual spellings
_WIDER_THAN_EDGES = 20  # columns


@dataclass(frozen=True)
class Grid:
    start: int  # the first of the head's rows that has entries
    size: int
    names: list[str] | None  # above the columns
    has_row_names: bool
    margin: int  # columns before the entries: the row names, or one that is empty
    remarks: int = 0  # columns of words after the entries


def recognises(text: TextSource, head: Head, options: Options) -> bool:
    if _find_grid(head, options, is_told=False):
        return True
    rows = head.rows
    lasts = [cells[-1] for cells in rows[1:] if len(cells) == len(rows[0]) + 1 and not is_number(cells[-1])]
    if len(set(lasts)) == len(rows) - 1 > 2 < len(rows[0]) and is_numbers([cells[:-1] for cells in rows[1:]]):
        raise text.error("seems to be a matrix with the labels of its rows in the last column; move them to the first")
    if [len(cells) for cells in rows] == [3, 3, 3] and is_hollow(rows) and is_numbers(rows) and options.format is None:
        text.warn(
            f"was read as three edges, but could be a matrix; say which with {option('format', 'edgelist')} or "
            f"{option('format', 'matrix')}"
        )
    return False


def _find_grid(head: Head, options: Options, *, is_told: bool) -> Grid | None:
    """How the matrix is laid out, or None if the rows are no matrix."""
    rows = head.rows
    widest = max(map(len, rows))
    for start, top in enumerate(rows[: min(len(rows) - 1, 30)] if options.header is not False else ()):
        if len(top) >= max(widest - 1, 2) and (grid := _labelled_grid(head, start + 1, bool(options.header))):
            return grid
        if len(top) == widest:
            break
    start = next(place for place, cells in enumerate(rows) if len(cells) == widest)
    if any(is_number(cells[0]) and len(cells) > 1 for cells in rows[:start]) or start > 30:
        start = 0
    has_top = options.header or (options.header is None and len(rows) > 1 and _is_top(rows[start:], head.is_whole))
    body = rows[start + bool(has_top) :]
    has_row_names = not any(is_number(cells[0]) or is_missing(cells[0]) for cells in body)
    margin = int(has_row_names or (bool(has_top) and not any(cells[0] for cells in rows[start:])))
    size = widest - margin
    entries = [cells[margin:] for cells in body]
    names = rows[start][-size:] if has_top else None
    if body and (is_told or _is_square(entries, size, head.is_whole)):
        return Grid(start + bool(has_top), size, names, has_row_names, margin)
    return None


def _is_top(rows: list[list[str]], is_whole: bool) -> bool:
    width = len(rows[0])
    counts = rows[0] in ([str(first + place) for place in range(width)] for first in (0, 1))
    is_spare = len(rows) == width + 1 if is_whole else counts
    return not any(map(is_number, rows[0][1:3])) or (is_spare and len(set(rows[0])) == width)


def _labelled_grid(head: Head, start: int, has_header: bool) -> Grid | None:
    """A grid whose rows start with the names that stand above its columns."""
    top, body = head.rows[start - 1], head.rows[start:]
    firsts = [cells[0] for cells in body]
    top, body, remarks = without_remarks(top, body)
    if len(set(firsts)) < len(firsts) - 1 or not is_numbers([cells[1:] for cells in body]):
        return None
    for names in (top[1:], top):
        if len(names) < 2 or max(map(len, body)) > len(names) + 1 or (names is top and not top[0]):
            continue
        known = set(map(label_key, names))
        shared = sum(label_key(first) in known for first in firsts)
        # With a number in the corner, it is a bare symmetric matrix, or edges such as 0 1 2 / 1 2 1 / 2 0 1.
        is_marked = has_header or not is_number(top[0]) or (names is top and len(top) > 3)
        if shared >= max(len(firsts) - 1, 2) and is_marked:
            is_filled = 2 * sum(len(cells) == len(names) + 1 for cells in body) > len(body)
            if (
                is_filled
                or not top[0]
                or (names is not top and head.dialect.delimiter != BLANKS and len(firsts) == len(names))
            ):
                return Grid(start, len(names), names, True, 1, remarks)
    return None


def without_remarks(top: list[str], body: list[list[str]]) -> tuple[list[str], list[list[str]], int]:
    """A grid with an empty corner, without the columns of words at its end; and how many these are."""
    firsts = {cells[0] for cells in body}
    remarks = 0
    while not top[0] and len(top) > 3 and top[-1] not in firsts and remarks < 20 and _is_words(body, len(top) - 1):
        top, body, remarks = top[:-1], [cells[: len(top) - 1] for cells in body], remarks + 1
    return top, body, remarks


def label_key(label: str) -> str:
    """What is left of a label once R has made a column name of it."""
    return re.sub(r"^x(?=\d)|\W", "", label.lower()) or label


def is_numbers(rows: list[list[str]]) -> bool:
    cells = [cell for row in rows[:50] for cell in row[:50]]
    return 10 * sum(is_number(cell) or is_missing(cell) for cell in cells) >= 9 * len(cells)


def _is_words(rows: list[list[str]], place: int) -> bool:
    cells = [cells[place] for cells in rows[:50] if place < len(cells)]
    return not all(map(is_missing, cells)) and not any(map(is_number, cells))


def _is_square(entries: list[list[str]], size: int, is_whole: bool) -> bool:
    if size < 3 or any(len(cells) != size for cells in entries[:-1]) or not is_numbers(entries):
        return False
    if size >= _WIDER_THAN_EDGES:
        return len(entries) == size or any(cell in _ZEROS for cells in entries[:3] for cell in cells[2:])
    if size > 3 and len(entries) > 2 and is_binary(entries):
        return True  # as edges, these would have two nodes
    if not is_whole or len(entries) != size or len(entries[-1]) != size:
        return False
    lacks_loops = is_hollow(entries)
    is_symmetric = entries == [list(column) for column in zip(*entries, strict=True)]
    if size == 3:  # as three weighted edges are, but no node is a fraction
        has_fractions = any(re.search(r"[.,]0*+[1-9]", cell) for cells in entries for cell in cells[:2])
        return lacks_loops + is_symmetric + has_fractions > 1 or (lacks_loops and is_binary(entries))
    return lacks_loops or is_symmetric or size > 5


def is_hollow(entries: list[list[str]]) -> bool:
    return all(_ZERO.fullmatch(cells[place]) for place, cells in enumerate(entries))


def is_binary(entries: list[list[str]]) -> bool:
    return all(cell in _ZEROS or cell in ("1", "1.0") for cells in entries for cell in cells)


def read(text: TextSource, options: Options, head: Head | None = None) -> Parsed:
    head = head or Head(text, options)
    if (grid := _find_grid(head, options, is_told=True)) is None:
        raise text.error("has a header, but no matrix below it")
    row_names, entries, data, remarks = entries_of(text, head, options, grid, is_square=True)
    labels, row_places, column_places = _matrix_labels(text, grid, row_names, options.labels == "text")
    ends = np.column_stack([row_places[entries[:, 0]], column_places[entries[:, 1]]])
    rows, is_arc = of_entries(Rows(labels, ends, data, node_data=in_label_order(remarks, row_places)))
    notes = {"delimiter": delimiter_name(head.dialect.delimiter)}
    notes["labels"] = "along the sides" if grid.names or grid.has_row_names else "positions, from 0"
    return Parsed("matrix", rows, is_arc, notes)


def entries_of(
    text: TextSource, head: Head, options: Options, grid: Grid, *, is_square: bool
) -> tuple[list[str], Indices, dict[str, Floats], dict[str, Column]]:
    """The first cell of each row; the row and the column of each edge; their weights; and the remarks on the rows."""
    sample = [cell for cells in head.rows[grid.start :][:100] for cell in cells[grid.margin :][:1000]]
    numbers = Numbers(text, options.decimal, head.dialect.delimiter, sample)
    advice = f"; for a list of edges give {option('format', 'edgelist')}"
    if is_square:
        advice += f", and if rows and columns are different nodes {option('format', 'two-mode')}"
    row_names: list[str] = []
    remarks: dict[str, list[str]] = {name: [] for name in head.rows[grid.start - 1][grid.size + 1 :] if grid.remarks}
    columns: list[Indices] = []
    values: list[Floats] = []
    is_ragged = head.dialect.delimiter != BLANKS  # empty cells at the end of a row are zeros
    for line, cells in records_from(text, head.dialect, head.records[grid.start][0]):
        entries = cells[grid.margin : grid.size + 1 if grid.remarks else None]
        if len(row_names) == grid.size and is_square:
            raise text.error(f"the matrix has {grid.size} columns, but more rows{advice}", line)
        if len(entries) > grid.size or (len(entries) < grid.size and not is_ragged):
            raise text.error(
                f"the row has {len(entries)} entries, but the matrix has {grid.size} columns{advice}", line
            )
        places = [place for place, cell in enumerate(entries) if cell not in _ZEROS]
        try:
            found = numbers.convert([entries[place] for place in places], [line] * len(places))
        except NotANumberError as error:
            raise text.error(f"{shown(entries[places[error.place]])} in the matrix is not a number", line) from None
        is_edge = (found != 0) & ~np.isnan(found)
        row_names.append(cells[0])
        for place, said in enumerate(remarks.values(), grid.size + 1):
            said.append(cells[place] if place < len(cells) else "")
        columns.append(np.array(places, dtype=np.int32)[is_edge])
        values.append(found[is_edge])
    if len(row_names) < grid.size and is_square:
        raise text.error(
            f"the matrix has {grid.size} columns but {len(row_names)} rows, so it may be truncated{advice}"
        )
    counts = list(map(len, columns))
    check_edge_count(text, sum(counts))
    ends = np.column_stack([np.repeat(np.arange(len(counts), dtype=np.int32), counts), np.concatenate(columns)])
    weights = np.concatenate(values)
    data = {} if (weights == 1).all() else {"weight": weights}
    return row_names, ends, data, {name: column_of(said, is_missing) for name, said in remarks.items()}


def _matrix_labels(
    text: TextSource, grid: Grid, row_names: list[str], as_text: bool
) -> tuple[Labels, Indices, Indices]:
    """The labels, and the node of each row and of each column."""
    names = row_names if grid.has_row_names else grid.names
    if names is None:
        places = np.arange(grid.size, dtype=np.int32)
        return counted_labels(text, grid.size, grid.size, as_text=as_text, first=0), places, places
    labels, places = labels_of_texts(list(map(unguarded, names)), as_text=as_text)
    if len(labels) < grid.size:
        raise text.error(f"the matrix has {grid.size} rows, but only {len(labels)} different labels")
    if grid.names is None or grid.names == names:
        return labels, places, places
    key = str if set(grid.names) == set(names) else label_key
    row_of = {key(name): row for row, name in enumerate(names)}
    for name in grid.names:
        if key(name) not in row_of:
            raise text.error(f"the matrix has a column {shown(name)}, but no such row")
    order = [row_of[key(name)] for name in grid.names]
    if len(set(order)) < grid.size:
        raise text.error("the matrix has two columns of the same name")
    return labels, places, places[order]
