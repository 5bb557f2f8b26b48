"""The edges of a NetworkX graph as arrays, and their lengths as NetworkX compares them."""

from __future__ import annotations

import math
import sys
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np

from gnfast._edges.labels import Labels
from gnfast._edges.repeats import Repeats
from gnfast._graph.graph import Graph
from gnfast._kernels.base.inputs import Network
from gnfast._readers.objects.graphs import networkx_edges
from gnfast._utils.types import Floats, Indices


def arc_weights(graph: Any, weight: Hashable) -> list[Any]:
    """In the order of the adjacency, which lists an undirected edge at both ends."""
    entries = chain.from_iterable(neighbours.values() for _, neighbours in graph.adjacency())
    if graph.is_multigraph():
        entries = chain.from_iterable(parallel.items() for parallel in entries)
    return _weights(graph, entries, weight)


def _weights(graph: Any, entries: Iterator[Any], weight: Hashable) -> list[Any]:
    """A missing weight is 1."""
    if graph.is_multigraph():
        entries = (attributes for _, attributes in entries)
    return [attributes.get(weight, 1) for attributes in entries]


@dataclass(frozen=True)
class Edges:
    """A row for each of `G.edges`, in that order. Parallel edges stay apart."""

    labels: Labels
    ends: Indices
    weights: Floats
    directed: bool

    @classmethod
    def of(cls, graph: Any, weight: Hashable) -> Edges:
        labels, ends, entries = networkx_edges(graph)
        weights = np.ones(len(ends)) if weight is None else np.array(_weights(graph, entries, weight), dtype=np.float64)
        return cls(labels, ends, weights, graph.is_directed())

    def subset(self, rows: Any) -> Edges:
        return replace(self, ends=self.ends.take(rows, axis=0), weights=self.weights[rows])

    @cached_property
    def repeats(self) -> Repeats:
        return Repeats(self.ends, len(self.labels), self.directed)

    @cached_property
    def graph(self) -> Graph:
        """With parallel edges as one."""
        ends = self.ends.take(self.repeats.first_rows, axis=0)
        return Graph._from_distinct(self.labels, ends, directed=self.directed)

    @cached_property
    def network(self) -> Network:
        """The weights as lengths. Paths tie when their floating-point sums are equal, so 0.1 + 0.2 is not 0.3."""
        network = Network(self.graph.n, self.graph._ends, self.directed)
        length = self.repeats.merge(self.weights, "min")
        if not length.size or length.min() == length.max():
            return network
        unit = math.ulp(2 * distance_bound(length, network.n))
        if not np.fmod(length, unit).any():  # no sum is rounded
            whole = (length / unit).astype(np.int64)
            return replace(network, length=(whole // np.gcd.reduce(whole)).astype(np.float64))
        # Under this cutoff the kernels use no blocks, and settle ties by sums from the source, as NetworkX does.
        return replace(network, length=length, cutoff=sys.float_info.max)

    @property
    def sums_are_rounded(self) -> bool:
        return self.network.cutoff < math.inf

    def spread(self, scores: Floats) -> Floats:
        """Scores of `graph.edges` by row: the shortest of parallel edges share theirs equally."""
        edge = self.repeats.edge_of_row
        if len(scores) == len(edge):
            return scores
        is_shortest = self.weights == self.repeats.merge(self.weights, "min")[edge]
        return np.where(is_shortest, (scores / np.bincount(edge, is_shortest))[edge], 0.0)


def distance_bound(length: Floats, n: int) -> float:
    """No distance, with one more edge added to it, is greater."""
    return float(length.max()) * n
