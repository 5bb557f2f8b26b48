"""How close two friends are, from the friends they share and what they send each other."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from gnfast._edges.repeats import Repeats
from gnfast._graph.graph import Graph, as_graph
from gnfast._kernels.ego.extraction import Formula
from gnfast._runtime.progress import reporting
from gnfast._runtime.threads import count_workers
from gnfast._utils.errors import GraphError, check_number
from gnfast._utils.types import Floats, GraphLike, Indices, ProgressOption
from gnfast.ego._interactions import KINDS, Interactions, InteractionsLike, as_interactions
from gnfast.ego._networks import friendships, overlaps


@dataclass(frozen=True)
class Weighting:
    """The options of `interaction_strength`, checked."""

    interactions: Interactions | None
    alpha: float
    beta: float
    gamma: tuple[float, ...]
    floor: float

    @classmethod
    def checked(
        cls,
        interactions: InteractionsLike | None,
        alpha: float = 0.8,
        beta: float = 1.0,
        gamma: Sequence[float] = (0.1, 1.0, 0.5),
        floor: float = 0.01,
    ) -> Weighting:
        if check_number("alpha", alpha, zero=True) > 1:
            raise GraphError(f"alpha must be a number from 0 to 1, got {alpha!r}")
        factors = tuple(gamma) if isinstance(gamma, Iterable) else ()
        if len(factors) != len(KINDS):
            raise GraphError(f"gamma must be three numbers, for messages, comments and likes; got {gamma!r}")
        return cls(
            None if interactions is None else as_interactions(interactions),
            float(alpha),
            check_number("beta", beta, zero=True),
            tuple(check_number("each factor of gamma", factor, zero=True) for factor in factors),
            check_number("floor", floor),
        )

    def formula(self) -> Formula:
        counts = None if self.interactions is None else self.interactions._pair_counts
        return Formula(self.alpha, self.beta, self.gamma, self.floor, counts)

    def people(self, graph: Graph) -> Indices:
        """Each node's number among the people of the log, or -1."""
        return np.empty(0, np.int32) if self.interactions is None else self.interactions._people(graph._labels)


def interaction_strength(
    graph: GraphLike,
    interactions: InteractionsLike | None = None,
    *,
    alpha: float = 0.8,
    beta: float = 1.0,
    gamma: Sequence[float] = (0.1, 1.0, 0.5),
    floor: float = 0.01,
    workers: int | None = None,
    progress: ProgressOption = None,
) -> Floats:
    """The strength D = alpha + (1 - alpha) G - beta / H of each edge, in the order of `graph.edges`.

    G is 2 x common friends / (deg i + deg j - 2), or 0 when that is 0/0. H is the pair's messages, comments and likes,
    each times its factor in `gamma`. D is at least `floor`, which is also what a silent friendship (H = 0) gets.
    Without `interactions` the last term is left out.

    Parameters
    ----------
    graph : graph-like
        The friendships: anything that `as_graph` takes. Directions are ignored.
    interactions : mapping, optional
        From `count_interactions`, or a dict from a pair to `(messages, comments, likes)`.
    alpha, beta : float, default 0.8 and 1
        The constants of the formula.
    gamma : three floats, default (0.1, 1, 0.5)
        What a message, a comment and a like count in H.
    floor : float, default 0.01
        The least strength.
    workers : int, optional
        Threads, by default one a core.
    progress : bool or callable, optional
        `None` for a bar on a terminal or in a notebook, `False`, or a callable that is given the fraction done.

    Returns
    -------
    ndarray of float, shape (m,)
        Ready to pass as `strength=`.

    Examples
    --------
    >>> interaction_strength([(0, 1), (1, 2), (2, 0)], {(0, 1): (10, 3, 2), (1, 2): (0, 2, 0)})
    array([0.8 , 0.5 , 0.01])
    """
    weighting = Weighting.checked(interactions, alpha, beta, gamma, floor)
    graph = as_graph(graph)
    undirected = friendships(graph)
    with reporting(progress, "weighting") as report:
        strength = overlaps(undirected, count_workers(workers), report)
        weighting.formula().weigh(strength, undirected._ends, weighting.people(graph))
    return strength[Repeats(graph._ends, graph.n, directed=False).edge_of_row] if graph.directed else strength
