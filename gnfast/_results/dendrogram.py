"""The result of a divisive method: the removals in order, and the partitions that they make."""

from __future__ import annotations

import os
from collections.abc import Mapping
from functools import cached_property
from types import MappingProxyType
from typing import Any

import numpy as np

from gnfast._graph.graph import Graph
from gnfast._graph.weighted import Weighted, edge_values, summable_strength
from gnfast._kernels.base import union_find
from gnfast._kernels.base.union_find import Replay
from gnfast._pickles import pickled
from gnfast._results.partition import Partition
from gnfast._results.run import Removals, Run
from gnfast._results.tables import html_table
from gnfast._utils.arrays import frozen
from gnfast._utils.errors import GraphError, check_integer
from gnfast._utils.types import Edge, EdgeValues, Floats, Indices

MODULARITY_TOLERANCE = 1e-12
_AS_IN_THE_RUN: Any = ...


class Dendrogram:
    """The edges that a Girvan-Newman method removed, and the communities at every stage.

    `girvan_newman` and `Dendrogram.load` return it; the constructor is not public.

    Attributes
    ----------
    removed : list of edges
        In the order of their removal.
    scores, rounds : ndarray
        Each removed edge's score when it went, and its round.
    modularities : mapping
        The number of communities -> the modularity of that cut.

    Examples
    --------
    >>> import gnfast
    >>> tree = gnfast.girvan_newman([(0, 1), (0, 2), (1, 2), (2, 3), (3, 4), (3, 5), (4, 5)])
    >>> tree.removed[0], float(tree.scores[0])
    ((2, 3), 9.0)
    >>> [sorted(group) for group in tree.best()]
    [[0, 1, 2], [3, 4, 5]]
    """

    def __init__(self, run: Run, removals: Removals) -> None:
        self._run, self._removals = run, removals
        self._graph: Graph = run.undirected.graph

    @property
    def removed(self) -> list[Edge]:
        """The removed edges, in order."""
        return list(self._removed)

    @cached_property
    def _removed(self) -> list[Edge]:
        return self._graph._labels.pairs(self._graph._ends[self._removals.edges])

    @property
    def scores(self) -> Floats:
        """Each removed edge's score when it went, divided by its strength. Sampling methods give estimates."""
        return frozen(self._removals.scores)

    @property
    def rounds(self) -> Indices:
        """Each removed edge's round, counted from 0."""
        return frozen(self._removals.rounds)

    @property
    def modularities(self) -> Mapping[int, float]:
        """The number of communities -> the modularity of that cut on the original graph."""
        return MappingProxyType(self._modularities)

    @cached_property
    def _modularities(self) -> dict[int, float]:
        return dict(enumerate(self._replay.modularity.tolist(), self._fewest))

    def cut(self, k: int) -> Partition:
        """The partition into `k` communities."""
        k = check_k(self._graph, check_integer("k", k, 0), self._fewest)
        if k > self._most:
            raise GraphError(
                f"k={k} is beyond this run, which stopped at {self._most} communities; resume it with k={k}"
            )
        return self._partition(k - self._fewest, self._replay)

    def best(self, *, strength: EdgeValues = _AS_IN_THE_RUN) -> Partition:
        """The first cut with the highest modularity; with `ties="all"`, among the ends of rounds.

        `strength` weighs the modularity, and defaults to that of the run. `None` means 1.
        """
        replay = self._replay
        if strength is not _AS_IN_THE_RUN:
            graph = self._run.source.graph
            replay = self._replay_with(Weighted(graph, None, edge_values(graph, "strength", strength)).undirected())
        allowed = self._allowed_splits
        quality = replay.modularity[allowed]
        return self._partition(int(allowed[np.argmax(quality >= quality.max() - MODULARITY_TOLERANCE)]), replay)

    def linkage(self) -> Floats:
        """The n - 1 merges in SciPy's format, over `graph.nodes`.

        The last split has height 1 and the first the greatest. Groups that the run left whole merge at 0, and the
        components of the graph on top.
        """
        n, ends, places = self._graph.n, self._graph._ends, self._replay.places
        kept = np.delete(ends, self._removals.edges, axis=0)
        splits = ends[self._removals.edges[places[::-1]]]
        to_first = np.column_stack([np.zeros(n, np.int32), np.arange(n, dtype=np.int32)])
        heights = np.concatenate([np.zeros(len(kept)), np.arange(len(splits)) + 1, np.full(n, len(splits) + 1)])
        return union_find.linkage(n, np.concatenate([kept, splits, to_first]), heights)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the graph and the run as versioned JSON, whole or not at all. `.gz`, `.bz2` and `.xz` compress."""
        from gnfast._results.dendrogram_file import save

        save(self._run, self._removals, path)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Dendrogram:
        """Read what `save` wrote."""
        from gnfast._results.dendrogram_file import load

        return cls(*load(path))

    @cached_property
    def _replay(self) -> Replay:
        return self._replay_with(self._run.undirected)

    def _replay_with(self, source: Weighted) -> Replay:
        strength = summable_strength(source)
        share = strength / strength.sum() if len(strength) else strength
        return Replay(self._graph.n, self._graph._ends, share, self._removals.edges)

    @cached_property
    def _fewest(self) -> int:
        return union_find.components(self._graph.n, self._graph._ends)[0]

    @property
    def _most(self) -> int:
        return self._fewest + len(self._replay.places)

    @property
    def _allowed_splits(self) -> np.ndarray[Any, np.dtype[np.intp]]:
        """The numbers of splits after which `best` may cut."""
        rounds = self._removals.rounds[self._replay.places]
        allowed = np.ones(len(rounds) + 1, dtype=bool)
        if self._run.options.ties == "all":
            allowed[1:-1] = rounds[1:] != rounds[:-1]
        return np.flatnonzero(allowed)

    def _removals_until(self, splits: int) -> int:
        return int(self._replay.places[splits - 1]) + 1 if splits else 0

    def _partition(self, splits: int, replay: Replay) -> Partition:
        kept = np.delete(self._graph._ends, self._removals.edges[: self._removals_until(splits)], axis=0)
        groups = union_find.components(self._graph.n, kept)[1]
        return Partition(self._graph._labels, groups, replay.modularity[splits])

    def __reduce__(self) -> tuple[Any, ...]:
        from gnfast._results.dendrogram_file import run_entries

        return pickled("Dendrogram", self._run.source.graph, run_entries(self._run, self._removals))

    @classmethod
    def _unpickled(cls, graph: Graph, entries: dict[str, Any]) -> Dendrogram:
        from gnfast._results.dendrogram_file import restore

        return cls(*restore(graph, entries))

    def _summary(self) -> str:
        return (
            f"Dendrogram of {self._graph.n:,} nodes by the {self._run.options.method} method: "
            f"{len(self._removals.edges):,} removals, {self._fewest:,} to {self._most:,} communities"
        )

    def __repr__(self) -> str:
        return f"<{self._summary()}>"

    def _repr_html_(self) -> str:
        rows = [(k, f"{quality:.4f}") for k, quality in enumerate(self._replay.modularity[:10], self._fewest)]
        return html_table(self._summary(), ["communities", "modularity"], rows, len(self._replay.modularity))


def check_k(graph: Graph, k: int, components: int) -> int:
    if not components <= k <= graph.n:
        raise GraphError(
            f"k={k} is impossible: the graph has {components} component{'s' * (components != 1)} and {graph.n} nodes, "
            f"so k must be from {components} to {graph.n}"
        )
    return k
