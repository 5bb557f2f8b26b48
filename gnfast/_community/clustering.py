"""One run of Louvain or Leiden on checked arrays."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from gnfast._community.modularity import Objective
from gnfast._graph.weighted import Weighted
from gnfast._kernels.base.union_find import components
from gnfast._kernels.louvain.optimizer import optimize
from gnfast._runtime.progress import ignore_progress
from gnfast._runtime.threads import run_on_threads
from gnfast._utils.types import Floats, Indices, Report

SIZE_A_WORKER = 20_000  # nodes and edges; with fewer, starting a thread costs more than it saves
_MOST_ITERATIONS = 2**31 - 1
_MODULARITY = Objective()


class Clustering(NamedTuple):
    """Communities as arrays, with the way that led to them."""

    groups: Indices  # node -> community, numbered from 0 without gaps
    quality: float  # not known after reclustering
    history: bytes = b""  # as the kernel's `Optimizer` keeps it

    def levels(self, network: Weighted) -> list[Indices]:
        """The groups after each level. A reclustered community shows the levels of its own run."""
        history = np.frombuffer(self.history, dtype=np.int32)
        everyone = np.arange(len(self.groups), dtype=np.int32)
        runs = [(everyone, [everyone])]  # the nodes of each run, and their groups before and after each level
        earlier: list[Indices] = []  # the levels before single nodes moved once more
        while history.size:
            length = int(history[0])
            items, history = history[1 : abs(length) + 1], history[abs(length) + 1 :]
            if length < 0:
                runs.append((items, [everyone[: len(items)]]))
            elif length == 0:
                earlier, runs = runs[0][1][1:], [(everyone, [everyone])]
            else:
                runs[-1][1].append(items[runs[-1][1][-1]])
        runs[0][1][1:1] = [connected_pieces(network, groups, *runs[0][1][1:2])[1] for groups in earlier]
        levels = [np.zeros_like(everyone) for _ in range(max(len(steps) for _, steps in runs) - 1)]
        for depth, groups in enumerate(levels, start=1):
            for nodes, steps in runs:
                groups[nodes] = steps[min(depth, len(steps) - 1)] + groups.max() + 1
        return [np.unique(groups, return_inverse=True)[1].astype(np.int32) for groups in levels]


def cluster(
    n: int,
    ends: Indices,
    strength: Floats | None,
    seed: int,
    *,
    objective: Objective = _MODULARITY,
    leiden: bool = False,
    iterations: int | None = 2,
    initial: Indices | None = None,
    max_size: int | None = None,
    keep_count: bool = False,
    recluster: int = 0,
    workers: int = 1,
    report: Report = ignore_progress,
) -> Clustering:
    """`ends` are distinct, `strength` is negative only for a signed objective, and `seed` is below 2^63.

    `iterations` are Leiden's. With `keep_count`, no move begins or ends a community.
    """
    groups = np.arange(n, dtype=np.int32) if initial is None else initial.astype(np.int32)
    limit = 0 if max_size is None or max_size >= n else max_size
    if limit and initial is not None:
        apart = np.where(np.bincount(groups)[groups] > limit, n + np.arange(n), groups)
        groups = np.unique(apart, return_inverse=True)[1].astype(np.int32)
    passes = min(iterations or 0, _MOST_ITERATIONS) if leiden else 1
    size, rounds = n + len(ends), min(recluster, n)
    quality, history = run_on_threads(
        lambda pool: optimize(
            ends, strength, groups, seed, pool, objective[:], leiden, passes, limit, keep_count, rounds
        ),
        min(workers, 1 + size // SIZE_A_WORKER),
        report,
        brief=size < SIZE_A_WORKER and passes in (1, 2),
    )
    return Clustering(groups, quality, history)


def connected_pieces(network: Weighted, *partitions: Indices) -> tuple[int, Indices]:
    """The components of the positive edges that lie inside a community of each of `partitions`."""
    ends = network.graph._ends
    holds = np.ones(len(ends), dtype=bool) if network.strength is None else network.strength > 0
    for groups in partitions:
        holds &= groups[ends[:, 0]] == groups[ends[:, 1]]
    return components(network.graph.n, ends[holds])
