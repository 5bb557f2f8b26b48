"""Scores that compare communities with communities, and estimated betweenness with the exact one.

Communities come as a `Partition`, a `Cover`, a list of sets, a dict from label to community or a membership array.
Sets may overlap and need not cover the graph, except in `nmi`; empty ones are ignored. A membership array has no
labels, so it is compared only with another array, a `Partition` or a `Cover`, which know the order of the nodes.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gnfast._edges.labels import Labels
from gnfast._graph.weighted import weighted
from gnfast._results.members import Members, as_members, members_in, same_labels
from gnfast._results.scores import TIE_TOLERANCE, Scores, ranking
from gnfast._utils.errors import GraphError, check_integer
from gnfast._utils.types import CommunitiesLike, Floats, GraphLike

__all__ = ["densities", "nmi", "precision_recall_f", "rber", "similarity", "spearman", "top_overlap"]

_DENSE_CELLS = 1_000_000  # the largest table that goes to the dense assignment solver


def similarity(reference: CommunitiesLike, found: CommunitiesLike) -> float:
    """For each reference community A, the best 2|A & B| / (|A| + |B|) over the found B; the mean of those.

    Parameters
    ----------
    reference, found : communities
        A `Partition`, a `Cover`, a list of sets, a dict from node to community, or a membership array.

    Returns
    -------
    float
        From 0 to 1, which is best.

    Examples
    --------
    >>> similarity([{1, 2, 3}, {4, 5}], [{1, 2}, {3, 4, 5}])
    0.8
    """
    table = _Overlaps.of(*_aligned(reference=reference, found=found))
    dice = 2 * table.shared / (table.row_sizes[table.rows] + table.column_sizes[table.columns])
    return _mean_best(dice, table.rows, table.row_sizes)


def precision_recall_f(truth: CommunitiesLike, found: CommunitiesLike) -> tuple[float, float, float]:
    """Precision, recall and their harmonic mean.

    Precision is the mean, over the found communities, of the largest share that lies in one true community. Recall
    is the same with the roles swapped.

    Parameters
    ----------
    truth, found : communities
        A `Partition`, a `Cover`, a list of sets, a dict from node to community, or a membership array.

    Returns
    -------
    precision, recall, f : float
        Each from 0 to 1.

    Examples
    --------
    >>> precision_recall_f([{1, 2}, {3, 4}], [{1, 2, 3, 4}])
    (0.5, 1.0, 0.6666666666666666)
    """
    table = _Overlaps.of(*_aligned(truth=truth, found=found))
    precision = _mean_best(table.shared / table.column_sizes[table.columns], table.columns, table.column_sizes)
    recall = _mean_best(table.shared / table.row_sizes[table.rows], table.rows, table.row_sizes)
    return precision, recall, 2 * precision * recall / (precision + recall) if precision else 0.0


def rber(truth: CommunitiesLike, found: CommunitiesLike) -> float:
    """The mean of 1 - BER over the best one-to-one matching, where BER = (|A - B| / |A| + |B - A| / |B|) / 2.

    The matching has as many pairs as the side with fewer communities.

    Parameters
    ----------
    truth, found : communities
        A `Partition`, a `Cover`, a list of sets, a dict from node to community, or a membership array.

    Returns
    -------
    float
        From 0 to 1, which is best.

    Examples
    --------
    >>> rber([{1, 2}, {3, 4}], [{1, 2, 3, 4}])
    0.75
    """
    table = _Overlaps.of(*_aligned(truth=truth, found=found))
    if not table.shared.size:
        return 0.0
    merit = (table.shared / table.row_sizes[table.rows] + table.shared / table.column_sizes[table.columns]) / 2
    pairs = min(np.count_nonzero(table.row_sizes), np.count_nonzero(table.column_sizes))
    return float(_best_matching(table.rows, table.columns, merit) / pairs)


def nmi(a: CommunitiesLike, b: CommunitiesLike) -> float:
    """The mutual information of two partitions of the same nodes, over the mean of their entropies.

    This is the normalization of igraph and scikit-learn. Two partitions of one community each score 1.

    Parameters
    ----------
    a, b : communities
        Each a `Partition`, a list of disjoint sets, a dict from node to community, or a membership array.

    Returns
    -------
    float
        From 0 for independent partitions to 1 for equal ones.

    Examples
    --------
    >>> nmi([0, 0, 1, 1], ["x", "x", "y", "y"]), nmi([0, 0, 1, 1], [0, 1, 0, 1])
    (1.0, 0.0)
    """
    first, second = _aligned(a=a, b=b)
    in_first, in_second = (np.bincount(side.nodes, minlength=side.n) for side in (first, second))
    for wrong, fault in [
        (np.maximum(in_first, in_second) > 1, "is in more than one community"),
        (in_first != in_second, "is in only one of them"),
    ]:
        if wrong.any():
            node = int(wrong.argmax()) if first.labels is None else first.labels.items[wrong.argmax()]
            raise GraphError(
                f"nmi compares two partitions of the same nodes, but {node!r} {fault}; "
                "similarity, precision_recall_f and rber take any sets"
            )
    table = _Overlaps.of(first, second)
    apart = _entropy(table.row_sizes) + _entropy(table.column_sizes)
    return min(1.0, max(0.0, 2 - 2 * _entropy(table.shared) / apart)) if apart else 1.0


def densities(graph: GraphLike, communities: CommunitiesLike) -> list[tuple[float, float]]:
    """The inner and the outer density of each community, in order; 0 where there is no pair.

    For a community C these are its inner edges over |C|(|C| - 1)/2, and its leaving edges over |C|(n - |C|).
    Directions and self-loops are ignored. In a dict or an array, integer names ascend and others keep their order.

    Parameters
    ----------
    graph : graph-like
        Anything that `as_graph` takes.
    communities : communities
        A `Partition`, a `Cover`, a list of sets, a dict from node to community, or a membership array.

    Returns
    -------
    list of (float, float)
        The inner and the outer density, from 0 to 1.

    Examples
    --------
    >>> densities([(1, 2), (2, 3), (3, 4)], [{1, 2}, {3, 4}])
    [(1.0, 0.25), (1.0, 0.25)]
    """
    graph = weighted(graph).undirected().graph
    members = members_in(graph, communities)
    matrix, sizes = members.matrix(), members.sizes.astype(np.float64)
    ends = graph._ends[graph._ends[:, 0] != graph._ends[:, 1]]
    inner = matrix[ends[:, 0]].multiply(matrix[ends[:, 1]]).sum(axis=0)
    leaving = matrix.T @ np.bincount(ends.ravel(), minlength=graph.n) - 2 * inner
    inside = inner / np.maximum(sizes * (sizes - 1) / 2, 1)
    outside = leaving / np.maximum(sizes * (graph.n - sizes), 1)
    return list(zip(inside.tolist(), outside.tolist(), strict=True))


def spearman(exact: Mapping[Any, float] | ArrayLike, estimate: Mapping[Any, float] | ArrayLike) -> float:
    """Spearman's rank correlation, or NaN where one side is constant.

    Scores within a relative 1e-9 share their mean rank.

    Parameters
    ----------
    exact, estimate : mapping or array_like
        Two `Scores` or dicts are matched by key, arrays by place.

    Returns
    -------
    float
        From -1 to 1.

    Examples
    --------
    >>> spearman({"a": 1, "b": 2, "c": 3}, {"c": 20, "b": 30, "a": 10})
    0.5
    """
    first, second = map(_centred_ranks, _paired(exact, estimate))
    spread = np.sqrt(np.square(first).sum() * np.square(second).sum())
    return float((first * second).sum() / spread) if spread else float("nan")


def top_overlap(exact: Mapping[Any, float] | ArrayLike, estimate: Mapping[Any, float] | ArrayLike, size: int) -> int:
    """How many of the estimate's top `size` are in the exact top `2 * size`.

    Scores within a relative 1e-9 are tied, and ties follow the order of `exact`.

    Parameters
    ----------
    exact, estimate : mapping or array_like
        Two `Scores` or dicts are matched by key, arrays by place.
    size : int
        How many of the estimate's highest to look at.

    Returns
    -------
    int
        From 0 to `size`.

    Examples
    --------
    >>> top_overlap([9, 8, 7, 6, 5], [1, 0, 0, 0, 2], 2)
    1
    """
    size = check_integer("size", size, 0)
    first, second = _paired(exact, estimate)
    return int(np.isin(ranking(second)[:size], ranking(first)[: 2 * size]).sum())


@dataclass(frozen=True)
class _Overlaps:
    """The pairs of communities that share nodes, and the sizes of all communities."""

    rows: NDArray[np.intp]
    columns: NDArray[np.intp]
    shared: Floats
    row_sizes: NDArray[np.intp]
    column_sizes: NDArray[np.intp]

    @classmethod
    def of(cls, first: Members, second: Members) -> _Overlaps:
        table = (first.matrix().T @ second.matrix()).tocoo()
        return cls(table.row, table.col, table.data, first.sizes, second.sizes)


def _aligned(**arguments: CommunitiesLike) -> tuple[Members, Members]:
    """Two arguments over one numbering of the nodes."""
    (one, first), (other, second) = ((name, as_members(value, name)) for name, value in arguments.items())
    if first.labels is not None and second.labels is not None:
        same = same_labels(first.labels, second.labels)
        labels = first.labels if same else Labels(list(dict.fromkeys(first.labels.items + second.labels.items)))
    elif first.ordered and second.ordered:
        labels = first.labels or second.labels or Labels(np.arange(first.n))
    else:
        array, sets = (one, other) if first.labels is None else (other, one)
        raise GraphError(
            f"{array} is a membership array, and {sets} gives no order of the nodes to read it by; "
            f"pass dict(zip(graph.nodes, {array}))"
        )
    return first.over(labels, one), second.over(labels, other)


def _maxima(values: Floats, owners: NDArray[np.intp], count: int) -> Floats:
    best = np.zeros(count)
    np.maximum.at(best, owners, values)
    return best


def _mean_best(values: Floats, owners: NDArray[np.intp], sizes: NDArray[np.intp]) -> float:
    return float(_maxima(values, owners, len(sizes)).sum() / max(1, np.count_nonzero(sizes)))


def _entropy(counts: NDArray[Any]) -> float:
    shares = np.sort(counts[counts > 0]) / counts.sum()  # sorted, so that equal partitions round alike
    return float(-(shares * np.log(shares)).sum())


def _best_matching(rows: NDArray[np.intp], columns: NDArray[np.intp], merit: Floats) -> float:
    """The greatest total of a one-to-one choice among the cells of a sparse table."""
    from scipy.optimize import linear_sum_assignment
    from scipy.sparse import csr_array, eye_array, hstack
    from scipy.sparse.csgraph import min_weight_full_bipartite_matching

    table = csr_array((merit, (rows, columns)))
    if table.shape[0] > table.shape[1]:
        table = table.T.tocsr()
    if table.shape[0] * table.shape[1] <= _DENSE_CELLS:
        dense = table.toarray()
        return float(dense[linear_sum_assignment(dense, maximize=True)].sum())
    # The sparse solver matches every row, so each gets a spare column. Whole costs keep rounding from making it loop.
    costs = table.copy()
    costs.data = np.rint((2 - table.data) * 2.0**36)
    costs = hstack([costs, eye_array(table.shape[0]) * 2.0**37], format="csr")
    left, right = min_weight_full_bipartite_matching(costs)
    real = right < table.shape[1]
    return float(table[left[real], right[real]].sum())


def _paired(exact: Any, estimate: Any) -> tuple[Floats, Floats]:
    """Both as arrays in the order of `exact`."""
    if hasattr(exact, "items") and hasattr(estimate, "items") and not _same_keys(exact, estimate):
        try:
            estimate = [estimate[key] for key in exact.keys()] if len(exact) == len(estimate) else estimate  # noqa: SIM118
        except KeyError as error:
            raise GraphError(f"estimate has no score for {error.args[0]!r}, which is in exact") from None
    first, second = _score_array(exact, "exact"), _score_array(estimate, "estimate")
    if len(first) != len(second):
        raise GraphError(f"exact has {len(first):,} scores, but estimate has {len(second):,}")
    return first, second


def _same_keys(one: Any, other: Any) -> bool:
    return (
        isinstance(one, Scores)
        and isinstance(other, Scores)
        and one._of_edges == other._of_edges
        and same_labels(one._graph._labels, other._graph._labels)
        and (not one._of_edges or np.array_equal(one._graph._ends, other._graph._ends))
    )


def _score_array(scores: Any, argument: str) -> Floats:
    if isinstance(scores, Mapping) and not isinstance(scores, Scores):
        scores = list(scores.values())
    try:
        array = np.asarray(scores, dtype=np.float64)
    except (OverflowError, TypeError, ValueError) as error:
        raise GraphError(f"{argument} must hold numbers: {error}") from None
    if array.ndim != 1 or not np.isfinite(array).all():
        raise GraphError(f"{argument} must be a mapping or a flat array of finite numbers")
    return array


def _centred_ranks(scores: Floats) -> Floats:
    order = np.argsort(scores)
    rising = scores[order]
    tiers = np.zeros(len(scores), dtype=np.intp)
    np.cumsum(np.diff(rising) > TIE_TOLERANCE * np.abs(rising[1:]), out=tiers[1:])
    counts = np.bincount(tiers)
    ranks = np.empty(len(scores))
    ranks[order] = (np.cumsum(counts) - (counts + len(scores)) / 2)[tiers]
    return ranks
