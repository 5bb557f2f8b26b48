"""Between undirected edges and the pairs of opposite arcs, or matrix entries, that stand for them."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from gnfast._edges.rows import Rows
from gnfast._utils.types import Floats

ROUNDING = 1e-12  # the relative difference up to which an entry equals its mirror


def of_entries(entries: Rows, rounding: float = ROUNDING) -> tuple[Rows, bool | None]:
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
    if not (is_mirrored and all(_are_equal(v[above], v[below], rounding) for v in entries.data.values())):
        return entries, True
    return entries.take(tails <= heads), False


def _are_equal(one: Floats, other: Floats, rounding: float) -> bool:
    """Whether two halves differ by rounding at most. Whole numbers were not rounded."""
    places = np.flatnonzero(one != other)
    one, other = one[places], other[places]
    are_whole = (one == np.rint(one)) & (other == np.rint(other))
    return bool((np.isclose(one, other, rtol=rounding, atol=0, equal_nan=True) & ~are_whole).all())


def both_ways(rows: Rows, is_edge: bool | np.bool_ | NDArray[np.bool_] = True) -> Rows:
    """The rows as arcs, in which those that are undirected edges go both ways."""
    mirrored = np.flatnonzero(is_edge & (rows.ends[:, 0] != rows.ends[:, 1]))
    arcs = rows.take(np.concatenate([np.arange(len(rows.ends)), mirrored]))
    arcs.ends[len(rows.ends) :] = rows.ends.take(mirrored, axis=0)[:, ::-1]
    return replace(arcs, directed=True)
