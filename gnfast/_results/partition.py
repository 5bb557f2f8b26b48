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
    """Disjoint communities: frozensets of labels, largest first, and among equals by their first node."""

    def __init__(
        self, labels: Labels, groups: NDArray[np.integer[Any]], modularity: float, levels: Sequence[Partition] = ()
    ) -> None:
        """`groups` gives each node a small non-negative number, in any order and with gaps."""
        sizes = np.bincount(groups)
        first_nodes = np.full(len(sizes), len(groups))
        np.minimum.at(first_nodes, groups, np.arange(len(groups)))
        order = np.lexsort((first_nodes, -sizes))
        rank = np.empty(len(sizes), dtype=np.int32)
        rank[order] = np.arange(len(sizes))
        self._labels, self._modularity, self._levels = labels, float(modularity), tuple(levels)
        self._membership: Indices = frozen(rank[groups])
        self._sizes = sizes[order[: np.count_nonzero(sizes)]]

    @property
    def membership(self) -> Indices:
        """Each node's place in this sequence, in the order of `graph.nodes`."""
        return self._membership

    @property
    def modularity(self) -> float:
        return self._modularity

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
        return pickled("Partition", self._labels.values, self._membership, self._modularity, self.levels)

    @classmethod
    def _unpickled(cls, labels: Any, groups: Indices, modularity: float, levels: Sequence[Partition]) -> Partition:
        return cls(Labels(labels), groups, modularity, levels)

    def _summary(self) -> str:
        nodes = len(self._labels)
        return f"Partition of {nodes:,} nodes into {len(self):,} communities, modularity {self._modularity:.4f}"
