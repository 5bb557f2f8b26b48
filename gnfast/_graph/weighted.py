"""A graph with the lengths and strengths that a call asked for, checked once."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from gnfast._edges.columns import find_column
from gnfast._edges.repeats import Repeats
from gnfast._edges.rows import Rows, float_column
from gnfast._graph.graph import Graph
from gnfast._graph.series import aligned
from gnfast._readers.sources import rows_of
from gnfast._utils.errors import GraphError
from gnfast._utils.messages import option
from gnfast._utils.types import EdgeValues, Floats, GraphLike

Sign: TypeAlias = Literal["positive", "non-negative", "signed"]

_FORMULAS: dict[str, Callable[[Floats], Floats]] = {
    r"1 */(.+)": np.reciprocal,
    r"- *log *\((.+)\)": lambda chance: -np.log(chance),
}


@dataclass(frozen=True)
class Weighted:
    """`length` and `strength` follow `graph.edges` and are finite; `None` means 1. A length may be 0."""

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
            Graph._from_distinct(graph._labels, graph._ends[repeats.first_rows])._with_attributes(graph._node_data),
            None if self.length is None else repeats.merge(self.length, "min"),
            None if self.strength is None else repeats.merge(self.strength, "sum"),
        )


def weighted(
    source: GraphLike,
    *,
    length: EdgeValues = None,
    strength: EdgeValues = None,
    strengths: Sign = "positive",
    directed: bool = False,
) -> Weighted:
    """`strengths` says which are allowed. With `directed`, rows, arrays and files are read as arcs."""
    column = length if isinstance(length, str) else None
    rows = None if isinstance(source, Graph) else rows_of(source, directed or None, column)
    graph = source if rows is None else Graph._from_rows(rows)
    return Weighted(
        graph, edge_values(graph, "length", length, rows), edge_values(graph, "strength", strength, rows, strengths)
    )


def edge_values(
    graph: Graph, argument: str, given: EdgeValues, rows: Rows | None = None, strengths: Sign = "positive"
) -> Floats | None:
    """The lengths or strengths that `given` names or holds. An array may follow the `rows` of a graph just made."""
    if given is None:
        return None
    given = aligned(given, graph._rows if rows is None else rows, argument)
    values = _named(graph, argument, given) if isinstance(given, str) else _listed(graph, argument, given, rows)
    sign = "non-negative" if argument == "length" else strengths
    is_allowed = {"positive": values > 0, "non-negative": values >= 0, "signed": True}[sign] & np.isfinite(values)
    if not is_allowed.all():
        edge = int(is_allowed.argmin())
        value = "missing or NaN" if np.isnan(values[edge]) else f"{values[edge]:g}"
        rule = {"positive": " and positive", "non-negative": " and positive, or 0", "signed": ""}[sign]
        if argument == "strength" and sign == "non-negative" and -np.inf < values[edge] < 0:
            rule += f"; {option('signed', True)} allows negative strengths"
        what = f"{argument} {given}" if isinstance(given, str) and given.startswith(("1", "-")) else argument
        raise GraphError(f"the {what} of the edge {graph._edge_name(edge)} is {value}; it must be finite{rule}")
    return values


def _named(graph: Graph, argument: str, given: str) -> Floats:
    """A column, or `1/NAME` or `-log(NAME)` of one."""
    if (values := _column(graph, argument, given, shortest=argument == "length")) is not None:
        return values
    for pattern, function in _FORMULAS.items():
        match = re.fullmatch(pattern, given.strip())
        if match and (values := _column(graph, argument, match[1].strip())) is not None:
            with np.errstate(all="ignore"):  # the caller names the edge
                return function(values) + 0.0  # no negative zero
    if graph.m == 0:
        return np.empty(0)
    columns = ", ".join(map(repr, graph.data)) or "none"
    raise GraphError(f"{argument}={given!r} is not a column of the graph's data (it has: {columns})")


def _column(graph: Graph, argument: str, wanted: str, *, shortest: bool = False) -> Floats | None:
    """With `shortest`, repeated edges that differ give their least value: no shortest path takes another copy."""
    if (name := find_column(graph.data, wanted)) is not None:
        return graph._data.least[name] if shortest and name in graph._data.least else graph.data[name]
    if (name := find_column(graph.edge_text, wanted)) is not None:
        return graph._text_as_numbers(name, argument)
    return None


def _listed(graph: Graph, argument: str, given: ArrayLike, rows: Rows | None) -> Floats:
    if rows is None or len(rows.ends) == graph.m or np.shape(given) == (graph.m,):
        return float_column(given, argument, graph.m)
    values = float_column(given, argument, len(rows.ends))
    repeats = Repeats(rows.ends, graph.n, graph.directed)
    if found := repeats.disagreement(values):
        raise GraphError(graph._describe_conflict(argument, *found))
    return repeats.merge(values, "first")


def summable_strength(network: Weighted) -> Floats:
    """Strengths scaled by a power of two, which changes no modularity, so that their sums and squares stay finite."""
    if network.strength is None or network.graph.m == 0:
        return np.ones(network.graph.m)
    return np.ldexp(network.strength, -np.frexp(np.abs(network.strength).max())[1])  # type: ignore[no-any-return]
