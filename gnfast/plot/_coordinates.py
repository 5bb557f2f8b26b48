"""Nodes at their own coordinates, when `graph.node_data` has them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gnfast._graph.graph import Graph
from gnfast._utils.types import Floats, Indices

_NAMES = (("x", "y"), ("lon", "lat"), ("longitude", "latitude"), ("lng", "lat"), ("long", "lat"))
_ROUNDS = 20  # how far, in edges, a node without coordinates looks for nodes with them
_GOLDEN_ANGLE = 2.399963


@dataclass(frozen=True)
class Coordinates:
    """A position for each node. A unit of y is drawn `aspect` times as long as one of x."""

    at: Floats
    aspect: float
    guessed: int  # nodes that had none

    def framed(self) -> Floats:
        """The same shape inside the square from -1 to 1, where a spring layout lies."""
        at: Floats = (self.at - (self.at.min(axis=0) + self.at.max(axis=0)) / 2) * (1, self.aspect)
        return at / float(np.abs(at).max())


def coordinates_of(graph: Graph) -> Coordinates | None:
    """From the first pair of columns, in any case, that most nodes have and that is not the same for all."""
    columns = {str(name).lower(): name for name in reversed(list(graph.node_data))}
    for names in _NAMES:
        if not all(name in columns for name in names):
            continue
        try:
            at = np.column_stack([graph.node_data[columns[name]].astype(np.float64) for name in names])
        except (TypeError, ValueError):  # text
            continue
        known = np.abs(at).max(axis=1) < 1e100  # false for NaN
        if 2 * known.sum() <= graph.n or np.ptp(at[known], axis=0).max() < 1e-100:
            continue
        aspect = 1.0
        # OSMnx, whose nodes have a street_count, calls degrees x and y.
        if (names[0] != "x" or "street_count" in columns) and (np.abs(at[known]) <= (360, 90)).all():
            latitudes = at[known, 1]
            aspect = 1 / max(float(np.cos(np.radians(latitudes.min() + latitudes.max()) / 2)), 0.05)
            if np.ptp(at[known, 0] % 360) < np.ptp(at[known, 0]) / 2:  # it lies across the 180th meridian
                at[known, 0] %= 360
        return Coordinates(_completed(at, known, graph._ends), aspect, int((~known).sum()))
    return None


def _completed(at: Floats, known: NDArray[np.bool_], ends: Indices) -> Floats:
    """A node without coordinates goes near the mean of its neighbours, or else into a row below the rest."""
    low, high = at[known].min(axis=0), at[known].max(axis=0)
    room, known = (high - low).max() / 30, known.copy()
    tails, heads = np.concatenate([ends, ends[:, ::-1]]).T
    for _ in range(_ROUNDS):
        arcs = known[tails] & ~known[heads]
        if not arcs.any():
            break
        nodes, places, counts = np.unique(heads[arcs], return_inverse=True, return_counts=True)
        means = np.column_stack([np.bincount(places, at[tails[arcs], axis]) / counts for axis in (0, 1)])
        at[nodes] = means + room * np.column_stack([np.cos(nodes * _GOLDEN_ANGLE), np.sin(nodes * _GOLDEN_ANGLE)])
        known[nodes] = True
    at[~known, 0], at[~known, 1] = np.linspace(low[0], low[0] + 30 * room, (~known).sum()), low[1] - 2 * room
    return at
