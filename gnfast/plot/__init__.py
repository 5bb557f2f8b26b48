"""Pictures, drawn with Matplotlib (`gnfast[plot]`). Each function takes `ax=` and returns the axes."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from gnfast._edges.rows import float_column
from gnfast._graph.graph import Graph, as_graph
from gnfast._results.members import Members, as_members, members_in, named_column
from gnfast._results.partition import Partition
from gnfast._results.scores import Scores
from gnfast._utils.errors import GraphError, import_optional
from gnfast._utils.types import CommunitiesLike, Floats, GraphLike, ProgressOption, Seed
from gnfast.plot._layout import spring_layout
from gnfast.plot._text import count_of, short

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from gnfast._results.dendrogram import Dendrogram

__all__ = ["betweenness", "circles", "communities", "dendrogram", "modularity"]

_SIZES = {"graph": (9.0, 7.0), "chart": (9.0, 5.0), "pair": (12.0, 6.5)}  # inches


def communities(
    graph: GraphLike,
    communities: CommunitiesLike,
    *,
    ax: Axes | None = None,
    seed: Seed = 0,
    workers: int | None = None,
    progress: ProgressOption = None,
) -> Axes:
    """Draw communities on a spring layout that keeps each together, with the edges between them faint.

    They may overlap and leave nodes out. A node in several has the colour of the smallest, ringed with that of the
    largest; a node in none is grey. Another `seed` gives another layout.
    """
    _check_axes(ax)
    from gnfast.plot._colours import Colouring
    from gnfast.plot._networks import Scene, draw_communities

    graph = as_graph(graph)
    members = members_in(graph, communities)
    colouring = Colouring.of(members)
    at = spring_layout(graph, colouring.fill, seed, workers, progress)
    ax = ax or _new_axes("graph")
    quality = f", modularity {communities.modularity:.4f}" if isinstance(communities, Partition) else ""
    title = count_of(members.count, "community", "communities") + quality
    draw_communities(Scene(ax, graph, at), members, colouring, title)
    return ax


def betweenness(
    graph: GraphLike,
    scores: Any = None,
    *,
    ax: Axes | None = None,
    seed: Seed = 0,
    workers: int | None = None,
    progress: ProgressOption = None,
) -> Axes:
    """Draw the edges coloured by their betweenness, or the nodes when `scores` are those of nodes.

    `scores` is a `Scores`, a dict such as NetworkX returns, or an array that follows `graph.edges` (or else
    `graph.nodes`). Without it, exact edge betweenness is computed.
    """
    _check_axes(ax)
    from gnfast.plot._networks import Scene, draw_scores

    graph = as_graph(graph)
    if scores is None:
        from gnfast._centrality.exact import edge_betweenness

        scores = edge_betweenness(graph, workers=workers, progress=progress)
    values, of_edges = _score_array(graph, scores)
    at = spring_layout(graph, None, seed, workers, progress)
    ax = ax or _new_axes("graph")
    draw_scores(Scene(ax, graph, at), values, of_edges)
    return ax


def circles(
    graph: GraphLike,
    found: CommunitiesLike,
    truth: CommunitiesLike = None,
    *,
    ax: Axes | None = None,
    seed: Seed = 0,
    workers: int | None = None,
    progress: ProgressOption = None,
) -> Axes:
    """Draw the `found` circles of the ego network `graph` beside the true ones, on one layout and in matching colours.

    The ego, who knows everybody and is in no found circle, is left out. So are members of true circles who are not
    in the graph. Without `truth`, the found circles are drawn alone.
    """
    _check_axes(ax)
    from gnfast.ego._networks import friend_counts, friendships, induced
    from gnfast.plot._colours import Colouring
    from gnfast.plot._networks import Scene, draw_circles, draw_communities

    graph = friendships(graph)
    members = members_in(graph, found, "found")
    egos = np.setdiff1d(np.flatnonzero(friend_counts(graph) == graph.n - 1), members.nodes)[:1]
    title = f"The friends of {short(graph.nodes[egos[0]])}" if egos.size else "Friends"
    friends = induced(graph, ~np.isin(np.arange(graph.n), egos))
    members = members.over(friends._labels, "found")
    true_members = (
        None if truth is None else _among(friends, as_members(named_column(graph, truth, "truth"), "truth"), graph)
    )
    colouring = Colouring.of(members)
    at = spring_layout(friends, colouring.fill, seed, workers, progress)
    ax = ax or _new_axes("graph" if true_members is None else "pair")
    if true_members is None:
        draw_communities(Scene(ax, friends, at), members, colouring, f"{title}: {count_of(members.count, 'circle')}")
    else:
        draw_circles(Scene(ax, friends, at), members, colouring, true_members, title)
    return ax


def _among(friends: Graph, truth: Members, graph: Graph) -> Members:
    """`truth` without those who are not among `friends`."""
    labels = truth.over(graph._labels, "truth").labels if truth.labels is None else truth.labels
    assert labels is not None
    nodes = np.array([friends._labels.index.get(label, -1) for label in labels.items], dtype=np.intp)[truth.nodes]
    return replace(truth, labels=friends._labels, nodes=nodes[nodes >= 0], groups=truth.groups[nodes >= 0])


def dendrogram(tree: Dendrogram, k: int | None = None, *, ax: Axes | None = None) -> Axes:
    """Draw the splits of a Girvan-Newman run, with the cut into `k` communities (default: the best).

    A large tree is drawn down to a little below the cut, and its branches are labelled with their sizes.
    """
    _check_axes(ax)
    from gnfast.plot._trees import draw_dendrogram

    _check_tree(tree)
    cut = tree.best() if k is None else tree.cut(k)
    ax = ax or _new_axes("chart")
    draw_dendrogram(ax, tree, cut)
    return ax


def modularity(tree: Dendrogram, *, ax: Axes | None = None) -> Axes:
    """Draw the modularity of each cut of a Girvan-Newman run against its number of communities, and mark the best."""
    _check_axes(ax)
    from gnfast.plot._trees import draw_modularity

    _check_tree(tree)
    ax = ax or _new_axes("chart")
    draw_modularity(ax, tree)
    return ax


def _check_axes(ax: object) -> None:
    axes = import_optional("matplotlib.axes", "gnfast[plot]")
    if ax is not None and not isinstance(ax, axes.Axes):
        raise GraphError(f"ax must be one Matplotlib Axes, got {type(ax).__name__}")


def _check_tree(tree: object) -> None:
    from gnfast._results.dendrogram import Dendrogram

    if not isinstance(tree, Dendrogram):
        raise GraphError(f"tree must be the Dendrogram that girvan_newman returns, got {type(tree).__name__}")


def _new_axes(kind: str) -> Axes:
    from matplotlib import pyplot

    return pyplot.figure(figsize=_SIZES[kind], layout="constrained").add_subplot()


def _score_array(graph: Graph, scores: Any) -> tuple[Floats, bool]:
    """The scores in the graph's order, and whether they are those of edges."""
    if isinstance(scores, Scores) and scores._graph is graph:
        return scores.array, scores._of_edges
    if hasattr(scores, "items"):  # a mapping, or a pandas Series
        table = scores if isinstance(scores, Mapping) else dict(scores.items())
        of_edges = not any(node in table for node in graph.nodes[:1])
        keys: Any = (
            [edge if edge[::-1] not in table or edge in table else edge[::-1] for edge in graph.edges]
            if of_edges
            else graph.nodes
        )
        for key in keys:
            if key not in table:
                raise GraphError(f"scores has no value for the {'edge' if of_edges else 'node'} {key!r}")
        scores = [table[key] for key in keys]
    else:
        of_edges = np.shape(scores) != (graph.n,) or graph.n == graph.m
    values = float_column(scores, "scores", graph.m if of_edges else graph.n)
    if not ((values >= 0) & (values < np.inf)).all():
        raise GraphError("scores must be finite and at least 0")
    return values, of_edges
