"""The loop of the published variants: score all edges, remove a round of them, repeat."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gnfast._centrality.path_bounds import items_on_a_path, nodes_on_a_path, sample_bound
from gnfast._core import brandes, sample_paths
from gnfast._kernels.base.inputs import Network, Request
from gnfast._kernels.base.threads import ThreadPool
from gnfast._kernels.divisive.live_edges import LiveEdges
from gnfast._kernels.paths.counter import PathCounter
from gnfast._results.methods import METHODS
from gnfast._results.run import Run
from gnfast._results.scores import TIE_TOLERANCE, ranking
from gnfast._runtime.seeds import native_seed
from gnfast._utils.types import Floats, Indices


class _Stop(NamedTuple):
    """A place that the run can be resumed from."""

    guarded: int  # how many edges had been put back
    edges: Indices  # what was left of the round
    scores: Floats


class Rounds:
    """Its three choices are the scorer, the edges of a round, and the size guard."""

    def __init__(self, live: LiveEdges, network: Network, weakness: Floats | None, run: Run) -> None:
        self._live, self._network, self._weakness, self._run = live, network, weakness, run
        self._options = options = run.options
        self._scorer = self._exact_scores if options.epsilon is None else self._sampled_scores
        # The edges that have not been offered yet, best first, their scores, and the live edges when they were scored.
        self._ranked, self._scores, self._scored_at = np.empty(0, np.int32), np.empty(0), -1
        self._first_components = live.components
        self._guarded, self._removed = list(run.guarded), len(live.removals()[0])
        # By the number of removals. The last one holds what is left of the present round.
        self._stops: dict[int, _Stop] = {}
        self._mark(np.array([e for e, _ in run.unfinished], np.int32), np.array([s for _, s in run.unfinished]))
        if run.unfinished:
            live.reopen_round()

    def run_after(self, removals: int) -> Run:
        """What resuming needs, after a split or a round. Another thread may ask, for removals that are published."""
        stop = self._stops[removals]
        unfinished = tuple(zip(stop.edges.tolist(), stop.scores.tolist(), strict=True))
        return replace(self._run, guarded=tuple(self._guarded[: stop.guarded]), unfinished=unfinished)

    def advance(self, pool: ThreadPool, k: int) -> None:
        """Remove edges until there are `k` components, or none is left to offer."""
        live = self._live
        while live.components < k:
            _, edges, scores = self._stops[self._removed]
            if not len(edges):
                if live.store.live <= len(self._guarded):
                    return
                edges, scores = self._next_round(pool)
            self._offer(pool, edges, scores, k)
            by_edges = 1 - ((live.store.live - len(self._guarded)) / len(self._network.ends)) ** 1.5
            pool.fraction = max(by_edges, (live.components - self._first_components) / (k - self._first_components))

    def _offer(self, pool: ThreadPool, edges: Indices, scores: Floats, k: int) -> None:
        """Remove or put back the edges of a round, up to the one that makes `k` components."""
        live = self._live
        for offered, (edge, score) in enumerate(zip(edges.tolist(), scores.tolist(), strict=True), 1):
            pool.raise_if_stopped()
            components = live.components
            if live.remove(edge, score, self._options.min_size):
                self._removed += 1
            else:
                self._guarded.append(edge)
            if live.components > components or offered == len(edges):
                self._mark(edges[offered:], scores[offered:])
                if live.components >= k and self._options.ties != "all":
                    break
        live.publish(round_ended=offered == len(edges))

    def _mark(self, edges: Indices, scores: Floats) -> None:
        self._stops[self._removed] = _Stop(len(self._guarded), edges, scores)

    def _next_round(self, pool: ThreadPool) -> tuple[Indices, Floats]:
        live = self._live.store.live
        if live != self._scored_at:  # a round that removed nothing changed no score
            self._rank(pool)
        if self._options.alpha is None:
            size = int(np.count_nonzero(self._scores >= self._scores.max() * (1 - TIE_TOLERANCE)))
        else:
            size = max(1, round(min(self._options.alpha * math.sqrt(live), live)))
        edges, scores = self._ranked[:size].copy(), self._scores[:size].copy()  # a view would keep the whole ranking
        self._ranked, self._scores = self._ranked[size:], self._scores[size:]
        return edges, scores

    def _rank(self, pool: ThreadPool) -> None:
        live = self._live.store.live_edges()[0]
        offered = ~np.isin(live, self._guarded)
        edges, scores = live[offered], self._scorer(pool, self._network.subset(live))[offered]
        if self._weakness is not None:
            scores *= self._weakness[edges]
        order = ranking(scores)
        self._ranked, self._scores, self._scored_at = edges[order], scores[order], len(live)

    def _exact_scores(self, pool: ThreadPool, network: Network) -> Floats:
        return brandes(pool, network, Request(of_edges=True), report=False) / 2

    def _sampled_scores(self, pool: ThreadPool, network: Network) -> Floats:
        options = self._options
        assert options.epsilon is not None
        assert options.delta is not None
        rng = np.random.default_rng([self._run.seed, len(network.ends)])  # the same in a resumed run
        items = items_on_a_path(nodes_on_a_path(network, rng), of_edges=True)
        draws = sample_bound(items, options.epsilon, options.delta, METHODS[options.method].constant)
        counter = PathCounter(network, True, True, native_seed(rng))
        return sample_paths(pool, counter, 0, draws).astype(np.float64) * (counter.pairs / 2 / draws)
