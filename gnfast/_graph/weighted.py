"""A graph with the lengths and strengths that a call asked for, checked once."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from gnfast._edges.repeats import Repeats
from gnfast._edges.rows import Rows, float_column
from gnfast._graph.graph import Graph
from gnfast._readers.sources import rows_of
from gnfast._utils.errors import GraphError
from gnfast._utils.types import EdgeValues, Floats, GraphLike


@dataclass(frozen=True)
class Weighted:
    """`length` and `strength` follow `graph.edges` and are finite and positive; `None` means 1."""

    graph: Graph
    length: Floats | None = None
    strength: Floats | None = None

    def undirected(self) -> Weighted:
        """What community detection sees: opposite arcs are one edge, with their summed strength and shorter length."""
        graph = self.graph
        if not graph.directed:
            return self
        repeats = Repeats(graph._ends, graph.n, directed=False)
        return Weighted(
            Graph._from_distinct(graph._labels, graph._ends[repeats.first_rows]),
            None if self.length is None else repeats.merge(self.length, "min"),
            None if self.strength is None else repeats.merge(self.strength, "sum"),
        )


def weighted(source: GraphLike, *, length: EdgeValues = None, strength: EdgeValues = None) -> Weighted:
    rows = None if isinstance(source, Graph) else rows_of(source)
    graph = source if rows is None else Graph._from_rows(rows)
    return Weighted(graph, edge_values(graph, "length", length, rows), edge_values(graph, "strength", strength, rows))


def edge_values(graph: Graph, argument: str, given: EdgeValues, rows: Rows | None = None) -> Floats | None:
    """The values that `given` names or holds. An array may follow the `rows` that the graph was just made of."""
    if given is None:
        return None
    if isinstance(given, str):
        alike = [name for name in graph.data if str(name).casefold() == given.casefold()]  # headers come in any case
        if given in graph.data or len(alike) == 1:
            values = graph.data[given if given in graph.data else alike[0]]
        elif graph.m == 0:
            values = np.empty(0)
        else:
            columns = ", ".join(map(repr, graph.data)) or "none"
            raise GraphError(f"{argument}={given!r} is not a column of the graph's data (it has: {columns})")
    elif rows is not None and len(rows.ends) != graph.m and np.shape(given) != (graph.m,):
        values = float_column(given, argument, len(rows.ends))
        repeats = Repeats(rows.ends, graph.n, graph.directed)
        if found := repeats.disagreement(values):
            raise GraphError(graph._describe_conflict(argument, *found))
        values = repeats.merge(values, "first")
    else:
        values = float_column(given, argument, graph.m)
    bad = np.flatnonzero(~((values > 0) & (values < np.inf)))
    if bad.size:
        value = "missing or NaN" if np.isnan(values[bad[0]]) else f"{values[bad[0]]:g}"
        raise GraphError(
            f"the {argument} of the edge {graph._edge_name(bad[0])} is {value}; it must be finite and positive"
        )
    return values


def summable_strength(network: Weighted) -> Floats:
    """Strengths scaled by a power of two, which changes no modularity, so that their sums and squares stay finite."""
    if network.strength is None or network.graph.m == 0:
        return np.ones(network.graph.m)
    return np.ldexp(network.strength, -np.frexp(network.strength.max())[1])  # type: ignore[no-any-return]
