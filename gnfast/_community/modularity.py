"""The objectives of Louvain and Leiden, and the modularity of given communities."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gnfast._graph.weighted import Weighted, weighted
from gnfast._kernels.louvain.objective import quality
from gnfast._results.members import as_membership
from gnfast._utils.errors import GraphError, check_choice, check_number
from gnfast._utils.messages import warn
from gnfast._utils.types import CommunitiesLike, EdgeValues, GraphLike
from gnfast._utils.weight_argument import explains_weight

OBJECTIVES = ("modularity", "cpm")


@explains_weight
def modularity(
    graph: GraphLike,
    communities: CommunitiesLike,
    *,
    strength: EdgeValues = None,
    resolution: float = 1.0,
    directed: bool = False,
    signed: bool = False,
) -> float:
    """The sum over communities of inner strength / W - resolution x (degree sum / 2W)^2, for total strength W.

    Parameters
    ----------
    graph : Graph or graph-like
        Anything that `as_graph` takes. Self-loops count as in NetworkX.
    communities : Partition, list of sets, dict or array_like
        Every node once: as sets of labels, a mapping from label to community, or a membership array.
    strength : str or array_like, optional
        How close each tie is: a name in `graph.data`, or one number an edge. It may be 0.
    resolution : float, default 1
        Above 1 favours smaller communities, below 1 larger ones.
    directed : bool, default False
        Follow the arcs: a community's price is its out-degree sum x its in-degree sum / W^2 (Leicht and Newman 2008).
        Rows of edges are then read as arcs. Without it, opposite arcs are one edge.
    signed : bool, default False
        Allow negative strengths. The result is the modularity of the positive edges less that of the negative ones,
        each weighed by its share of the total (Gómez, Jensen and Arenas 2009).

    Returns
    -------
    float
        The modularity, or 0 for a graph without edges.

    Examples
    --------
    >>> modularity([(0, 0), (0, 1), (1, 2), (2, 3)], [{0, 1}, {2, 3}])
    0.21875
    >>> modularity([(0, 1, 1), (1, 2, -1), (2, 3, 1), (3, 0, -1)], [0, 0, 1, 1], strength="weight", signed=True)
    0.5
    """
    network, objective = checked_input(graph, strength, "modularity", resolution, directed, signed)
    return objective.of(network, as_membership(network.graph, communities))


class Objective(NamedTuple):
    """What is maximised. The kernels read the fields in this order."""

    resolution: float = 1.0
    cpm: bool = False
    directed: bool = False
    signed: bool = False

    def of(self, network: Weighted, groups: NDArray[np.integer[Any]]) -> float:
        """The value for `groups`, numbers below n. It does not depend on how they are numbered."""
        return quality(network.graph._ends, network.strength, np.ascontiguousarray(groups, np.int32), self[:])


def checked_input(
    graph: GraphLike, strength: EdgeValues, objective: str, resolution: float, directed: bool, signed: bool
) -> tuple[Weighted, Objective]:
    """The graph as the objective sees it, which is directed only if the objective is."""
    resolution = check_number("resolution", resolution, zero=True)
    cpm = check_choice("objective", objective, OBJECTIVES) == "cpm"
    for name, flag in (("directed", directed), ("signed", signed)):
        if not isinstance(flag, bool | np.bool_):
            raise GraphError(f"{name} must be True or False, got {flag!r}")
    network = weighted(graph, strength=strength, strengths="signed" if signed else "non-negative", directed=directed)
    if directed and not network.graph.directed:
        warn("directed=True changes nothing, since this Graph is undirected; read or build it with directed=True")
    if not directed:
        network = network.undirected()
    has_negative = bool(signed and network.strength is not None and (network.strength < 0).any())
    return network, Objective(resolution, cpm, network.graph.directed, has_negative)
