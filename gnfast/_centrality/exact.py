"""Exact betweenness of nodes and of edges."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from gnfast._core import brandes
from gnfast._graph.graph import Graph
from gnfast._graph.lengths import network_of
from gnfast._graph.weighted import weighted
from gnfast._kernels.base.inputs import Network, Request
from gnfast._kernels.base.threads import ThreadPool
from gnfast._results.scores import Scores
from gnfast._runtime.progress import reporting
from gnfast._runtime.threads import count_workers, run_on_threads
from gnfast._utils.errors import GraphError
from gnfast._utils.types import EdgeValues, Floats, GraphLike, Label, ProgressOption, Report
from gnfast._utils.weight_argument import explains_weight

_WORK_PER_TASK = 4e8  # sources x edges: about half a second, against milliseconds to schedule it and cut the blocks
_MAX_TASKS = 4096


@explains_weight
def betweenness(
    graph: GraphLike,
    *,
    length: EdgeValues = None,
    cutoff: float | None = None,
    sources: Iterable[Label] | None = None,
    targets: Iterable[Label] | None = None,
    endpoints: bool = False,
    normalized: bool = False,
    workers: int | None = None,
    progress: ProgressOption = None,
    client: Any = None,
) -> Scores:
    """Count the shortest paths through each node; tied paths share one count.

    The score is the sum over ordered (source, target) pairs, halved on an undirected graph.

    Parameters
    ----------
    graph
        Anything that `as_graph` takes. Directions are followed.
    length
        The distance along each edge: a name in `graph.data`, or an array. `None` means 1.
    cutoff
        Count only pairs at most this far apart.
    sources, targets
        Count only pairs from and to these nodes.
    endpoints
        Let a path also credit its two ends.
    normalized
        Divide by the number of pairs, as NetworkX does.
    workers
        Threads; the result is the same, bit for bit, for any number.
    progress
        `None` for a bar on a terminal or in a notebook, `False`, or a callable that is given the fraction done.
    client
        A Dask client, to spread the work over its cluster.

    Examples
    --------
    >>> betweenness([(0, 1), (1, 2), (2, 3)]).array
    array([0., 2., 2., 0.])
    """
    source = weighted(graph, length=length)
    request = _request(source.graph, False, sources, targets, endpoints)
    return exact_scores(source.graph, network_of(source, cutoff), request, normalized, workers, progress, client)


@explains_weight
def edge_betweenness(
    graph: GraphLike,
    *,
    length: EdgeValues = None,
    cutoff: float | None = None,
    sources: Iterable[Label] | None = None,
    targets: Iterable[Label] | None = None,
    normalized: bool = False,
    workers: int | None = None,
    progress: ProgressOption = None,
    client: Any = None,
) -> Scores:
    """Count the shortest paths through each edge. The arguments are those of `betweenness`.

    Examples
    --------
    >>> edge_betweenness([(0, 1), (1, 2), (2, 3)]).array
    array([3., 4., 3.])
    """
    source = weighted(graph, length=length)
    request = _request(source.graph, True, sources, targets, False)
    return exact_scores(source.graph, network_of(source, cutoff), request, normalized, workers, progress, client)


def _request(
    graph: Graph, of_edges: bool, sources: Iterable[Label] | None, targets: Iterable[Label] | None, endpoints: bool
) -> Request:
    def chosen(labels: Iterable[Label] | None, argument: str) -> Floats | None:
        if labels is None:
            return None
        if isinstance(labels, str):
            raise GraphError(f"{argument} must be a collection of nodes, such as [{labels!r}]")
        weights = np.zeros(graph.n)
        weights[graph._labels.locate(labels, argument)] = 1
        return weights

    return Request(of_edges, bool(endpoints), chosen(sources, "sources"), chosen(targets, "targets"))


def exact_scores(
    graph: Graph,
    network: Network,
    request: Request,
    normalized: bool,
    workers: int | None,
    progress: ProgressOption,
    client: Any,
) -> Scores:
    with reporting(progress, "betweenness") as report:
        sums = pair_sums(network, request, count_workers(workers), report, client)
    return Scores(graph, sums / divisor(network, request, normalized), of_edges=request.of_edges)


def divisor(network: Network, request: Request, normalized: bool) -> int:
    """What a sum over ordered pairs is divided by."""
    if not normalized:
        return 1 if network.directed else 2
    others = network.n if request.of_edges or request.endpoints else network.n - 1
    return max(1, others * (others - 1))


def pair_sums(network: Network, request: Request, workers: int, report: Report, client: Any = None) -> Floats:
    """The sums over ordered pairs, from this machine's threads or from a cluster."""
    if client is None:
        return run_on_threads(lambda pool: brandes(pool, network, request), workers, report, brief=network.is_brief())
    from gnfast._runtime.cluster import sum_on_cluster

    sources = network.n if request.sources is None else int(request.sources.sum())
    parts = max(1, min(int(sources * len(network.ends) / _WORK_PER_TASK) + 4, sources // 32, _MAX_TASKS))
    return sum_on_cluster(client, _part_of_sums, (network, request, parts), range(parts), report)


def _part_of_sums(shared: tuple[Network, Request, int], part: int) -> Floats:
    network, request, parts = shared
    return brandes(ThreadPool(1), network, request, part, parts)
