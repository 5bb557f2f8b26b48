"""The `node_data` argument: columns, a table or a file, matched to a graph's nodes."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence, Set
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gnfast._edges.columns import Column, column_of, columns_of_dicts
from gnfast._edges.labels import Labels
from gnfast._edges.node_tables import INDEX, NodeTable, column_by_label, is_key_name, with_node_cells, with_node_table
from gnfast._edges.rows import Rows
from gnfast._readers.objects.frames import column_of_series, table_of
from gnfast._readers.sources import is_frame
from gnfast._readers.tables import read_columns
from gnfast._readers.text.numbers import is_missing
from gnfast._utils.errors import GraphError, is_instance
from gnfast._utils.messages import shown


def with_node_data(rows: Rows, given: Any, *, adds_nodes: bool = True, encoding: str | None = None) -> Rows:
    """`rows` with the columns that `given` has. With `adds_nodes`, the other nodes of a table become isolated ones."""
    if is_instance(given, "pandas", "Series"):
        if given.name is None:
            raise GraphError("node_data is a Series without a name; pass {'name': series}")
        given = {given.name: given}
    if isinstance(given, Mapping) and not _is_keyed(given):
        return replace(rows, node_data=rows.node_data | _of_mapping(rows.labels, given))
    if isinstance(given, str | os.PathLike) or (hasattr(given, "read") and not is_frame(given)):
        name = os.fsdecode(given) if isinstance(given, str | os.PathLike) else str(getattr(given, "name", "node_data"))
        return with_node_cells(rows, name, read_columns(given, encoding), is_missing, adds_nodes=adds_nodes)
    return with_node_table(rows, _table(given), adds_nodes=adds_nodes)


def _is_keyed(given: Mapping[Any, Any]) -> bool:
    """Whether a mapping of columns has one of labels, and so is a table."""
    are_plain = all(isinstance(values, list | tuple | range | np.ndarray) for values in given.values())
    return are_plain and any(map(is_key_name, given))


def _of_mapping(labels: Labels, given: Mapping[Any, Any]) -> dict[str, Column]:
    is_by_node = all(node in labels.index and isinstance(facts, dict) for node, facts in given.items())
    if is_by_node and not all(name in labels.index for facts in given.values() for name in facts):  # as in NetworkX
        return dict(columns_of_dicts([given.get(label, {}) for label in labels.items], "nodes"))
    columns = {}
    for name, values in given.items():
        place = f"node_data[{name!r}]"
        if hasattr(values, "items"):
            columns[str(name)] = column_by_label(labels, values, place)
        else:
            columns[str(name)] = column_of(_listed(getattr(values, "membership", values), place, len(labels)))
    return columns


def _listed(values: Any, place: str, size: int) -> Sequence[Any] | NDArray[Any]:
    if isinstance(values, str | bytes | Set) or not np.iterable(values):
        raise GraphError(f"{place} must hold a value for each node, or map labels to values; got {shown(values)}")
    if not isinstance(values, np.ndarray) or values.ndim > 1:
        values = values.to_pylist() if hasattr(values, "to_pylist") else list(values)
    if len(values) != size:
        raise GraphError(f"{place} has {len(values):,} values, where {size:,} were expected, one for each node")
    return values  # type: ignore[no-any-return]


def _table(given: Any) -> NodeTable:
    if isinstance(given, Mapping):
        size = len(next(iter(given.values())))
        listed = {str(name): _listed(values, f"node_data[{name!r}]", size) for name, values in given.items()}
        cells = {
            name: values.tolist() if isinstance(values, np.ndarray) else list(values) for name, values in listed.items()
        }
        return NodeTable("node_data", cells, {name: column_of(values) for name, values in listed.items()})
    if is_frame(given) and (table := table_of(given)) is not None:
        series = {str(name): table.get_column(name) for name in table.columns}
        cells = {name: values.to_list() for name, values in series.items()}
        is_numbered = False
        if is_instance(given, "pandas", "DataFrame"):
            cells[INDEX] = given.index.tolist()
            is_numbered = given.index.name is None and given.index.dtype.kind == "i"
        return NodeTable(
            "node_data", cells, {name: column_of_series(values) for name, values in series.items()}, is_numbered
        )
    raise GraphError(f"node_data must be a mapping of columns, a table or a file, got {type(given).__name__}")
