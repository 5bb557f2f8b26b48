"""Betweenness estimated from a sample of sources or of paths."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from gnfast._centrality.exact import pair_sums
from gnfast._centrality.pairs import Masses
from gnfast._centrality.path_bounds import MAX_DRAWS, is_accurate, items_on_a_path, nodes_on_a_path, sample_bound
from gnfast._core import exact_work, sample_paths
from gnfast._graph.lengths import network_of
from gnfast._graph.weighted import Weighted, weighted
from gnfast._kernels.base.inputs import Network, Request
from gnfast._kernels.base.threads import ThreadPool
from gnfast._kernels.paths.counter import PathCounter
from gnfast._results.scores import Scores
from gnfast._runtime.progress import reporting
from gnfast._runtime.seeds import generator, native_seed
from gnfast._runtime.threads import count_workers, run_on_threads
from gnfast._utils.errors import GraphError, check_choice, check_integer, check_number
from gnfast._utils.types import EdgeValues, Floats, GraphLike, NodeValues, ProgressOption, Report, Seed
from gnfast._utils.weight_argument import explains_weight

Counts: TypeAlias = NDArray[np.int64]

_DEFAULT_EPSILON = 0.01
_PILOT_DRAWS = 128
_CHECKS = 12  # of the adaptive stop, at draws that grow by a quarter up to the bound
_DRAWS_PER_TASK = 5_000
_MAX_TASKS = 4096
# Costs in the unit of the exact method's work, one source and edge.
_COST_OF_AN_ARC = {"hops": 2.0, "lengths": 0.7}
_ARCS_OF_OVERHEAD = 100  # of a draw


@explains_weight
def approximate_betweenness(
    graph: GraphLike,
    *,
    method: str = "sources",
    samples: int | None = None,
    epsilon: float | None = None,
    delta: float = 0.1,
    length: EdgeValues = None,
    cutoff: float | None = None,
    mass: NodeValues = None,
    target_mass: NodeValues = None,
    normalized: bool = False,
    seed: Seed = None,
    workers: int | None = None,
    progress: ProgressOption = None,
    client: Any = None,
) -> Scores:
    """Estimate `betweenness`, on the same scale.

    Parameters
    ----------
    graph : graph-like
        Anything that `as_graph` takes. Directions are followed.
    method : {"sources", "paths"}, default "sources"
        Search from a sample of sources, which ranks all scores well and takes masses; or draw shortest paths between
        random pairs, which is quicker on large graphs and finds the high scores.
    samples : int, optional
        The number of sources (at most n) or paths. Without it the number follows from `epsilon`, and the result is
        exact if that is cheaper.
    epsilon, delta : float, optional
        With probability 1 - `delta`, every score divided by the number of pairs is within `epsilon` of the truth.
        Paths default to 0.01. Without `epsilon`, log2(n)^3 sources are drawn.
    length : str or array_like, optional
        The distance along each edge: a name in `graph.data`, `"1/NAME"`, `"-log(NAME)"`, or an array. `None` means 1.
    cutoff : float, optional
        Count only pairs at most this far apart.
    mass, target_mass : mapping, Series, array_like or str, optional
        The pair (s, t) counts `mass[s] * target_mass[t]` times; `target_mass` defaults to `mass`. A node that a
        mapping leaves out has 0, an array follows `graph.nodes`, and a string names a column of `graph.node_data`.
    normalized : bool, default False
        Divide by the number of pairs, as NetworkX does, or by their mass.
    seed : int or NumPy generator, optional
        Makes the sample repeatable.
    workers : int, optional
        Threads, by default one a core. The result is the same, bit for bit, for any number.
    progress : bool or callable, optional
        `None` for a bar on a terminal or in a notebook, `False`, or a callable that is given the fraction done.
    client : distributed.Client, optional
        Spreads the work over a Dask cluster.

    Returns
    -------
    Scores
        The estimates. `Scores.samples` is the number drawn, or `None` if they are exact.

    Examples
    --------
    >>> ring = [(i, (i + 1) % 1001) for i in range(1001)]
    >>> scores = approximate_betweenness(ring, samples=100, seed=1)
    >>> scores.samples, round(float(scores.array.mean()))
    (100, 124750)
    """
    plan = _Plan(method, samples, epsilon, delta, generator(seed), count_workers(workers), client)
    source = weighted(graph, length=length)
    masses = Masses.of(source.graph, mass, target_mass)
    return _estimate(source, cutoff, Request(of_edges=False), masses, plan, normalized, progress)


@explains_weight
def approximate_edge_betweenness(
    graph: GraphLike,
    *,
    method: str = "sources",
    samples: int | None = None,
    epsilon: float | None = None,
    delta: float = 0.1,
    length: EdgeValues = None,
    cutoff: float | None = None,
    mass: NodeValues = None,
    target_mass: NodeValues = None,
    normalized: bool = False,
    seed: Seed = None,
    workers: int | None = None,
    progress: ProgressOption = None,
    client: Any = None,
) -> Scores:
    """Estimate `edge_betweenness`, on the same scale.

    Parameters
    ----------
    graph : graph-like
        Anything that `as_graph` takes. Directions are followed.
    method : {"sources", "paths"}, default "sources"
        Search from a sample of sources, which ranks all scores well and takes masses; or draw shortest paths between
        random pairs, which is quicker on large graphs and finds the high scores.
    samples : int, optional
        The number of sources (at most n) or paths. Without it the number follows from `epsilon`, and the result is
        exact if that is cheaper.
    epsilon, delta : float, optional
        With probability 1 - `delta`, every score divided by the number of pairs is within `epsilon` of the truth.
        Paths default to 0.01. Without `epsilon`, log2(n)^3 sources are drawn.
    length : str or array_like, optional
        The distance along each edge: a name in `graph.data`, `"1/NAME"`, `"-log(NAME)"`, or an array. `None` means 1.
    cutoff : float, optional
        Count only pairs at most this far apart.
    mass, target_mass : mapping, Series, array_like or str, optional
        The pair (s, t) counts `mass[s] * target_mass[t]` times; `target_mass` defaults to `mass`. A node that a
        mapping leaves out has 0, an array follows `graph.nodes`, and a string names a column of `graph.node_data`.
    normalized : bool, default False
        Divide by the number of pairs, as NetworkX does, or by their mass.
    seed : int or NumPy generator, optional
        Makes the sample repeatable.
    workers : int, optional
        Threads, by default one a core. The result is the same, bit for bit, for any number.
    progress : bool or callable, optional
        `None` for a bar on a terminal or in a notebook, `False`, or a callable that is given the fraction done.
    client : distributed.Client, optional
        Spreads the work over a Dask cluster.

    Returns
    -------
    Scores
        The estimates. `Scores.samples` is the number drawn, or `None` if they are exact.

    Examples
    --------
    >>> ring = [(i, (i + 1) % 1001) for i in range(1001)]
    >>> scores = approximate_edge_betweenness(ring, samples=100, seed=1)
    >>> scores.samples, round(float(scores.array.mean()))
    (100, 125250)
    """
    plan = _Plan(method, samples, epsilon, delta, generator(seed), count_workers(workers), client)
    source = weighted(graph, length=length)
    masses = Masses.of(source.graph, mass, target_mass)
    return _estimate(source, cutoff, Request(of_edges=True), masses, plan, normalized, progress)


@explains_weight
def vertex_diameter(graph: GraphLike, *, length: EdgeValues = None, seed: Seed = None) -> int:
    """Bound the number of nodes on a shortest path from above.

    Parameters
    ----------
    graph : graph-like
        Anything that `as_graph` takes. Directions are followed.
    length : str or array_like, optional
        The distance along each edge: a name in `graph.data`, `"1/NAME"`, `"-log(NAME)"`, or an array. `None` means 1.
    seed : int or NumPy generator, optional
        Makes the sample repeatable.

    Returns
    -------
    int
        On an undirected graph without lengths, at most twice the truth. Otherwise the size of the largest component,
        ignoring directions.

    Examples
    --------
    >>> vertex_diameter([(0, 1), (0, 2), (0, 3)])
    3
    """
    return nodes_on_a_path(network_of(weighted(graph, length=length)), generator(seed))


@dataclass(frozen=True)
class _Plan:
    method: str
    samples: int | None
    epsilon: float | None
    delta: float
    rng: np.random.Generator
    workers: int
    client: Any

    def __post_init__(self) -> None:
        check_choice("method", self.method, ("sources", "paths"))
        check_number("delta", self.delta, below=1)
        if self.epsilon is not None:
            check_number("epsilon", self.epsilon, below=1)
        if self.samples is not None and check_integer("samples", self.samples, 1) > MAX_DRAWS:
            raise GraphError(f"samples must be at most 2^53, got {self.samples}")


def _estimate(
    source: Weighted,
    cutoff: float | None,
    request: Request,
    masses: Masses,
    plan: _Plan,
    normalized: bool,
    progress: ProgressOption,
) -> Scores:
    if plan.method == "paths" and masses.of_targets is not None:
        raise GraphError("mass and target_mass go with the method 'sources', not with 'paths'")
    network, request = network_of(source, cutoff, edges_stay=True), masses.weigh(request)
    sampler = _sample_sources if plan.method == "sources" else _sample_paths
    with reporting(progress, "betweenness") as report:
        sampled = sampler(network, request, plan, report) if network.n > 1 else None
        sums, samples = sampled or (pair_sums(network, request, plan.workers, report, plan.client), None)
    return Scores(
        source.graph, masses.scale(sums, network, request, normalized), of_edges=request.of_edges, samples=samples
    )


def _sample_sources(network: Network, request: Request, plan: _Plan, report: Report) -> tuple[Floats, int] | None:
    """Estimated sums over ordered pairs and the number of sources, or None where the exact method is cheaper."""
    m, mass = len(network.ends), np.ones(network.n) if request.sources is None else request.sources
    n = int(np.count_nonzero(mass))
    if n == 0:
        return None
    is_symmetric = request.targets is None or np.array_equal(mass, request.targets)
    linear = is_symmetric and not network.directed
    reach = 2 if linear else 1  # linear scaling credits a pair from both its ends together, not from each
    if plan.samples is not None:
        count = min(int(plan.samples), n)
    else:
        wanted = math.log2(network.n) ** 3
        if plan.epsilon is not None:  # Hoeffding's bound, with a union over all scores
            spread = reach / plan.epsilon
            wanted = spread * spread / 2 * (math.log(2 * max(network.n, m)) - math.log(plan.delta))
        count = math.ceil(min(wanted, n))
        if count == n or (
            network.cutoff == math.inf
            and run_on_threads(lambda pool: exact_work(pool, network, request), 1) <= count * m
        ):
            return None
    chosen, factor = _draw_sources(mass, count, plan.rng)
    sums = pair_sums(network, replace(request, sources=chosen, linear=linear), plan.workers, report, plan.client)
    return sums * (reach * factor), count


def _draw_sources(mass: Floats, count: int, rng: np.random.Generator) -> tuple[Floats, float]:
    """A weight for each node, and a factor, whose product has the node's mass as its mean over all samples."""
    nodes, weights = np.flatnonzero(mass), np.zeros(len(mass))
    if count == len(nodes) or mass[nodes].min() == mass.max():
        drawn = nodes[rng.choice(len(nodes), count, replace=False)]
        weights[drawn] = mass[drawn]
        return weights, len(nodes) / count
    # A node that would be drawn once or more on average is simply taken. The rest are drawn in proportion to mass.
    nodes = nodes[np.argsort(-mass[nodes], kind="stable")]
    rest = np.cumsum(mass[nodes][::-1])[::-1]
    is_sure = mass[nodes[: count - 1]] * np.arange(count, 1, -1) >= rest[: count - 1]
    sure = int(np.append(is_sure, False).argmin())
    weights[nodes[:sure]] = mass[nodes[:sure]]
    share = rest[sure] / (count - sure)
    points = (np.arange(count - sure) + rng.random(count - sure)) * share  # one in each equal share of the mass
    np.add.at(weights, nodes[sure:][np.searchsorted(np.cumsum(mass[nodes[sure:-1]]), points, side="right")], share)
    return weights, 1.0


def _sample_paths(network: Network, request: Request, plan: _Plan, report: Report) -> tuple[Floats, int] | None:
    """The same from paths."""
    draws = _Draws(network, request.of_edges, native_seed(plan.rng))
    if plan.samples is not None:
        goals, accurate = [int(plan.samples)], None
    else:
        epsilon = plan.epsilon or _DEFAULT_EPSILON
        if epsilon * network.n < 1:  # more draws than the graph has pairs
            return None
        items = items_on_a_path(run_on_threads(lambda _: nodes_on_a_path(network, plan.rng), 1), request.of_edges)
        ceiling = sample_bound(items, epsilon, plan.delta / 2)
        if run_on_threads(lambda pool: _exact_is_cheaper(pool, draws, request, ceiling), plan.workers):
            return None
        goals = [math.ceil(ceiling / 1.25**check) for check in range(_CHECKS, -1, -1)]
        accurate = partial(is_accurate, items=items, epsilon=epsilon, delta=plan.delta / 2 / _CHECKS)

    def draw(count: Callable[[range], Counts]) -> tuple[Floats, int]:
        counts = count(range(goals[0]))
        drawn = goals[0]
        for goal in goals[1:]:
            if accurate and accurate(counts, drawn):
                break
            counts += count(range(drawn, goal))
            drawn = goal
        return counts.astype(np.float64) * (network.n * (network.n - 1) / drawn), drawn

    if plan.client is None:
        return run_on_threads(lambda pool: draw(partial(draws.count, pool=pool, whole=goals[-1])), plan.workers, report)
    return draw(lambda numbers: _count_on_cluster(plan.client, draws, numbers, goals[-1], report))


@dataclass(frozen=True)
class _Draws:
    """Numbered draws of paths, which are the same wherever they are made."""

    network: Network
    of_edges: bool
    seed: int

    @cached_property
    def counter(self) -> PathCounter:
        return PathCounter(self.network, self.of_edges, False, self.seed)

    def count(self, numbers: range, pool: ThreadPool | None = None, whole: int = 0) -> Counts:
        counter = self.counter if pool else replace(self).counter  # a cluster's threads must not share one
        return sample_paths(pool or ThreadPool(1), counter, numbers.start, numbers.stop, whole)


def _count_on_cluster(client: Any, draws: _Draws, numbers: range, whole: int, report: Report) -> Counts:
    from gnfast._runtime.cluster import sum_on_cluster

    def report_part(fraction: float) -> None:
        report((numbers.start + fraction * len(numbers)) / whole)

    size = max(_DRAWS_PER_TASK, len(numbers) // _MAX_TASKS)
    tasks = [numbers[start : start + size] for start in range(0, len(numbers) or 1, size)]
    return sum_on_cluster(client, _Draws.count, replace(draws), tasks, report_part)


def _exact_is_cheaper(pool: ThreadPool, draws: _Draws, request: Request, ceiling: int) -> bool:
    """Judged by the work of some trial draws, numbered beyond those of the sample so as not to bias it."""
    network = draws.network
    draws.count(range(ceiling, ceiling + _PILOT_DRAWS), pool)
    arcs = draws.counter.work / _PILOT_DRAWS + _ARCS_OF_OVERHEAD
    sampling = ceiling / 2 * arcs * _COST_OF_AN_ARC["hops" if network.length is None else "lengths"]
    if network.cutoff < math.inf:  # a source sees as much of the graph as there are pairs in range
        return bool(network.n * len(network.ends) * (draws.counter.paths + 1) / _PILOT_DRAWS <= sampling)
    return exact_work(pool, network, request) <= sampling
