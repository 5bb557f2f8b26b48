"""Which pairs of nodes count and how often, and the scale of their sums."""

from __future__ import annotations

import numbers
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gnfast._graph.graph import Graph
from gnfast._graph.masses import node_masses
from gnfast._kernels.base.inputs import Network, Request
from gnfast._utils.errors import GraphError, is_instance
from gnfast._utils.messages import warn
from gnfast._utils.types import Floats, Label, NodeValues


@dataclass(frozen=True)
class Masses:
    """The pair (s, t) counts `of_sources[s] * of_targets[t] * 2**exponent` times. `None` is 1 for every node."""

    of_sources: Floats | None = None
    of_targets: Floats | None = None
    exponent: int = 0

    @classmethod
    def of(cls, graph: Graph, mass: NodeValues, target_mass: NodeValues) -> Masses:
        sources, exponent = _near_one(node_masses(graph, "mass", mass))
        if target_mass is None:
            return cls(sources, sources, 2 * exponent)
        targets, target_exponent = _near_one(node_masses(graph, "target_mass", target_mass))
        return cls(sources, targets, exponent + target_exponent)

    def weigh(self, request: Request) -> Request:
        return replace(
            request,
            sources=_product(request.sources, self.of_sources),
            targets=_product(request.targets, self.of_targets),
        )

    def scale(self, sums: Floats, network: Network, request: Request, normalized: bool) -> Floats:
        """Scores, from the sums over ordered pairs."""
        if self.of_targets is None:
            return sums / divisor(network, request, normalized)
        sums = np.maximum(sums, 0)  # the kernels subtract masses, which may leave a rounding error where 0 is right
        if normalized:
            sources = np.ones(network.n) if self.of_sources is None else self.of_sources
            most = _most_pairs(sources, self.of_targets, request.of_edges or request.endpoints)
            return sums / most if most > 0 else np.zeros_like(sums)
        with np.errstate(over="ignore"):
            scores: Floats = np.ldexp(sums / divisor(network, request, False), self.exponent)
        if not np.isfinite(scores).all():
            raise GraphError("the masses are so large that the scores overflow; scale them down, or normalize")
        return scores


def divisor(network: Network, request: Request, normalized: bool) -> int:
    """What a sum over ordered pairs without masses is divided by."""
    if not normalized:
        return 1 if network.directed else 2
    others = network.n if request.of_edges or request.endpoints else network.n - 1
    return max(1, others * (others - 1))


def chosen_nodes(graph: Graph, labels: Iterable[Label] | None, argument: str) -> Floats | None:
    """1 for each node of a collection or of a boolean mask, and 0 for the rest."""
    if labels is None:
        return None
    if isinstance(labels, str):
        raise GraphError(f"{argument} must be a collection of nodes, such as [{labels!r}]")
    if isinstance(labels, Mapping):
        if any(isinstance(value, numbers.Number | np.bool_) and value != 1 for value in labels.values()):
            advice = "mass=" if argument == "sources" else "target_mass= or mass="
            warn(f"{argument} takes the keys of a dict and ignores its values; to weigh the nodes, pass {advice}")
    elif isinstance(labels, Iterable):
        listed = list(labels)
        if listed and all(map(_is_boolean, listed)) and not any(map(_is_boolean, graph.nodes)):
            mask: Any = labels if is_instance(labels, "pandas", "Series") else listed
            return node_masses(graph, argument, mask)
        labels = listed
    weights = np.zeros(graph.n)
    weights[graph._labels.locate(labels, argument)] = 1
    return weights


def _is_boolean(value: object) -> bool:
    return isinstance(value, bool | np.bool_)


def _near_one(masses: Floats | None) -> tuple[Floats | None, int]:
    """Scaled by a power of two, which rounds nothing, so that no product overflows or vanishes."""
    if masses is None:
        return None, 0
    exponent = int(np.frexp(masses.max(initial=0))[1])
    return np.ldexp(masses, -exponent), exponent


def _product(one: Floats | None, other: Floats | None) -> Floats | None:
    return other if one is None else one if other is None else one * other


def _most_pairs(sources: Floats, targets: Floats, with_ends: bool) -> float:
    """The mass of all pairs; or, where a path does not credit its ends, the most that leaves out one node."""
    leaving, arriving = sources * _sums_of_others(targets), targets * _sums_of_others(sources)
    total = float(leaving.sum())
    return total if with_ends else total - float((leaving + arriving).min(initial=total))


def _sums_of_others(values: Floats) -> Floats:
    """Without a subtraction, in which a great mass would swallow the small ones."""
    sums = np.zeros(len(values))
    sums[1:] += np.cumsum(values[:-1])
    sums[:-1] += np.cumsum(values[:0:-1])[::-1]
    return sums
