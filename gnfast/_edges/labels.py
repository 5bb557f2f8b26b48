"""Node labels, and the way between them and the indices that kernels see."""

from __future__ import annotations

import numbers
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gnfast._kernels.arrays.rows import number_densely
from gnfast._utils.errors import GraphError
from gnfast._utils.types import Edge, Indices, Label

MAX_NODES = 2**30
_INTEGER_ID = re.compile(r"(0|-?[1-9][0-9]{0,999})(?:\.0)?")


class Labels:
    """Distinct labels in order. Integers stay in an array until somebody asks for objects."""

    def __init__(self, values: NDArray[np.int64] | Sequence[Label]) -> None:
        if len(values) > MAX_NODES:
            raise GraphError(f"{len(values):,} nodes are more than the limit of {MAX_NODES:,}")
        self.values = values

    @classmethod
    def checked(cls, nodes: Iterable[Label]) -> Labels:
        """Labels from a user's `nodes=`."""
        if isinstance(nodes, range) and len(nodes) > MAX_NODES:
            return cls(nodes)  # refused before it is spelled out
        try:
            labels = cls(nodes.tolist() if isinstance(nodes, np.ndarray) else list(nodes))
            distinct = len(labels.index)
        except TypeError as error:
            raise GraphError(f"nodes must be an iterable of hashable labels: {error}") from None
        if distinct < len(labels):
            raise GraphError(f"nodes lists {Counter(labels.items).most_common(1)[0][0]!r} more than once")
        return labels

    def __len__(self) -> int:
        return len(self.values)

    def __reduce__(self) -> tuple[Any, ...]:
        return Labels, (self.values,)

    @cached_property
    def items(self) -> tuple[Label, ...]:
        return tuple(self.values.tolist() if isinstance(self.values, np.ndarray) else self.values)

    @cached_property
    def index(self) -> dict[Label, int]:
        return dict(zip(self.items, range(len(self)), strict=True))

    def take(self, indices: NDArray[np.integer[Any]]) -> list[Label]:
        if isinstance(self.values, np.ndarray):
            return self.values[indices].tolist()  # type: ignore[no-any-return]
        return list(map(self.values.__getitem__, indices.tolist()))

    def subset(self, indices: NDArray[np.integer[Any]]) -> Labels:
        return Labels(self.values[indices] if isinstance(self.values, np.ndarray) else self.take(indices))

    def pairs(self, ends: Indices) -> list[Edge]:
        return list(zip(self.take(ends[:, 0]), self.take(ends[:, 1]), strict=True))

    def locate(self, labels: Iterable[Label], argument: str) -> Indices:
        """The indices of `labels`; an unknown one is an error that names the `argument` it came in."""
        try:
            return np.fromiter(map(self.index.__getitem__, labels), dtype=np.int32)
        except KeyError as error:
            raise GraphError(f"{argument}: {error.args[0]!r} is not a node of the graph") from None
        except TypeError as error:
            raise GraphError(f"{argument} must be a collection of nodes: {error}") from None


def number_integers(pairs: NDArray[np.int64]) -> tuple[Labels, Indices]:
    """Labels in ascending order, and `pairs` as indices into them."""
    if not pairs.size:
        return Labels(np.empty(0, np.int64)), np.empty((0, 2), np.int32)
    low, high = int(pairs.min()), int(pairs.max())
    if low < 0 or high > 4 * pairs.size:
        values, inverse = np.unique(pairs, return_inverse=True)
        return Labels(values), inverse.reshape(-1, 2).astype(np.int32)
    values, indices = number_densely(np.ascontiguousarray(pairs), high + 1)
    return Labels(values), indices


def number_objects(flat: Sequence[Label]) -> tuple[Labels, Indices]:
    """The same for any hashables, given as u0, v0, u1, v1, ...: integers ascend, others keep their first place."""
    try:
        distinct: list[Any] = list(dict.fromkeys(flat))
    except TypeError:
        place = next(i for i, label in enumerate(flat) if not _is_hashable(label))
        raise GraphError(f"row {place // 2}: {flat[place]!r} cannot be a node, because it is not hashable") from None
    for label in distinct:
        if label is None or (isinstance(label, float | np.floating) and label != label):
            raise GraphError(f"row {flat.index(label) // 2}: a node is missing ({label!r})")
    if all(isinstance(label, int | np.integer) for label in distinct):
        distinct.sort()
    labels = Labels(distinct)
    return labels, labels.locate(flat, "edges").reshape(-1, 2)


def _is_hashable(label: object) -> bool:
    try:
        hash(label)
    except TypeError:
        return False
    return True


def integer_id(text: str) -> int | None:
    """The integer that `text` spells. A table with a gap in a column of ids writes 7 as 7.0."""
    return int(found[1]) if (found := _INTEGER_ID.fullmatch(text)) else None


def find_node(labels: Labels, label: Label) -> int:
    """The index of `label`, or -1. One file may make an integer of the id that another keeps as text."""
    node = labels.index.get(label)
    if node is not None:
        return node
    if isinstance(label, str):
        number = integer_id(label)
        return -1 if number is None else labels.index.get(number, labels.index.get(str(number), -1))
    return labels.index.get(str(label), -1) if isinstance(label, numbers.Integral) else -1
