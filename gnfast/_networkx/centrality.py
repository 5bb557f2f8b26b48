"""NetworkX's four betweenness functions, with its parameters, scaling and order of keys."""

from __future__ import annotations

import math
from collections.abc import Collection, Hashable, Iterable
from functools import cache
from typing import Any

import networkx as nx
import numpy as np

from gnfast._centrality.exact import pair_sums
from gnfast._centrality.pairs import divisor
from gnfast._kernels.base.inputs import Request
from gnfast._kernels.brandes import even_split
from gnfast._networkx.edges import Edges
from gnfast._runtime.progress import reporting
from gnfast._runtime.threads import count_workers, run_on_threads
from gnfast._utils.types import Floats, Indices, Label, ProgressOption


def betweenness_centrality(
    G: Any,
    k: int | None = None,
    normalized: bool = True,
    weight: Hashable = None,
    endpoints: bool = False,
    seed: Any = None,
    *,
    workers: int | None = None,
    progress: ProgressOption = False,
) -> dict[Label, float]:
    edges, n = Edges.of(G, weight), len(G)
    drawn = None if k is None or k == n else _draw(edges, k, seed)
    scores = _scores(edges, Request(False, bool(endpoints), drawn), normalized, workers, progress)
    if k is not None and drawn is not None:
        if endpoints:
            scores *= n / k
        elif n > 2:  # a drawn node has one source fewer to be credited by, and with k=1 none
            scores *= np.where(drawn, (n - 1) / (k - 1) if k > 1 else math.nan, (n - 1) / k)
    return dict(zip(G, scores.tolist(), strict=True))


def edge_betweenness_centrality(
    G: Any,
    k: int | None = None,
    normalized: bool = True,
    weight: Hashable = None,
    seed: Any = None,
    *,
    workers: int | None = None,
    progress: ProgressOption = False,
) -> dict[Any, float]:
    edges = Edges.of(G, weight)
    drawn = None if k is None else _draw(edges, k, seed)
    scores = _scores(edges, Request(True, sources=drawn), normalized, workers, progress)
    return _by_edge(G, edges, scores if k is None else scores * (len(G) / k))


def betweenness_centrality_subset(
    G: Any,
    sources: Iterable[Label],
    targets: Collection[Label],
    normalized: bool = False,
    weight: Hashable = None,
    *,
    workers: int | None = None,
    progress: ProgressOption = False,
) -> dict[Label, float]:
    edges = Edges.of(G, weight)
    request = Request(False, False, _counts(edges, _places(edges, sources)), _marks(edges, targets))
    return dict(zip(G, _scores(edges, request, normalized, workers, progress).tolist(), strict=True))


def edge_betweenness_centrality_subset(
    G: Any,
    sources: Iterable[Label],
    targets: Collection[Label],
    normalized: bool = False,
    weight: Hashable = None,
    *,
    workers: int | None = None,
    progress: ProgressOption = False,
) -> dict[Any, float]:
    edges = Edges.of(G, weight)
    network, starts, is_target = edges.network, _places(edges, sources), _marks(edges, targets)
    request = Request(True, False, _counts(edges, starts), is_target)
    if is_target.all() or not _networkx_splits_evenly():
        return _by_edge(G, edges, _scores(edges, request, normalized, workers, progress))
    with reporting(progress, "betweenness") as report:
        sums = run_on_threads(
            lambda pool: even_split.scores(pool, network, starts, is_target),
            count_workers(workers),
            report,
            brief=network.is_brief(len(starts) / max(network.n, 1)),
        )
    return _by_edge(G, edges, sums / divisor(network, request, normalized))


@cache
def _networkx_splits_evenly() -> bool:
    """Whether the installed NetworkX gives a half to the edge 5>6, which one of three shortest paths takes."""
    probe = nx.DiGraph()
    probe.add_edges_from([(0, 1), (0, 2), (1, 3), (2, 3), (3, 6), (0, 4), (4, 5), (5, 6), (6, 7)])
    return bool(nx.edge_betweenness_centrality_subset(probe, [0], [7], backend="networkx")[5, 6] == 0.5)


def _scores(edges: Edges, request: Request, normalized: bool, workers: int | None, progress: ProgressOption) -> Floats:
    with reporting(progress, "betweenness") as report:
        sums = pair_sums(edges.network, request, count_workers(workers), report)
    return sums / divisor(edges.network, request, normalized)


def _by_edge(graph: Any, edges: Edges, scores: Floats) -> dict[Any, float]:
    return dict(zip(graph.edges, edges.spread(scores).tolist(), strict=True))


def _draw(edges: Edges, k: int, seed: Any) -> Floats:
    """The very draw that NetworkX makes, so that a seed gives the same sources."""
    return _counts(edges, _places(edges, seed.sample(list(edges.labels.items), k)))


def _places(edges: Edges, sources: Iterable[Label]) -> Indices:
    """An unknown source is a KeyError, as in NetworkX."""
    return np.array([edges.labels.index[source] for source in sources], dtype=np.int32)


def _counts(edges: Edges, places: Indices) -> Floats:
    return np.bincount(places, minlength=len(edges.labels)).astype(np.float64)


def _marks(edges: Edges, targets: Collection[Label]) -> Floats:
    """Unknown and repeated targets do not count."""
    return _counts(edges, _places(edges, edges.labels.index.keys() & set(targets)))
