"""One run of a Girvan-Newman method: its engine, where it stops, and the dendrogram so far."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import fields, replace
from typing import Literal, TypeAlias

import numpy as np

from gnfast._community.divisive.rounds import Rounds
from gnfast._graph.lengths import network_of
from gnfast._kernels.base import union_find
from gnfast._kernels.divisive import batched, standing
from gnfast._kernels.divisive.exact import ExactEngine
from gnfast._kernels.divisive.live_edges import LiveEdges
from gnfast._results.dendrogram import MODULARITY_TOLERANCE, Dendrogram, check_k
from gnfast._results.methods import METHODS
from gnfast._results.partition import Partition
from gnfast._results.run import NO_REMOVALS, Removals, Run
from gnfast._runtime.threads import run_on_threads
from gnfast._utils.errors import GraphError, check_integer
from gnfast._utils.messages import warn
from gnfast._utils.types import Floats, Report

Goal: TypeAlias = int | Literal["best"] | None

_MAX_WEAKNESS = 1e280  # times any score, it stays finite


class Division:
    """After an exception, only `dendrogram` is of use."""

    def __init__(self, run: Run, k: Goal, workers: int, resume: Dendrogram | None, decimals: int | None = None) -> None:
        """With `decimals`, exact scores tie when they are equal after rounding."""
        self._run = run
        self._past = NO_REMOVALS if resume is None else resume._removals
        self._workers, self._k = workers, k
        source = self._run.undirected
        self.network = network_of(source, run.options.cutoff)
        self._n = source.graph.n
        if isinstance(k, str):
            if k != "best":
                raise GraphError(f"k must be a number of communities, None or 'best'; got {k!r}")
        elif k is not None:
            check_k(source.graph, check_integer("k", k, 0), union_find.components(self._n, source.graph._ends)[0])
        self._live = LiveEdges(self._n, source.graph._ends, *self._past)
        self._unit = 1.0 if source.strength is None else float(source.strength.max(initial=0)) or 1.0
        self._engine = self._make_engine(source.strength, decimals)

    def _make_engine(
        self, strength: Floats | None, decimals: int | None
    ) -> Rounds | ExactEngine | standing.StandingSample | batched.BatchedEngine:
        options, network = self._run.options, self.network
        weakness = None if options.min_size == 1 else np.ones(len(network.ends))
        if strength is not None:
            weakness = 1 / np.maximum(strength / self._unit, 1 / _MAX_WEAKNESS)
        if options.alpha is not None or (options.ties == "all" and options.min_size > 1):
            return Rounds(self._live, network, weakness, self._run)
        engine = ExactEngine(self._live, network, weakness, options.min_size, options.ties == "all", decimals)
        if options.support is not None and not network.is_brief():
            return standing.StandingSample(engine, network, options.support, self._run.seed)
        if options.samples is not None and not network.is_brief():
            return batched.BatchedEngine(engine, options.samples, self._run.seed)
        return engine

    @property
    def components(self) -> int:
        return self._live.components

    def dendrogram(self) -> Dendrogram:
        """The removals so far. It may be called while the run goes on."""
        edges, scores, rounds = self._live.removals()
        with np.errstate(over="ignore"):
            scores[len(self._past.edges) :] /= self._unit
        return self._dendrogram_of(Removals(edges, scores, rounds))

    def _dendrogram_of(self, removals: Removals) -> Dendrogram:
        engine = self._engine
        return Dendrogram(engine.run_after(len(removals.edges)) if isinstance(engine, Rounds) else self._run, removals)

    def finish(self, report: Report) -> Dendrogram:
        if self._k == "best":
            return self._until_best(report)
        self._advance(self._n if self._k is None else self._k, report)
        self._warn_if_short()
        return self.dendrogram()

    def partitions(self, report: Report) -> Iterator[Partition]:
        """One partition a split, each computed when it is asked for."""
        first, last = self._live.components, self._n if self._k is None or self._k == "best" else self._k
        for k in range(first + 1, last + 1):
            self._advance(k, lambda _, k=k: report((k - 1 - first) / (last - first)))  # type: ignore[misc]
            if self._live.components < k:
                break
            tree = self.dendrogram()
            yield tree.cut(k)
            if self._k == "best" and self._live.components == k and _settled_at(tree) is not None:
                return
        self._warn_if_short()

    def _advance(self, k: int, report: Report) -> None:
        brief = self.network.is_brief(len(self.network.ends) / 20) and self._run.options.epsilon is None
        run_on_threads(lambda pool: self._engine.advance(pool, k), self._workers, report, brief=brief)

    def _until_best(self, report: Report) -> Dendrogram:
        """Look again after a share more splits, and drop those made after the best cut was settled."""
        parts = 8 if self._run.options.samples is None else 3  # a look costs O(m), which batched splits do not
        while (splits := _settled_at(tree := self.dendrogram())) is None:
            ceiling, quality = tree._replay.ceiling, tree._replay.modularity
            done = float(1 - (ceiling[-1] - quality.max()) / (ceiling[0] - quality[0]))
            goal = min(self._live.components + 1 + len(quality) // parts, self._n)
            self._advance(goal, lambda _, done=done: report(max(done, self._share_removed())))  # type: ignore[misc]
            if self._live.components < goal:
                return self.dendrogram()
        count, rounds = tree._removals_until(splits), tree._removals.rounds
        if count and self._run.options.ties == "all":
            count = int(np.searchsorted(rounds, rounds[count - 1], side="right"))
        return self._dendrogram_of(tree._removals.first(max(count, len(self._past.edges))))

    def _share_removed(self) -> float:
        """Of the edges. It moves the progress bar in the long time before a well-mixed graph first splits."""
        return 1 - self._live.store.live / len(self.network.ends)

    def _warn_if_short(self) -> None:
        if self._k is not None and self._k != "best" and self._live.components < self._k:
            warn(
                f"stopped at {self._live.components} communities, short of k={self._k}: every remaining edge would "
                f"split off fewer than min_size={self._run.options.min_size} nodes; lower min_size to go on",
            )


def _settled_at(tree: Dendrogram) -> int | None:
    """The first number of splits after which no later cut can beat the best so far, or is likely to."""
    splits = tree._allowed_splits
    quality, ceiling = tree._replay.modularity[splits], tree._replay.ceiling[splits]
    hoped = ceiling - (1 - METHODS[tree._run.options.method].optimism) * (ceiling - quality)
    settled = splits[hoped <= np.maximum.accumulate(quality) + MODULARITY_TOLERANCE]
    if settled.size:
        return int(settled[0])
    return int(splits[-1]) if tree._most == tree._graph.n else None


def continued(run: Run, resume: Dendrogram, same_seed: bool) -> Run:
    """`run`, as the continuation of the one that made `resume`."""
    if not isinstance(resume, Dendrogram):
        raise GraphError(f"resume must be a Dendrogram, such as Dendrogram.load(path); got {type(resume).__name__}")
    past = resume._run
    graph, other = run.source.graph, past.source.graph
    if graph.directed != other.directed or graph.nodes != other.nodes or not np.array_equal(graph._ends, other._ends):
        raise GraphError(
            f"cannot resume on another graph: the run was on {other!r}, with other nodes or edges or order"
        )
    for name in ("length", "strength"):
        if not np.array_equal(getattr(run.source, name), getattr(past.source, name)):
            raise GraphError(f"cannot resume with another {name} than the run had")
    for name in (field.name for field in fields(run.options)):
        now, then = getattr(run.options, name), getattr(past.options, name)
        if now != then:
            raise GraphError(f"cannot resume with {name}={now!r}: the run had {name}={then!r}")
    if same_seed and run.seed != past.seed:
        raise GraphError("cannot resume with another seed than the run had; leave it out to keep the run's")
    return replace(run, seed=past.seed, guarded=past.guarded, unfinished=past.unfinished)
