"""The rules of `can_run`. Each gives the reason why gnfast would answer a call differently, or None."""

from __future__ import annotations

import math
import numbers
import re
from collections.abc import Collection, Hashable, Mapping
from typing import Any, TypeAlias

import networkx as nx
import numpy as np

from gnfast._networkx.edges import arc_weights, distance_bound
from gnfast._utils.types import Floats

Call: TypeAlias = Mapping[str, Any]  # the arguments by name, with their defaults

_INTEGERS = (int, np.integer)
_NUMBERS = (*_INTEGERS, float, np.float16, np.float32)
_LARGEST = 1e100  # sums of such weights, and their squares, stay far from overflow


def networkx_version() -> tuple[int, ...]:
    return tuple(map(int, re.findall(r"\d+", nx.__version__)[:2]))


def sample_size(call: Call) -> str | None:
    k = call["k"]
    if k is None or (isinstance(k, numbers.Integral) and 1 <= int(k) <= len(call["G"])):
        return None
    return f"k={k!r} is not an integer from 1 to the number of nodes"


def sampled_edge_scale(call: Call) -> str | None:
    if call["k"] is not None and networkx_version() < (3, 6):
        return "gnfast scales sampled edge scores as NetworkX does from version 3.6"
    return None


def targets(call: Call) -> str | None:
    if not isinstance(call["targets"], Collection):
        return "targets is not a collection; NetworkX uses up an iterator on the first source"
    return None


def edge_keys(call: Call) -> str | None:
    graph = call["G"]
    for node in graph:
        if isinstance(node, tuple) and len(node) == 2 and graph.has_edge(*node):
            return f"{node!r} is both a node and an edge, whose scores NetworkX mixes up"
    return None


def edge_choice(call: Call) -> str | None:
    return None if call["most_valuable_edge"] is None else "most_valuable_edge is a Python function"


def directions(call: Call) -> str | None:
    return "the graph is directed, and gnfast's Girvan-Newman ignores directions" if call["G"].is_directed() else None


def number_of_sets(call: Call) -> str | None:
    return None if isinstance(call["number_of_sets"], numbers.Integral) else "number_of_sets is not an integer"


def search_settings(call: Call) -> str | None:
    if not (isinstance(call["resolution"], _NUMBERS) and 0 <= call["resolution"] < math.inf):
        return "resolution is not a finite number of at least 0"
    if not (isinstance(theta := call.get("theta", 1), _NUMBERS) and theta > 0):
        return "theta is not a number above 0"
    return None if isinstance(call.get("threshold", 0), _NUMBERS) else "threshold is not an int or a float"


def lengths(call: Call) -> str | None:
    read = _weights(call, (*_INTEGERS, float))  # NetworkX would add narrower floats in their own precision
    if isinstance(read, str):
        return read
    weights, has_integers = read
    if not weights.size:
        return None
    if weights.min() <= 0:
        return f"an edge has the weight {weights.min():g}, and lengths must be positive"
    bound = distance_bound(weights, len(call["G"]))
    if weights.min() <= math.ulp(bound) or (has_integers and bound >= 2**53):
        return "the weights span too many digits to be added in floating point"
    return None


def strengths(call: Call) -> str | None:
    read = _weights(call, _NUMBERS)
    if isinstance(read, str):
        return read
    return "a weight is negative" if (read[0] < 0).any() else None


def modularity_terms(call: Call) -> str | None:
    if not isinstance(call["resolution"], _NUMBERS):
        return "resolution is not an int or a float"
    read = _weights(call, _NUMBERS)
    if isinstance(read, str):
        return read
    return "the weights sum to 0" if read[0].any() and not read[0].sum() else None


def _weights(call: Call, allowed: tuple[type, ...]) -> tuple[Floats, bool] | str:
    """The weights, if the call uses any, and whether some are integers; or why they are of no use."""
    weight = call["weight"]
    if callable(weight) or isinstance(weight, bool) or not isinstance(weight, Hashable):
        return "weight is a function or otherwise not the name of an attribute"
    values = [] if weight is None else arc_weights(call["G"], weight)
    kinds = set(map(type, values))
    if others := sorted(kind.__name__ for kind in kinds if not issubclass(kind, allowed)):
        return f"the attribute {weight!r} holds values of type {', '.join(others)}"
    try:
        weights = np.array(values, dtype=np.float64)
    except OverflowError:
        weights = np.array([math.inf])
    if not (np.abs(weights) < _LARGEST).all():
        return f"the attribute {weight!r} holds a value that is NaN, infinite or beyond {_LARGEST:g}"
    return weights, any(issubclass(kind, _INTEGERS) for kind in kinds)
