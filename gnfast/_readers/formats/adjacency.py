"""Formats with a line of neighbours for each node: adjacency lists and METIS."""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from gnfast._edges.entries import of_entries
from gnfast._edges.rows import Rows
from gnfast._kernels.arrays.parse import integer_lines
from gnfast._readers.ends import Ends, check_edge_count, check_node_count, counted_labels
from gnfast._readers.formats.counted import counts_on
from gnfast._readers.parsed import Options, Parsed
from gnfast._readers.table.head import Head
from gnfast._readers.text.cells import BLANKS, Dialect, Splitter, blocks_from
from gnfast._readers.text.numbers import is_number
from gnfast._readers.text.source import TextSource
from gnfast._utils.messages import option, shown

_COLON_FORM = re.compile(r'[^\s:"]+:(\s.*)?')


def has_colons(head: Head) -> bool:
    """Whether the lines are like `a: b, c`."""
    return all(_COLON_FORM.fullmatch(head.lines[line - 1].strip()) for line, _ in head.records)


def read_adjacency_list(text: TextSource, head: Head, options: Options) -> Parsed:
    is_colon_form = has_colons(head)
    dialect = Dialect(BLANKS, head.dialect.comments) if is_colon_form else head.dialect
    titles = int(bool(options.header))
    if (
        options.header is None
        and not head.preamble
        and len(head.rows) > 2
        and all(is_number(cells[0]) for cells in head.rows[1:])
    ):
        titles = not any(map(is_number, head.rows[0])) and not is_colon_form
    if titles == len(head.records):
        raise text.error("has a header, but no nodes")
    if titles and options.header is None:
        text.warn(f"{shown(' '.join(head.rows[0]))} was taken for a header; {option('header', False)} keeps it")
    blocks = blocks_from(text, head.records[titles][0])
    splitter, ends = Splitter(text, dialect, blocks), Ends(text)
    chunks = []
    for first, block in blocks:
        if dialect.delimiter in (BLANKS, "\t") and (scanned := integer_lines(block)):
            ends.add_integers(scanned[0])
            chunks.append(scanned[1][scanned[1] > 0])
            continue
        rows = [cells for _, cells in splitter.records(first, block)]
        if is_colon_form:
            rows = [[cells[0].removesuffix(":"), *" ".join(cells[1:]).replace(",", " ").split()] for cells in rows]
        elif dialect.delimiter != BLANKS:
            rows = [list(filter(None, cells)) for cells in rows]
        ends.add_texts([cell for cells in rows for cell in cells])
        chunks.append(np.fromiter(map(len, rows), np.int64, len(rows)))
    labels, nodes = ends.numbered(as_text=options.labels == "text")
    widths = np.concatenate(chunks)
    starts = np.cumsum(widths) - widths
    pairs = np.column_stack([np.repeat(nodes[starts], widths - 1), np.delete(nodes, starts)])
    return Parsed("adjlist", Rows(labels, pairs), head.is_directed)


def read_metis(text: TextSource, options: Options) -> Parsed:
    blocks = text.blocks()
    line, header, rest = _metis_header(text, blocks)
    n, m, code, node_weights = [*counts_on(text, line, header, "n m", range(2, 5)), 0, 0][:4]
    if code not in (0, 1, 10, 11, 100, 101, 110, 111):
        raise text.error(f"{code} is not a METIS format code, which has three digits that are 0 or 1", line)
    check_node_count(text, n, line)
    check_edge_count(text, m, line)
    skipped, step = code // 100 + code // 10 % 10 * max(node_weights, 1), 1 + code % 10
    pairs, weights = [np.empty((0, 2), np.int32)], [np.empty(0)]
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
    return Parsed("metis", rows, False)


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
