"""Pictures. `explore` makes a page for a browser or a notebook; the others draw with Matplotlib (`gnfast[plot]`)."""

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
from gnfast._utils.types import CommunitiesLike, Floats, GraphLike, Indices, ProgressOption, Seed
from gnfast.plot._coordinates import coordinates_of
from gnfast.plot._layout import spring_layout
from gnfast.plot._page import Page, explore
from gnfast.plot._text import count_of, short

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from gnfast._results.dendrogram import Dendrogram

__all__ = ["Page", "betweenness", "circles", "communities", "dendrogram", "explore", "modularity"]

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
    """Draw each community in its colour, with the edges between them faint.

    Parameters
    ----------
    graph : graph-like
        Its nodes stand at `x` and `y`, or `lon` and `lat`, if `graph.node_data` has them, and otherwise on a spring
        layout.
    communities : Partition, Cover, list of sets, dict, membership array or str
        They may overlap and leave nodes out. A node in several has the colour of the smallest, ringed with that of the
        largest; a node in none is grey. A string names a column of `graph.node_data`.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default, on a new figure.
    seed : int, Generator or None, default 0
        Another gives another spring layout.
    workers : int, optional
        Threads; by default, all cores. The picture is the same for any number.
    progress : bool or callable, optional
        Whether to show a bar, or a function that takes the fraction done.

    Returns
    -------
    matplotlib.axes.Axes
        What was drawn on. `ax.figure.savefig(path)` writes it.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> graph = [(0, 1), (0, 2), (1, 2), (2, 3), (3, 4), (3, 5), (4, 5)]
    >>> ax = communities(graph, [{0, 1, 2}, {3, 4, 5}], ax=Figure().add_subplot())
    >>> print(ax.get_title())
    2 communities
    6 nodes, 7 edges
    """
    _check_axes(ax)
    from gnfast.plot._colours import Colouring
    from gnfast.plot._networks import Scene, draw_communities

    graph = as_graph(graph)
    members = members_in(graph, communities)
    colouring = Colouring.of(members)
    at, aspect = _positions(graph, colouring.fill, seed, workers, progress)
    ax = ax or _new_axes("graph")
    quality = f", modularity {communities.modularity:.4f}" if isinstance(communities, Partition) else ""
    title = count_of(members.count, "community", "communities") + quality
    draw_communities(Scene(ax, graph, at, aspect), members, colouring, title)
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

    Parameters
    ----------
    graph : graph-like
        Its nodes stand at `x` and `y`, or `lon` and `lat`, if `graph.node_data` has them, and otherwise on a spring
        layout.
    scores : Scores, dict or array, optional
        A dict is such as NetworkX returns. An array follows `graph.edges`, or else `graph.nodes`. By default, exact
        edge betweenness is computed.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default, on a new figure.
    seed : int, Generator or None, default 0
        Another gives another spring layout.
    workers : int, optional
        Threads; by default, all cores. The picture is the same for any number.
    progress : bool or callable, optional
        Whether to show a bar, or a function that takes the fraction done.

    Returns
    -------
    matplotlib.axes.Axes
        What was drawn on. `ax.figure.savefig(path)` writes it.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> print(betweenness([(0, 1), (1, 2), (2, 3)], ax=Figure().add_subplot()).get_title())
    Edge betweenness
    4 nodes, 3 edges
    """
    _check_axes(ax)
    from gnfast.plot._networks import Scene, draw_scores

    graph = as_graph(graph)
    if scores is None:
        from gnfast._centrality.exact import edge_betweenness

        scores = edge_betweenness(graph, workers=workers, progress=progress)
    values, of_edges = _score_array(graph, scores)
    at, aspect = _positions(graph, None, seed, workers, progress)
    ax = ax or _new_axes("graph")
    draw_scores(Scene(ax, graph, at, aspect), values, of_edges)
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
    """Draw the found circles of an ego network beside the true ones, on one layout and in matching colours.

    Parameters
    ----------
    graph : graph-like
        An ego network, as from `ego.extract`. The ego, who knows everybody and is in no found circle, is left out.
    found : Partition, Cover, list of sets or dict
        The circles that a method found.
    truth : Partition, Cover, list of sets or dict, optional
        The true circles. Members who are not in the graph are left out. Without it, the found ones are drawn alone.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default, on a new figure.
    seed : int, Generator or None, default 0
        Another gives another spring layout.
    workers : int, optional
        Threads; by default, all cores. The picture is the same for any number.
    progress : bool or callable, optional
        Whether to show a bar, or a function that takes the fraction done.

    Returns
    -------
    matplotlib.axes.Axes
        What was drawn on. `ax.figure.savefig(path)` writes it.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> graph = [("me", "a"), ("me", "b"), ("me", "c"), ("me", "d"), ("a", "b"), ("c", "d")]
    >>> circles(graph, [{"a", "b"}, {"c", "d"}], ax=Figure().add_subplot()).get_title().splitlines()[0]
    'The friends of me: 2 circles'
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
    own = coordinates_of(friends)  # framed, since two pictures may share the axes
    at = own.framed() if own else spring_layout(friends, colouring.fill, seed, workers, progress)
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
    """Draw the splits of a Girvan-Newman run, with a line at one cut.

    A large tree is drawn down to a little below the cut, and its branches are labelled with their sizes.

    Parameters
    ----------
    tree : Dendrogram
        What `girvan_newman` returned.
    k : int, optional
        The number of communities at the line; by default, that of the best cut.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default, on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        What was drawn on. `ax.figure.savefig(path)` writes it.

    Examples
    --------
    >>> import gnfast
    >>> from matplotlib.figure import Figure
    >>> tree = gnfast.girvan_newman([(0, 1), (0, 2), (1, 2), (2, 3), (3, 4), (3, 5), (4, 5)])
    >>> len(dendrogram(tree, 2, ax=Figure().add_subplot()).get_xticklabels())
    6
    """
    _check_axes(ax)
    from gnfast.plot._trees import draw_dendrogram

    _check_tree(tree)
    cut = tree.best() if k is None else tree.cut(k)
    ax = ax or _new_axes("chart")
    draw_dendrogram(ax, tree, cut)
    return ax


def modularity(tree: Dendrogram, *, ax: Axes | None = None) -> Axes:
    """Draw the modularity of each cut of a Girvan-Newman run against its number of communities, and mark the best.

    Parameters
    ----------
    tree : Dendrogram
        What `girvan_newman` returned.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default, on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        What was drawn on. `ax.figure.savefig(path)` writes it.

    Examples
    --------
    >>> import gnfast
    >>> from matplotlib.figure import Figure
    >>> tree = gnfast.girvan_newman([(0, 1), (0, 2), (1, 2), (2, 3), (3, 4), (3, 5), (4, 5)])
    >>> curve = modularity(tree, ax=Figure().add_subplot()).lines[0]
    >>> [int(k) for k in curve.get_xdata()]
    [1, 2, 3, 4, 5, 6]
    """
    _check_axes(ax)
    from gnfast.plot._trees import draw_modularity

    _check_tree(tree)
    ax = ax or _new_axes("chart")
    draw_modularity(ax, tree)
    return ax


def _positions(
    graph: Graph, groups: Indices | None, seed: Seed, workers: int | None, progress: ProgressOption
) -> tuple[Floats, float | None]:
    """The graph's own coordinates and their aspect, or else a spring layout."""
    own = coordinates_of(graph)
    return (own.at, own.aspect) if own else (spring_layout(graph, groups, seed, workers, progress), None)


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
