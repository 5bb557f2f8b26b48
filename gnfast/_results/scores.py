"""Scores of nodes or edges, and their ranking."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from gnfast._graph.graph import Graph
from gnfast._pickles import pickled
from gnfast._results.tables import SHOWN, html_table
from gnfast._utils.arrays import frozen
from gnfast._utils.errors import check_integer, import_optional
from gnfast._utils.types import Floats


class Scores(Mapping[Any, float]):
    """A read-only mapping from a node, or from an edge in either orientation, to its score.

    The betweenness functions return it; the constructor is not public.

    Attributes
    ----------
    array : ndarray of float
        The scores in the order of `graph.nodes` or `graph.edges`.
    samples : int or None
        The number of sources or paths drawn, or `None` for an exact result.

    Examples
    --------
    >>> import gnfast
    >>> scores = gnfast.edge_betweenness([("a", "b"), ("b", "c"), ("c", "d")])
    >>> scores["b", "a"], scores.top(1)
    (3.0, [(('b', 'c'), 4.0)])
    """

    def __init__(self, graph: Graph, array: Floats, *, of_edges: bool, samples: int | None = None) -> None:
        self._graph, self._array, self._of_edges, self._samples = graph, frozen(array), of_edges, samples

    @property
    def array(self) -> Floats:
        """The scores in the order of `graph.nodes` or `graph.edges`."""
        return self._array

    @property
    def samples(self) -> int | None:
        """The number of sources or paths drawn, or `None` for an exact result."""
        return self._samples

    def top(self, n: int = 10) -> list[tuple[Any, float]]:
        """The `n` highest scores as `(key, score)`. Scores tied within a relative 1e-9 keep the graph's order."""
        best = ranking(self._array)[: check_integer("n", n, 0)]
        labels = self._graph._labels
        keys = labels.pairs(self._graph._ends[best]) if self._of_edges else labels.take(best)
        return list(zip(keys, self._array[best].tolist(), strict=True))

    def to_pandas(self) -> Any:
        """A Series named `betweenness`, indexed by `node`, or by `source` and `target`."""
        pandas = import_optional("pandas", "pandas")
        index = pandas.Index(list(self._graph.nodes), name="node", tupleize_cols=False)
        if self._of_edges:
            index = pandas.MultiIndex([index, index], self._graph._ends.T, names=["source", "target"])
        return pandas.Series(self._array.copy(), index=index, name="betweenness")

    @cached_property
    def _places(self) -> Mapping[Any, int]:
        return {edge: i for i, edge in enumerate(self._graph.edges)} if self._of_edges else self._graph._labels.index

    def __getitem__(self, key: Any) -> float:
        place = self._places.get(key)
        if place is None and self._of_edges and not self._graph.directed and isinstance(key, tuple):
            place = self._places.get(key[::-1])
        if place is None:
            raise KeyError(key)
        return float(self._array[place])

    def __iter__(self) -> Iterator[Any]:
        return iter(self._graph.edges if self._of_edges else self._graph.nodes)

    def __len__(self) -> int:
        return len(self._array)

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self._array, dtype=dtype) if copy else np.asarray(self._array, dtype=dtype)

    def __reduce__(self) -> tuple[Any, ...]:
        return pickled("Scores", self._graph, self._array, self._of_edges, self._samples)

    @classmethod
    def _unpickled(cls, graph: Graph, array: Floats, of_edges: bool, samples: int | None) -> Scores:
        return cls(graph, array, of_edges=of_edges, samples=samples)

    def _summary(self) -> str:
        how = "exact" if self._samples is None else f"from {self._samples:,} samples"
        return f"Scores of {len(self):,} {'edges' if self._of_edges else 'nodes'}, {how}"

    def __repr__(self) -> str:
        best = ", ".join(f"{key!r}: {score:.6g}" for key, score in self.top(3))
        return f"<{self._summary()}; top {{{best}}}>"

    def _repr_html_(self) -> str:
        rows = [(key, f"{score:.6g}") for key, score in self.top(SHOWN)]
        return html_table(self._summary(), ["edge" if self._of_edges else "node", "betweenness"], rows, len(self))


TIE_TOLERANCE = 1e-9


def ranking(scores: Floats) -> NDArray[np.intp]:
    """Indices by falling score, with tied scores in index order, so that rounding never decides."""
    order = np.argsort(-scores, kind="stable")
    falling = scores[order]
    tier = np.zeros(len(order), dtype=np.int64)
    np.cumsum(falling[1:] < falling[:-1] * (1 - TIE_TOLERANCE), out=tier[1:])
    return order[np.argsort(tier * len(order) + order, kind="stable")]
