"""BigCLAM: overlapping communities from a fit of non-negative affiliations."""

from __future__ import annotations

import math
from itertools import islice
from typing import TYPE_CHECKING, Any

import numpy as np

from gnfast._community.bigclam_seeds import Seeds
from gnfast._community.clustering import SIZE_A_WORKER
from gnfast._graph.weighted import weighted
from gnfast._kernels.bigclam.model import Model
from gnfast._kernels.bigclam.neighbors import NeighborLists
from gnfast._results.cover import Cover
from gnfast._runtime.progress import ignore_progress, reporting
from gnfast._runtime.seeds import generator
from gnfast._runtime.threads import count_workers, run_on_threads
from gnfast._utils.errors import GraphError, check_integer
from gnfast._utils.types import Floats, GraphLike, Indices, ProgressOption, Report, Seed

if TYPE_CHECKING:
    from gnfast._kernels.base.threads import ThreadPool
    from gnfast._kernels.bigclam.model import Model

_TOLERANCE = 1e-4  # a fit ends with a sweep that gains less than this, for each edge that F has reached
_ROUGH_TOLERANCE = 1e-2
_SWEEPS_AFTER_MERGING = 3
_MOST_SWEEPS = 500
_FOLDS = 5  # a trial holds out one edge in so many
_ENOUGH_HELD_OUT = 2_000  # edges; a small graph uses more folds to get there
_MOST_CHOSEN = 256
_PATIENCE = 3  # candidates for k that may fail to beat the best


def bigclam(
    graph: GraphLike,
    k: int | None = None,
    *,
    seed: Seed = None,
    workers: int | None = None,
    progress: ProgressOption = None,
) -> Cover:
    """Overlapping communities by BigCLAM (Yang and Leskovec 2013).

    It fits affiliations F >= 0 such that u and v are joined with probability 1 - exp(-F_u . F_v). A node belongs
    to a community where its affiliation reaches sqrt(-ln(1 - density)).

    Parameters
    ----------
    graph : graph-like
        Anything that `as_graph` takes. Directions, weights and self-loops are ignored.
    k : int, optional
        The number of communities to fit. Empty and repeated ones are dropped, so fewer may come back. Without it, the
        number up to 256 that best predicts held-out edges is used, which takes a few times as long.
    seed : int or NumPy generator, optional
        Fixes the result, for any `workers`.
    workers : int, optional
        Threads, by default one a core.
    progress : bool or callable, optional
        `None` for a bar on a terminal or in a notebook, `False`, or a callable that is given the fraction done.

    Returns
    -------
    Cover
        The communities, with the fitted affiliations.

    Examples
    --------
    >>> from itertools import combinations
    >>> cover = bigclam([*combinations([0, 1, 2, 3], 2), *combinations([3, 4, 5, 6], 2)], 2, seed=0)
    >>> [sorted(community) for community in cover]
    [[0, 1, 2, 3], [3, 4, 5, 6]]
    """
    k = None if k is None else check_integer("k", k, 1)
    workers, rng = count_workers(workers), generator(seed)
    graph = weighted(graph).undirected().graph
    n, ends = graph.n, graph._ends[graph._ends[:, 0] != graph._ends[:, 1]]
    if k is not None and k > n:
        raise GraphError(f"k is {k:,}, but the graph has only {n:,} nodes")

    def work(pool: ThreadPool) -> Any:
        count = _choose_k(n, ends, rng, pool) if k is None else k
        begun = pool.fraction
        fit = _Fit(n, ends, rng, pool)
        fit.run(count, lambda done: setattr(pool, "fraction", begun + (1 - begun) * done))
        return fit.columns()

    with reporting(progress, "BigCLAM") as report:
        if not len(ends):
            return Cover(graph._labels, np.zeros((n, 0)), 1.0)
        columns = run_on_threads(work, min(workers, 1 + 4 * len(ends) // SIZE_A_WORKER), report)
    return Cover(graph._labels, columns, _threshold(len(ends) / math.comb(n, 2)))


def _threshold(density: float) -> float:
    return math.sqrt(-math.log1p(-density)) if density < 1 else 1.0  # no finite F would do for a complete graph


class _Fit:
    """F for a graph with at least one edge and no self-loop.

    Plain ascent from k seeds often ends with two columns on one group and one on two, or with a column that serves
    a single node's edges. So a rough fit comes first: twice the columns, merged down to k, with entries of at most
    1, and with half of the graph's density put down to chance.
    """

    model: Model

    def __init__(self, n: int, ends: Indices, rng: np.random.Generator, pool: ThreadPool) -> None:
        self.n, self.ends, self.pool = n, ends, pool
        self.density = len(ends) / math.comb(n, 2)
        self.network = NeighborLists(n, ends, pool)
        self.seeds = Seeds(self.network, n, ends, rng, pool)
        shuffled = rng.permutation(n).astype(np.int64)
        self.colours = self.network.colours(shuffled, pool)
        self.order = shuffled[np.argsort(self.colours[shuffled], kind="stable")]

    def run(self, k: int, report: Report = ignore_progress) -> None:
        self.start(2 * k + 1, lambda done: report(0.3 * done))
        while self.model.k > k:
            self.merge((self.model.k - k + 1) // 2)
            report(0.7 - 0.4 * math.log(self.model.k - k + 1, k + 2))
        columns = self.columns()
        self.load([_column(columns, c) for c in range(self.model.k)], rough=False)
        self.climb(_TOLERANCE, report=lambda done: report(0.7 + 0.3 * done))

    def start(self, count: int, report: Report = ignore_progress) -> None:
        self.load([(nodes, np.ones(len(nodes))) for nodes in islice(self.seeds.for_columns(count), count)])
        self.climb(_ROUGH_TOLERANCE, report=report)

    def load(self, columns: list[tuple[Indices, Floats]], rough: bool = True) -> None:
        # Some background stays, to keep the likelihood of an edge outside all communities finite.
        background = max((0.5 if rough else 0.01) * self.density, 1e-10)
        ceiling = 1.0 if rough else max(2.0, 1.5 * _threshold(self.density))
        self.__dict__.pop("model", None)  # frees its memory first
        self.model = Model(self.network, len(columns), background, ceiling, self.pool)
        for column, (nodes, values) in enumerate(columns):
            self.model.fill(column, nodes, values)
            self.pool.raise_if_stopped()

    def climb(self, tolerance: float, sweeps: int = _MOST_SWEEPS, report: Report = ignore_progress) -> None:
        for _ in range(sweeps):
            gain = self.model.sweep(self.order, self.colours) / max(1, self.model.reached_arcs / 2)
            if gain <= tolerance:
                break
            report(max(0.0, math.log(gain, tolerance)) ** 2)

    def columns(self) -> Any:
        """F as a sparse array of compressed columns."""
        from scipy.sparse import csr_array

        return csr_array(self.model.sparse(), shape=(self.n, self.model.k)).tocsc()

    def merge(self, count: int) -> None:
        """Do with up to `count` columns fewer, by the mergers and removals that lose the least likelihood."""
        matrix = self.columns()
        columns = {c: _column(matrix, c) for c in range(self.model.k)}
        sums = matrix.sum(axis=0)
        options = [(self.model.merger_loss(a, -1, 0, nodes), a, -1, 0.0) for a, (nodes, _) in columns.items()]
        for a, b in _similar_pairs(matrix):
            scale = math.hypot(sums[a], sums[b]) / (sums[a] + sums[b])  # keeps the expected number of edges
            options.append((self.model.merger_loss(a, b, scale, np.union1d(columns[a][0], columns[b][0])), a, b, scale))
        merged: set[int] = set()
        for _, a, b, scale in sorted(options):
            if len(columns) == self.model.k - count:
                break
            if a in merged or b in merged:
                continue
            merged |= {a, b} - {-1}
            gone = columns.pop(a)
            if b >= 0:
                nodes, places = np.unique(np.concatenate([gone[0], columns[b][0]]), return_inverse=True)
                values = np.bincount(places, np.concatenate([gone[1], columns[b][1]]))
                columns[b] = nodes, scale * values.astype(np.float64)
        self.load(list(columns.values()))
        self.climb(_TOLERANCE, _SWEEPS_AFTER_MERGING)

    def held_out_scores(self, held_out: Indices) -> Floats:
        """The log-probability with which F picks each of `held_out` among all the pairs that it saw as unjoined."""
        unjoined = max(self.model.product_sum() - self.model.products(self.ends).sum(), 1e-9)
        chances = self.model.products(held_out) / unjoined
        blind = 1 / (math.comb(self.n, 2) - len(self.ends))
        # Some edges follow no community. Their share is fitted too, or a few of them would decide k.
        scores = (np.log((1 - noise) * chances + noise * blind) for noise in (0.003, 0.01, 0.03, 0.1, 0.2, 0.4, 0.7))
        return max(scores, key=np.sum)


def _column(matrix: Any, column: int) -> tuple[Indices, Floats]:
    span = slice(matrix.indptr[column], matrix.indptr[column + 1])
    return matrix.indices[span].astype(np.int32, copy=False), matrix.data[span]


def _similar_pairs(matrix: Any) -> set[tuple[int, int]]:
    """Each column with the two that are nearest to it in angle."""
    products = (matrix.T @ matrix).tocsc()
    lengths, pairs = np.sqrt(products.diagonal()), set()
    for a in range(matrix.shape[1]):
        others, values = _column(products, a)
        nearest = others[np.argsort(-values / lengths[others], kind="stable")[:3]].tolist()
        pairs |= {(min(a, b), max(a, b)) for b in nearest if b != a}
    return pairs


def _choose_k(n: int, ends: Indices, rng: np.random.Generator, pool: ThreadPool) -> int:
    """The least k whose held-out likelihood is within a standard error of the best.

    Rough fits double in size while that pays. The last is then merged down, which tries the sizes in between.
    """
    if len(ends) < _FOLDS:
        return len(ends)
    fold_of = rng.permutation(len(ends)) % _FOLDS
    folds = range(min(_FOLDS, math.ceil(_ENOUGH_HELD_OUT * _FOLDS / len(ends))))
    fits = [_Fit(n, ends[fold_of != fold], rng, pool) for fold in folds]
    held_out = [ends[fold_of == fold] for fold in folds]

    def score() -> Floats:
        return np.concatenate([fit.held_out_scores(edges) for fit, edges in zip(fits, held_out, strict=True)])

    k, best = 8, -math.inf
    while True:
        for fit in fits:
            fit.start(k)
        pool.fraction = 0.3 * k / _MOST_CHOSEN
        total = score().sum()
        if total <= best or k >= _MOST_CHOSEN:
            break
        k, best = 2 * k, total
    k = chosen = max(fit.model.k for fit in fits)
    top, misses = score(), 0
    while k > 1 and misses < _PATIENCE:
        k -= max(1, k // 12)
        for fit in fits:
            while fit.model.k > k:
                fit.merge(fit.model.k - k)
        scores = score()
        top = max(top, scores, key=np.sum)
        shortfall = top - scores
        chosen, misses = (k, 0) if shortfall.mean() <= shortfall.std() / len(top) ** 0.5 else (chosen, misses + 1)
        pool.fraction += (0.7 - pool.fraction) / 8
    return chosen
