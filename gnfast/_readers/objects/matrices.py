"""Adjacency matrices: dense, sparse, or a DataFrame."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from gnfast._edges.entries import ROUNDING, of_entries
from gnfast._edges.labels import MAX_NODES, Labels
from gnfast._edges.repeats import Repeats
from gnfast._edges.rows import Rows
from gnfast._utils.errors import GraphError, is_instance
from gnfast._utils.messages import warn
from gnfast._utils.types import Label


def is_sparse(source: Any) -> bool:
    return is_instance(source, "scipy.sparse", "sparray") or is_instance(source, "scipy.sparse", "spmatrix")


def rows_of_adjacency(matrix: Any, nodes: Iterable[Label] | None, directed: bool | None) -> Rows:
    """Entries that are not 0. Undirected, the two halves of a symmetric matrix are the same edges, not repeats."""
    if is_instance(matrix, "pandas", "DataFrame"):
        if len(matrix) == len(matrix.columns) and matrix.index.is_unique and set(matrix.index) == set(matrix.columns):
            matrix = matrix[matrix.index]
        nodes = matrix.columns.tolist() if nodes is None else nodes
        cells = matrix.to_numpy()
        matrix = np.where(matrix.isna(), np.nan, cells) if cells.dtype.kind == "O" else cells  # pd.NA is no float
    matrix = _checked(matrix)
    n = matrix.shape[0]
    labels = Labels(np.arange(n, dtype=np.int64)) if nodes is None else Labels.checked(nodes)
    if len(labels) != n:
        raise GraphError(f"nodes has {len(labels):,} labels, but the matrix has {n:,} rows")
    entries = _entries(matrix, labels)
    is_half = False
    if (is_nan := np.isnan(entries.data["weight"])).any():
        tails, heads = entries.ends[is_nan].T
        is_half = max(np.count_nonzero(tails > heads), np.count_nonzero(tails < heads)) == n * (n - 1) // 2
        if is_half:
            entries = entries.take(~is_nan)
        elif (tails != heads).any():
            warn(
                f"the matrix has {len(tails):,} entries of NaN, which became edges without a weight; "
                "if they mean no edge, make them 0 with np.nan_to_num(matrix) or frame.fillna(0)"
            )
    if directed:
        return replace(entries, directed=True)
    rounding = max(ROUNDING, 16 * float(np.finfo(np.float32).eps)) if matrix.dtype == np.float32 else ROUNDING
    rows, are_arcs = of_entries(entries, rounding)
    if directed is None and are_arcs is not False and not is_half:
        _doubt_directions(rows, "Graph" if is_sparse(matrix) else "Graph.from_adjacency")
    return rows


def _checked(matrix: Any) -> Any:
    try:
        matrix = matrix if is_sparse(matrix) else np.asarray(matrix)
        if matrix.dtype.kind not in "biufO":
            raise TypeError(f"its type is {matrix.dtype}")
        matrix = matrix.astype(np.float64) if matrix.dtype.kind == "O" else matrix
    except (OverflowError, TypeError, ValueError) as error:
        raise GraphError(f"an adjacency matrix must hold real numbers: {error}") from None
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise GraphError(f"an adjacency matrix is square, but this one has shape {matrix.shape}")
    if matrix.shape[0] > MAX_NODES:
        raise GraphError(f"{matrix.shape[0]:,} nodes are more than the limit of {MAX_NODES:,}")
    return matrix


def _entries(matrix: Any, labels: Labels) -> Rows:
    if is_sparse(matrix):
        matrix = matrix.astype(np.float64).tocsr()  # a copy, in which a sum of repeats cannot overflow
        matrix.sum_duplicates()
        matrix.eliminate_zeros()
        tails = np.repeat(np.arange(len(labels)), np.diff(matrix.indptr))
        ends, values = np.column_stack([tails, matrix.indices]), matrix.data
    else:
        ends = np.argwhere(matrix)
        values = matrix[ends[:, 0], ends[:, 1]].astype(np.float64)
    return Rows(labels, ends.astype(np.int32, order="C"), {"weight": values})


def _doubt_directions(entries: Rows, call: str) -> None:
    """Warn of an entry without a mirror. Mirrors that differ in value are an error once the values are used."""
    is_single = entries.ends[:, 0] != entries.ends[:, 1]
    tails, heads = entries.ends.T
    if (tails < heads).any() and (tails > heads).any():
        edges = Repeats(entries.ends, len(entries.labels), directed=False).edge_of_row
        is_single &= np.bincount(edges)[edges] == 1
    if is_single.any():
        u, v = entries.labels.take(entries.ends[is_single.argmax()])
        warn(
            f"the matrix is not symmetric ({u}>{v} has no way back), but was read as undirected; "
            f"{call}(matrix, directed=True) keeps the directions, and directed=False confirms this reading"
        )


def doubt_rows(rows: Any) -> None:
    """Warn of three rows of edges that could as well be an adjacency matrix."""
    if isinstance(rows, np.ndarray):
        rows = rows.tolist() if rows.shape == (3, 3) else []
    if len(rows) != 3 or not all(isinstance(row, list) and len(row) == 3 for row in rows):
        return
    if not all(isinstance(cell, int | float) for row in rows for cell in row):
        return
    matrix = np.array(rows)
    is_symmetric, is_binary = np.array_equal(matrix, matrix.T), np.isin(matrix, (0, 1)).all()
    if (is_symmetric and is_binary) or ((is_symmetric or is_binary) and not matrix.diagonal().any()):
        warn(
            "the 3 x 3 array was read as three rows of (u, v, weight), but looks like an adjacency matrix; "
            "for that use Graph.from_adjacency, or confirm the rows by passing them as tuples"
        )
