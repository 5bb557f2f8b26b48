"""The loop of the published variants: score all edges, remove a round of them, repeat."""

from __future__ import annotations

import math
from collections import deque

import numpy as np

from gnfast._centrality.path_bounds import items_on_a_path, nodes_on_a_path, sample_bound
from gnfast._core import brandes, sample_paths
from gnfast._kernels.base.inputs import Network, Request
from gnfast._kernels.base.threads import ThreadPool
from gnfast._kernels.divisive.live_edges import LiveEdges
from gnfast._kernels.paths.counter import PathCounter
from gnfast._results.methods import METHODS, Options
from gnfast._results.scores import TIE_TOLERANCE, ranking
from gnfast._runtime.seeds import native_seed
from gnfast._utils.types import Floats


class Rounds:
    """Its three choices are the scorer, the edges of a round, and the size guard."""

    def __init__(
        self,
        live: LiveEdges,
        network: Network,
        weakness: Floats | None,
        options: Options,
        seed: int,
        guarded: tuple[int, ...],
    ) -> None:
        self._live, self._network, self._weakness = live, network, weakness
        self._options, self._seed = options, seed
        self._scorer = self._exact_scores if options.epsilon is None else self._sampled_scores
        self._round: deque[tuple[int, float]] = deque()  # what is left of the present one
        # The edges that have not been offered yet, best first, their scores, and the live edges when they were scored.
        self._ranked, self._scores, self._scored_at = np.empty(0, np.int32), np.empty(0), -1
        self._first_components = live.components
        self.guarded = list(guarded)

    def advance(self, pool: ThreadPool, k: int) -> None:
        """Remove edges until there are `k` components, or none is left to offer."""
        live = self._live
        while live.components < k and (self._round or self._begin_round(pool)):
            while self._round and (live.components < k or self._options.ties == "all"):
                pool.raise_if_stopped()
                edge, score = self._round.popleft()
                if not live.remove(edge, score, self._options.min_size):
                    self.guarded.append(edge)
            live.publish(round_ended=not self._round)
            by_edges = 1 - ((live.store.live - len(self.guarded)) / len(self._network.ends)) ** 1.5
            pool.fraction = max(by_edges, (live.components - self._first_components) / (k - self._first_components))

    def _begin_round(self, pool: ThreadPool) -> bool:
        live = self._live.store.live
        if live <= len(self.guarded):
            return False
        if live != self._scored_at:  # a round that removed nothing changed no score
            self._rank(pool)
        if self._options.alpha is None:
            size = int(np.count_nonzero(self._scores >= self._scores.max() * (1 - TIE_TOLERANCE)))
        else:
            size = max(1, round(min(self._options.alpha * math.sqrt(live), live)))
        self._round.extend(zip(self._ranked[:size].tolist(), self._scores[:size].tolist(), strict=True))
        self._ranked, self._scores = self._ranked[size:], self._scores[size:]
        return True

    def _rank(self, pool: ThreadPool) -> None:
        live = self._live.store.live_edges()[0]
        offered = ~np.isin(live, self.guarded)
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
        rng = np.random.default_rng([self._seed, len(network.ends)])  # the same in a resumed run
        items = items_on_a_path(nodes_on_a_path(network, rng), of_edges=True)
        draws = sample_bound(items, options.epsilon, options.delta, METHODS[options.method].constant)
        counter = PathCounter(network, True, True, native_seed(rng))
        return sample_paths(pool, counter, 0, draws).astype(np.float64) * (counter.pairs / 2 / draws)
