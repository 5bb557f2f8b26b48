"""Lengths that compare reliably, as the shortest-path kernels need them."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import numpy as np

from gnfast._graph.weighted import Weighted
from gnfast._kernels.base import union_find
from gnfast._kernels.base.inputs import Network
from gnfast._utils.errors import GraphError, check_number
from gnfast._utils.types import Floats

_TOLERANCE = 2.0**-43  # about 1e-13: the rounding of a thousand additions at their worst
_DECIMAL_DIGITS = 13  # with more, fractions such as 1/3 would pass for decimals


def network_of(source: Weighted, cutoff: float | None = None, *, edges_stay: bool = False) -> Network:
    """`edges_stay` promises that no edge will be removed, so that no distance can grow."""
    graph = source.graph
    bound = math.inf if cutoff is None or cutoff == math.inf else check_number("cutoff", cutoff, zero=True)
    length, scale, tolerance = None, 1.0, 0.0
    if source.length is not None and graph.m:
        if not source.length.any():  # all paths are equally long, so those of the fewest edges count
            return Network(graph.n, graph._ends, graph.directed)
        length, scale, tolerance = _comparable(source.length, graph.n)
        if (shortest := length.min()) == length.max():  # hops will do, and those run on the lanes
            length, scale, tolerance = None, scale / shortest, 0.0
    bound *= float(scale)
    if tolerance == 0 and bound < 2**53:  # distances are integers: undo the rounding of the product
        nearest = round(bound)
        bound = nearest if abs(nearest - bound) <= 4 * math.ulp(bound) else math.floor(bound)
    if length is None and bound >= graph.n:
        bound = math.inf
    network = Network(graph.n, graph._ends, graph.directed, length, tolerance, bound)
    return network if length is None or length.all() else _without_zeros(network, length, edges_stay)


def _without_zeros(network: Network, length: Floats, edges_stay: bool) -> Network:
    """Give the edges of length 0 one so small that it only breaks ties, in favour of paths with fewer of them."""
    is_zero = length == 0
    most_zeros = network.n - union_find.components(network.n, network.ends[is_zero])[0]  # on one path: a forest
    longest = float(length.max())
    farthest = min(float(length.sum()), longest * network.n, network.cutoff + longest)
    if network.tolerance == 0 and (farthest + 1) * (most_zeros + 1) < 2**52:
        unit = most_zeros + 1  # more than the zeros of any path can add up to
        return replace(network, length=length * unit + is_zero, cutoff=network.cutoff * unit + most_zeros)
    if edges_stay:
        farthest = min(farthest, _distance_bound(network, length))
    tiny = 16 * _TOLERANCE * (farthest + longest)  # the least that a sum keeps
    if tiny * most_zeros >= length[~is_zero].min():
        raise GraphError(
            "the lengths span too many digits to tell the shortest from those of 0; round them, or raise the smallest"
        )
    length = np.where(is_zero, tiny, length)
    return replace(network, length=length, tolerance=_TOLERANCE, cutoff=network.cutoff + tiny * most_zeros)


def _distance_bound(network: Network, length: Floats) -> float:
    """No distance is greater: a path crosses a strong component within the way to one of its nodes and back."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components, dijkstra

    def matrix(edges: Any) -> Any:
        return csr_array((length[edges], tuple(network.ends[edges].T)), shape=(network.n, network.n))

    count, component = connected_components(matrix(...), network.directed, "strong")
    is_inner = np.equal(*component[network.ends].T)
    inner, roots = matrix(is_inner), np.unique(component, return_index=True)[1]
    bound = float(length[~is_inner].sum())
    for arcs in (inner, inner.T):
        reach = np.zeros(count)
        np.maximum.at(reach, component, dijkstra(arcs, network.directed, roots, min_only=True))
        bound += float(reach.sum())
    return bound


def _comparable(length: Floats, n: int) -> tuple[Floats, float, float]:
    """Lengths, the factor that they were scaled by, and the tolerance for comparing their sums.

    Decimals become integers, whose sums are exact: 0.1 + 0.2 then equals 0.3, and 2e10 differs from 2e10 + 1.
    """
    longest = float(length.max())
    if 1e-280 < longest < 1e280:
        magnitude = math.floor(math.log10(longest))
        for places in sorted({0, *range(-magnitude, _DECIMAL_DIGITS - magnitude)}, key=abs):
            scale = 10.0**places
            if _are_whole(length[:64], scale) and _are_whole(length, scale):
                whole = np.rint(length * scale)
                if min(whole.sum(), whole.max() * n) < 2**53:
                    return whole, scale, 0.0
        return length, 1.0, _TOLERANCE
    scale = 2.0**-200 if longest > 1 else 2.0**200  # sums and quotients stay finite
    return np.maximum(length * scale, np.finfo(float).tiny * (length > 0)), scale, _TOLERANCE


def _are_whole(length: Floats, scale: float) -> bool:
    scaled = length * scale
    whole = np.rint(scaled)
    return bool((np.abs(scaled - whole) <= np.minimum(2.0**-51 * whole, 0.01)).all() and (whole[length > 0] > 0).all())
