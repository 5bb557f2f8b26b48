"""Lengths that compare reliably, as the shortest-path kernels need them."""

from __future__ import annotations

import math

import numpy as np

from gnfast._graph.weighted import Weighted
from gnfast._kernels.base.inputs import Network
from gnfast._utils.errors import check_number
from gnfast._utils.types import Floats

_TOLERANCE = 2.0**-43  # about 1e-13: the rounding of a thousand additions at their worst
_DECIMAL_DIGITS = 13  # with more, fractions such as 1/3 would pass for decimals


def network_of(source: Weighted, cutoff: float | None = None) -> Network:
    graph = source.graph
    bound = math.inf if cutoff is None or cutoff == math.inf else check_number("cutoff", cutoff, zero=True)
    length, scale, tolerance = None, 1.0, 0.0
    if source.length is not None and graph.m:
        length, scale, tolerance = _comparable(source.length, graph.n)
        if (shortest := length.min()) == length.max():  # hops will do, and those run on the lanes
            length, scale, tolerance = None, scale / shortest, 0.0
    bound *= float(scale)
    if tolerance == 0 and bound < 2**53:  # distances are integers: undo the rounding of the product
        nearest = round(bound)
        bound = nearest if abs(nearest - bound) <= 4 * math.ulp(bound) else math.floor(bound)
    if length is None and bound >= graph.n:
        bound = math.inf
    return Network(graph.n, graph._ends, graph.directed, length, tolerance, bound)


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
    return np.maximum(length * scale, np.finfo(float).tiny), scale, _TOLERANCE


def _are_whole(length: Floats, scale: float) -> bool:
    scaled = length * scale
    whole = np.rint(scaled)
    return bool((np.abs(scaled - whole) <= np.minimum(2.0**-51 * whole, 0.01)).all() and whole.min() > 0)
