"""Disjoint communities, and what they share with overlapping ones."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any, overload

import numpy as np
from numpy.typing import NDArray

from gnfast._edges.labels import Labels
from gnfast._pickles import pickled
from gnfast._results.tables import SHOWN, html_table
from gnfast._utils.arrays import frozen
from gnfast._utils.errors import import_optional
from gnfast._utils.types import Indices, Label


class Communities(Sequence[frozenset[Label]]):
    """What `Partition` and `Cover` share: a sequence of frozensets of labels, largest first."""

    @property
    def _sets(self) -> tuple[frozenset[Label], ...]:
        raise NotImplementedError

    def _summary(self) -> str:
        raise NotImplementedError

    @overload
    def __getitem__(self, index: int) -> frozenset[Label]: ...
    @overload
    def __getitem__(self, index: slice) -> list[frozenset[Label]]: ...
    def __getitem__(self, index: int | slice) -> frozenset[Label] | list[frozenset[Label]]:
        return list(self._sets[index]) if isinstance(index, slice) else self._sets[index]

    def __iter__(self) -> Iterator[frozenset[Label]]:
        return iter(self._sets)

    def __len__(self) -> int:
        return len(self._sets)

    def __eq__(self, other: object) -> bool:
        """Equal to any sequence of the same sets, in any order."""
        if not isinstance(other, Sequence) or not all(isinstance(group, set | frozenset) for group in other):
            return NotImplemented
        return len(self) == len(other) and set(self) == set(map(frozenset, other))

    def __hash__(self) -> int:
        return hash(frozenset(self))

    def __repr__(self) -> str:
        sizes = ", ".join(str(len(group)) for group in self[:SHOWN]) + (", ..." if len(self) > SHOWN else "")
        return f"<{self._summary()}; sizes [{sizes}]>"

    def _repr_html_(self) -> str:
        rows = [
            (i, len(group), ", ".join(sorted(map(str, group))[:SHOWN]) + (", ..." if len(group) > SHOWN else ""))
            for i, group in enumerate(self[:SHOWN])
        ]
        return html_table(self._summary(), ["community", "size", "members"], rows, len(self))


class Partition(Communities):
    """Disjoint communities: frozensets of labels, largest first, and among equals by their first node.

    `louvain`, `leiden` and the cuts of a `Dendrogram` return one; there is no need to build it yourself.

    Parameters
    ----------
    labels
        The labels of the nodes, as a `Graph` holds them.
    groups : ndarray of int
        A small non-negative number for each node, in any order and with gaps.
    modularity : float
        The modularity of the communities.
    levels : sequence of Partition, optional
        The partitions that led to this one, finest first.
    quality : float, optional
        The value of the objective that was maximised, if that is not `modularity`.
    resolution : float or None, default 1
        The resolution of that objective.

    Examples
    --------
    >>> from gnfast import leiden
    >>> parts = leiden([("a", "b"), ("b", "c"), ("c", "a"), ("d", "e")], seed=0)
    >>> parts
    <Partition of 5 nodes into 2 communities, modularity 0.3750; sizes [3, 2]>
    >>> sorted(parts[1]), parts.membership.tolist(), parts.to_dict()["e"]
    (['d', 'e'], [0, 0, 0, 1, 1], 1)
    """

    def __init__(
        self,
        labels: Labels,
        groups: NDArray[np.integer[Any]],
        modularity: float,
        levels: Sequence[Partition] = (),
        *,
        quality: float | None = None,
        resolution: float | None = 1.0,
    ) -> None:
        sizes = np.bincount(groups)
        first_nodes = np.full(len(sizes), len(groups))
        np.minimum.at(first_nodes, groups, np.arange(len(groups)))
        order = np.lexsort((first_nodes, -sizes))
        rank = np.empty(len(sizes), dtype=np.int32)
        rank[order] = np.arange(len(sizes))
        self._labels, self._modularity, self._levels = labels, float(modularity), tuple(levels)
        self._quality, self._resolution = float(modularity if quality is None else quality), resolution
        self._membership: Indices = frozen(rank[groups])
        self._sizes = sizes[order[: np.count_nonzero(sizes)]]

    @property
    def membership(self) -> Indices:
        """Each node's place in this sequence, in the order of `graph.nodes`."""
        return self._membership

    @property
    def modularity(self) -> float:
        """With directions ignored, at the `resolution` that the call was given, or at 1 after CPM."""
        return self._modularity

    @property
    def quality(self) -> float:
        """The value of the objective that was maximised, at `resolution`."""
        return self._quality

    @property
    def resolution(self) -> float | None:
        """The one that was given, or that `k` led to. A pickle from version 0.1 does not hold it, and gives `None`."""
        return self._resolution

    @property
    def levels(self) -> tuple[Partition, ...]:
        """From Louvain and Leiden, the partition after each level, finest first. Otherwise empty."""
        return self._levels

    def to_dict(self) -> dict[Label, int]:
        """Label -> place of its community."""
        return dict(zip(self._labels.items, self._membership.tolist(), strict=True))

    def to_pandas(self) -> Any:
        """A Series named `community`, indexed by `node`."""
        pandas = import_optional("pandas", "pandas")
        index = pandas.Index(list(self._labels.items), name="node", tupleize_cols=False)
        return pandas.Series(self._membership.astype(np.int64), index=index, name="community")

    @cached_property
    def _sets(self) -> tuple[frozenset[Label], ...]:
        members = self._labels.take(np.argsort(self._membership, kind="stable"))
        stops = np.cumsum(self._sizes).tolist()
        return tuple(frozenset(members[start:stop]) for start, stop in zip([0, *stops], stops, strict=False))

    def __len__(self) -> int:
        return len(self._sizes)

    def __reduce__(self) -> tuple[Any, ...]:
        state = self._labels.values, self._membership, self.modularity, self.levels, self._quality, self._resolution
        return pickled("Partition", *state)

    @classmethod
    def _unpickled(
        cls,
        labels: Any,
        groups: Indices,
        modularity: float,
        levels: Sequence[Partition],
        quality: float | None = None,
        resolution: float | None = None,
    ) -> Partition:
        return cls(Labels(labels), groups, modularity, levels, quality=quality, resolution=resolution)

    def _scores(self) -> str:
        other = f", quality {self._quality:.6g} at resolution {self._resolution or 0:.4g}"
        return f"modularity {self.modularity:.4f}" + ("" if self._quality == self.modularity else other)

    def _summary(self) -> str:
        return f"Partition of {len(self._labels):,} nodes into {len(self):,} communities, {self._scores()}"
