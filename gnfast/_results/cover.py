"""Overlapping communities."""

from __future__ import annotations

from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gnfast._edges.labels import Labels
from gnfast._pickles import pickled
from gnfast._results.members import Members
from gnfast._results.partition import Communities
from gnfast._utils.arrays import frozen
from gnfast._utils.errors import import_optional
from gnfast._utils.types import Floats, Label


class Cover(Communities):
    """Communities that may overlap and leave nodes out: frozensets of labels, largest first.

    `bigclam` returns it; the constructor is not public.

    Attributes
    ----------
    affiliation : ndarray of float, shape (n, k)
        How strongly each node belongs to each community.
    unassigned : frozenset
        The nodes that are in no community.

    Examples
    --------
    >>> import gnfast
    >>> from itertools import combinations
    >>> cover = gnfast.bigclam([*combinations("abcd", 2), *combinations("defg", 2)], 2, seed=0)
    >>> len(cover), cover.to_dict()["d"]
    (2, (0, 1))
    """

    def __init__(self, labels: Labels, affiliation: Any, threshold: float) -> None:
        """A node belongs where its `affiliation`, dense or sparse, reaches `threshold`.

        Repeated communities are dropped, and so are those that hold no pair of nodes.
        """
        from scipy.sparse import csc_array

        matrix = csc_array(affiliation).sorted_indices()
        distinct: dict[bytes, tuple[int, NDArray[np.intp]]] = {}
        for column, (start, stop) in enumerate(pairwise(matrix.indptr.tolist())):
            nodes = matrix.indices[start:stop][matrix.data[start:stop] >= threshold].astype(np.intp)
            if len(nodes) > 1:
                distinct.setdefault(nodes.tobytes(), (column, nodes))
        kept = sorted(distinct.values(), key=lambda entry: (-len(entry[1]), entry[1][0]))
        self._labels, self._threshold = labels, threshold
        self._columns = matrix[:, [column for column, _ in kept]]
        self._members = Members(
            labels,
            np.concatenate([np.empty(0, np.intp), *(nodes for _, nodes in kept)]),
            np.repeat(np.arange(len(kept)), np.array([len(nodes) for _, nodes in kept], dtype=np.intp)),
            len(kept),
            ordered=True,
        )

    @property
    def affiliation(self) -> Floats:
        """The matrix F: a row for each of `graph.nodes`, and a column for each community of this sequence."""
        return self._affiliation

    @cached_property
    def _affiliation(self) -> Floats:
        return frozen(self._columns.toarray(order="C"))

    @property
    def unassigned(self) -> frozenset[Label]:
        """The nodes that are in no community."""
        memberships = np.bincount(self._members.nodes, minlength=len(self._labels))
        return frozenset(self._labels.take(np.flatnonzero(memberships == 0)))

    def to_dict(self) -> dict[Label, tuple[int, ...]]:
        """Label -> places of its communities, ascending; empty for an unassigned node."""
        places: list[list[int]] = [[] for _ in range(len(self._labels))]
        for node, group in zip(self._members.nodes.tolist(), self._members.groups.tolist(), strict=True):
            places[node].append(group)
        return dict(zip(self._labels.items, map(tuple, places), strict=True))

    def to_pandas(self) -> Any:
        """A Series named `community`, indexed by `node`, with a row for each membership."""
        pandas = import_optional("pandas", "pandas")
        order = np.argsort(self._members.nodes, kind="stable")
        index = pandas.Index(self._labels.take(self._members.nodes[order]), name="node", tupleize_cols=False)
        return pandas.Series(self._members.groups[order].astype(np.int64), index=index, name="community")

    @cached_property
    def _sets(self) -> tuple[frozenset[Label], ...]:
        members = self._labels.take(self._members.nodes)
        bounds = [0, *np.cumsum(self._members.sizes).tolist()]
        return tuple(frozenset(members[start:stop]) for start, stop in pairwise(bounds))

    def __reduce__(self) -> tuple[Any, ...]:
        columns = self._columns
        return pickled("Cover", self._labels.values, (columns.data, columns.indices, columns.indptr), self._threshold)

    @classmethod
    def _unpickled(cls, labels: Any, columns: tuple[Any, Any, Any], threshold: float) -> Cover:
        from scipy.sparse import csc_array

        return cls(Labels(labels), csc_array(columns, shape=(len(labels), len(columns[2]) - 1)), threshold)

    def _summary(self) -> str:
        return f"Cover of {len(self._labels):,} nodes by {len(self):,} communities, {len(self.unassigned):,} unassigned"
