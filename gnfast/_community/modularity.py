"""The modularity of given communities."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from gnfast._graph.weighted import Weighted, summable_strength, weighted
from gnfast._results.members import as_membership
from gnfast._utils.errors import check_number
from gnfast._utils.types import CommunitiesLike, EdgeValues, GraphLike
from gnfast._utils.weight_argument import explains_weight


@explains_weight
def modularity(
    graph: GraphLike, communities: CommunitiesLike, *, strength: EdgeValues = None, resolution: float = 1.0
) -> float:
    """The sum over communities of inner weight / W - resolution x (degree sum / 2W)^2, or 0 without edges.

    `communities` is a `Partition`, a list of sets, a dict from label to community or a membership array, and holds
    every node once. Directions are ignored, and self-loops count as in NetworkX.

    Examples
    --------
    >>> modularity([(0, 0), (0, 1), (1, 2), (2, 3)], [{0, 1}, {2, 3}])
    0.21875
    """
    resolution = check_number("resolution", resolution, zero=True)
    network = weighted(graph, strength=strength).undirected()
    return modularity_of(network, as_membership(network.graph, communities), resolution)


def modularity_of(network: Weighted, groups: NDArray[np.integer[Any]], resolution: float = 1.0) -> float:
    if network.graph.m == 0:
        return 0.0
    tails, heads = groups[network.graph._ends[:, 0]], groups[network.graph._ends[:, 1]]
    strength = summable_strength(network)
    total = strength.sum()
    degrees = np.bincount(tails, strength, len(groups)) + np.bincount(heads, strength, len(groups))
    return float(strength[tails == heads].sum() / total - resolution * np.square(degrees / (2 * total)).sum())
