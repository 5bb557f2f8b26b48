"""Where BigCLAM starts: neighbourhoods of locally least conductance, spread over the graph."""

from __future__ import annotations

import heapq
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from gnfast._kernels.louvain.optimizer import optimize
from gnfast._runtime.seeds import native_seed
from gnfast._utils.types import Floats, Indices

if TYPE_CHECKING:
    from gnfast._kernels.base.threads import ThreadPool
    from gnfast._kernels.bigclam.neighbors import NeighborLists


class Seeds:
    def __init__(
        self, network: NeighborLists, n: int, ends: Indices, rng: np.random.Generator, pool: ThreadPool
    ) -> None:
        self.network, self.n, self.ends, self.pool = network, n, ends, pool
        self.degrees = np.diff(network.bounds[: n + 1])
        regions = np.arange(n, dtype=np.int32)
        optimize(ends, None, regions, native_seed(rng), pool, share=0.0)
        self.volumes = np.bincount(regions, self.degrees)
        self.region_starts = np.concatenate([[0], np.cumsum(np.bincount(regions))])
        conductance, least_nearby = self.conductances(), np.full(n, np.inf)
        for tails, heads in self.arcs():
            np.minimum.at(least_nearby, tails, conductance[heads])
        self.candidates = rng.permutation(n)  # by region; in each, local minima first, then by conductance
        for key in (conductance, conductance > least_nearby, regions):
            self.candidates = self.candidates[np.argsort(key[self.candidates], kind="stable")]
            pool.raise_if_stopped()

    def arcs(self) -> Iterator[tuple[Indices, Indices]]:
        """Tails and heads of the edges in both directions, in pieces between which Ctrl-C is heard."""
        for piece in np.array_split(self.ends, 1 + len(self.ends) // 1_000_000):
            self.pool.raise_if_stopped()
            yield from ((piece[:, 0], piece[:, 1]), (piece[:, 1], piece[:, 0]))

    def conductances(self) -> Floats:
        """Of each node's neighbourhood, itself included: the edges that leave it, over the smaller side's degrees."""
        volume = self.degrees.astype(np.float64)
        for tails, heads in self.arcs():
            np.add.at(volume, tails, self.degrees[heads].astype(np.float64))
        leaving = volume - 2 * (self.degrees + self.network.triangles(self.pool))
        smaller = np.minimum(volume, 2 * len(self.ends) - volume)
        return np.divide(leaving, smaller, out=np.ones(self.n), where=smaller > 0)

    def neighbourhood(self, node: int) -> Indices:
        bounds = self.network.bounds
        return np.sort(np.append(self.network.heads[bounds[node] : bounds[node + 1]], np.int32(node)))

    def for_columns(self, k: int) -> Iterator[Indices]:
        """Distinct neighbourhoods to start from, shared out among Louvain's communities.

        Conductance alone often starts twice in one group and never in another, which no fit recovers from. So each
        sizeable region gets a seed first, and the rest go by volume. Nodes outside all earlier seeds are preferred.
        """
        covered = np.zeros(self.n, dtype=bool)
        seen: set[bytes] = set()
        largest = np.argsort(-self.volumes, kind="stable")[: min(k, np.count_nonzero(self.volumes))].tolist()
        sizeable = self.volumes >= self.volumes.sum() / (20 * k)
        for skip_covered in (True, False):
            turns = [(not sizeable[r], -self.volumes[r], r, 1, self.region_starts[r]) for r in largest]
            while turns:
                _, _, region, rank, first = heapq.heappop(turns)
                for place in range(first, self.region_starts[region + 1]):
                    self.pool.raise_if_stopped()
                    node = self.candidates[place]
                    if (skip_covered and covered[node]) or (seen and self.degrees[node] == self.n - 1):
                        continue
                    members = self.neighbourhood(node)
                    if members.tobytes() not in seen:
                        seen.add(members.tobytes())
                        covered[members] = True
                        heapq.heappush(turns, (True, -self.volumes[region] / (rank + 1), region, rank + 1, place + 1))
                        yield members
                        break
