"""Each user's circles: extract, weight and cluster, on threads or on a Dask cluster."""

from __future__ import annotations

import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import closing
from functools import partial
from itertools import islice
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from gnfast._community.clustering import cluster
from gnfast._edges.labels import Labels
from gnfast._graph.graph import Graph
from gnfast._kernels.base.threads import ThreadPool
from gnfast._kernels.ego.extraction import Extractor, Formula
from gnfast._kernels.ego.friends import Friends
from gnfast._results import methods
from gnfast._results.cover import Cover
from gnfast._results.partition import Partition
from gnfast._runtime.progress import reporting
from gnfast._runtime.seeds import native_seed
from gnfast._runtime.threads import count_workers, run_on_threads
from gnfast._utils.errors import GraphError, check_choice, check_integer
from gnfast._utils.types import Floats, GraphLike, Indices, Label, ProgressOption, Report, Seed
from gnfast.ego._interactions import InteractionsLike
from gnfast.ego._networks import BRIEF_EDGES, friendships
from gnfast.ego._strength import Weighting

if TYPE_CHECKING:
    from gnfast._kernels.base.threads import ThreadPool

Found: TypeAlias = Partition | Cover

_LOUVAIN_METHODS = ("louvain-v2", "louvain", "leiden")
_DIVISIVE_METHODS = ("girvan-newman", *methods.METHODS)
METHODS = (*_LOUVAIN_METHODS, "bigclam", *_DIVISIVE_METHODS)

WEIGHTING = ("alpha", "beta", "gamma", "floor")
_USERS_A_BLOCK = 32  # of a Louvain method; the others take long enough for one user to be a block
_BLOCKS_A_TASK = 16
_TASKS_A_THREAD = 8
_POLL_SECONDS = 0.02


def circles(
    graph: GraphLike,
    users: Iterable[Label] | None = None,
    *,
    interactions: InteractionsLike | None = None,
    method: str = "louvain-v2",
    seed: Seed = None,
    workers: int | None = None,
    progress: ProgressOption = None,
    client: Any = None,
    **weighting: Any,
) -> Mapping[Label, Found]:
    """Each user's friends, divided into circles.

    The ego network is extracted, weighted by `interaction_strength` and clustered with the ego in it. The result
    leaves the ego out; its `modularity` is that of the clustering, ego and strengths included.

    Parameters
    ----------
    graph : graph-like
        The friendships: anything that `as_graph` takes. Directions are ignored.
    users : collection of nodes, optional
        By default everybody.
    interactions : mapping, optional
        From `count_interactions`, or a dict from a pair to `(messages, comments, likes)`.
    method : str, default "louvain-v2"
        Or `"louvain"`, `"leiden"`, `"bigclam"` (which takes no strengths), or, for its best cut, `"girvan-newman"` or
        any `method` of `girvan_newman`.
    seed : int or NumPy generator, optional
        Every ego network is clustered with this seed, so a user's circles do not depend on who else is in `users`.
    workers : int, optional
        Threads, by default one a core.
    progress : bool or callable, optional
        `None` for a bar on a terminal or in a notebook, `False`, or a callable that is given the fraction done.
    client : distributed.Client, optional
        Spreads the users over a Dask cluster.
    **weighting
        `alpha`, `beta`, `gamma` and `floor`, as in `interaction_strength`.

    Returns
    -------
    mapping
        User -> `Partition`, or `Cover` for BigCLAM.

    Examples
    --------
    >>> graph = [("me", friend) for friend in "abcxyz"] + list(zip("abcxyz", "bcayzx"))
    >>> [sorted(circle) for circle in circles(graph, ["me"], seed=0)["me"]]
    [['a', 'b', 'c'], ['x', 'y', 'z']]
    """
    pipeline = Pipeline.checked(graph, interactions, method, seed, weighting)
    nodes = pipeline.locate(users)
    with (
        reporting(progress, "circles") as report,
        closing(pipeline.each(nodes, count_workers(workers), report, client)) as results,
    ):
        return dict(results)


class Pipeline:
    """What all users share. It is sent to each Dask worker once, and packs the graph there."""

    def __init__(self, graph: Graph, weighting: Weighting, method: str, seed: int) -> None:
        self.graph, self._weighting, self._method, self._seed = graph, weighting, method, seed
        self._native_seed = native_seed(seed)
        self._lock, self._scratch = threading.Lock(), threading.local()
        self._packed: tuple[Friends, Formula, Indices] | None = None

    @classmethod
    def checked(
        cls, graph: GraphLike, interactions: InteractionsLike | None, method: str, seed: Seed, options: dict[str, Any]
    ) -> Pipeline:
        for name in options.keys() - WEIGHTING:
            raise TypeError(f"circles() got an unexpected argument {name!r}; weighting takes {', '.join(WEIGHTING)}")
        method, weighting = check_choice("method", method, METHODS), Weighting.checked(interactions, **options)
        seed = (
            native_seed(seed) if seed is None or isinstance(seed, np.random.Generator | np.random.RandomState) else seed
        )
        return cls(friendships(graph), weighting, method, check_integer("seed", seed, 0))

    def __reduce__(self) -> tuple[Any, ...]:
        edges_alone = Graph._from_distinct(self.graph._labels, self.graph._ends)
        return Pipeline, (edges_alone, self._weighting, self._method, self._seed)

    def locate(self, users: Iterable[Label] | None) -> Indices:
        if users is None:
            return np.arange(self.graph.n, dtype=np.int32)
        if isinstance(users, str | bytes) or not isinstance(users, Iterable):
            raise GraphError(f"users must be a collection of users; for one, give [{users!r}]")
        nodes = self.graph._labels.locate(users, "users")
        return nodes[np.sort(np.unique(nodes, return_index=True)[1])]

    def each(
        self, nodes: Indices, workers: int, report: Report, client: Any = None
    ) -> Generator[tuple[Label, Found], None, None]:
        """Users and their circles in order, as they become ready. Closing the generator stops the work."""
        if not len(nodes):
            return
        largest = _USERS_A_BLOCK if self._method in _LOUVAIN_METHODS else 1
        if client is None:
            run_on_threads(self._pack, workers, brief=self.graph.m <= BRIEF_EDGES)
            blocks = _blocks(nodes, largest, workers)
            results = _map_on_threads(partial(self._block, max(1, workers // len(blocks))), blocks, workers, report)
        else:
            from gnfast._runtime.cluster import check_client, map_on_cluster

            check_client(client)
            blocks = _blocks(nodes, largest * _BLOCKS_A_TASK, sum(client.nthreads().values()))
            results = map_on_cluster(client, _task, self, blocks, report)
        with closing(results):
            for block, found in zip(blocks, results, strict=True):
                yield from zip(self.graph._labels.take(block), found, strict=True)

    def _pack(self, pool: ThreadPool) -> tuple[Friends, Formula, Indices]:
        with self._lock:
            if self._packed is None:
                friends = Friends(self.graph.n, self.graph._ends, pool)
                self._packed = friends, self._weighting.formula(), self._weighting.people(self.graph)
        return self._packed

    def _block(self, workers: int, users: Indices, pool: ThreadPool) -> list[Found]:
        if not hasattr(self._scratch, "extractor"):
            self._scratch.extractor = Extractor(*self._pack(pool))
        extractor: Extractor = self._scratch.extractor

        def watch(fraction: float) -> None:
            pool.fraction = (len(found) + fraction) / len(users)
            pool.raise_if_stopped()

        found: list[Found] = []
        for user in users.tolist():
            friends, ego, ends, strength = extractor.network(user, pool)
            labels = self.graph._labels.subset(friends)
            if self._method == "bigclam":
                found.append(self._cover(labels, ego, ends, workers, watch))
            else:
                groups = self._groups(len(friends) + 1, ends, strength, workers, watch)
                found.append(Partition(labels, *extractor.without_ego(groups)))
        return found

    def _groups(self, n: int, ends: Indices, strength: Floats, workers: int, watch: Report) -> Indices:
        if self._method in _LOUVAIN_METHODS:
            leiden, rounds = self._method == "leiden", int(self._method == "louvain-v2")
            return cluster(
                n, ends, strength, self._native_seed, leiden=leiden, recluster=rounds, workers=workers, report=watch
            ).groups
        from gnfast._community.divisive.girvan_newman import girvan_newman

        method = "exact" if self._method == "girvan-newman" else self._method
        network = Graph._from_distinct(Labels(range(n)), ends)
        tree = girvan_newman(
            network, "best", method=method, strength=strength, seed=self._seed, workers=workers, progress=watch
        )
        return tree.best().membership

    def _cover(self, labels: Labels, ego: int, ends: Indices, workers: int, watch: Report) -> Cover:
        from gnfast._community.bigclam import bigclam

        network = Graph._from_distinct(Labels(range(len(labels) + 1)), ends)
        cover = bigclam(network, seed=self._seed, workers=workers, progress=watch)
        threshold = cover.affiliation[cover._members.nodes, cover._members.groups].min(initial=np.inf)
        return Cover(labels, np.delete(cover.affiliation, ego, axis=0), threshold)


def _task(pipeline: Pipeline, users: Indices) -> list[Found]:
    return pipeline._block(1, users, ThreadPool(1))


def _blocks(nodes: Indices, largest: int, threads: int) -> list[Indices]:
    size = max(1, min(largest, len(nodes) // (_TASKS_A_THREAD * max(threads, 1))))
    return [nodes[start : start + size] for start in range(0, len(nodes), size)]


def _map_on_threads(
    work: Callable[[Indices, ThreadPool], list[Found]], blocks: list[Indices], workers: int, report: Report
) -> Generator[list[Found], None, None]:
    """`work` of each block, in order. It runs only so far ahead, so a slow reader does not fill the memory."""
    waiting = iter(blocks)
    started: deque[tuple[Any, ThreadPool]] = deque()
    with ThreadPoolExecutor(workers, "gnfast") as executor:
        try:
            for done in range(len(blocks)):
                for block in islice(waiting, 4 * _TASKS_A_THREAD * workers - len(started)):
                    pool = ThreadPool(1)
                    try:
                        started.append((executor.submit(work, block, pool), pool))
                    except RuntimeError as error:
                        pool.stop()
                        raise MemoryError(f"cannot start {workers} threads: {error}") from error
                future, pool = started[0]
                while not wait([future], _POLL_SECONDS).done:
                    report((done + pool.fraction) / len(blocks))
                report((done + 1) / len(blocks))
                yield started.popleft()[0].result()
        finally:
            for future, pool in started:
                future.cancel()
                pool.stop()
