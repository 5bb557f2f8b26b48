"""Cytoscape's SIF: a node, the type of its edges, and their targets. A line may also hold a node alone."""

from __future__ import annotations

import re

import numpy as np

from gnfast._edges.columns import objects
from gnfast._edges.rows import Rows
from gnfast._readers.ends import Ends, pairs_of_lists
from gnfast._readers.parsed import Options, Parsed, chosen
from gnfast._readers.table.head import Head
from gnfast._readers.table.names import twin_ends
from gnfast._readers.text.cells import BLANKS, Dialect, Splitter
from gnfast._readers.text.numbers import is_number
from gnfast._readers.text.source import TextSource
from gnfast._utils.messages import option, shown

_USUAL_TYPES = frozenset(["pp", "pd", "pr", "rc", "cr", "gl", "pm", "mp"])  # of Cytoscape's manual
_TYPE_COLUMN = re.compile(r"(interaction|relation(ship)?|type|edge|link)$", re.IGNORECASE)


def _starts_with_header(head: Head) -> bool:
    """Such as `node1 interaction node2`. In a .sif file, `CDK1 binds CDK2` is an edge."""
    first, *others = head.rows
    if twin_ends(first) != (0, 2):
        return False
    is_type = any(cells[1:2] == first[1:2] for cells in others)
    return head.ending != ".sif" or (_TYPE_COLUMN.search(first[1]) is not None and not is_type)


def recognises(text: TextSource, head: Head) -> bool:
    """Without the ending, only lines of different lengths are taken: `find_ends` sees to an even table."""
    rows = head.rows
    full = [cells for cells in rows if len(cells) > 2]
    if head.dialect.delimiter not in (BLANKS, "\t") or not full or _starts_with_header(head):
        return False
    types = {cells[1] for cells in full}
    nodes = {cell for cells in rows for cell in (cells[0], *cells[2:])}
    has_pairs = any(len(cells) == 2 and cells[1] not in types for cells in rows)
    if head.ending == ".sif":  # which some give to pairs, with or without a weight
        is_weighted = all(is_number(cells[-1]) for cells in full) and (
            all(map(is_number, types)) or not all(is_number(cells[0]) for cells in full)
        )
        return not is_weighted and 2 * len(full) > sum(len(cells) == 2 for cells in rows)
    if has_pairs or len(set(map(len, rows))) == 1 or not types.isdisjoint(nodes) or any(map(is_number, types)):
        return False
    if not (types <= _USUAL_TYPES or (8 * len(types) <= len(full) and not any(map(is_number, nodes)))):
        return False
    text.warn(
        f"was read as SIF, with {shown(full[0][1])} as the type of an edge; confirm that with {option('format', 'sif')}"
    )
    return True


def read(text: TextSource, options: Options) -> Parsed:
    # One tab makes tabs the only delimiter, so that names may hold spaces.
    has_tabs = any("\t" in line.strip() for line in text.peek(2**22).split("\n"))
    comments = "#" if options.comments is None else options.comments
    blocks, ends = text.blocks(), Ends(text)
    splitter = Splitter(text, Dialect(options.delimiter or ("\t" if has_tabs else BLANKS), comments), blocks)
    widths: list[int] = []
    types: list[str] = []
    known: dict[str, str] = {}
    is_header = bool(options.header)
    for first, block in blocks:
        names: list[str] = []
        for line, written in splitter.records(first, block):
            cells = list(filter(None, written))
            if is_header or not cells:
                is_header = False
                continue
            if len(cells) == 1 and len(words := cells[0].split()) > 2 and words[1] in known:
                cells = words  # a line that was added by hand
            if len(cells) == 2 and cells[1] not in known:
                raise text.error(
                    f"expected a node, a type and targets, found {shown(' '.join(cells))}; for pairs of nodes give "
                    f"{option('format', 'edgelist')}",
                    line,
                )
            names += cells[0], *cells[2:]
            widths.append(max(len(cells) - 1, 1))
            if len(cells) > 2:
                types += [known.setdefault(cells[1], cells[1])] * (len(cells) - 2)
        ends.add_texts(names)
    labels, nodes = ends.numbered(as_text=options.labels == "text")
    if not len(labels):
        raise text.error("holds no edges, only comments")
    rows = Rows(labels, pairs_of_lists(nodes, np.array(widths)), edge_text={"interaction": objects(types)})
    if options.relation is not None:
        wanted = list(known)[chosen(text, "relation", options.relation, list(known))]
        rows = rows.take(np.flatnonzero(rows.edge_text["interaction"] == wanted))
    return Parsed("sif", rows)
