"""Cleaning a friendship graph, and taking one user's network out of it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from gnfast._core import hash_list
from gnfast._graph.graph import Graph, as_graph
from gnfast._graph.weighted import Weighted
from gnfast._kernels.base.hash_list import HashList
from gnfast._kernels.ego import extraction
from gnfast._kernels.ego.friends import overlaps as count_overlaps
from gnfast._pickles import pickled
from gnfast._runtime.progress import ignore_progress, reporting
from gnfast._runtime.threads import count_workers, run_on_threads
from gnfast._utils.errors import GraphError, check_integer, check_number
from gnfast._utils.types import Floats, GraphLike, Indices, Label, ProgressOption, Report

BRIEF_EDGES = 50_000  # up to here, starting threads takes longer than the work
_BRIEF_FRIENDS = 1_000

# No value refers to its key, so a store is freed with its graph.
_STORES: WeakKeyDictionary[Graph, tuple[HashList, Graph | None]] = WeakKeyDictionary()


@dataclass(frozen=True, repr=False)
class Cleaned:
    """What `clean` returns.

    Attributes
    ----------
    graph : Graph
        The users who were kept, and their friendships.
    dropped : mapping
        User -> the reason.

    Examples
    --------
    >>> cleaned = clean([(0, 1), (1, 2), (2, 0), (2, 3)], min_friends=2)
    >>> cleaned.graph.n, list(cleaned.dropped)
    (3, [3])
    """

    graph: Graph
    dropped: Mapping[Label, str]

    def __reduce__(self) -> tuple[Any, ...]:
        return pickled("ego.Cleaned", self.graph, dict(self.dropped))

    @classmethod
    def _unpickled(cls, graph: Graph, dropped: dict[Label, str]) -> Cleaned:
        return cls(graph, dropped)

    def __repr__(self) -> str:
        return f"<Cleaned: {self._summary()}>"

    def _summary(self) -> str:
        hubs = sum(reason.startswith("hub") for reason in self.dropped.values())
        return f"{self.graph.n:,} users kept; dropped: {len(self.dropped) - hubs:,} with few friends, {hubs:,} hubs"


def friendships(graph: GraphLike) -> Graph:
    """The graph without its directions."""
    return Weighted(as_graph(graph)).undirected().graph


def overlaps(graph: Graph, workers: int, report: Report = ignore_progress, min_degree: int = 0) -> Floats:
    """G of each edge that has an end with `min_degree` friends or more. It is 0 when the ends share no friend."""
    return run_on_threads(
        lambda pool: count_overlaps(graph.n, graph._ends, min_degree, pool),
        workers,
        report,
        brief=graph.m <= BRIEF_EDGES,
    )


def clean(
    graph: GraphLike,
    *,
    min_friends: int = 5,
    hub_degree: int = 5000,
    hub_leaf_share: float = 0.8,
    workers: int | None = None,
    progress: ProgressOption = None,
) -> Cleaned:
    """Drop users with too few friends, and hubs such as fan pages.

    Everybody is judged once, on the graph as given, so a user who stays may be left with fewer than `min_friends`.

    Parameters
    ----------
    graph : graph-like
        The friendships: anything that `as_graph` takes. Directions are ignored.
    min_friends : int, default 5
        A user with fewer friends is dropped.
    hub_degree, hub_leaf_share : int and float, default 5000 and 0.8
        A user with `hub_degree` friends or more is dropped when over this share of them know none of the others.
    workers : int, optional
        Threads, by default one a core.
    progress : bool or callable, optional
        `None` for a bar on a terminal or in a notebook, `False`, or a callable that is given the fraction done.

    Returns
    -------
    Cleaned
        The graph that is left, and who was dropped and why.

    Examples
    --------
    >>> cleaned = clean([(0, 1), (1, 2), (2, 0), (2, 3)], min_friends=2)
    >>> cleaned.graph.nodes, cleaned.dropped
    ((0, 1, 2), {3: 'fewer than 2 friends'})
    """
    min_friends, hub_degree = check_integer("min_friends", min_friends, 0), check_integer("hub_degree", hub_degree, 1)
    if check_number("hub_leaf_share", hub_leaf_share, zero=True) > 1:
        raise GraphError(f"hub_leaf_share must be a share from 0 to 1, got {hub_leaf_share!r}")
    workers = count_workers(workers)
    graph = friendships(graph)
    ends = graph._ends
    is_loop = ends[:, 0] == ends[:, 1]
    degrees = friend_counts(graph)
    with reporting(progress, "cleaning") as report:
        leaves = np.zeros(graph.n, dtype=np.intp)
        if graph.n and int(degrees.max()) >= hub_degree:
            leaves = _degrees(ends[(overlaps(graph, workers, report, hub_degree) == 0) & ~is_loop], graph.n)
    shares = leaves / np.maximum(degrees, 1)
    has_few = degrees < min(min_friends, graph.n)
    is_hub = (degrees >= min(hub_degree, graph.n)) & (shares > hub_leaf_share) & ~has_few
    dropped = dict.fromkeys(graph._labels.take(np.flatnonzero(has_few)), f"fewer than {min_friends} friends")
    hubs = np.flatnonzero(is_hub)
    for label, hub in zip(graph._labels.take(hubs), hubs, strict=True):
        dropped[label] = f"hub: {leaves[hub]:,} of its {degrees[hub]:,} friends know none of the others"
    return Cleaned(induced(graph, ~(has_few | is_hub)) if dropped else graph, dropped)


def friend_counts(graph: Graph) -> NDArray[np.intp]:
    """Degrees without self-loops."""
    ends = graph._ends
    return _degrees(ends, graph.n) - _degrees(ends[ends[:, 0] == ends[:, 1]], graph.n)


def _degrees(ends: Indices, n: int) -> NDArray[np.intp]:
    degrees = np.zeros(n, dtype=np.intp)
    np.add.at(degrees, ends.ravel(), 1)  # bincount would first copy the ends at twice their size
    return degrees


def induced(graph: Graph, keep: NDArray[np.bool_]) -> Graph:
    edges = keep[graph._ends[:, 0]] & keep[graph._ends[:, 1]]
    places = np.cumsum(keep, dtype=np.int32) - np.int32(1)
    ends = places[graph._ends.compress(edges, axis=0)]
    return graph._subgraph(np.flatnonzero(keep), edges, ends)


def extract(graph: GraphLike, user: Label) -> Graph:
    """The ego network of `user`: the user, the friends, and all edges among them, with their data.

    Nodes and edges keep the order of `graph`; directions are ignored. The first call on a `Graph` builds its
    hash-list, which is kept as long as the graph. After that the cost follows the ego network alone.

    Parameters
    ----------
    graph : graph-like
        The friendships: anything that `as_graph` takes.
    user : label
        A node of `graph`.

    Returns
    -------
    Graph
        The ego network, undirected.

    Examples
    --------
    >>> extract([(0, 1), (1, 2), (2, 0), (2, 3)], 0).edges
    ((0, 1), (1, 2), (2, 0))
    """
    graph = as_graph(graph)
    node = int(graph._labels.locate([user], "user")[0])
    if graph not in _STORES:
        plain = friendships(graph)
        _STORES[graph] = hash_list(graph.n, plain._ends), None if plain is graph else plain
    store, undirected = _STORES[graph]
    nodes, edges, ends = run_on_threads(
        lambda pool: extraction.extract(store, node, pool), 1, brief=store.degree(node) <= _BRIEF_FRIENDS
    )
    return (undirected or graph)._subgraph(nodes, edges, ends)
