"""METIS: a line `n m`, then a line of neighbours for each node."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from gnfast._edges.columns import spread
from gnfast._edges.entries import of_entries
from gnfast._edges.rows import Rows
from gnfast._kernels.arrays.parse import integer_lines
from gnfast._readers import limits
from gnfast._readers.ends import check_edge_count, check_node_count, counted_labels
from gnfast._readers.pairs import counts_on
from gnfast._readers.parsed import Options, Parsed
from gnfast._readers.table.head import Head
from gnfast._readers.text.cells import BLANKS
from gnfast._readers.text.numbers import is_number
from gnfast._readers.text.source import TextSource
from gnfast._utils.messages import option, shown
from gnfast._utils.types import Floats


def recognises(text: TextSource, head: Head) -> bool:
    """The neighbours of a node all name it in turn."""
    start = head.records[0][0]
    if head.dialect.delimiter not in (BLANKS, "\t") or not 2 <= len(head.rows[0]) <= 4 or not _are_ids(head.rows[0]):
        return False
    n, m, code, weights = map(int, [*head.rows[0], "0", "0"][:4])
    if n == 0 or code not in (0, 1, 10, 11, 100, 101, 110, 111):
        return False
    skipped, step = code // 100 + code // 10 % 10 * max(weights, 1), 1 + code % 10
    for cells in head.rows[1:]:  # NetworKit allows weights that are not whole
        if not (_are_ids(cells) or (_are_ids(cells[skipped::step]) and all(map(is_number, cells)))):
            return False
    cells_at = dict(head.records)
    stop = len(head.lines) if head.is_whole else head.records[-1][0]
    numbers = [line for line in range(start + 1, stop + 1) if not head.lines[line - 1].lstrip().startswith("%")]
    lists = [set(map(int, cells_at.get(line, [])[skipped::step])) for line in numbers]
    arcs = [(u, v) for u, neighbours in enumerate(lists, 1) for v in neighbours]
    answered = [u in lists[v - 1] for u, v in arcs if 0 < v <= len(lists) and u != v]
    fits = all(0 < v <= n and u <= n for u, v in arcs) and all(answered)
    widths = {len(cells) for cells in head.rows[1:]}
    is_hinted = head.ending in (".graph", ".metis", ".chaco")
    if not head.is_whole:
        return (is_hinted and (fits or len(widths) > 2)) or (fits and (len(answered) > 20 or len(widths) > 2))
    if not (fits and len(arcs) == 2 * m and (m > 0 or is_hinted)):
        return (is_hinted and len(widths) > 1) or (fits and len(answered) > 20)  # damaged, as the reader will say
    if not is_hinted and widths == {len(head.rows[0])} and n < 5:
        either = f"{option('format', 'edgelist')} or {option('format', 'metis')}"
        raise text.error(f"could be an edge list or METIS; say which with {either}")
    return True


def _are_ids(cells: list[str]) -> bool:
    return all(cell.isdecimal() and len(cell) < 19 for cell in cells)


def read(text: TextSource, options: Options) -> Parsed:
    blocks = text.blocks()
    line, header, rest = _metis_header(text, blocks)
    n, m, code, node_weights = [*counts_on(text, line, header, "n m", range(2, 5)), 0, 0][:4]
    if code not in (0, 1, 10, 11, 100, 101, 110, 111):
        raise text.error(f"{code} is not a METIS format code, which has three digits that are 0 or 1", line)
    check_node_count(text, n, line)
    check_edge_count(text, m, line)
    skipped, step = code // 100 + code // 10 % 10 * max(node_weights, 1), 1 + code % 10
    pairs, weights = [np.empty((0, 2), np.int32)], [np.empty(0)]
    facts: list[tuple[NDArray[np.intp], Floats]] = []  # nodes, and the numbers before their neighbours
    done = 0
    for first, block in _after(line + 1, rest, blocks):
        numbers, widths, lines = _metis_numbers(text, first, block)
        row = np.repeat(np.arange(len(widths)), widths)
        place = np.arange(len(numbers)) - (np.cumsum(widths) - widths)[row] - skipped
        is_neighbour = (place >= 0) & (place % step == 0)
        neighbours, row = numbers[is_neighbour], row[is_neighbour]
        faults = {
            f"is past the {n:,} nodes of the header": np.flatnonzero(widths[max(n - done, 0) :]) + max(n - done, 0),
            "lacks a weight": np.flatnonzero((widths > 0) & ((widths < skipped) | ((widths - skipped) % step != 0))),
            f"has a neighbour outside 1 to {n:,}": row[
                ~((neighbours >= 1) & (neighbours <= n) & (neighbours % 1 == 0))
            ],
        }
        for fault, rows in faults.items():
            if rows.size:
                raise text.error(
                    f"the line {fault}; if this is not METIS, give {option('format', 'edgelist')}", lines[rows[0]]
                )
        pairs.append(np.column_stack([row + done, neighbours - 1]).astype(np.int32))
        if step == 2:
            weights.append(numbers[(place >= 0) & (place % 2 == 1)].astype(np.float64))
        if skipped and widths.any():
            facts.append((np.flatnonzero(widths) + done, numbers[place < 0].astype(np.float64).reshape(-1, skipped)))
        done += len(widths)
    ends = np.concatenate(pairs)
    loops = np.count_nonzero(ends[:, 0] == ends[:, 1])
    if len(ends) not in (2 * m, 2 * m - loops, 2 * m + loops):
        raise text.error(
            f"the header announces {m:,} edges, listed from both ends, but the lines name {len(ends):,} "
            "neighbours; the file may be truncated"
        )
    labels = counted_labels(text, n, done, as_text=options.labels == "text")
    rows, is_arc = of_entries(Rows(labels, ends, {"weight": np.concatenate(weights)} if step == 2 else {}))
    if is_arc or (is_arc is None and len(ends) > loops):
        raise text.error(
            "an edge is not listed alike from both of its ends, as METIS demands; is a line missing or added?"
        )
    if not facts or skipped > limits.MAX_COLUMNS:
        return Parsed("metis", rows, False)
    sized = code // 100
    names = ["size"] * sized + [f"weight{place + 1}" if place else "weight" for place in range(skipped - sized)]
    nodes, columns = (np.concatenate(parts) for parts in zip(*facts, strict=True))
    node_data = {name: spread(column, nodes, n) for name, column in zip(names, columns.T, strict=True)}
    return Parsed("metis", replace(rows, node_data=node_data), False)


def _metis_header(text: TextSource, blocks: Iterator[tuple[int, str]]) -> tuple[int, list[str], str]:
    for first, block in blocks:
        if found := re.search(r"^[ \t]*+[^%#\s].*\n", block, re.MULTILINE):
            return first + block.count("\n", 0, found.start()), found[0].split(), block[found.end() :]
    raise text.error("holds no edges, only comments")


def _after(line: int, rest: str, blocks: Iterator[tuple[int, str]]) -> Iterator[tuple[int, str]]:
    yield line, rest
    yield from blocks


def _metis_numbers(
    text: TextSource, first: int, block: str
) -> tuple[NDArray[np.int64 | np.float64], NDArray[np.int64], range | list[int]]:
    """The numbers of a block, how many each line of a node has, and where these lines are."""
    if scanned := integer_lines(block):
        return *scanned, range(first, first + len(scanned[1]))
    numbers: list[float] = []
    widths, lines = [], []
    for line, content in enumerate(block.split("\n")[:-1], first):
        if not content.lstrip().startswith("%"):
            try:
                found = [float(word) for word in content.split()]
            except ValueError:
                raise text.error(f"{shown(content)} is not a line of numbers", line) from None
            numbers += found
            widths.append(len(found))
            lines.append(line)
    return np.nan_to_num(np.array(numbers, dtype=np.float64)), np.array(widths, dtype=np.int64), lines
