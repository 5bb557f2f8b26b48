"""Exactly k communities: search the resolution, then merge or split at the least loss."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gnfast._community.clustering import Clustering, connected_pieces
from gnfast._community.modularity import Objective
from gnfast._edges.repeats import Repeats
from gnfast._graph.weighted import Weighted
from gnfast._kernels.base.union_find import components
from gnfast._kernels.louvain.objective import bilinear_form
from gnfast._utils.errors import GraphError
from gnfast._utils.types import Indices, Report

_MOST_PROBES = 20
_NARROW = 1.01  # resolutions closer than this ratio differ by less than two seeds do
_LARGEST_STEP = 2.0**64
_PROBES_SHARE = 0.9  # of the progress


class Probe(NamedTuple):
    objective: Objective
    found: Clustering

    @property
    def communities(self) -> int:
        return int(self.found.groups.max()) + 1


def find_exactly(
    k: int,
    network: Weighted,
    objective: Objective,
    run: Callable[..., Clustering],
    initial: Indices | None,
    iterations: int | None,
    report: Report,
) -> Probe:
    """k connected communities, and the objective at the resolution that came closest. `run` is Leiden's `cluster`."""
    graph = network.graph
    fewest = connected_pieces(network)[0]
    if k > graph.n:
        raise GraphError(f"k={k} is more than the graph's {graph.n} nodes")
    if k < fewest:
        ties = "" if network.strength is None or network.strength.min(initial=1) > 0 else " of its positive edges"
        raise GraphError(f"k={k} is less than the graph's {fewest} connected components{ties}")
    share = 0.0

    def probe(resolution: float) -> Probe:
        nonlocal share
        begun, share = share, share + (_PROBES_SHARE - share) / 5
        tried = objective._replace(resolution=resolution)
        found = run(
            objective=tried, initial=initial, iterations=1 if iterations == 1 else 2,
            report=lambda fraction: report(begun + fraction * (share - begun)),
        )  # fmt: skip
        return Probe(tried, found)

    coarser, finer = _bracket(k, fewest, objective.resolution or 1.0, probe)
    nearest = min(filter(None, (finer, coarser)), key=lambda side: abs(side.communities - k))
    if nearest.communities == k and iterations in (1, 2):
        return nearest
    objective = nearest.objective
    starts = [_merge_down(network, objective, np.arange(graph.n) if finer is None else finer.found.groups, k)]
    if coarser is not None:  # to split is to cut into the finer communities, and merge within the coarser ones
        whole = coarser.found.groups
        pieces = np.arange(graph.n) if finer is None else connected_pieces(network, whole, finer.found.groups)[1]
        starts.append(_merge_down(network, objective, pieces, k, within=whole))
    candidates = [Clustering(groups, objective.of(network, groups)) for groups in starts]
    start = max(candidates, key=lambda candidate: candidate.quality)
    moved = run(
        objective=objective, initial=start.groups, iterations=iterations, keep_count=True,
        report=lambda fraction: report(share + fraction * (1 - share)),
    )  # fmt: skip
    if moved.groups.max() >= k:  # a move left a community in pieces
        groups = _merge_down(network, objective, moved.groups, k)
        moved = Clustering(groups, objective.of(network, groups))
    return Probe(objective, max(moved, start, key=lambda candidate: candidate.quality))


def _bracket(
    k: int, fewest: int, resolution: float, probe: Callable[[float], Probe]
) -> tuple[Probe | None, Probe | None]:
    """Runs with fewer than k communities and with k or more, at resolutions as close as is of use."""
    coarser = finer = closest = None
    step = 2.0
    for _ in range(_MOST_PROBES):
        tried = probe(resolution)
        if tried.communities == k:
            return None, tried
        if closest is None or abs(tried.communities - k) < abs(closest.communities - k):
            closest = tried
        coarser, finer = (tried, finer) if tried.communities < k else (coarser, tried)
        if coarser is not None and finer is not None:
            low, high = coarser.objective.resolution, finer.objective.resolution
            if high < _NARROW * low:
                break
            # The count grows about as a power of the resolution.
            below, wanted, above = (
                math.log(count - fewest + 1) for count in (coarser.communities, k, finer.communities)
            )
            resolution = low * (high / low) ** min(max((wanted - below) / (above - below), 0.25), 0.75)
        else:
            resolution, step = resolution * step if finer is None else resolution / step, step * step
            if step > _LARGEST_STEP or not 0 < resolution < math.inf:
                break
    if coarser is None or finer is None:  # no resolution gets there, as with negative strengths: the mildest will do
        return (closest, None) if finer is None else (None, closest)
    return coarser, finer


def _merge_down(
    network: Weighted, objective: Objective, groups: NDArray[np.integer], k: int, within: Indices | None = None
) -> Indices:
    """Merge communities that share a positive edge, the cheapest first, until k are left.

    While many are to go, a round merges up to an eighth of them, so that the rounds stay few on any graph.
    """
    merged = groups.astype(np.int32)
    count, groups, ends = int(merged.max()) + 1, merged, network.graph._ends
    if count == k:
        return groups
    strength, volume, price = bilinear_form(network.graph.n, ends, network.strength, objective[:])
    joins = strength > 0 if within is None else (strength > 0) & (within[ends[:, 0]] == within[ends[:, 1]])
    while count > k:
        volume = np.column_stack([np.bincount(merged, column, count) for column in volume.T])
        ends = merged[ends]
        between = ends[:, 0] != ends[:, 1]
        repeats = Repeats(ends[between], count, directed=False)
        ends = ends[between][repeats.first_rows]
        strength, joins = repeats.merge(strength[between], "sum"), repeats.merge(joins[between], "sum") > 0
        pairs = ends[joins]
        loss = (volume[pairs[:, 0]] @ price * volume[pairs[:, 1]]).sum(axis=1) - strength[joins]
        pairs = pairs[np.argsort(loss, kind="stable")]
        cheapest = np.unique(np.unique(pairs, return_index=True)[1] // 2)  # the first pair of each community
        count, merged = components(count, pairs[cheapest[: max((count - k) // 8, 1)]])
        groups = merged[groups]
    return groups
