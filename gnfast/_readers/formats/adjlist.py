"""Adjacency lists: a line has a node, and then its neighbours."""

from __future__ import annotations

import re
from itertools import chain

import numpy as np

from gnfast._edges.rows import Rows
from gnfast._kernels.arrays.parse import integer_lines
from gnfast._readers.ends import Ends, pairs_of_lists
from gnfast._readers.parsed import Options, Parsed
from gnfast._readers.table.head import Head
from gnfast._readers.table.layout import sizes_on_top
from gnfast._readers.text.cells import BLANKS, Dialect, Splitter, blocks_from
from gnfast._readers.text.numbers import is_missing, is_number
from gnfast._readers.text.source import TextSource
from gnfast._utils.messages import option, shown

_EITHER = f"{option('format', 'edgelist')} or {option('format', 'adjlist')}"
_COLON_FORM = re.compile(r'[^\s:"]+:(\s.*)?')


def is_declared(head: Head) -> bool:
    if any(re.match(r"#\s*(GMT \w{3} \w{3} |(directed )?adjacency list$)", comment) for comment in head.preamble):
        return True
    return _has_colons(head)


def recognises(text: TextSource, head: Head) -> bool:
    rows = head.rows
    while len(rows) > 1 and not is_number(rows[0][0]) and is_number(rows[-1][0]) and len(head.rows) - len(rows) < 30:
        rows = rows[1:]  # a title or a header
    firsts = {cells[0] for cells in rows}
    others = [cell for cells in rows for cell in cells[2:]]
    if head.ending not in (".adjlist", ".adj") and _is_gephi_list(head):
        if len(firsts) < len(rows) or len(set(map(len, rows))) < 3 or not _is_closed(others, firsts):
            text.warn(f"was read as lists of neighbours, but could be edges with remarks; say which with {_EITHER}")
        return True
    if len(firsts) < len(rows) and head.ending not in (".adjlist", ".adj"):
        return False
    if all(map(str.isdecimal, firsts)):
        if not all(map(str.isdecimal, others)):
            return False
    elif any(is_number(cell) or is_missing(cell) or cell.startswith("{") for cell in others if cell not in firsts):
        return False
    if head.ending in (".adjlist", ".adj"):
        return True
    widths = {len(cells) for cells in rows[sizes_on_top(rows) is not None :]}
    is_closed = _is_closed(others, firsts)
    if len(widths) > 2 and (is_closed or not head.is_whole):
        return True
    if len(widths - {1}) > 1 and (head.dialect.delimiter == BLANKS or is_closed):
        line, cells = next(record for record in head.records[-len(rows) :] if len(record[1]) not in (1, len(rows[0])))
        raise text.error(
            f"{shown(' '.join(cells))} has {len(cells)} fields and an earlier line has {len(rows[0])}; say whether "
            f"the lines are edges or lists of neighbours with {_EITHER}, and put labels that "
            "have spaces in quotes",
            line,
        )
    if len(widths) == 1 and len(rows[0]) > 3 and all(cell in firsts for cell in others):
        text.warn(f"was read as edges, but could list neighbours; say which with {_EITHER}")
    return False


def _is_closed(others: list[str], nodes: set[str]) -> bool:
    """In an adjacency list, most neighbours are also named at the start of a line."""
    return 2 * sum(cell in nodes for cell in others) >= len(others) > 0


def _is_gephi_list(head: Head) -> bool:
    """Gephi's CSV has rows of any length, and a node may have several. Numbers there could be weights."""
    rows = head.rows
    others = [cell for cells in rows for cell in cells[2:] if cell]
    widths = set(map(len, rows))
    if head.dialect.delimiter == BLANKS or len(widths - {1}) < 2:
        return False
    is_closed = _is_closed(others, {cell for cells in rows for cell in cells[:2]})
    if any(map(is_number, others)):  # a table would mark the values that it lacks by delimiters
        is_padded = any(head.lines[line - 1].endswith(head.dialect.delimiter) for line, _ in head.records)
        return is_closed and len(widths - {1}) > 2 and not is_padded and all(map(str.isdecimal, chain(*rows)))
    if is_closed:
        return True
    # Remarks recur, stand below a header, or follow a node that has other rows.
    is_plain = len({cells[0] for cells in rows}) == len(rows) and len(rows[0]) < max(widths)
    return is_plain and len(widths) > 2 and 2 * len(set(others)) > len(others)


def _has_colons(head: Head) -> bool:
    """Whether the lines are like `a: b, c`."""
    return all(_COLON_FORM.fullmatch(head.lines[line - 1].strip()) for line, _ in head.records)


def read(text: TextSource, options: Options, head: Head | None = None) -> Parsed:
    head = head or Head(text, options)
    is_colon_form = _has_colons(head)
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
    return Parsed("adjlist", Rows(labels, pairs_of_lists(nodes, np.concatenate(chunks))), head.is_directed)
