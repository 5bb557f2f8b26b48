"""The one way in: whatever a user passes as a graph becomes `Rows`."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Set
from dataclasses import replace

import numpy as np

from gnfast._edges.rows import Rows, rows_of_array, rows_of_iterable
from gnfast._utils.errors import GraphError
from gnfast._utils.types import GraphLike


def rows_of(source: GraphLike | Rows, directed: bool | None = None) -> Rows:
    if isinstance(source, Rows):
        rows = source
    elif isinstance(source, np.ndarray):
        rows = rows_of_array(source)
    elif isinstance(source, list | tuple):
        rows = rows_of_iterable(source)
    else:
        rows = _rows_of_other(source, directed)
    return rows if directed is None else replace(rows, directed=bool(directed))


def _rows_of_other(source: GraphLike, directed: bool | None) -> Rows:
    from gnfast._readers.objects import rows_of_object

    if (rows := rows_of_object(source, directed)) is not None:
        return rows
    if isinstance(source, str | os.PathLike) or hasattr(source, "read"):
        from gnfast._readers.files import rows_of_file

        return rows_of_file(source, bool(directed))
    is_edge_view = isinstance(source, Set)  # NetworkX's G.edges is a mapping too
    if is_edge_view or (isinstance(source, Iterable) and not isinstance(source, bytes | Mapping)):
        return rows_of_iterable(source)
    raise GraphError(
        f"cannot make a graph of {type(source).__name__}; pass a path, rows of (u, v) or (u, v, weight), "
        "a sparse matrix, a table, or a NetworkX or igraph graph"
    )
