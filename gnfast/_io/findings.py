"""What a method found, in the one shape that all writers take."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gnfast._edges.columns import Column, objects
from gnfast._graph.graph import Graph
from gnfast._results.members import members_in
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
    of_nodes: dict[str, Column] = field(default_factory=dict)
    of_edges: dict[str, Column] = field(default_factory=dict)
    of_graph: dict[str, float] = field(default_factory=dict)
    edges: NDArray[np.intp] | None = None  # in a table of edges, the one of each row

    def lines(self, labels: list[str], delimiter: str, prefix: str = "") -> Iterator[str]:
        for start in range(0, len(self.keys), CHUNK):
            keys = [map(labels.__getitem__, column) for column in self.keys[start : start + CHUNK].T.tolist()]
            values = ["" if value < 0 else repr(value) for value in self.values[start : start + CHUNK].tolist()]
            yield "".join([f"{prefix}{delimiter.join(row)}\n" for row in zip(*keys, values, strict=True)])


class _Places(list[int]):
    """The communities of a node: a list in JSON, and elsewhere numbers between blanks."""

    def __str__(self) -> str:
        return " ".join(map(str, self))


def of_communities(graph: Graph, communities: CommunitiesLike) -> Findings:
    members = members_in(graph, communities)
    counts = np.bincount(members.nodes, minlength=graph.n)
    unassigned = np.flatnonzero(counts == 0)
    nodes = np.concatenate([members.nodes, unassigned])
    groups = np.concatenate([members.groups, np.full(len(unassigned), -1)])
    order = np.lexsort((groups, nodes))
    nodes, groups = nodes[order], groups[order]
    starts = np.searchsorted(nodes, np.arange(graph.n))
    of_nodes: dict[str, Column] = {"community": np.where(groups[starts] < 0, np.nan, groups[starts])}
    if counts.max(initial=0) > 1:  # Gephi colours by one value, so the whole list goes beside it
        listed = groups.tolist()
        of_nodes["communities"] = objects(
            [_Places(listed[i : i + k]) for i, k in zip(starts.tolist(), counts.tolist(), strict=True)]
        )
    is_scored = isinstance(communities, Partition) and np.isfinite(communities.modularity)
    of_graph = {"modularity": communities.modularity} if is_scored else {}
    return Findings(("node", "community"), nodes[:, None], groups, of_nodes, of_graph=of_graph)


def of_scores(scores: Scores, top: int | None) -> Findings:
    places = np.arange(len(scores)) if top is None else ranking(scores.array)[:top]
    values = scores.array[places]
    if scores._of_edges:
        header = ("source", "target", "betweenness")
        return Findings(
            header, scores._graph._ends[places], values, of_edges={"betweenness": scores.array}, edges=places
        )
    return Findings(("node", "betweenness"), places[:, None], values, {"betweenness": scores.array})
