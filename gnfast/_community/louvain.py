"""Louvain, Louvain v2 and Leiden."""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import numpy as np

from gnfast._community.modularity import modularity_of
from gnfast._graph.weighted import Weighted, weighted
from gnfast._kernels.louvain.optimizer import optimize
from gnfast._results.members import as_membership
from gnfast._results.partition import Partition
from gnfast._runtime.progress import ignore_progress, reporting
from gnfast._runtime.seeds import native_seed
from gnfast._runtime.threads import count_workers, run_on_threads
from gnfast._utils.errors import check_integer, check_number
from gnfast._utils.types import CommunitiesLike, EdgeValues, Floats, GraphLike, Indices, ProgressOption, Report, Seed
from gnfast._utils.weight_argument import explains_weight

SIZE_A_WORKER = 20_000  # nodes and edges; with fewer, starting a thread costs more than it saves


@explains_weight
def louvain(
    graph: GraphLike,
    *,
    strength: EdgeValues = None,
    resolution: float = 1.0,
    initial: CommunitiesLike = None,
    recluster: int = 0,
    seed: Seed = None,
    workers: int | None = None,
    progress: ProgressOption = None,
) -> Partition:
    """Connected communities of high modularity, by the Louvain method (Blondel et al. 2008).

    Parameters
    ----------
    graph
        Anything that `as_graph` takes. Directions are ignored.
    strength
        How close each tie is: a name in `graph.data`, or one number an edge.
    resolution
        Above 1 favours smaller communities, below 1 larger ones.
    initial
        Communities to start from, such as a Girvan-Newman cut. Without `recluster`, modularity never ends lower.
    recluster
        Rounds of Louvain v2. Each runs Louvain again inside the community with the most degree-1 nodes, which frees
        the small circles of an ego network. Modularity may fall.
    seed
        Fixes the order in which nodes are visited, and so the result, for any `workers`.

    Examples
    --------
    >>> parts = louvain([(0, 1), (1, 2), (2, 0), (2, 3), (3, 4), (4, 5), (5, 3)], seed=0)
    >>> [sorted(community) for community in parts], round(parts.modularity, 4)
    ([[0, 1, 2], [3, 4, 5]], 0.3571)
    """
    recluster = check_integer("recluster", recluster, 0)
    return _detect("Louvain", graph, strength, resolution, initial, recluster, seed, workers, progress)


@explains_weight
def leiden(
    graph: GraphLike,
    *,
    strength: EdgeValues = None,
    resolution: float = 1.0,
    initial: CommunitiesLike = None,
    seed: Seed = None,
    workers: int | None = None,
    progress: ProgressOption = None,
) -> Partition:
    """Connected communities of high modularity, by two iterations of the Leiden method (Traag et al. 2019).

    It takes longer than `louvain`, whose arguments it shares, and usually ends higher. For two more iterations,
    pass the result as `initial`.

    Examples
    --------
    >>> parts = leiden([(0, 1, 9), (1, 2, 1), (2, 3, 9), (3, 0, 1)], strength="weight", seed=0)
    >>> [sorted(community) for community in parts], round(parts.modularity, 4)
    ([[0, 1], [2, 3]], 0.4)
    """
    return _detect("Leiden", graph, strength, resolution, initial, 0, seed, workers, progress)


def _detect(
    method: str,
    graph: GraphLike,
    strength: EdgeValues,
    resolution: float,
    initial: CommunitiesLike,
    recluster: int,
    seed: Seed,
    workers: int | None,
    progress: ProgressOption,
) -> Partition:
    resolution = check_number("resolution", resolution, zero=True)
    workers, seed = count_workers(workers), native_seed(seed)
    network = weighted(graph, strength=strength).undirected()
    start = None if initial is None else as_membership(network.graph, initial, "initial")
    with reporting(progress, method) as report:
        found = cluster(
            network.graph.n, network.graph._ends, network.strength, seed, leiden=method == "Leiden",
            resolution=resolution, initial=start, recluster=recluster, workers=workers, report=report,
        )  # fmt: skip
    modularity = modularity_of(network, found.groups, resolution) if recluster else found.modularity
    if start is not None:  # an equal modularity, summed in another order, must not look lower
        before = [
            modularity_of(network, start, resolution),
            initial.modularity if isinstance(initial, Partition) else -1,
        ]
        modularity = max([modularity, *(value for value in before if abs(value - modularity) < 1e-13)])
    return _PartitionWithLevels(network, found, resolution, modularity)


class Clustering(NamedTuple):
    """Communities as arrays, with the way that led to them."""

    groups: Indices  # node -> community, numbered from 0 without gaps
    modularity: float  # not known after reclustering
    history: bytes  # as the kernel's `Search` keeps it

    def levels(self) -> list[Indices]:
        """The groups after each level. A reclustered community shows the levels of its own run."""
        history = np.frombuffer(self.history, dtype=np.int32)
        everyone = np.arange(len(self.groups), dtype=np.int32)
        runs = [(everyone, [everyone])]  # the nodes of each run, and their groups before and after each level
        while history.size:
            length = int(history[0])
            items, history = history[1 : abs(length) + 1], history[abs(length) + 1 :]
            if length < 0:
                runs.append((items, [everyone[: len(items)]]))
            else:
                runs[-1][1].append(items[runs[-1][1][-1]])
        levels = [np.zeros_like(everyone) for _ in range(max(len(steps) for _, steps in runs) - 1)]
        for depth, groups in enumerate(levels, start=1):
            for nodes, steps in runs:
                groups[nodes] = steps[min(depth, len(steps) - 1)] + groups.max() + 1
        return [np.unique(groups, return_inverse=True)[1].astype(np.int32) for groups in levels]


def cluster(
    n: int,
    ends: Indices,
    strength: Floats | None,
    seed: int,
    *,
    leiden: bool = False,
    resolution: float = 1.0,
    initial: Indices | None = None,
    recluster: int = 0,
    workers: int = 1,
    report: Report = ignore_progress,
) -> Clustering:
    """Louvain or Leiden on checked arrays: distinct undirected `ends`, positive `strength`, `seed` below 2^63."""
    groups = np.arange(n, dtype=np.int32) if initial is None else initial.astype(np.int32)
    size, rounds = n + len(ends), min(recluster, n)
    modularity, history = run_on_threads(
        lambda pool: optimize(ends, strength, groups, resolution, leiden, rounds, seed, pool),
        min(workers, 1 + size // SIZE_A_WORKER),
        report,
        brief=size < SIZE_A_WORKER,
    )
    return Clustering(groups, modularity, history)


class _PartitionWithLevels(Partition):
    """Builds its levels on first use, since they cost more than the search itself on a small graph."""

    def __init__(self, network: Weighted, found: Clustering, resolution: float, modularity: float) -> None:
        super().__init__(network.graph._labels, found.groups, modularity)
        self._network, self._found, self._resolution = network, found, resolution

    @property
    def levels(self) -> tuple[Partition, ...]:
        return self._built_levels

    @cached_property
    def _built_levels(self) -> tuple[Partition, ...]:
        finer = [
            Partition(self._labels, groups, modularity_of(self._network, groups, self._resolution))
            for groups in self._found.levels()[:-1]
        ]
        levels = [*finer, Partition(self._labels, self._membership, self._modularity)]
        return tuple({len(level): level for level in levels}.values())  # nested, so as many communities means equal
