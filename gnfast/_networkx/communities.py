"""NetworkX's community functions, with its parameters, containers and errors."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator
from itertools import chain, islice, repeat
from typing import Any, TypeAlias

import networkx as nx
import numpy as np

from gnfast._centrality.exact import pair_sums
from gnfast._community.divisive import girvan_newman as divisive
from gnfast._community.louvain import leiden, louvain
from gnfast._community.modularity import OBJECTIVES, Objective
from gnfast._edges.labels import Labels
from gnfast._graph.weighted import Weighted
from gnfast._kernels.base import union_find
from gnfast._kernels.base.inputs import Request
from gnfast._networkx.declining import networkx_version
from gnfast._networkx.edges import Edges
from gnfast._results.partition import Partition
from gnfast._results.scores import TIE_TOLERANCE
from gnfast._runtime.progress import reporting
from gnfast._runtime.threads import count_workers
from gnfast._utils.types import Floats, Indices, Label, ProgressOption, Report

Sets: TypeAlias = list[set[Label]]


def girvan_newman(
    G: Any, most_valuable_edge: None = None, *, workers: int | None = None, progress: ProgressOption = False
) -> Iterator[tuple[set[Label], ...]]:
    edges = Edges.of(G.to_undirected() if G.is_directed() else G, None)
    if not len(edges.ends):
        yield tuple({node} for node in G)
        return
    for parts in divisive.iter_girvan_newman(edges.graph, strength=_copies(edges), workers=workers, progress=progress):
        yield tuple(_sets(edges.labels, parts.membership))


def edge_betweenness_partition(
    G: Any,
    number_of_sets: int,
    *,
    weight: Hashable = None,
    workers: int | None = None,
    progress: ProgressOption = False,
) -> Sets:
    k = int(number_of_sets)
    if k <= 0:
        raise nx.NetworkXError("number_of_sets must be >0")
    if k == 1:
        return [set(G)]
    if k > len(G):
        raise nx.NetworkXError("number_of_sets must be <= len(G)")
    if k == len(G):
        return [{node} for node in G]
    edges = Edges.of(G, weight)
    count, groups = union_find.components(len(G), edges.ends)
    if count >= k:
        return _sets(edges.labels, groups)
    if edges.sums_are_rounded or edges.repeats.disagreement(edges.weights):
        with reporting(progress, "Girvan-Newman") as report:
            return _sets(edges.labels, _divide_by_rescoring(edges, k, count_workers(workers), report))
    tree = divisive.girvan_newman(
        edges.graph, k, length=edges.network.length, strength=_copies(edges), workers=workers, progress=progress
    )
    return _sets(edges.labels, tree.cut(k).membership)


def _copies(edges: Edges) -> Floats | None:
    """Equal parallel edges share a score, and once one goes the rest follow: they are one edge of that strength."""
    return None if edges.graph.m == len(edges.ends) else edges.repeats.merge(np.ones(len(edges.ends)), "sum")


def _divide_by_rescoring(edges: Edges, k: int, workers: int, report: Report) -> Indices:
    """Score a component afresh after each removal, since updates need exact sums and edges of one length."""
    n = len(edges.labels)
    count, groups = union_find.components(n, edges.ends)
    first, scores, is_stale = count, np.zeros(len(edges.ends)), np.ones(len(edges.ends), dtype=bool)
    while count < k:
        done = (count - first) / (k - first)
        stale = edges.subset(np.flatnonzero(is_stale))
        sums = pair_sums(stale.network, Request(True), workers, lambda _, done=done: report(done))  # type: ignore[misc]
        report(done)
        scores[is_stale] = stale.spread(sums)
        top = int(np.argmax(scores >= scores.max() * (1 - TIE_TOLERANCE)))
        kept = np.delete(np.arange(len(scores)), top)
        is_stale = groups[edges.ends[kept, 0]] == groups[edges.ends[top, 0]]
        edges, scores = edges.subset(kept), scores[kept]
        count, groups = union_find.components(n, edges.ends)
    return groups


def louvain_communities(
    G: Any,
    weight: Hashable = "weight",
    resolution: float = 1,
    threshold: float = 1e-7,
    max_level: int | None = None,
    seed: Any = None,
    *,
    workers: int | None = None,
    progress: ProgressOption = False,
) -> Sets:
    return _last(_louvain_levels(G, weight, resolution, threshold, seed, workers, progress), max_level)


def louvain_partitions(
    G: Any,
    weight: Hashable = "weight",
    resolution: float = 1,
    threshold: float = 1e-7,
    seed: Any = None,
    *,
    workers: int | None = None,
    progress: ProgressOption = False,
) -> Iterator[Sets]:
    for level in _louvain_levels(G, weight, resolution, threshold, seed, workers, progress):
        yield _sets(level._labels, level.membership)


def leiden_communities(
    G: Any,
    *,
    weight: Hashable,
    resolution: float,
    max_level: int | None,
    seed: Any,
    metric: str = "modularity",
    theta: float = 0.01,
    workers: int | None = None,
    progress: ProgressOption = False,
) -> Sets:
    """Before NetworkX 3.7 there is no `metric`. The refinement takes the best gain, as the smallest `theta` would."""
    return _last(_leiden_levels(G, weight, resolution, metric, seed, workers, progress), max_level)


def leiden_partitions(
    G: Any,
    *,
    weight: Hashable,
    resolution: float,
    seed: Any,
    metric: str = "modularity",
    theta: float = 0.01,
    workers: int | None = None,
    progress: ProgressOption = False,
) -> Iterator[Sets]:
    for level in _leiden_levels(G, weight, resolution, metric, seed, workers, progress):
        yield _sets(level._labels, level.membership)


def _louvain_levels(
    graph: Any,
    weight: Hashable,
    resolution: float,
    threshold: float,
    seed: Any,
    workers: int | None,
    progress: ProgressOption,
) -> Iterator[Partition]:
    """The first level that gains no more than `threshold` is the last."""
    ties = _ties(graph, weight)
    before = Objective(float(resolution), directed=ties.graph.directed).of(ties, np.arange(ties.graph.n))
    for level in _levels(louvain, ties, resolution, seed, workers=workers, progress=progress):
        yield level
        if level.quality - before <= threshold:
            return
        before = level.quality


def _leiden_levels(
    graph: Any,
    weight: Hashable,
    resolution: float,
    metric: str,
    seed: Any,
    workers: int | None,
    progress: ProgressOption,
) -> Iterator[Partition]:
    """NetworkX's CPM counts n^2/2 pairs where ours counts n(n - 1)/2, which differ by the same for all partitions."""
    if metric not in OBJECTIVES:
        raise nx.NetworkXError(f'the metric of Leiden must be "cpm" or "modularity", got {metric!r}')
    ties = _ties(graph, weight)
    yield from _levels(leiden, ties, resolution, seed, objective=metric, workers=workers, progress=progress)


def _ties(graph: Any, weight: Hashable) -> Weighted:
    """Parallel edges add up."""
    edges = Edges.of(graph, weight)
    return Weighted(edges.graph, strength=edges.repeats.merge(edges.weights, "sum"))


def _levels(
    method: Callable[..., Partition], ties: Weighted, resolution: float, seed: Any, **options: Any
) -> tuple[Partition, ...]:
    options["seed"] = int(nx.utils.create_py_random_state(seed).random() * 2**53)
    graph = ties.graph
    return method(
        graph, strength=ties.strength, resolution=float(resolution), directed=graph.directed, **options
    ).levels


def _last(levels: Iterator[Partition], max_level: int | None) -> Sets:
    if max_level is not None and max_level <= 0:
        raise ValueError("max_level argument must be a positive integer or None")
    [level] = deque(islice(levels, max_level), maxlen=1)
    return _sets(level._labels, level.membership)


def modularity(
    G: Any, communities: Iterable[Collection[Label]], weight: Hashable = "weight", resolution: float = 1
) -> float:
    """With directions, that of Leicht and Newman. Without edges it is 0, and before NetworkX 3.7 an error."""
    edges, communities = Edges.of(G, weight), list(communities)
    sizes = [len(community) for community in communities]
    members = np.fromiter(map(edges.labels.index.get, chain.from_iterable(communities), repeat(-1)), np.intp)
    if not np.array_equal(np.sort(members), np.arange(len(G))):
        raise nx.community.quality.NotAPartition(G, communities)
    if not edges.weights.any() and networkx_version() >= (3, 7):
        return 0.0
    groups = np.empty(len(G), dtype=np.intp)
    groups[members] = np.repeat(np.arange(len(sizes)), sizes)
    tails, heads = groups[edges.ends[:, 0]], groups[edges.ends[:, 1]]
    shares = edges.weights * (1 / float(edges.weights.sum()))
    leaving, arriving = np.bincount(tails, shares, len(sizes)), np.bincount(heads, shares, len(sizes))
    expected = leaving * arriving if edges.directed else np.square((leaving + arriving) / 2)
    return float(shares[tails == heads].sum() - resolution * expected.sum())


def _sets(labels: Labels, groups: Indices) -> Sets:
    """In the order of their first nodes, as `nx.connected_components` lists them."""
    members: dict[int, set[Label]] = {}
    for label, group in zip(labels.items, groups.tolist(), strict=True):
        members.setdefault(group, set()).add(label)
    return list(members.values())
