"""A graph as the objects of other libraries."""

from __future__ import annotations

from typing import Any

import numpy as np

from gnfast._edges.entries import both_ways
from gnfast._edges.labels import Labels
from gnfast._edges.rows import Rows
from gnfast._graph.edge_data import EdgeData
from gnfast._utils.errors import GraphError, import_optional
from gnfast._utils.types import Indices


def to_networkx(labels: Labels, ends: Indices, data: EdgeData, directed: bool) -> Any:
    networkx = import_optional("networkx", "networkx")
    result = networkx.DiGraph() if directed else networkx.Graph()
    result.add_nodes_from(labels.items)
    columns = {name: values.tolist() for name, values in data.items()}
    result.add_edges_from(
        # A missing value is an absent attribute, which is how it came from NetworkX.
        (u, v, {name: values[edge] for name, values in columns.items() if values[edge] == values[edge]})
        for edge, (u, v) in enumerate(labels.pairs(ends))
    )
    return result


def to_igraph(labels: Labels, ends: Indices, data: EdgeData, directed: bool) -> Any:
    igraph = import_optional("igraph", "igraph")
    result = igraph.Graph(n=len(labels), edges=ends.tolist(), directed=directed)
    result.vs["name"] = list(labels.items)
    for name, values in data.items():
        result.es[name] = values.tolist()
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
