"""What the page's script reads: a graph and a result as plain values.

`labels`, `cells`, `degree` and `columns` follow the nodes. `drawing` has the dots (x, y) and the lines (u, v): nodes
and edges, or for a large graph the leaves of the hierarchy and the links between them. Scores need no `hierarchy`
unless the graph is large.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from gnfast._community.louvain import leiden
from gnfast._edges.columns import Column, plain_values
from gnfast._edges.labels import Labels
from gnfast._graph.graph import Graph
from gnfast._io.spelling import in_csv
from gnfast._results.dendrogram import Dendrogram
from gnfast._results.members import members_in, same_labels
from gnfast._results.partition import Partition
from gnfast._results.scores import Scores, ranking
from gnfast._utils.errors import GraphError
from gnfast._utils.types import Floats, Indices, ProgressOption, Seed
from gnfast.ego._networks import friend_counts, friendships
from gnfast.plot._colours import PALETTE, palette, ramp, score_scale
from gnfast.plot._coordinates import Coordinates, coordinates_of
from gnfast.plot._hierarchy import Hierarchy, Integers
from gnfast.plot._layout import spring_layout
from gnfast.plot._text import count_of

MAX_NODES, MAX_EDGES = 100_000, 250_000  # past either, communities are drawn in place of the nodes
_TOP_SCORES = 100
_LONGEST_VALUE = 200
_STEPS_OF_THE_MAP = 10**6  # from its centre to its edge
_DISC_RADIUS = 0.5  # of a community that held every node


@dataclass(frozen=True)
class PageData:
    """The parts of one page. `graph` has no directions, unless its edges have scores."""

    graph: Graph
    coordinates: Coordinates | None
    seed: Seed
    workers: int | None
    progress: ProgressOption

    @classmethod
    def of(
        cls, graph: Graph, result: Any, k: int | None, seed: Seed, workers: int | None, progress: ProgressOption
    ) -> dict[str, Any]:
        """Everything for the page of `result`. That of a dendrogram opens at `k` communities, if given."""
        drawn = graph if isinstance(result, Scores) and result._of_edges else friendships(graph)
        page = cls(drawn, coordinates_of(graph), seed, workers, progress)
        if isinstance(result, Dendrogram):
            parts = page._of_dendrogram(result, k)
        elif isinstance(result, Scores):
            parts = page._of_scores(result)
        elif isinstance(result, Partition):
            parts = page._of_partition(result)
        else:
            parts = page._of_cover(result)
        labels = list(map(str, graph.nodes))
        cells = zip(labels, map(in_csv, graph.nodes), strict=True)
        return parts | {
            "summary": f"{count_of(graph.n, 'node')}, {count_of(graph.m, 'edge')} · {parts['summary']}",
            "notes": page._notes() + parts.get("notes", []),
            "labels": labels,
            "cells": {node: _one_cell(cell) for node, (label, cell) in enumerate(cells) if _one_cell(cell) != label},
            "degree": page.degree.tolist(),
            "columns": []
            if page.is_large
            else [[str(name), _shown(values)] for name, values in graph.node_data.items()],
            "palette": _packed(palette(len(PALETTE))[:-1]),
            "grey": _packed(palette(0))[0],
        }

    @property
    def is_large(self) -> bool:
        return self.graph.n > MAX_NODES or self.graph.m > MAX_EDGES

    @cached_property
    def degree(self) -> Integers:
        return friend_counts(friendships(self.graph))

    def _notes(self) -> list[str]:
        notes = []
        if self.is_large:
            notes.append(
                f"This graph has over {MAX_NODES:,} nodes or {MAX_EDGES:,} edges, so its communities are drawn in "
                "place of its nodes. A disc's area is the community's size."
            )
        if self.coordinates and self.coordinates.guessed:
            notes.append(f"Placed by guess, for lack of coordinates: {count_of(self.coordinates.guessed, 'node')}.")
        return notes

    def _places_of(self, labels: Labels) -> Integers:
        """Where the result's nodes are in the graph."""
        if len(labels) != self.graph.n:
            raise GraphError(f"result is of a graph with {len(labels):,} nodes, but this one has {self.graph.n:,}")
        is_same = same_labels(labels, self.graph._labels)
        return np.arange(self.graph.n) if is_same else self.graph._labels.locate(labels.items, "result")

    def _edges_of(self, other: Graph) -> Integers:
        """For each edge of the graph, the same edge in the result's."""
        both = self.graph._ends, self._places_of(other._labels)[other._ends]
        ours, theirs = ((ends if self.graph.directed else np.sort(ends)) @ (self.graph.n, 1) for ends in both)
        if not np.array_equal(np.sort(ours), np.sort(theirs)):
            raise GraphError("result is of a graph with other edges than this one")
        return np.argsort(theirs)[np.argsort(np.argsort(ours))]

    def _of_dendrogram(self, tree: Dendrogram, k: int | None) -> dict[str, Any]:
        edges, places = self._edges_of(tree._graph), self._places_of(tree._graph._labels)
        hierarchy, removed, splits = Hierarchy.of_dendrogram(tree), tree._removals.edges, tree._replay.places
        parts = self._of_hierarchy(hierarchy, places, hierarchy.best if k is None else k - int(hierarchy.counts[0]))
        parts["hierarchy"]["splitBy"] = places[tree._graph._ends[removed[splits]]].tolist()
        if not self.is_large:
            step = np.full(len(edges), len(splits) + 1)
            step[removed] = np.searchsorted(splits, np.arange(len(removed))) + 1
            parts["hierarchy"]["removedAt"] = step[edges].tolist()
        reach = f"k from {hierarchy.counts[0]:,} to {hierarchy.counts[-1]:,}"
        return parts | {"summary": f"Girvan-Newman ({tree._run.options.method}), {reach}"}

    def _of_partition(self, partition: Partition) -> dict[str, Any]:
        hierarchy = Hierarchy.of_partition(partition)
        levels = f" and its {count_of(len(hierarchy.counts) - 1, 'finer level')}" if len(hierarchy.counts) > 1 else ""
        return self._of_hierarchy(hierarchy, self._places_of(partition._labels)) | {"summary": f"a partition{levels}"}

    def _of_cover(self, communities: Any) -> dict[str, Any]:
        members = members_in(self.graph, communities, "result")
        hierarchy = Hierarchy.of_members(members)
        parts = self._of_hierarchy(hierarchy, np.arange(self.graph.n), members=(members.nodes, members.groups))
        if isinstance(communities, str):
            parts["hierarchy"]["names"] = _shown(
                self.graph._node_column(communities, "result")[parts["hierarchy"]["hub"]]
            )
            return parts | {"summary": f"communities by {communities}"}
        return parts | {"summary": "overlapping communities" if hierarchy.overlaps else "communities"}

    def _of_scores(self, scores: Scores) -> dict[str, Any]:
        if scores._of_edges:
            values = scores.array[self._edges_of(scores._graph)]
        else:
            values = scores.array[np.argsort(self._places_of(scores._graph._labels))]
        (top, exponent), order = score_scale(values), ranking(values)
        level = (values / top) ** exponent
        parts: dict[str, Any]
        shown: dict[str, Any] = {"values": values.tolist(), "top": order[:_TOP_SCORES].tolist()}
        if self.is_large:
            partition = leiden(self.graph, seed=self.seed, workers=self.workers, progress=self.progress)
            leaf = partition.membership
            flat = Hierarchy.of_partition(Partition(self.graph._labels, leaf, partition.modularity))
            parts = self._of_hierarchy(flat, np.arange(self.graph.n))
            parts["notes"] = ["They are Leiden's, and each has the colour of its highest score."]
            if scores._of_edges:
                links, link_of_edge = self._links(leaf)
                inner, kept = link_of_edge < 0, order[:MAX_EDGES]
                shown["dots"] = _highest(leaf[self.graph._ends[inner, 0]], level[inner], len(partition))
                shown["lines"] = _highest(link_of_edge[~inner], level[~inner], len(links))
                shown["ends"] = dict(zip("uv", self.graph._ends[kept].T.tolist(), strict=True))
                shown |= {"values": values[kept].tolist(), "top": list(range(min(len(kept), _TOP_SCORES)))}
                if len(kept) < len(values):
                    parts["notes"].append(f"The download has the {len(kept):,} highest edges.")
            else:
                shown["dots"] = _highest(leaf, level, len(partition))
        else:
            parts = {"drawing": self._drawing_of_nodes(None)}
            shown["lines" if scores._of_edges else "dots"] = level.round(3).tolist()
        shown |= {"ofEdges": scores._of_edges, "directed": self.graph.directed, "exponent": exponent}
        shown |= {"ramp": _packed(ramp(64)), "ticks": (top * np.linspace(0, 1, 3) ** (1 / exponent)).tolist()}
        how = "exact" if scores.samples is None else f"from {scores.samples:,} samples"
        return parts | {"scores": shown, "summary": f"{'edge' if scores._of_edges else 'node'} betweenness, {how}"}

    def _of_hierarchy(
        self, hierarchy: Hierarchy, places: Integers, start: int = 0, members: tuple[Integers, Integers] | None = None
    ) -> dict[str, Any]:
        """`places` are those of the hierarchy's nodes in the graph. `members` lists nodes and their communities."""
        nodes, groups = members or (places, hierarchy.leaf)
        count = len(hierarchy.parent)
        first, hub = np.full(count, self.graph.n), np.zeros(count, dtype=np.intp)
        np.minimum.at(first, groups, np.arange(len(groups)))
        is_shared = np.bincount(nodes, minlength=self.graph.n)[nodes] > 1  # such a hub would name several
        order = np.lexsort((nodes, -self.degree[nodes], is_shared, groups))
        present, starts = np.unique(groups[order], return_index=True)
        hub[present] = nodes[order[starts]]
        hierarchy = replace(hierarchy, leaf=hierarchy.leaf[np.argsort(places)])
        links, link_of_edge = self._links(hierarchy.leaf)
        owners = hierarchy.owners(start)
        if self.is_large:
            edges = np.bincount(link_of_edge[link_of_edge >= 0], minlength=len(links))
            drawing = self._drawing_of_leaves(hierarchy, owners, links, edges, (nodes, groups))
        else:
            drawing = self._drawing_of_nodes(np.append(owners, -1)[hierarchy.leaf].astype(np.int32))
        arrays = {
            "counts": hierarchy.counts,
            "leaf": hierarchy.leaf,
            "parent": hierarchy.parent,
            "size": hierarchy.size,
        }
        arrays |= {"first": first, "hub": hub, "colour": hierarchy.colours(links)}
        quality = hierarchy.quality and [round(q, 4) if np.isfinite(q) else 0 for q in hierarchy.quality]
        plain = {"quality": quality, "start": start, "best": hierarchy.best, "overlaps": hierarchy.overlaps}
        return {"drawing": drawing, "hierarchy": plain | {name: array.tolist() for name, array in arrays.items()}}

    def _links(self, leaf: Integers) -> tuple[Indices, Integers]:
        """The pairs of leaves that edges join, and the place among them of each edge, or -1."""
        ends = np.sort(leaf[self.graph._ends])
        between = (ends[:, 0] >= 0) & (ends[:, 0] != ends[:, 1])
        count, link_of_edge = int(leaf.max(initial=0)) + 1, np.full(self.graph.m, -1)
        keys, link_of_edge[between] = np.unique(ends[between] @ (count, 1), return_inverse=True)
        return np.column_stack(np.divmod(keys, count)).astype(np.int32), link_of_edge

    def _drawing_of_nodes(self, groups: Indices | None) -> dict[str, Any]:
        if self.coordinates:
            return self._drawing(self.coordinates.framed(), self.graph._ends)
        return self._drawing(
            spring_layout(self.graph, groups, self.seed, self.workers, self.progress), self.graph._ends
        )

    def _drawing_of_leaves(
        self,
        hierarchy: Hierarchy,
        owners: Integers,
        links: Indices,
        edges: Integers,
        members: tuple[Integers, Integers],
    ) -> dict[str, Any]:
        mass, (nodes, groups) = np.maximum(hierarchy.size, 1.0), members
        if self.coordinates:
            columns = self.coordinates.framed()[nodes].T
            at = np.column_stack([np.bincount(groups, column, len(mass)) / mass for column in columns])
        else:
            leaves = Graph._from_distinct(Labels(np.arange(len(mass), dtype=np.int64)), links)
            at = spring_layout(leaves, owners.astype(np.int32), self.seed, self.workers, self.progress, mass)
        return self._drawing(at, links) | {"edges": edges.tolist(), "radius": _DISC_RADIUS * _STEPS_OF_THE_MAP}

    def _drawing(self, at: Floats, ends: Indices) -> dict[str, Any]:
        x, y = np.rint(at * (_STEPS_OF_THE_MAP, -_STEPS_OF_THE_MAP)).astype(np.int64).T.tolist()  # a screen's y falls
        u, v = ends.T.tolist()
        return {"x": x, "y": y, "u": u, "v": v, "ofGroups": self.is_large, "isMap": self.coordinates is not None}


def _highest(groups: Integers, values: Floats, count: int) -> list[float]:
    highest = np.zeros(count)
    np.maximum.at(highest, groups, values)
    return [float(value) for value in highest]


def _one_cell(cell: str) -> str:
    """A carriage return, which our CSV files refuse, would start a row that may be a formula."""
    return f'"{cell}"' if "\r" in cell and not cell.startswith('"') else cell


def _shown(column: Column) -> list[str | None]:
    return [None if value is None else str(value)[:_LONGEST_VALUE] for value in plain_values(column)]


def _packed(rgba: Floats) -> list[int]:
    """Colours as 0xRRGGBB."""
    return [int(colour) for colour in np.rint(255 * rgba[:, :3]) @ (1 << 16, 1 << 8, 1)]
