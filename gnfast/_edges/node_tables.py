"""Tables of nodes and their attributes, matched to the nodes of a graph by their labels."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gnfast._edges.columns import Column, column_of, is_known, is_text, spread
from gnfast._edges.labels import Labels, find_node, integer_id
from gnfast._edges.rows import Rows
from gnfast._utils.errors import GraphError
from gnfast._utils.messages import shown, warn

# What heads the column of the labels, without case and punctuation; the likeliest first.
_KEY_NAMES = ("id", "node", "nodeid", "vertex", "vertexid")
_WEAK_KEY_NAMES = ("name", "label", "sharedname", "key", "osmid")
INDEX = "the index"


@dataclass(frozen=True)
class NodeTable:
    """A list of nodes. Any of `cells` could hold the labels, and the rest of `columns` are attributes."""

    name: str
    cells: dict[str, list[Any]]
    columns: dict[str, Column]
    is_numbered: bool = False  # whether its index merely counts the rows


def with_node_cells(
    rows: Rows, name: str, cells: dict[str, list[str]], is_gap: Callable[[str], bool], *, adds_nodes: bool = True
) -> Rows:
    """`rows` with the attributes in the file `name`, of which `cells` are the columns."""
    columns = {title: column_of(values, is_gap) for title, values in cells.items() if title}
    used = {title: column for title, column in columns.items() if is_known(column).any()}
    return with_node_table(rows, NodeTable(name, cells, used), adds_nodes=adds_nodes)


def with_node_table(rows: Rows, table: NodeTable, *, adds_nodes: bool = True) -> Rows:
    """`rows` with the table's attributes. With `adds_nodes`, its other nodes become isolated ones."""
    key, nodes = _key(rows.labels, table)
    keys = table.cells[key]
    _check_distinct(table.name, keys, nodes)
    others = [keys[row] for row in np.flatnonzero(nodes < 0).tolist() if not _is_blank(keys[row])]
    lacking = len(rows.labels) - np.count_nonzero(nodes >= 0)
    if others and adds_nodes:
        if lacking:
            warn(
                f"{table.name}: {len(others):,} of its nodes, such as {shown(others[0])}, have no edges and were "
                f"added, while {lacking:,} of the graph's are not listed; do both use the same labels?"
            )
        rows = _with_others(rows, others)
        nodes = _find(rows.labels, keys)
    elif others:
        _warn_of_others(table.name, others)
    is_node = nodes >= 0
    columns = {
        name: spread(column[is_node], nodes[is_node], len(rows.labels))
        for name, column in table.columns.items()
        if name != key
    }
    return replace(rows, node_data=rows.node_data | columns)


def _plain_name(name: object) -> str:
    return re.sub(r"[\W_]", "", str(name).lower())


def is_key_name(name: object) -> bool:
    return _plain_name(name) in _KEY_NAMES


def column_by_label(labels: Labels, given: Any, place: str) -> Column:
    """The column of a dict or a Series."""
    pairs = list(given.items())
    keys = [key for key, _ in pairs]
    nodes = _find(labels, keys)
    if keys and len(labels) and (nodes < 0).all():
        raise GraphError(
            f"{place} is keyed by labels such as {keys[0]!r}, but the graph's nodes are such as {labels.items[0]!r}; "
            "for values in the order of graph.nodes, pass a list or an array"
        )
    _check_distinct(place, keys, nodes)
    if (nodes < 0).any():
        _warn_of_others(place, [keys[row] for row in np.flatnonzero(nodes < 0).tolist()])
    return spread(column_of([value for _, value in pairs])[nodes >= 0], nodes[nodes >= 0], len(labels))


def _warn_of_others(place: str, others: list[Any]) -> None:
    warn(f"{place}: {len(others):,} of its nodes, such as {shown(others[0])}, are not in the graph and were left out")


def _key(labels: Labels, table: NodeTable) -> tuple[str, NDArray[np.intp]]:
    """The column that names the most nodes, and the node of each row, or -1.

    Numbers match by chance, so a column of them is tried only if its name or its place suggests labels.
    """
    if not table.cells:
        raise GraphError(f"{table.name} has no columns")
    named = [name for word in _KEY_NAMES + _WEAK_KEY_NAMES for name in table.cells if _plain_name(name) == word]
    index, first = (
        [INDEX] * (INDEX in table.cells),
        list(table.cells)[:1] * (len(table.columns) > 1 or INDEX not in table.cells),
    )
    words = [name for name, column in table.columns.items() if is_text(column)]
    if table.is_numbered and not named:
        candidates = first + index + words
    else:
        candidates = index * (not table.is_numbered) + named + (words if named else first + words)
    best, nodes, most = candidates[0], np.full(len(table.cells[candidates[0]]), -1), 0
    for name in dict.fromkeys(candidates):
        found = _find(labels, table.cells[name])
        if (matches := len(np.unique(found[found >= 0]))) > most:
            best, nodes, most = name, found, matches
        if most == min(len(labels), len(nodes)):
            break
    if table.is_numbered and not named and best != INDEX and most and not is_text(table.columns[best]):
        counted = _find(labels, table.cells[INDEX])
        if np.count_nonzero(counted >= 0) == most and not np.array_equal(counted, nodes):
            warn(
                f"{table.name}: the labels were taken from the column {best!r}, but the index could hold them too; "
                "give the name id to the one that does"
            )
    if not most and len(labels) and len(nodes):
        raise GraphError(
            f"{table.name}: no column holds the graph's labels, such as {labels.items[0]!r} "
            f"(its columns: {', '.join(table.columns) or 'none'}); add one named id"
        )
    return best, nodes


def _find(labels: Labels, keys: list[Any]) -> NDArray[np.intp]:
    return np.fromiter(
        (find_node(labels, key) if isinstance(key, Hashable) else -1 for key in keys), np.intp, len(keys)
    )


def _is_blank(key: Any) -> bool:
    return not is_known(column_of([key], lambda _: False))[0]


def _check_distinct(place: str, keys: list[Any], nodes: NDArray[np.intp]) -> None:
    found = np.flatnonzero(nodes >= 0)
    repeated = found[np.bincount(nodes[found])[nodes[found]] > 1]
    others = Counter(str(keys[row]) for row in np.flatnonzero(nodes < 0).tolist() if not _is_blank(keys[row]))
    twice = [keys[row] for row in repeated[:1].tolist()] + [key for key, count in others.most_common(1) if count > 1]
    if twice:
        raise GraphError(f"{place} lists the node {shown(twice[0])} more than once; keep one row a node")


def _with_others(rows: Rows, others: list[Any]) -> Rows:
    """`rows` with isolated nodes, of the same type as the rest where they can be."""
    items: list[Any] = list(rows.labels.items)
    if all(type(label) is int for label in items):
        numbers = [integer_id(str(label)) for label in others]
        others = [label if number is None else number for label, number in zip(others, numbers, strict=True)]
        if None not in numbers and items == sorted(items):
            return rows.with_nodes(sorted(items + others))
    elif all(type(label) is str for label in items):
        others = list(map(str, others))
    return rows.with_nodes(items + others)
