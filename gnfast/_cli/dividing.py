"""Girvan-Newman on the command line: checkpoints, signals, and a warning before a run of hours."""

from __future__ import annotations

import argparse
import os
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from gnfast._community.divisive.division import Division, Goal
from gnfast._community.divisive.girvan_newman import deadline_of, divide, reporting_until
from gnfast._core import exact_work
from gnfast._graph.graph import Graph
from gnfast._kernels.base.inputs import Request
from gnfast._results.dendrogram import Dendrogram
from gnfast._results.partition import Partition
from gnfast._runtime.threads import count_workers, run_on_threads
from gnfast._utils.errors import GraphError
from gnfast._utils.types import Report

_SETTINGS = ("cutoff", "min_size", "alpha", "epsilon", "delta", "support", "samples")
_SECONDS_BETWEEN_SAVES = 5.0
_HOUR = 3600.0
# Rough figures from social and infrastructure graphs; the warning needs only the order of magnitude.
_CORE_SECONDS_PER_UNIT = 5e-10  # of a removal, for each source and edge of a whole pass
_SLOWDOWN_WITH_LENGTHS = 20
_EDGES_PER_SPLIT, _EDGES_TO_THE_BEST = 0.003, 0.05  # as parts of all edges
_QUICKER_METHODS = (
    "the exact method may take hours or more on this graph; --method batched is far quicker, "
    "and --method sampled follows the exact order more closely for a small -k"
)


def divide_graph(graph: Graph, args: argparse.Namespace) -> Dendrogram:
    path = args.checkpoint
    if path and args.output and os.path.realpath(path) == os.path.realpath(args.output):
        raise GraphError(f"{path}: is both the checkpoint and the output")
    resume = Dendrogram.load(path) if path and os.path.exists(path) else None
    deadline = deadline_of(args.time_limit)
    settings = {name: getattr(args, name) for name in _SETTINGS}
    settings |= {"method": args.method, "ties": args.ties or "first"}
    k: Goal = "best" if args.k is None else args.k
    try:
        division = divide(graph, k, args.length, args.strength, args.seed, resume, args.workers, **settings)
    except GraphError as error:
        if str(error).startswith("cannot resume"):
            raise GraphError(f"{path}: {error}") from None
        raise
    if resume is not None:
        print(f"carrying on from {path}, after {len(resume.scores):,} removals", file=sys.stderr)
    if args.method == "exact" and args.cutoff is None and _expected_seconds(division, graph, args) > _HOUR:
        print(_QUICKER_METHODS, file=sys.stderr)
    with _checkpoints(division, path) as save_if_due, reporting_until(deadline, args.progress) as report:

        def watch(fraction: float) -> None:
            save_if_due(fraction)
            report(fraction)

        return division.finish(watch)
    tree = division.dendrogram()
    print(f"the time limit stopped the run at {max(tree.modularities):,} communities", file=sys.stderr)
    return tree


def cut_of(tree: Dendrogram, k: int | str | None) -> Partition:
    """The cut that was asked for, or the nearest that a run which ended early can give."""
    return tree.cut(min(k, max(tree.modularities))) if isinstance(k, int) else tree.best()


def _expected_seconds(division: Division, graph: Graph, args: argparse.Namespace) -> float:
    network = division.network
    work = run_on_threads(lambda pool: exact_work(pool, network, Request(of_edges=True)), 1)
    share = _EDGES_TO_THE_BEST
    if isinstance(args.k, int):
        share = min(share, _EDGES_PER_SPLIT * (args.k - division.components))
    slowdown = 1 if network.length is None else _SLOWDOWN_WITH_LENGTHS
    return work * _CORE_SECONDS_PER_UNIT * slowdown * share * graph.m / count_workers(args.workers)


class _Terminated(BaseException):
    pass


def _terminate(*_: object) -> None:
    raise _Terminated


@contextmanager
def _checkpoints(division: Division, path: str | None) -> Iterator[Report]:
    """Save at the start, when the given function finds that it is time, and however the block ends."""
    due, saved = 0.0, -1

    def save(_: float = 0, *, now: bool = False) -> None:
        nonlocal due, saved
        start = time.monotonic()
        if path is not None and (now or start >= due):
            tree = division.dendrogram()
            if len(tree.scores) != saved:
                tree.save(path)
                saved = len(tree.scores)
            due = start + max(_SECONDS_BETWEEN_SAVES, 20 * (time.monotonic() - start))

    if path is None or threading.current_thread() is not threading.main_thread():
        yield save
        save(now=True)
        return
    previous = signal.signal(signal.SIGTERM, _terminate)
    try:
        try:
            save()
            yield save
        finally:
            save(now=True)
    except (KeyboardInterrupt, _Terminated) as stop:
        message = f"stopped after {max(saved, 0):,} removals; run the same command to carry on from {path}"
        if isinstance(stop, KeyboardInterrupt):
            raise KeyboardInterrupt(message) from None
        print(f"gnfast: {message}", file=sys.stderr)
        raise SystemExit(128 + signal.SIGTERM) from None
    finally:
        signal.signal(signal.SIGTERM, previous)
