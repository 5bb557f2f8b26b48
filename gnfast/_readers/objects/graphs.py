"""NetworkX and igraph graphs."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, compress
from operator import itemgetter, methodcaller
from typing import Any

import numpy as np

from gnfast._edges.columns import Column, column_of, columns_of_dicts, edge_columns, objects
from gnfast._edges.labels import Labels
from gnfast._edges.rows import Rows
from gnfast._utils.errors import GraphError
from gnfast._utils.messages import warn
from gnfast._utils.types import Indices

_PARALLEL_EDGES = (
    "the multigraph has parallel edges, which become one edge and lose their keys; say how their values merge "
    'with Graph(graph, repeated="sum"), "min", "max" or "first"'
)


def networkx_edges(graph: Any) -> tuple[Labels, Indices, Iterator[Any]]:
    """The nodes, and the ends and attributes of each of `graph.edges`, without a step of Python for each.

    In a multigraph, the attributes come as `(key, attributes)`.
    """
    labels = Labels(list(graph))
    adjacency = dict(graph.adjacency())
    neighbours = list(adjacency.values())
    owners = labels.locate(adjacency, "graph")
    tails = np.repeat(owners, np.fromiter(map(len, neighbours), np.intp, len(neighbours)))
    heads = labels.locate(chain.from_iterable(neighbours), "graph")
    ends = np.column_stack([tails, heads])
    entries: Iterator[Any] = chain.from_iterable(map(methodcaller("values"), neighbours))
    if not graph.is_directed():
        turn = np.argsort(owners)
        is_first = turn[tails] <= turn[heads]
        ends, entries = ends.compress(is_first, axis=0), compress(entries, is_first.tobytes())
    if graph.is_multigraph():
        parallel = list(entries)
        ends = np.repeat(ends, np.fromiter(map(len, parallel), np.intp, len(parallel)), axis=0)
        entries = chain.from_iterable(map(methodcaller("items"), parallel))
    return labels, ends, entries


def rows_of_networkx(graph: Any) -> Rows:
    labels, ends, entries = networkx_edges(graph)
    dicts = list(entries)
    keys: list[Any] = []
    if graph.is_multigraph():
        keys, dicts = (list(map(itemgetter(place), dicts)) for place in (0, 1))
    data, text = edge_columns(columns_of_dicts(dicts, "edges"))
    node_data = dict(columns_of_dicts(list(map(itemgetter(1), graph.nodes(data=True))), "nodes"))
    rows = Rows(labels, ends, data, graph.is_directed(), node_data, text)
    if not all(type(key) is int for key in keys):  # NetworkX numbers the edges that were given no key
        text.setdefault("key", objects(keys))
    elif "length" in data | text:  # a street network, in which only the shortest of parallel edges counts
        return rows
    is_parallel = (ends[1:] == ends[:-1]).all(axis=1).any() if keys else False
    return replace(rows, caveat=_PARALLEL_EDGES) if is_parallel else rows


def without_keys(edges: Iterable[Any]) -> Iterable[Any]:
    """A view of a multigraph's edges without their keys, which would pass for weights. Anything else is kept."""
    kind = type(edges)
    if not (kind.__module__.startswith("networkx.") and "MultiEdge" in kind.__name__):
        return edges
    has_keys = getattr(edges, "keys", False)  # a method of G.edges, and a flag of G.edges(...)
    rows = [row[:2] + row[3:] for row in edges] if has_keys else list(edges)
    if has_keys and len({row[:2] for row in rows}) < len(rows):
        warn("the keys of the multigraph's parallel edges were dropped; pass graph.edges(data=True) to confirm that")
    return rows


def rows_of_igraph(graph: Any) -> Rows:
    labels = Labels(np.arange(graph.vcount(), dtype=np.int64))
    node_data = dict(_columns(graph.vs))
    if "name" in graph.vertex_attributes():
        try:
            labels = Labels.checked(graph.vs["name"])
            node_data.pop("name", None)
        except GraphError:
            warn("the names of the igraph graph's vertices repeat, so the nodes are their indices")
    ends = np.fromiter(chain.from_iterable(graph.get_edgelist()), np.int32, 2 * graph.ecount()).reshape(-1, 2)
    data, text = edge_columns(_columns(graph.es))
    return Rows(labels, ends, data, graph.is_directed(), node_data, text)


def _columns(owners: Any) -> Iterator[tuple[str, Column]]:
    for name in owners.attributes():
        values = owners[name]
        if any(value is not None for value in values):
            yield str(name), column_of(values)
