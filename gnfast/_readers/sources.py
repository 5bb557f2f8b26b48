"""The one way in: whatever a user passes as a graph becomes `Rows`."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Set
from dataclasses import replace

import numpy as np

from gnfast._edges.entries import both_ways
from gnfast._edges.rows import Rows, rows_of_array, rows_of_iterable
from gnfast._readers.objects.graphs import rows_of_igraph, rows_of_networkx, without_keys
from gnfast._readers.objects.matrices import doubt_rows, is_sparse, rows_of_adjacency
from gnfast._readers.parsed import Options
from gnfast._utils.errors import GraphError, is_instance
from gnfast._utils.types import GraphLike


def rows_of(source: GraphLike | Rows, directed: bool | None = None, length: str | None = None) -> Rows:
    """`length` names the column that the caller is about to use as lengths."""
    if isinstance(source, Rows):
        rows = source
    elif isinstance(source, np.ndarray):
        rows = rows_of_array(source)
        doubt_rows(source)
    elif isinstance(source, list | tuple):
        rows = rows_of_iterable(source)
        doubt_rows(source)
    else:
        rows = _rows_of_other(source, directed, length)
    return rows if directed is None else replace(rows, directed=bool(directed))


def is_frame(source: object) -> bool:
    return hasattr(type(source), "columns")


def _rows_of_other(source: GraphLike, directed: bool | None, length: str | None) -> Rows:
    for library, convert in (("networkx", rows_of_networkx), ("igraph", rows_of_igraph)):
        if is_instance(source, library, "Graph"):
            rows = convert(source)
            return both_ways(rows) if directed and not rows.directed else rows
    if is_sparse(source):
        return rows_of_adjacency(source, None, directed)
    if is_frame(source) or (is_instance(source, "pandas", "Series") and source.index.nlevels > 1):
        from gnfast._readers.objects.frames import rows_of_frame

        if (table := rows_of_frame(source)) is not None:
            return table
    if isinstance(source, str | os.PathLike) or hasattr(source, "read"):
        from gnfast._readers.files import rows_of_file

        return rows_of_file(source, bool(directed), Options(length=length))
    is_edge_view = isinstance(source, Set)  # NetworkX's G.edges is a mapping too
    if is_edge_view or (isinstance(source, Iterable) and not isinstance(source, bytes | Mapping)):
        return rows_of_iterable(without_keys(source))
    raise GraphError(
        f"cannot make a graph of {type(source).__name__}; pass a path, rows of (u, v) or (u, v, weight), "
        "a sparse matrix, a table, or a NetworkX or igraph graph"
    )
