"""The immutable graph that every method works on."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gnfast._edges.labels import Labels
from gnfast._edges.repeats import MERGE_RULES, Repeats
from gnfast._edges.rows import MAX_EDGES, Rows, float_column
from gnfast._graph.edge_data import EdgeData
from gnfast._graph.export import to_igraph, to_networkx, to_scipy
from gnfast._pickles import pickled
from gnfast._readers.sources import rows_of
from gnfast._utils.arrays import frozen
from gnfast._utils.errors import GraphError, check_choice
from gnfast._utils.types import Edge, Floats, GraphLike, Indices, Label


class Graph:
    """An immutable graph with labelled nodes and named columns of edge values.

    Parameters
    ----------
    edges
        Rows `(u, v)` or `(u, v, weight)`, or anything else that `as_graph` takes.
    nodes
        All labels, in the order wanted. This is how isolated nodes are added.
    data
        Name -> one number a row.
    directed
        `None` follows a NetworkX or igraph graph, and is otherwise undirected.
    repeated : {"sum", "min", "max", "first"}, optional
        How the values of repeated edges are merged. Without it, they have to agree to be used.

    Examples
    --------
    >>> graph = Graph([("a", "b", 2.0), ("b", "c", 1.0), ("b", "a", 3.0)], repeated="sum")
    >>> graph.nodes, graph.edges
    (('a', 'b', 'c'), (('a', 'b'), ('b', 'c')))
    >>> graph.data["weight"]
    array([5., 1.])
    """

    _labels: Labels
    _ends: Indices  # shape (m, 2): node indices, which are all that kernels see
    _data: EdgeData
    _directed: bool

    def __init__(
        self,
        edges: GraphLike,
        *,
        nodes: Iterable[Label] | None = None,
        data: Mapping[str, ArrayLike] | None = None,
        directed: bool | None = None,
        repeated: str | None = None,
    ) -> None:

        rows = rows_of(edges._rows if isinstance(edges, Graph) else edges, directed)
        if nodes is not None:
            rows = rows.with_nodes(nodes)
        if data is not None:
            if not isinstance(data, Mapping):
                raise GraphError(f"data must map names to arrays, as in {{'weight': ...}}, got {type(data).__name__}")
            given = {name: float_column(values, f"data[{name!r}]", len(rows.ends)) for name, values in data.items()}
            rows = replace(rows, data=rows.data | given)
        self._merge_rows(rows, repeated)
        if isinstance(edges, Graph):  # the copies are gone, so no rule can settle these any more
            self._data.conflicts |= {
                name: why for name, why in edges._data.conflicts.items() if name not in (data or ())
            }

    @classmethod
    def _from_rows(cls, rows: Rows, repeated: str | None = None) -> Graph:
        graph = cls.__new__(cls)
        graph._merge_rows(rows, repeated)
        return graph

    @classmethod
    def _from_distinct(
        cls, labels: Labels, ends: Indices, data: EdgeData | None = None, directed: bool = False
    ) -> Graph:
        """A graph of edges that are known not to repeat."""
        graph = cls.__new__(cls)
        graph._labels, graph._ends, graph._directed = labels, frozen(ends), directed
        graph._data = EdgeData({}, {}) if data is None else data
        return graph

    @property
    def _rows(self) -> Rows:
        return Rows(self._labels, self._ends, self._data.columns, self._directed)

    def _merge_rows(self, rows: Rows, repeated: str | None) -> None:
        if repeated is not None:
            check_choice("repeated", repeated, MERGE_RULES)
        if len(rows.ends) > MAX_EDGES:
            raise GraphError(f"{len(rows.ends):,} edges are more than the limit of {MAX_EDGES:,}")
        self._labels, self._directed = rows.labels, rows.directed
        ends = np.ascontiguousarray(rows.ends, dtype=np.int32)
        columns = {"weight": np.ones(len(ends))} if repeated == "sum" and not rows.data else rows.data
        repeats = Repeats(ends, self.n, rows.directed)
        if len(repeats.first_rows) == len(ends):
            self._ends, self._data = frozen(ends), EdgeData(columns, {})
            return
        self._ends = frozen(ends.take(repeats.first_rows, axis=0))
        conflicts = {
            name: self._describe_conflict(name, *found)
            for name, values in columns.items()
            if repeated is None and (found := repeats.disagreement(values))
        }
        merged = {name: repeats.merge(values, repeated or "first") for name, values in columns.items()}
        self._data = EdgeData(merged, conflicts)

    def _describe_conflict(self, name: str, edge: int, one: float, other: float) -> str:
        return (
            f"the edge {self._edge_name(edge)} is repeated with different values of {name} ({one:.15g} and "
            f'{other:.15g}); merge them with repeated="sum", "min", "max" or "first"'
        )

    def _edge_name(self, edge: int) -> str:
        u, v = self._labels.take(self._ends[edge])
        return f"{u}{'>' if self._directed else '-'}{v}"

    @classmethod
    def from_adjacency(
        cls, matrix: Any, *, nodes: Iterable[Label] | None = None, directed: bool | None = None
    ) -> Graph:
        """A graph from a square matrix, dense or sparse. Entries that are not 0 become edges and `data["weight"]`."""
        from gnfast._readers.objects import rows_of_adjacency

        return cls._from_rows(rows_of_adjacency(matrix, nodes, directed))

    @property
    def n(self) -> int:
        """The number of nodes."""
        return len(self._labels)

    @property
    def m(self) -> int:
        """The number of edges, self-loops included."""
        return len(self._ends)

    @property
    def directed(self) -> bool:
        return self._directed

    @property
    def nodes(self) -> tuple[Label, ...]:
        return self._labels.items

    @property
    def edges(self) -> tuple[Edge, ...]:
        """Pairs of labels, in input order."""
        return self._edges

    @cached_property
    def _edges(self) -> tuple[Edge, ...]:
        return tuple(self._labels.pairs(self._ends))

    @property
    def data(self) -> Mapping[str, Floats]:
        """Name -> read-only array with one value an edge."""
        return self._data

    def to_networkx(self) -> Any:
        """A `networkx.Graph` or `DiGraph`, with `data` as edge attributes."""
        return to_networkx(self._labels, self._ends, self._data, self._directed)

    def to_igraph(self) -> Any:
        """An `igraph.Graph`, with the labels in the vertex attribute `name` and `data` as edge attributes."""
        return to_igraph(self._labels, self._ends, self._data, self._directed)

    def to_scipy(self, values: str | None = None) -> Any:
        """The adjacency matrix as a SciPy CSR array, of the column `values` (default: `weight`, or else ones)."""
        return to_scipy(self._labels, self._ends, self._data, self._directed, values)

    def __reduce__(self) -> tuple[Any, ...]:
        data = self._data
        return pickled("Graph", self._labels.values, self._ends, data.columns, data.conflicts, self._directed)

    @classmethod
    def _unpickled(
        cls, labels: Any, ends: Indices, columns: dict[str, Floats], conflicts: dict[str, str], directed: bool
    ) -> Graph:
        return cls._from_distinct(Labels(labels), ends, EdgeData(columns, conflicts), directed)

    def __repr__(self) -> str:
        kind = "directed" if self._directed else "undirected"
        data = f", data: {', '.join(self._data)}" if self._data else ""
        return f"<Graph: {kind}, {self.n:,} nodes, {self.m:,} edges{data}>"


def as_graph(graph: GraphLike) -> Graph:
    """Convert a path, rows of edges, a sparse matrix, a NetworkX or igraph graph or a table. A `Graph` is kept."""
    return graph if isinstance(graph, Graph) else Graph(graph)
