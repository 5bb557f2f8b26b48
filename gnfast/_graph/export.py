"""A graph as the objects of other libraries."""

from __future__ import annotations

from itertools import compress
from typing import Any

import numpy as np

from gnfast._edges.columns import free_name, is_known, plain_values
from gnfast._edges.entries import both_ways
from gnfast._edges.labels import Labels
from gnfast._edges.rows import Rows
from gnfast._graph.edge_data import EdgeData
from gnfast._utils.errors import GraphError, import_optional
from gnfast._utils.messages import warn
from gnfast._utils.types import Indices


def to_networkx(rows: Rows) -> Any:
    networkx = import_optional("networkx", "networkx")
    result = networkx.DiGraph() if rows.directed else networkx.Graph()
    result.add_nodes_from(rows.labels.items)
    pairs = rows.labels.pairs(rows.ends)
    # A missing value is an absent attribute, which is how it came from NetworkX.
    for name, column in rows.node_data.items():
        for node, value in zip(rows.labels.items, plain_values(column), strict=True):
            if value is not None:
                result.nodes[node][name] = value
    dicts: list[dict[str, Any]] = [{} for _ in pairs]
    for name, column in (rows.data | rows.edge_text).items():
        for attributes, value in compress(zip(dicts, column.tolist(), strict=True), is_known(column).tolist()):
            attributes[name] = value
    result.add_edges_from((u, v, attributes) for (u, v), attributes in zip(pairs, dicts, strict=True))
    return result


def to_igraph(rows: Rows) -> Any:
    igraph = import_optional("igraph", "igraph")
    result = igraph.Graph(n=len(rows.labels), edges=rows.ends.tolist(), directed=rows.directed)
    result.vs["name"] = labels = list(rows.labels.items)
    for name, column in rows.node_data.items():
        values = plain_values(column)
        if name == "name":
            if repr(values) == repr(labels):
                continue
            name = free_name("label" if "label" not in rows.node_data else name, rows.node_data)
            warn(f"igraph has the labels in the attribute name, so the nodes' own name became {name}")
        result.vs[name] = values
    for name, column in (rows.data | rows.edge_text).items():
        result.es[name] = column.tolist()
    return result


def to_scipy(labels: Labels, ends: Indices, data: EdgeData, directed: bool, values: str | None) -> Any:
    from scipy.sparse import csr_array

    if values is not None and values not in data:
        columns = ", ".join(map(repr, data)) or "none"
        raise GraphError(f"values={values!r} is not a column of the graph's data (it has: {columns})")
    name = "weight" if values is None else values
    rows = Rows(labels, ends, {name: data[name] if name in data else np.ones(len(ends))})
    rows = rows if directed else both_ways(rows)
    return csr_array((rows.data[name], (rows.ends[:, 0], rows.ends[:, 1])), shape=(len(labels), len(labels)))
