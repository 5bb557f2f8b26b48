"""Values of edges that come as a pandas Series, whose index says which edge each belongs to."""

from __future__ import annotations

from typing import Any

import numpy as np

from gnfast._edges.columns import spread
from gnfast._edges.repeats import Repeats
from gnfast._edges.rows import Rows, float_column
from gnfast._utils.errors import GraphError, is_instance
from gnfast._utils.messages import warn


def aligned(given: Any, rows: Rows, argument: str) -> Any:
    """A Series in the order of `rows`, as far as its index tells it. Anything else is kept."""
    if not is_instance(given, "pandas", "Series"):
        return given
    index, own = given.index, rows.index
    if own is not None and index.equals(own):
        return given
    if own is not None and index.is_unique and own.is_unique and own.nlevels == index.nlevels:
        places = index.get_indexer(own)
        if (places >= 0).all():
            return given.iloc[places]
    if (values := _by_ends(given, rows, argument)) is not None:
        return values
    is_plain = index.dtype.kind in "iu" and index.is_monotonic_increasing
    if not is_plain and len(given) > 1:
        warn(
            f"{argument} is a Series whose index names neither the graph's rows nor its edges, so its values were "
            "taken in their order; confirm that with .to_numpy(), or restore their order with .sort_index()"
        )
    return given


def _by_ends(series: Any, rows: Rows, argument: str) -> Any:
    """The value of each row, NaN where the index lacks its ends; or None if the index holds no pairs of nodes."""
    keys, nodes = series.index.tolist(), rows.labels.index
    if not keys or not all(isinstance(key, tuple) and len(key) in (2, 3) for key in keys):
        return None
    pairs = np.array([(nodes.get(key[0], -1), nodes.get(key[1], -1)) for key in keys], dtype=np.int32)
    is_pair = (pairs >= 0).all(axis=1)
    if not is_pair.any():
        return None
    values, pairs = float_column(series, argument, len(series))[is_pair], pairs[is_pair]
    copies = Repeats(pairs, len(rows.labels), rows.directed)
    if found := copies.disagreement(values):
        u, v = rows.labels.take(pairs[copies.first_rows[found[0]]])
        raise GraphError(
            f"{argument} has different values for the edge {u}-{v} ({found[1]:.15g} and {found[2]:.15g}); keep one"
        )
    both = Repeats(np.concatenate([pairs, rows.ends], dtype=np.int32), len(rows.labels), rows.directed)
    return spread(values, both.edge_of_row[: len(pairs)], len(both.first_rows))[both.edge_of_row[len(pairs) :]]
