"""Girvan-Newman and its faster variants."""

from __future__ import annotations

import math
import numbers
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from gnfast._community.divisive.division import Division, Goal, continued
from gnfast._graph.weighted import weighted
from gnfast._results.dendrogram import Dendrogram
from gnfast._results.methods import Options
from gnfast._results.partition import Partition
from gnfast._results.run import Run
from gnfast._runtime.progress import reporting
from gnfast._runtime.seeds import native_seed
from gnfast._runtime.threads import count_workers
from gnfast._utils.errors import check_number
from gnfast._utils.types import EdgeValues, GraphLike, ProgressOption, Report, Seed
from gnfast._utils.weight_argument import explains_weight


@explains_weight
def girvan_newman(
    graph: GraphLike,
    k: Goal = None,
    *,
    method: str = "exact",
    length: EdgeValues = None,
    strength: EdgeValues = None,
    ties: str = "first",
    cutoff: float | None = None,
    alpha: float | None = None,
    min_size: float | None = None,
    epsilon: float | None = None,
    delta: float | None = None,
    support: int | None = None,
    samples: int | None = None,
    seed: Seed = None,
    time_limit: float | None = None,
    resume: Dendrogram | None = None,
    workers: int | None = None,
    progress: ProgressOption = None,
) -> Dendrogram:
    """Find communities by removing the edge with the highest betweenness, again and again.

    Parameters
    ----------
    graph
        Anything that `as_graph` takes. Directions are ignored, and self-loops are never removed.
    k : int, "best" or None
        Stop at this many communities; as soon as no later cut can beat the best modularity so far; or at the end.
        With `"best"`, `"batched"` stops once modularity has clearly passed its peak.
    method : {"exact", "sampled", "batched", "gn-2a", "gn-2b", "gn-3a", "gn-3b", "gnm", "gnc"}
        `"sampled"` follows the exact order closely, for the first splits of larger graphs. `"batched"` removes
        many edges a round, by estimates, and reaches the best cut of millions. The rest are the published variants.
    length
        The distance along each edge, for shortest paths: a name in `graph.data`, or an array.
    strength
        How close each tie is. It divides the edge's score, and weighs modularity.
    ties : {"first", "all"}
        Of the scores within a relative 1e-9 of the top, remove the first in `graph.edges`, or all in one round.
    cutoff
        Count only pairs at most this far apart.
    alpha
        The published variants remove alpha sqrt(m) edges a round.
    min_size
        An edge that would split off fewer nodes is put back, and not offered again.
    epsilon, delta
        The accuracy of `"gn-3a"`, `"gn-3b"` and `"gnc"`.
    support
        `"sampled"` keeps at least this many paths on the top edge; 64 by default.
    samples
        The sources that `"batched"` searches from in a round; 32 by default. More tell well-mixed groups apart better.
    seed
        An int or a NumPy generator, for the methods that sample.
    time_limit
        Seconds after which the dendrogram so far is returned.
    resume
        A dendrogram of the same graph and options to carry on from.
    workers, progress
        As in `betweenness`.

    Returns
    -------
    Dendrogram
        The removals, and a cut for each number of communities that was reached.

    Examples
    --------
    >>> tree = girvan_newman([(0, 1), (1, 2), (2, 3), (3, 0)], 2, strength=[9, 1, 9, 1])
    >>> [sorted(group) for group in tree.cut(2)], round(tree.modularities[2], 4)
    ([[0, 1], [2, 3]], 0.4)
    """
    deadline = deadline_of(time_limit)
    settings = {"alpha": alpha, "epsilon": epsilon, "delta": delta, "support": support, "samples": samples}
    division = divide(graph, k, length, strength, seed, resume, workers, method, ties, cutoff, min_size, **settings)
    with reporting_until(deadline, progress) as report:
        return division.finish(report)
    return division.dendrogram()


@explains_weight
def iter_girvan_newman(
    graph: GraphLike,
    k: Goal = None,
    *,
    method: str = "exact",
    length: EdgeValues = None,
    strength: EdgeValues = None,
    ties: str = "first",
    cutoff: float | None = None,
    alpha: float | None = None,
    min_size: float | None = None,
    epsilon: float | None = None,
    delta: float | None = None,
    support: int | None = None,
    samples: int | None = None,
    seed: Seed = None,
    time_limit: float | None = None,
    resume: Dendrogram | None = None,
    workers: int | None = None,
    progress: ProgressOption = None,
) -> Iterator[Partition]:
    """The partitions of `girvan_newman`, one a split, each computed when it is asked for.

    Parameters
    ----------
    graph, k, method, length, strength, ties, cutoff, alpha, min_size, epsilon, delta, support, samples
        As in `girvan_newman`.
    seed, time_limit, resume, workers, progress
        Likewise. The time runs from this call.

    Yields
    ------
    Partition
        The communities after each split.

    Examples
    --------
    >>> [len(parts) for parts in iter_girvan_newman([(0, 1), (1, 2), (2, 3)])]
    [2, 3, 4]
    """
    deadline = deadline_of(time_limit)
    settings = {"alpha": alpha, "epsilon": epsilon, "delta": delta, "support": support, "samples": samples}
    division = divide(graph, k, length, strength, seed, resume, workers, method, ties, cutoff, min_size, **settings)

    def partitions() -> Iterator[Partition]:
        with reporting_until(deadline, progress) as report:
            yield from division.partitions(report)

    return partitions()


def divide(
    graph: GraphLike,
    k: Goal,
    length: EdgeValues,
    strength: EdgeValues,
    seed: Seed,
    resume: Dendrogram | None,
    workers: int | None,
    *options: Any,
    **settings: Any,
) -> Division:
    """Check the arguments and set up the run. `options` and `settings` are those of `Options.checked`."""
    source = weighted(graph, length=length, strength=strength)
    undirected = source.undirected()
    checked = Options.checked(undirected.graph.n, undirected.graph.m, *options, **settings)
    run = Run(source, undirected, checked, native_seed(seed) if checked.is_random else 0)
    if resume is not None:
        run = continued(run, resume, same_seed=isinstance(seed, numbers.Integral))
    return Division(run, k, count_workers(workers), resume)


class _TimeIsUpError(Exception):
    pass


def deadline_of(time_limit: float | None) -> float:
    if time_limit is None or time_limit == math.inf:
        return math.inf
    return time.monotonic() + check_number("time_limit", time_limit, zero=True)


@contextmanager
def reporting_until(deadline: float, progress: ProgressOption) -> Iterator[Report]:
    """Like `reporting`, but the first report after the deadline ends the block."""

    def report_in_time(fraction: float) -> None:
        if time.monotonic() >= deadline:
            raise _TimeIsUpError
        report(fraction)

    with suppress(_TimeIsUpError), reporting(progress, "Girvan-Newman") as report:
        yield report_in_time
