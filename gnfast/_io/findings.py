"""What a method found, in the one shape that all writers take."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gnfast._graph.graph import Graph
from gnfast._results.members import as_members
from gnfast._results.partition import Partition
from gnfast._results.scores import Scores, ranking
from gnfast._utils.types import CommunitiesLike

CHUNK = 2**15  # rows that are spelled out at a time


@dataclass(frozen=True)
class Findings:
    """As a table, for CSV; and as attributes of all nodes or edges, for the formats that hold a whole graph."""

    header: tuple[str, ...] = ()
    keys: NDArray[np.integer[Any]] = field(default_factory=lambda: np.empty((0, 1), np.intp))  # node indices
    values: NDArray[Any] = field(default_factory=lambda: np.empty(0))  # one a row; a negative community is none
    of_nodes: dict[str, Sequence[Any]] = field(default_factory=dict)  # None where a node has no value
    of_edges: dict[str, NDArray[np.float64]] = field(default_factory=dict)
    of_graph: dict[str, float] = field(default_factory=dict)

    def lines(self, labels: list[str], delimiter: str, prefix: str = "") -> Iterator[str]:
        for start in range(0, len(self.keys), CHUNK):
            keys = [map(labels.__getitem__, column) for column in self.keys[start : start + CHUNK].T.tolist()]
            values = ["" if value < 0 else repr(value) for value in self.values[start : start + CHUNK].tolist()]
            yield "".join([f"{prefix}{delimiter.join(row)}\n" for row in zip(*keys, values, strict=True)])


def of_communities(graph: Graph, communities: CommunitiesLike) -> Findings:
    members = as_members(communities).over(graph._labels, "communities")
    counts = np.bincount(members.nodes, minlength=graph.n)
    unassigned = np.flatnonzero(counts == 0)
    nodes = np.concatenate([members.nodes, unassigned])
    groups = np.concatenate([members.groups, np.full(len(unassigned), -1)])
    order = np.lexsort((groups, nodes))
    nodes, groups = nodes[order], groups[order]
    starts = np.searchsorted(nodes, np.arange(graph.n))
    of_nodes: dict[str, Sequence[Any]] = {"community": [None if g < 0 else g for g in groups[starts].tolist()]}
    if counts.max(initial=0) > 1:  # Gephi colours by one value, so the whole list goes beside it
        listed = groups.tolist()
        of_nodes["communities"] = [listed[i : i + k] for i, k in zip(starts.tolist(), counts.tolist(), strict=True)]
    is_scored = isinstance(communities, Partition) and np.isfinite(communities.modularity)
    of_graph = {"modularity": communities.modularity} if is_scored else {}
    return Findings(("node", "community"), nodes[:, None], groups, of_nodes, of_graph=of_graph)


def of_scores(scores: Scores, top: int | None) -> Findings:
    places = np.arange(len(scores)) if top is None else ranking(scores.array)[:top]
    values = scores.array[places]
    if scores._of_edges:
        header = ("source", "target", "betweenness")
        return Findings(header, scores._graph._ends[places], values, of_edges={"betweenness": scores.array})
    return Findings(("node", "betweenness"), places[:, None], values, {"betweenness": scores.array.tolist()})
