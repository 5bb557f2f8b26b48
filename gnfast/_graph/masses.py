"""The masses of nodes, such as people or jobs, from any form in which a call may give them."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from gnfast._graph.graph import Graph
from gnfast._utils.errors import GraphError, is_instance
from gnfast._utils.types import Floats, NodeValues


def node_masses(graph: Graph, argument: str, given: NodeValues) -> Floats | None:
    """One finite number of at least 0 for each of `graph.nodes`."""
    if given is None:
        return None
    nodes: Any = np.arange(graph.n)
    values: Any = given
    if isinstance(given, str):
        values = graph._node_numbers(given, argument)
    elif isinstance(given, Mapping) or is_instance(given, "pandas", "Series"):
        pairs = list(values.items())
        nodes, values = graph._labels.locate([label for label, _ in pairs], argument), [value for _, value in pairs]
        if (counts := np.bincount(nodes, minlength=1)).max() > 1:
            raise GraphError(f"{argument} lists the node {graph.nodes[counts.argmax()]!r} more than once")
    masses = np.zeros(graph.n)
    masses[nodes] = _numbers(graph, argument, nodes, values)
    if not (is_allowed := (masses >= 0) & (masses < np.inf)).all():
        node = int(is_allowed.argmin())
        value = "missing or NaN" if np.isnan(masses[node]) else f"{masses[node]:g}"
        raise GraphError(
            f"the {argument} of the node {graph.nodes[node]!r} is {value}; it must be finite and not negative"
        )
    return masses


def _numbers(graph: Graph, argument: str, nodes: Any, values: Any) -> Floats:
    if not (isinstance(values, np.ndarray) and values.dtype.kind in "biuf"):
        values = np.array(values, dtype=object)
    if values.shape != nodes.shape:
        raise GraphError(
            f"{argument} must be a mapping from node to number, the name of a column, or {graph.n} numbers in the "
            f"order of graph.nodes; got the shape {values.shape}"
        )
    if values.dtype != object:
        return np.asarray(values, dtype=np.float64)
    numbers = np.empty(len(values))
    for place, value in enumerate(values):
        try:
            numbers[place] = np.nan if value is None else float(value)
        except (TypeError, ValueError, OverflowError):
            node = graph.nodes[nodes[place]]
            raise GraphError(f"the {argument} of the node {node!r} is {value!r}, not a finite number") from None
    return numbers
