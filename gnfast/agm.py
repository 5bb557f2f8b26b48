"""The affiliation graph model (AGM), the discrete model behind BigCLAM.

Each community c joins each pair of its members with probability p_c, independently of the others. Two nodes that
share no community are joined with the tiny probability `epsilon`.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gnfast._edges.labels import Labels
from gnfast._edges.rows import MAX_EDGES, Rows
from gnfast._graph.graph import Graph
from gnfast._graph.weighted import weighted
from gnfast._results.members import Members, as_members, members_in
from gnfast._runtime.seeds import generator
from gnfast._utils.errors import GraphError, check_number
from gnfast._utils.types import CommunitiesLike, Floats, GraphLike, Seed

__all__ = ["log_likelihood", "sample"]

_CELLS_AT_ONCE = 4_000_000


def log_likelihood(
    graph: GraphLike, communities: CommunitiesLike, probabilities: ArrayLike, *, epsilon: float = 1e-8
) -> float:
    """The natural logarithm of the probability that the model draws exactly `graph`; `-inf` if it cannot.

    Parameters
    ----------
    graph : graph-like
        Anything that `as_graph` takes. Directions and self-loops are ignored.
    communities : communities
        A `Partition`, a `Cover`, a list of sets, a dict from node to community, or a membership array.
    probabilities : float or array_like
        The chance that two members are joined: one number for each community, in order, or one for all.
    epsilon : float, default 1e-8
        The chance for two nodes that share no community.

    Returns
    -------
    float
        The log-likelihood, at most 0.

    Examples
    --------
    >>> edges = [("w", "x"), ("w", "y"), ("x", "y"), ("y", "z")]
    >>> round(log_likelihood(edges, [{"w", "x", "y"}, {"w", "y", "z"}], [1, 0.5]), 4)
    -1.3863
    """
    epsilon = check_number("epsilon", epsilon, zero=True, below=1)
    graph = weighted(graph).undirected().graph
    members = members_in(graph, communities)
    chances, matrix = _checked_chances(probabilities, members.count), members.matrix()
    ends = graph._ends[graph._ends[:, 0] != graph._ends[:, 1]]
    shared = matrix[ends[:, 0]].multiply(matrix[ends[:, 1]]).tocsr()  # edges x communities
    explained = np.diff(shared.indptr) > 0
    unjoined = members.sizes * (members.sizes - 1.0) / 2 - shared.sum(axis=0)
    with np.errstate(divide="ignore"):
        log_misses = np.log1p(-chances)
        edges = np.log(np.where(explained, -np.expm1(shared @ log_misses), epsilon)).sum()
    strangers = math.comb(graph.n, 2) - _pairs_that_share(matrix) - np.count_nonzero(~explained)
    return float(edges + unjoined[unjoined > 0] @ log_misses[unjoined > 0] + strangers * math.log1p(-epsilon))


def sample(
    communities: CommunitiesLike, probabilities: ArrayLike, *, epsilon: float = 1e-8, seed: Seed = None
) -> Graph:
    """Draw a graph, in time that follows its edges. Every member is a node, even if it gets no edge.

    Parameters
    ----------
    communities : communities
        A `Partition`, a `Cover`, a list of sets, a dict from node to community, or a membership array.
    probabilities : float or array_like
        The chance that two members are joined: one number for each community, in order, or one for all.
    epsilon : float, default 1e-8
        The chance for two nodes that share no community. Raise it to add noise.
    seed : int or NumPy generator, optional
        Fixes the result.

    Returns
    -------
    Graph
        An undirected graph of the members.

    Examples
    --------
    >>> sample([{0, 1, 2}, {2, 3}], [1, 0], seed=0).edges
    ((0, 1), (0, 2), (1, 2))
    """
    epsilon, rng = check_number("epsilon", epsilon, zero=True, below=1), generator(seed)
    members = as_members(communities)
    labels = _node_order(members)
    chances, matrix = _checked_chances(probabilities, members.count), members.over(labels, "communities").matrix()
    expected = chances @ (members.sizes * (members.sizes - 1.0) / 2) + epsilon * math.comb(len(labels), 2)
    if expected > MAX_EDGES:
        raise GraphError(f"these probabilities give about {expected:,.0f} edges, over the limit of {MAX_EDGES:,}")
    strays = _random_pairs(len(labels), epsilon, rng)
    drawn = [strays[matrix[strays[:, 0]].multiply(matrix[strays[:, 1]]).sum(axis=1) == 0]]
    columns = matrix.tocsc()
    for start, size, chance in zip(columns.indptr.tolist(), members.sizes.tolist(), chances.tolist(), strict=False):
        drawn.append(columns.indices[start + _random_pairs(size, chance, rng)])
    return Graph._from_rows(Rows(labels, np.concatenate(drawn).astype(np.int32)))


def _checked_chances(probabilities: ArrayLike, count: int) -> Floats:
    try:
        chances = np.asarray(probabilities, dtype=np.float64)
    except (OverflowError, TypeError, ValueError) as error:
        raise GraphError(f"probabilities must be numbers, one a community: {error}") from None
    if chances.shape not in ((), (count,)):
        raise GraphError(
            f"probabilities must hold one number a community, {count} in all, but has shape {chances.shape}"
        )
    wrong = np.flatnonzero(~((chances >= 0) & (chances <= 1)))
    if wrong.size:
        raise GraphError(
            f"the probability of community {wrong[0]} is {chances.flat[wrong[0]]:g}; it must be from 0 to 1"
        )
    return np.broadcast_to(chances, count)


def _node_order(members: Members) -> Labels:
    """Sets are sorted, since the order in which they list strings changes from one process to the next."""
    if members.labels is None:
        return Labels(np.arange(members.n))
    if members.ordered:
        return members.labels
    whole = all(isinstance(label, int | np.integer) for label in members.labels.items)
    return Labels(sorted(members.labels.items, key=int if whole else repr))  # type: ignore[arg-type]


def _random_pairs(size: int, chance: float, rng: np.random.Generator) -> NDArray[np.int64]:
    """Each pair of numbers below `size`, with probability `chance`."""
    pairs = math.comb(size, 2)
    ranks = np.sort(rng.choice(pairs, rng.binomial(pairs, chance), replace=False, shuffle=False))
    high = ((1 + np.sqrt(1 + 8.0 * ranks)) / 2).astype(np.int64)
    high -= high * (high - 1) // 2 > ranks  # the root of a large number may round up
    return np.column_stack([ranks - high * (high - 1) // 2, high])


def _pairs_that_share(matrix: Any) -> int:
    """The number of pairs of nodes with a community in common. Nodes with equal rows are counted together."""
    kinds: dict[bytes, list[int]] = {}
    bounds = matrix.indptr.tolist()
    for node in np.flatnonzero(np.diff(matrix.indptr)).tolist():
        kinds.setdefault(matrix.indices[bounds[node] : bounds[node + 1]].tobytes(), []).append(node)
    if not kinds:
        return 0
    rows, counts = matrix[[nodes[0] for nodes in kinds.values()]], np.array([len(nodes) for nodes in kinds.values()])
    columns = rows.T.tocsr()
    step = max(1, int(_CELLS_AT_ONCE // (rows @ np.diff(columns.indptr)).max()))
    ordered = sum(
        int(counts[first : first + step] @ ((rows[first : first + step] @ columns).astype(bool) @ counts))
        for first in range(0, len(counts), step)
    )
    return (ordered - int(counts.sum())) // 2
