"""The immutable graph that every method works on."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gnfast._edges.columns import Column, Objects, as_numbers, find_column
from gnfast._edges.labels import Labels
from gnfast._edges.repeats import MERGE_RULES, Repeats
from gnfast._edges.rows import MAX_EDGES, Rows, float_column
from gnfast._graph.attributes import NO_ATTRIBUTES, Attributes
from gnfast._graph.edge_data import EdgeData
from gnfast._graph.export import to_igraph, to_networkx, to_scipy
from gnfast._graph.series import aligned
from gnfast._pickles import pickled
from gnfast._readers.objects.matrices import rows_of_adjacency
from gnfast._readers.sources import rows_of
from gnfast._utils.arrays import frozen
from gnfast._utils.errors import GraphError, check_choice
from gnfast._utils.messages import listing, option, shown, warn
from gnfast._utils.types import Edge, Floats, GraphLike, Indices, Label


class Graph:
    """An immutable graph with labelled nodes, and named columns of what its nodes and edges carry.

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
    node_data
        Attributes of the nodes: a mapping from a name to a dict, a Series or an array that follows the nodes; or a
        table or a file with a column of labels, whose other nodes become isolated ones unless `nodes` is given.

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
    _node_data = _edge_text = NO_ATTRIBUTES
    _index: Any = None  # of the pandas table that the graph was made of

    def __init__(
        self,
        edges: GraphLike,
        *,
        nodes: Iterable[Label] | None = None,
        data: Mapping[str, ArrayLike] | None = None,
        directed: bool | None = None,
        repeated: str | None = None,
        node_data: Any = None,
    ) -> None:

        rows = rows_of(edges._rows if isinstance(edges, Graph) else edges, directed)
        if nodes is not None:
            rows = rows.with_nodes(nodes)
        if data is not None:
            if not isinstance(data, Mapping):
                raise GraphError(f"data must map names to arrays, as in {{'weight': ...}}, got {type(data).__name__}")
            given = {
                name: float_column(aligned(values, rows, f"data[{name!r}]"), f"data[{name!r}]", len(rows.ends))
                for name, values in data.items()
            }
            text = {name: values for name, values in rows.edge_text.items() if name not in given}
            rows = replace(rows, data=rows.data | given, edge_text=text)
        if node_data is not None:
            from gnfast._graph.node_data import with_node_data

            rows = with_node_data(rows, node_data, adds_nodes=nodes is None)
        self._merge_rows(rows, repeated)
        if isinstance(edges, Graph):
            self._keep_conflicts(edges, replaced=data or {})

    def _keep_conflicts(self, origin: Graph, replaced: Collection[str]) -> None:
        """The copies that disagreed in the graph that this was made of are gone, so no rule can settle them now."""
        self._data.conflicts |= {name: why for name, why in origin._data.conflicts.items() if name not in replaced}
        self._edge_text.mixed |= {name: why for name, why in origin._edge_text.mixed.items() if name in self._edge_text}
        for name in origin._data.conflicts.keys() - replaced:
            self._data.least.pop(name, None)
            if name in origin._data.least:  # opposite arcs may have become one edge
                arcs = Repeats(origin._ends, origin.n, self._directed)
                self._data.least[name] = frozen(arcs.merge(origin._data.least[name], "min"))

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
        attributes = self._node_data.columns, self._edge_text.columns
        return Rows(self._labels, self._ends, self._data.columns, self._directed, *attributes, index=self._index)

    def _with_attributes(self, node_data: Attributes, edge_text: Attributes = NO_ATTRIBUTES) -> Graph:
        """This graph, which is still being built, with these attributes."""
        if node_data:
            self._node_data = node_data
        if edge_text:
            self._edge_text = edge_text
        return self

    def _subgraph(self, nodes: NDArray[Any], edges: NDArray[Any], ends: Indices) -> Graph:
        """These `nodes` and `edges` with all their attributes. `ends` are indices into `nodes`."""
        graph = Graph._from_distinct(self._labels.subset(nodes), ends, self._data.subset(edges), self._directed)
        return graph._with_attributes(self._node_data.subset(nodes), self._edge_text.subset(edges))

    def _merge_rows(self, rows: Rows, repeated: str | None) -> None:
        if repeated is not None:
            check_choice("repeated", repeated, MERGE_RULES)
        if len(rows.ends) > MAX_EDGES:
            raise GraphError(f"{len(rows.ends):,} edges are more than the limit of {MAX_EDGES:,}")
        self._labels, self._directed = rows.labels, rows.directed
        ends = np.ascontiguousarray(rows.ends, dtype=np.int32)
        columns = rows.data
        if repeated == "sum" and "weight" not in columns and not any(map(_has_amounts, columns.values())):
            columns = columns | {"weight": np.ones(len(ends))}
        repeats = Repeats(ends, self.n, rows.directed)
        if len(repeats.first_rows) == len(ends):
            self._ends, self._data = frozen(ends), EdgeData(columns, {})
            self._with_attributes(Attributes(rows.node_data), Attributes(rows.edge_text))
            if rows.index is not None:
                self._index = rows.index
            return
        if rows.caveat and repeated is None:
            warn(rows.caveat)
        self._ends = frozen(ends.take(repeats.first_rows, axis=0))
        conflicts = {
            name: self._describe_conflict(name, *found)
            for name, values in columns.items()
            if repeated is None and (found := repeats.disagreement(values))
        }
        merged = {name: repeats.merge(values, repeated or "first") for name, values in columns.items()}
        self._data = EdgeData(merged, conflicts, {name: repeats.merge(columns[name], "min") for name in conflicts})
        self._with_attributes(Attributes(rows.node_data), self._merged_text(rows, repeats, repeated))

    def _merged_text(self, rows: Rows, repeats: Repeats, repeated: str | None) -> Attributes:
        columns, mixed = {}, {}
        for name, values in rows.edge_text.items():
            if name in rows.data and repeated not in (None, "first"):
                continue  # long integers, whose merged values are only in `data`
            columns[name], found = repeats.merge_text(values)
            if found and repeated != "first":
                edge, one, other = found
                mixed[name] = f"the copies of the edge {self._edge_name(edge)} have {shown(one)} and {shown(other)}"
        return Attributes(columns, mixed)

    def _node_column(self, name: str, argument: str) -> Column:
        """The column of `node_data` that `argument` names."""
        found = find_column(self._node_data, name)
        if found is None:
            columns = ", ".join(map(repr, self._node_data)) or "none"
            raise GraphError(f"{argument}={name!r} is not a column of the graph's node_data (it has: {columns})")
        return self._node_data[found]

    def _node_numbers(self, name: str, argument: str) -> Floats:
        column = self._node_column(name, argument)
        return as_numbers(column, f"{argument}={name!r}", lambda node: f"the node {self.nodes[node]!r}")

    def _text_as_numbers(self, name: str, argument: str) -> Floats:
        """The column `name` of `edge_text`, which `argument` needs as numbers."""
        what = f"{argument}={name!r}"
        numbers = as_numbers(self._edge_text[name], what, lambda edge: f"the edge {self._edge_name(edge)}")
        if name in self._edge_text.mixed:
            raise GraphError(f"{what} must hold numbers, but {self._edge_text.mixed[name]}")
        return numbers

    def _describe_conflict(self, name: str, edge: int, one: float, other: float) -> str:
        return (
            f"the edge {self._edge_name(edge)} is repeated with different values of {name} ({one:.15g} and "
            f'{other:.15g}); merge them first, as in Graph(edges, repeated="sum") or --repeated sum; '
            'the other rules are "min", "max" and "first"'
        )

    def _edge_name(self, edge: int) -> str:
        u, v = self._labels.take(self._ends[edge])
        return f"{u}{'>' if self._directed else '-'}{v}"

    @classmethod
    def from_adjacency(
        cls,
        matrix: Any,
        *,
        nodes: Iterable[Label] | None = None,
        directed: bool | None = None,
        repeated: str | None = None,
    ) -> Graph:
        """Make a graph of a square matrix. Entries that are not 0 become edges and `data["weight"]`.

        Parameters
        ----------
        matrix
            Dense, sparse, or a pandas DataFrame. A triangle that is all NaN is left out.
        nodes
            The label of each row. The default is a DataFrame's labels, or else 0, 1, ...
        directed
            Whether the entry (i, j) is the arc from i to j. `None` is undirected, with a warning if an arc has no way
            back.
        repeated : {"sum", "min", "max", "first"}, optional
            How an entry is merged with its mirror, if the matrix is not symmetric and is read as undirected.

        Returns
        -------
        Graph

        Examples
        --------
        >>> Graph.from_adjacency([[0, 2, 0], [2, 0, 1], [0, 1, 0]], nodes="abc").edges
        (('a', 'b'), ('b', 'c'))
        """
        return cls._from_rows(rows_of_adjacency(matrix, nodes, directed), repeated)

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

    @property
    def node_data(self) -> Mapping[str, Column]:
        """Name -> read-only array that follows `nodes`: floats with NaN for a gap, or objects, for text, with None."""
        return self._node_data

    @property
    def edge_text(self) -> Mapping[str, Objects]:
        """Name -> read-only array of objects that follows `edges`, for the attributes that are not numbers."""
        return self._edge_text

    def to_networkx(self) -> Any:
        """Convert to NetworkX, with all attributes of the nodes and edges.

        Returns
        -------
        networkx.Graph or networkx.DiGraph
            A missing value is an absent attribute.

        Examples
        --------
        >>> Graph([("a", "b")], node_data={"age": [31, None]}).to_networkx().nodes(data=True)
        NodeDataView({'a': {'age': 31}, 'b': {}})
        """
        return to_networkx(self._rows_to_hand_on())

    def to_igraph(self) -> Any:
        """Convert to igraph, with all attributes of the nodes and edges.

        Returns
        -------
        igraph.Graph
            The labels are in the vertex attribute `name`.

        Examples
        --------
        >>> Graph([("a", "b", 2.0)]).to_igraph().vs["name"]
        ['a', 'b']
        """
        return to_igraph(self._rows_to_hand_on())

    def to_scipy(self, values: str | None = None) -> Any:
        """Convert to an adjacency matrix.

        Parameters
        ----------
        values
            The column of `data` that gives the entries. The default is `weight`, or else ones.

        Returns
        -------
        scipy.sparse.csr_array
            Rows and columns follow `nodes`.

        Examples
        --------
        >>> Graph([("a", "b", 2.0)]).to_scipy().toarray().tolist()
        [[0.0, 2.0], [2.0, 0.0]]
        """
        return to_scipy(self._labels, self._ends, self._data, self._directed, values)

    def _rows_to_hand_on(self, *, needs_weight: bool = True, has_text: bool = True) -> Rows:
        """All that another library or a file can be given, after a warning of what the copies of edges disagree on."""
        rows, conflicts = self._rows if has_text else replace(self._rows, edge_text={}), self._data.conflicts
        if needs_weight and "weight" in conflicts:
            raise GraphError(conflicts["weight"])
        if "length" in self._data.least:  # parallel streets must not cost a network all its lengths
            warn(f"repeated edges keep only their least length, since {conflicts['length']}")
            rows = replace(rows, data=rows.data | {"length": self._data.least["length"]})
            conflicts = {name: why for name, why in conflicts.items() if name != "length"}
        unsettled = [name for name in conflicts if name not in rows.edge_text]
        if unsettled:
            verb = "was" if len(unsettled) == 1 else "were"
            warn(f"{listing(unsettled)} {verb} not written: {conflicts[unsettled[0]]}")
        if has_text and (mixed := self._edge_text.mixed):
            warn(
                f"repeated edges keep only their first value of {', '.join(mixed)}, though "
                f"{next(iter(mixed.values()))}; {option('repeated', 'first')} confirms that"
            )
        data = {
            name: values for name, values in rows.data.items() if name not in conflicts and name not in rows.edge_text
        }
        return replace(rows, data=data)

    def __reduce__(self) -> tuple[Any, ...]:
        data = self._data
        state: tuple[Any, ...] = self._labels.values, self._ends, data.columns, data.conflicts, self._directed
        if self._node_data or self._edge_text or data.least:
            state += self._node_data.picklable(), self._edge_text.picklable(), self._edge_text.mixed, data.least
        return pickled("Graph", *state)

    @classmethod
    def _unpickled(
        cls,
        labels: Any,
        ends: Indices,
        columns: dict[str, Floats],
        conflicts: dict[str, str],
        directed: bool,
        node_data: Mapping[str, Column] = NO_ATTRIBUTES,
        edge_text: Mapping[str, Objects] = NO_ATTRIBUTES,
        mixed: Mapping[str, str] | None = None,
        least: dict[str, Floats] | None = None,
    ) -> Graph:
        graph = cls._from_distinct(Labels(labels), ends, EdgeData(columns, conflicts, least), directed)
        return graph._with_attributes(Attributes(node_data), Attributes(edge_text, mixed))

    def __repr__(self) -> str:
        kind = "directed" if self._directed else "undirected"
        data = f", data: {', '.join(self._data)}" if self._data else ""
        for title, attributes in (("edge_text", self._edge_text), ("node_data", self._node_data)):
            data += f", {title}: {listing(attributes, 8)}" if attributes else ""
        return f"<Graph: {kind}, {self.n:,} nodes, {self.m:,} edges{data}>"


def _has_amounts(values: Floats) -> bool:
    """Whether a column is more than a flag, which says nothing of how strong a tie is."""
    return bool(((values != 0) & (values != 1) & ~np.isnan(values)).any())


def as_graph(graph: GraphLike) -> Graph:
    """Convert what every `graph` argument takes, once, for a graph that is used several times.

    Parameters
    ----------
    graph
        A path, rows `(u, v)` or `(u, v, weight)`, a sparse matrix, a NetworkX or igraph graph, or a pandas, Polars or
        Arrow table.

    Returns
    -------
    Graph
        `graph` itself, if it is one.

    Examples
    --------
    >>> as_graph([("a", "b"), ("b", "c")])
    <Graph: undirected, 3 nodes, 2 edges>
    """
    return graph if isinstance(graph, Graph) else Graph(graph)
