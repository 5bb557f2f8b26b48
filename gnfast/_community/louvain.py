"""Louvain, Louvain v2 and Leiden."""

from __future__ import annotations

from functools import cached_property, partial

from gnfast._community.clustering import Clustering, cluster
from gnfast._community.exact_count import find_exactly
from gnfast._community.modularity import Objective, checked_input
from gnfast._graph.weighted import Weighted
from gnfast._results.members import as_start
from gnfast._results.partition import Partition
from gnfast._runtime.progress import reporting
from gnfast._runtime.seeds import native_seed
from gnfast._runtime.threads import count_workers
from gnfast._utils.errors import GraphError, check_integer
from gnfast._utils.types import CommunitiesLike, EdgeValues, GraphLike, ProgressOption, Seed
from gnfast._utils.weight_argument import explains_weight


@explains_weight
def louvain(
    graph: GraphLike,
    *,
    strength: EdgeValues = None,
    resolution: float = 1.0,
    initial: CommunitiesLike = None,
    recluster: int = 0,
    objective: str = "modularity",
    directed: bool = False,
    signed: bool = False,
    seed: Seed = None,
    workers: int | None = None,
    progress: ProgressOption = None,
) -> Partition:
    """Connected communities of high modularity or CPM quality, by the Louvain method (Blondel et al. 2008).

    Parameters
    ----------
    graph : Graph or graph-like
        Anything that `as_graph` takes.
    strength : str or array_like, optional
        How close each tie is: a name in `graph.data`, or one number an edge. An edge of strength 0 counts for nothing.
    resolution : float, default 1
        Higher gives smaller communities. For CPM it is the least mean strength a pair that holds a community together,
        so on a graph without strengths it must be below 1.
    initial : Partition, list of sets, dict or array_like, optional
        Communities to start from, such as a Girvan-Newman cut or those of an earlier graph. Nodes that it leaves out
        start alone, and nodes that are gone are ignored, with a warning. Without `recluster`, the quality never ends
        below that of their connected pieces.
    recluster : int, default 0
        Rounds of Louvain v2. Each runs Louvain again inside the community with the most degree-1 nodes, which frees
        the small circles of an ego network. The quality may fall.
    objective : {"modularity", "cpm"}, default "modularity"
        What to maximise. CPM, the constant Potts model, is the sum over communities of inner strength - `resolution` x
        pairs of nodes inside (Traag, Van Dooren and Nesterov 2011).
    directed : bool, default False
        Follow the arcs, as in `modularity`; for CPM, a pair counts both ways. Rows of edges are then read as arcs.
    signed : bool, default False
        Allow negative strengths, as in `modularity`. Communities are connected by their positive edges.
    seed : int or numpy.random.Generator, optional
        Fixes the order in which nodes are visited, and so the result, for any `workers`.
    workers : int, optional
        The number of threads; by default, all the cores that the process may use.
    progress : bool or callable, optional
        True for a bar, or a callable that is given the fraction done. By default, a long run shows a bar in a terminal
        or notebook.

    Returns
    -------
    Partition
        The communities, with the objective's value as `quality` and each level's partition in `levels`.

    Examples
    --------
    >>> parts = louvain([(0, 1), (1, 2), (2, 0), (2, 3), (3, 4), (4, 5), (5, 3)], seed=0)
    >>> [sorted(community) for community in parts], round(parts.modularity, 4)
    ([[0, 1, 2], [3, 4, 5]], 0.3571)
    """
    recluster, workers, seed = check_integer("recluster", recluster, 0), count_workers(workers), native_seed(seed)
    network, aim = checked_input(graph, strength, objective, resolution, directed, signed)
    start = None if initial is None else as_start(network.graph, initial)
    with reporting(progress, "Louvain") as report:
        found = cluster(
            network.graph.n, network.graph._ends, network.strength, seed, objective=aim, initial=start,
            recluster=recluster, workers=workers, report=report,
        )  # fmt: skip
    if recluster:
        found = found._replace(quality=aim.of(network, found.groups))
    return _FoundPartition(network, found, aim, aim.resolution)


@explains_weight
def leiden(
    graph: GraphLike,
    *,
    strength: EdgeValues = None,
    resolution: float = 1.0,
    initial: CommunitiesLike = None,
    objective: str = "modularity",
    iterations: int | None = 2,
    k: int | None = None,
    max_size: int | None = None,
    directed: bool = False,
    signed: bool = False,
    seed: Seed = None,
    workers: int | None = None,
    progress: ProgressOption = None,
) -> Partition:
    """Connected communities of high modularity or CPM quality, by the Leiden method (Traag et al. 2019).

    It takes longer than `louvain`, and usually ends higher.

    Parameters
    ----------
    graph : Graph or graph-like
        Anything that `as_graph` takes.
    strength : str or array_like, optional
        How close each tie is: a name in `graph.data`, or one number an edge. An edge of strength 0 counts for nothing.
    resolution : float, default 1
        Higher gives smaller communities. For CPM it is the least mean strength a pair that holds a community together,
        so on a graph without strengths it must be below 1. With `k`, the search starts here.
    initial : Partition, list of sets, dict or array_like, optional
        Communities to start from, such as those of an earlier graph. Nodes that it leaves out start alone, and nodes
        that are gone are ignored, with a warning. The nodes of a community above `max_size` start alone too. Without
        `k`, the quality never ends below that of the start's connected pieces.
    objective : {"modularity", "cpm"}, default "modularity"
        What to maximise. CPM, the constant Potts model, is the sum over communities of inner strength - `resolution` x
        pairs of nodes inside (Traag, Van Dooren and Nesterov 2011).
    iterations : int or None, default 2
        How often to go through all levels; it stops after ten in a row that gain nothing. `None` goes on until nothing
        improves, which takes about ten times as long as the default and never ends below it.
    k : int, optional
        Exactly this many communities, at least one for each connected component. The resolution is searched, and
        communities are then merged or split at the least loss. It does not go with `max_size`.
    max_size : int, optional
        No community has more nodes.
    directed : bool, default False
        Follow the arcs, as in `modularity`; for CPM, a pair counts both ways. Rows of edges are then read as arcs.
    signed : bool, default False
        Allow negative strengths, as in `modularity`. Communities are connected by their positive edges.
    seed : int or numpy.random.Generator, optional
        Fixes the order in which nodes are visited, and so the result, for any `workers`.
    workers : int, optional
        The number of threads; by default, all the cores that the process may use.
    progress : bool or callable, optional
        True for a bar, or a callable that is given the fraction done. By default, a long run shows a bar in a terminal
        or notebook.

    Returns
    -------
    Partition
        The communities, with the objective's value as `quality`, the resolution that it was taken at as `resolution`,
        and each level's partition in `levels`.

    Examples
    --------
    >>> parts = leiden([(0, 1, 9), (1, 2, 1), (2, 3, 9), (3, 0, 1)], strength="weight", seed=0)
    >>> [sorted(community) for community in parts], round(parts.modularity, 4)
    ([[0, 1], [2, 3]], 0.4)
    >>> bow = [(0, 1), (1, 2), (2, 0), (2, 3), (3, 4), (4, 5), (5, 3)]
    >>> leiden(bow, objective="cpm", resolution=0.5, seed=0).quality
    3.0
    >>> len(leiden(bow, k=3, seed=0))
    3
    """
    iterations, k, max_size = (
        None if value is None else check_integer(name, value, 1)
        for name, value in (("iterations", iterations), ("k", k), ("max_size", max_size))
    )
    if k is not None and max_size is not None:
        raise GraphError("k and max_size do not go together: k connected communities of that size may not exist")
    workers, seed = count_workers(workers), native_seed(seed)
    network, aim = checked_input(graph, strength, objective, resolution, directed, signed)
    start = None if initial is None else as_start(network.graph, initial)
    run = partial(cluster, network.graph.n, network.graph._ends, network.strength, seed, leiden=True, workers=workers)
    with reporting(progress, "Leiden") as report:
        if k is None:
            reached = aim
            found = run(objective=aim, initial=start, iterations=iterations, max_size=max_size, report=report)
        else:
            reached, found = find_exactly(k, network, aim, run, start, iterations, report)
    return _FoundPartition(network, found, reached, aim.resolution)


class _FoundPartition(Partition):
    """Works out its levels, and a modularity that was not the objective, on first use: they can cost more than the run.

    That modularity ignores directions, and is at the resolution that the caller asked for, or at 1 for CPM.
    """

    def __init__(self, network: Weighted, found: Clustering, objective: Objective, asked: float) -> None:
        super().__init__(network.graph._labels, found.groups, found.quality, resolution=objective.resolution)
        self._network, self._found, self._objective = network, found, objective
        self._plain = Objective(1.0 if objective.cpm else asked, signed=objective.signed)

    @property
    def modularity(self) -> float:
        return self.quality if self._plain == self._objective else self._plain_modularity

    @property
    def levels(self) -> tuple[Partition, ...]:
        return self._built_levels

    @cached_property
    def _undirected(self) -> Weighted:
        return self._network.undirected()

    @cached_property
    def _plain_modularity(self) -> float:
        return self._plain.of(self._undirected, self._membership)

    @cached_property
    def _built_levels(self) -> tuple[Partition, ...]:
        levels = {}  # by their number of communities: they are nested, so as many means equal
        for groups in (*self._found.levels(self._network)[:-1], self._membership):
            quality = self._objective.of(self._network, groups)
            plain = quality if self._plain == self._objective else self._plain.of(self._undirected, groups)
            level = Partition(self._labels, groups, plain, quality=quality, resolution=self._objective.resolution)
            levels[len(level)] = level
        return tuple(levels.values())
