"""Exact betweenness of nodes and of edges."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from gnfast._centrality.pairs import Masses, chosen_nodes
from gnfast._core import brandes
from gnfast._graph.graph import Graph
from gnfast._graph.lengths import network_of
from gnfast._graph.weighted import Weighted, weighted
from gnfast._kernels.base.inputs import Network, Request
from gnfast._kernels.base.threads import ThreadPool
from gnfast._results.scores import Scores
from gnfast._runtime.progress import reporting
from gnfast._runtime.threads import count_workers, run_on_threads
from gnfast._utils.types import EdgeValues, Floats, GraphLike, Label, NodeValues, ProgressOption, Report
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
    mass: NodeValues = None,
    target_mass: NodeValues = None,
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
    graph : graph-like
        Anything that `as_graph` takes. Directions are followed.
    length : str or array_like, optional
        The distance along each edge: a name in `graph.data`, `"1/NAME"`, `"-log(NAME)"`, or an array. `None` means 1.
    cutoff : float, optional
        Count only pairs at most this far apart.
    sources, targets : collection of nodes or boolean mask, optional
        Count only pairs from and to these nodes.
    mass, target_mass : mapping, Series, array_like or str, optional
        The pair (s, t) counts `mass[s] * target_mass[t]` times; `target_mass` defaults to `mass`. A node that a
        mapping leaves out has 0, an array follows `graph.nodes`, and a string names a column of `graph.node_data`.
    endpoints : bool, default False
        Let a path also credit its two ends.
    normalized : bool, default False
        Divide by the number of pairs, as NetworkX does, or by their mass.
    workers : int, optional
        Threads, by default one a core. The result is the same, bit for bit, for any number.
    progress : bool or callable, optional
        `None` for a bar on a terminal or in a notebook, `False`, or a callable that is given the fraction done.
    client : distributed.Client, optional
        Spreads the work over a Dask cluster.

    Returns
    -------
    Scores
        A mapping from node to score, whose `array` follows `graph.nodes`.

    Examples
    --------
    >>> betweenness([(0, 1), (1, 2), (2, 3)]).array
    array([0., 2., 2., 0.])
    >>> betweenness([(0, 1), (1, 2), (2, 3)], mass=[10, 1, 1, 2]).array
    array([ 0., 30., 22.,  0.])
    """
    source = weighted(graph, length=length)
    request = _request(source.graph, False, sources, targets, endpoints)
    masses = Masses.of(source.graph, mass, target_mass)
    return _scores(source, cutoff, request, masses, normalized, workers, progress, client)


@explains_weight
def edge_betweenness(
    graph: GraphLike,
    *,
    length: EdgeValues = None,
    cutoff: float | None = None,
    sources: Iterable[Label] | None = None,
    targets: Iterable[Label] | None = None,
    mass: NodeValues = None,
    target_mass: NodeValues = None,
    normalized: bool = False,
    workers: int | None = None,
    progress: ProgressOption = None,
    client: Any = None,
) -> Scores:
    """Count the shortest paths through each edge; tied paths share one count.

    Parameters
    ----------
    graph : graph-like
        Anything that `as_graph` takes. Directions are followed.
    length : str or array_like, optional
        The distance along each edge: a name in `graph.data`, `"1/NAME"`, `"-log(NAME)"`, or an array. `None` means 1.
    cutoff : float, optional
        Count only pairs at most this far apart.
    sources, targets : collection of nodes or boolean mask, optional
        Count only pairs from and to these nodes.
    mass, target_mass : mapping, Series, array_like or str, optional
        The pair (s, t) counts `mass[s] * target_mass[t]` times; `target_mass` defaults to `mass`. A node that a
        mapping leaves out has 0, an array follows `graph.nodes`, and a string names a column of `graph.node_data`.
    normalized : bool, default False
        Divide by the number of pairs, as NetworkX does, or by their mass.
    workers : int, optional
        Threads, by default one a core. The result is the same, bit for bit, for any number.
    progress : bool or callable, optional
        `None` for a bar on a terminal or in a notebook, `False`, or a callable that is given the fraction done.
    client : distributed.Client, optional
        Spreads the work over a Dask cluster.

    Returns
    -------
    Scores
        A mapping from edge to score, whose `array` follows `graph.edges`.

    Examples
    --------
    >>> edge_betweenness([(0, 1), (1, 2), (2, 3)]).array
    array([3., 4., 3.])
    """
    source = weighted(graph, length=length)
    request = _request(source.graph, True, sources, targets, False)
    masses = Masses.of(source.graph, mass, target_mass)
    return _scores(source, cutoff, request, masses, normalized, workers, progress, client)


def _request(
    graph: Graph, of_edges: bool, sources: Iterable[Label] | None, targets: Iterable[Label] | None, endpoints: bool
) -> Request:
    chosen = chosen_nodes(graph, sources, "sources"), chosen_nodes(graph, targets, "targets")
    return Request(of_edges, bool(endpoints), *chosen)


def _scores(
    source: Weighted,
    cutoff: float | None,
    request: Request,
    masses: Masses,
    normalized: bool,
    workers: int | None,
    progress: ProgressOption,
    client: Any,
) -> Scores:
    network = network_of(source, cutoff, edges_stay=True)
    with reporting(progress, "betweenness") as report:
        sums = pair_sums(network, masses.weigh(request), count_workers(workers), report, client)
    return Scores(source.graph, masses.scale(sums, network, request, normalized), of_edges=request.of_edges)


def pair_sums(network: Network, request: Request, workers: int, report: Report, client: Any = None) -> Floats:
    """The sums over ordered pairs, from this machine's threads or from a cluster."""
    if client is None:
        return run_on_threads(lambda pool: brandes(pool, network, request), workers, report, brief=network.is_brief())
    from gnfast._runtime.cluster import sum_on_cluster

    sources = network.n if request.sources is None else int(np.count_nonzero(request.sources))
    parts = max(1, min(int(sources * len(network.ends) / _WORK_PER_TASK) + 4, sources // 32, _MAX_TASKS))
    return sum_on_cluster(client, _part_of_sums, (network, request, parts), range(parts), report)


def _part_of_sums(shared: tuple[Network, Request, int], part: int) -> Floats:
    network, request, parts = shared
    return brandes(ThreadPool(1), network, request, part, parts)
