"""Rows of edges as they came in, before repeats are merged, and how arrays and iterables become them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gnfast._edges.columns import Column, Objects, columns_of_dicts, edge_columns, spread
from gnfast._edges.labels import Labels, number_integers, number_objects
from gnfast._kernels.arrays.rows import integer_pairs
from gnfast._utils.errors import GraphError, is_instance
from gnfast._utils.messages import shown
from gnfast._utils.types import Floats, Indices, Label

MAX_EDGES = 2**30 - 1  # so that arcs, two an edge, have 32-bit indices


@dataclass(frozen=True)
class Rows:
    """What every source of a graph is turned into. A missing value is NaN among numbers, and else None."""

    labels: Labels
    ends: Indices  # shape (rows, 2), C order: indices into `labels`
    data: dict[str, Floats] = field(default_factory=dict)
    directed: bool = False
    node_data: dict[str, Column] = field(default_factory=dict)  # these follow `labels`
    edge_text: dict[str, Objects] = field(default_factory=dict)
    caveat: str | None = None  # a warning, for when no rule says how repeats are merged
    index: Any = None  # of the pandas table that the rows are, to align a Series by

    def take(self, rows: NDArray[Any]) -> Rows:
        """The rows that these indices, or this mask, pick. All nodes stay."""
        rows = np.flatnonzero(rows) if rows.dtype == bool else rows
        data = {name: values[rows] for name, values in self.data.items()}
        text = {name: values[rows] for name, values in self.edge_text.items()}
        return replace(self, ends=self.ends.take(rows, axis=0), data=data, edge_text=text, index=None)

    def with_nodes(self, nodes: Iterable[Label]) -> Rows:
        """The same rows over a user's `nodes=`, which set the order and may add isolated nodes."""
        labels = Labels.checked(nodes)
        for label in self.labels.items:
            if label not in labels.index:
                raise GraphError(f"nodes lacks {label!r}, which is in the graph; list every node")
        places = labels.locate(self.labels.items, "nodes")
        node_data = {name: spread(values, places, len(labels)) for name, values in self.node_data.items()}
        return replace(self, labels=labels, ends=places[self.ends], node_data=node_data)


def float_column(values: Any, name: str, count: int) -> Floats:
    """A fresh array of `count` floats, with NaN for None."""
    try:
        if np.iscomplexobj(values):
            raise TypeError("complex numbers have no order")
        if is_instance(values, "pandas", "Series") and values.hasnans:  # pd.NA is no float
            values = values.astype(object).where(values.notna(), None).tolist()
        column = np.array(values, dtype=np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise GraphError(f"{name} must hold one number an edge: {_first_non_number(values) or error}") from None
    if column.shape != (count,):
        raise GraphError(f"{name} must hold one number an edge, {count} in all, but has shape {column.shape}")
    return column


def _first_non_number(values: Any) -> str | None:
    values = values.tolist() if is_instance(values, "pandas", "Series") else values
    for place, value in enumerate(values if isinstance(values, Sequence | np.ndarray) else ()):
        try:
            float(0 if value is None else value)
        except (TypeError, ValueError, OverflowError):
            return f"row {place} has {shown(value) if isinstance(value, str | int) else repr(value)}"
    return None


def rows_of_array(array: NDArray[Any]) -> Rows:
    array = np.asarray(array)
    if array.size == 0:
        return rows_of_iterable([])
    if array.ndim == 1 and (array.dtype.names or array.dtype.kind == "O"):
        return rows_of_iterable(array.tolist())
    if array.ndim != 2 or array.shape[1] not in (2, 3):
        raise GraphError(
            f"an array of edges has 2 or 3 columns, but this one has shape {array.shape}; "
            "for an adjacency matrix use Graph.from_adjacency"
        )
    pairs = array[:, :2]
    if pairs.dtype.kind == "f":  # a column of weights makes the whole array float
        whole = (np.abs(pairs) <= 2 ** (np.finfo(pairs.dtype).nmant + 1)) & (pairs == np.rint(pairs))
        if not whole.all():
            row, column = np.argwhere(~whole)[0]
            advice = "; for an adjacency matrix use Graph.from_adjacency" if len(array) == array.shape[1] else ""
            raise GraphError(
                f"row {row}: the node {pairs[row, column]} is not an integer that a float holds exactly{advice}"
            )
    elif pairs.dtype.kind not in "iu" or (pairs.dtype == np.uint64 and pairs.max() >= 2**63):
        return rows_of_iterable(array.tolist())
    data = {"weight": array[:, 2].astype(np.float64)} if array.shape[1] == 3 else {}
    return Rows(*number_integers(pairs.astype(np.int64, copy=False)), data)


def rows_of_iterable(edges: Iterable[Any]) -> Rows:
    """Rows `(u, v)`, `(u, v, weight)` or, as NetworkX lists them, `(u, v, {name: value})`."""
    rows = edges if type(edges) is list else list(edges)
    pairs = integer_pairs(rows)
    if pairs is not None:
        return Rows(*number_integers(pairs))
    flat: list[Label] = []
    weights: dict[int, Any] = {}
    dicts: dict[int, dict[Any, Any]] = {}
    for place, row in enumerate(rows):
        if isinstance(row, np.ndarray):
            row = row.tolist()
        fields = () if isinstance(row, str | bytes | Mapping) or not isinstance(row, Iterable) else tuple(row)
        if len(fields) not in (2, 3):
            raise GraphError(f"row {place}: expected (u, v) or (u, v, weight), got {row!r}")
        flat += fields[:2]
        if len(fields) == 3:
            (dicts if isinstance(fields[2], dict) else weights)[place] = fields[2]
    places = range(len(rows))
    data, text = edge_columns(columns_of_dicts([dicts.get(place, {}) for place in places] if dicts else [], "edges"))
    if weights:
        weights |= {place: named.get("weight") for place, named in dicts.items()}
        data["weight"] = float_column(list(map(weights.get, places)), "weight", len(rows))
    return Rows(*number_objects(flat), data, edge_text=text)
