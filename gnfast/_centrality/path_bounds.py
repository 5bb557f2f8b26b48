"""How many paths to draw: the bound of Riondato and Kornaropoulos, and a rule for stopping sooner."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gnfast._core import longest_path_bound
from gnfast._kernels.base import union_find
from gnfast._kernels.base.inputs import Network
from gnfast._utils.errors import GraphError
from gnfast._utils.types import Floats

MAX_DRAWS = 2**53


def nodes_on_a_path(network: Network, rng: np.random.Generator) -> int:
    """An upper bound on the nodes of a shortest path."""
    if network.directed or network.length is not None:  # hop distances from one node bound nothing here
        bound = int(np.bincount(union_find.components(network.n, network.ends)[1], minlength=1).max())
    else:  # a hub is seldom far from the centre; the seed picks among equals
        degrees = np.bincount(network.ends.ravel(), minlength=network.n)
        starts = np.argsort(rng.random(network.n) - degrees).astype(np.int32)
        bound = longest_path_bound(network, starts)
    shortest = 1.0 if network.length is None else float(network.length.min(initial=math.inf))
    return int(min(bound, network.cutoff / shortest * (1 + 1e-9) + 1))


def items_on_a_path(nodes: int, of_edges: bool) -> int:
    return max(1, nodes - 1 if of_edges else nodes - 2)


def sample_bound(items: int, epsilon: float, delta: float, constant: float = 0.5) -> int:
    """The draws after which all estimates are within `epsilon`, with probability 1 - `delta`."""
    draws = constant / epsilon / epsilon * (items.bit_length() - math.log(delta))
    if draws > MAX_DRAWS:
        raise GraphError(f"epsilon={epsilon:g} would take more than 2^53 paths; raise it, or use the exact method")
    return math.ceil(draws)


def is_accurate(counts: NDArray[np.integer[Any]], draws: int, items: int, epsilon: float, delta: float) -> bool:
    """Whether, at this number of draws fixed beforehand, all true shares are within `epsilon` but for chance `delta`.

    By Chernoff's bound (Hoeffding 1963, theorem 1), the estimate q of a share p has draws x KL(q, p) > ln(2 / d)
    with probability at most d. The shares add up to at most `items`, so d = delta x p / items spends at most `delta`
    in all. What that leaves possible for p is an interval around q once draws x epsilon > 1, so it is enough to
    rule out q - epsilon and q + epsilon.
    """
    estimates = np.unique(counts) / draws
    for shift in (epsilon, -epsilon):
        q = estimates[(estimates + shift > 0) & (estimates + shift < 1)]
        p = q + shift
        divergence = _relative_entropy(q, p) + _relative_entropy(1 - q, 1 - p)
        if (draws * divergence <= math.log(2 * items) - math.log(delta) - np.log(p)).any():
            return False
    return draws * epsilon > 1


def _relative_entropy(q: Floats, p: Floats) -> Floats:
    return q * np.log(np.where(q > 0, q, 1) / p)
