"""Between undirected edges and the pairs of opposite arcs, or matrix entries, that stand for them."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from gnfast._edges.rows import Rows


def of_entries(entries: Rows) -> tuple[Rows, bool | None]:
    """The edges that a matrix's entries stand for, and whether they are arcs. A triangle does not say."""
    tails, heads = entries.ends.T
    above, below = np.flatnonzero(tails < heads), np.flatnonzero(tails > heads)
    if not (above.size and below.size):
        return entries, None
    if len(above) != len(below):
        return entries, True
    n = np.int64(len(entries.labels))
    above = above[np.argsort(tails[above] * n + heads[above], kind="stable")]
    below = below[np.argsort(heads[below] * n + tails[below], kind="stable")]
    is_mirrored = np.array_equal(entries.ends[above], entries.ends[below, ::-1])
    if not (is_mirrored and all(np.array_equal(v[above], v[below], equal_nan=True) for v in entries.data.values())):
        return entries, True
    kept = tails <= heads
    return Rows(entries.labels, entries.ends[kept], {name: v[kept] for name, v in entries.data.items()}), False


def both_ways(rows: Rows, is_edge: bool | np.bool_ | NDArray[np.bool_] = True) -> Rows:
    """The rows as arcs, in which those that are undirected edges go both ways."""
    mirrored = is_edge & (rows.ends[:, 0] != rows.ends[:, 1])
    data = {name: np.concatenate([values, values[mirrored]]) for name, values in rows.data.items()}
    return Rows(rows.labels, np.concatenate([rows.ends, rows.ends[mirrored, ::-1]]), data, True)
