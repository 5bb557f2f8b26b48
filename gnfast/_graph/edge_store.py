"""The public face of the hash-list."""

from __future__ import annotations

import operator
from typing import Any

import numpy as np

from gnfast._core import hash_list
from gnfast._edges.labels import MAX_NODES, Labels
from gnfast._graph.graph import Graph
from gnfast._graph.weighted import weighted
from gnfast._pickles import pickled
from gnfast._utils.errors import GraphError, check_integer
from gnfast._utils.types import GraphLike


class EdgeStore:
    """A mutable set of undirected edges over the node indices 0 to n - 1.

    Adding, testing and removing take O(1) expected time, and listing neighbours O(degree).

    Parameters
    ----------
    n : int
        The number of nodes. The store starts without edges; `from_graph` fills one.

    Examples
    --------
    >>> store = EdgeStore.from_graph([(0, 1), (1, 2)])
    >>> store.remove(1, 0), (0, 1) in store, store.neighbors(1)
    (True, False, [2])
    """

    def __init__(self, n: int) -> None:
        n = check_integer("n", n, 0)
        if n > MAX_NODES:
            raise GraphError(f"n is more than the limit of {MAX_NODES:,} nodes")
        self._labels = Labels(range(n))
        self._edges = hash_list(n, np.empty((0, 2), dtype=np.int32))

    @classmethod
    def from_graph(cls, graph: GraphLike) -> EdgeStore:
        """The edges of `graph` without their directions. Node i is `graph.nodes[i]`."""
        graph = weighted(graph).undirected().graph
        store = cls.__new__(cls)
        store._labels, store._edges = graph._labels, hash_list(graph.n, graph._ends)
        return store

    def to_graph(self) -> Graph:
        """The live edges and all nodes, with the labels of the graph that the store was made from, if any."""
        return Graph._from_distinct(self._labels, self._edges.live_edges()[1])

    @property
    def n(self) -> int:
        return self._edges.n

    def add(self, u: int, v: int) -> bool:
        """Add the edge or put it back. Returns whether it was absent."""
        return self._edges.add(self._node(u), self._node(v))

    def remove(self, u: int, v: int) -> bool:
        """Remove the edge. Returns whether it was there."""
        return self._edges.remove(self._node(u), self._node(v))

    def neighbors(self, u: int) -> list[int]:
        return self._edges.neighbors(self._node(u))

    def degree(self, u: int) -> int:
        """The number of neighbours. With a self-loop, a node is one of its own."""
        return self._edges.degree(self._node(u))

    def __contains__(self, edge: Any) -> bool:
        try:
            u, v = map(self._node, edge)
        except (TypeError, ValueError):
            return False
        return self._edges.contains(u, v)

    def __len__(self) -> int:
        return self._edges.live

    def __reduce__(self) -> tuple[Any, ...]:
        return pickled("EdgeStore", self.to_graph())

    _unpickled = from_graph

    def __repr__(self) -> str:
        return f"<EdgeStore: {self.n:,} nodes, {len(self):,} edges>"

    def _node(self, u: int) -> int:
        if not hasattr(u, "__index__") or not 0 <= operator.index(u) < self._edges.n:
            raise GraphError(f"{u!r} is not a node index of this store, which has {self.n} nodes numbered from 0")
        return operator.index(u)
