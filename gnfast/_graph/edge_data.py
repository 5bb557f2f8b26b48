"""The columns of numbers that a graph's edges carry."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from numpy.typing import NDArray

from gnfast._utils.arrays import frozen
from gnfast._utils.errors import GraphError
from gnfast._utils.types import Floats


class EdgeData(Mapping[str, Floats]):
    """Name -> one float an edge. A column whose repeated edges disagree is listed, but raises when it is used.

    For such a column, `conflicts` has the error and `least` the least value of each edge, which serves as a length.
    """

    __module__ = "gnfast._graph"  # as pickles name it

    def __init__(
        self, columns: dict[str, Floats], conflicts: dict[str, str], least: dict[str, Floats] | None = None
    ) -> None:
        self.columns = {name: frozen(values) for name, values in columns.items()}
        self.conflicts = conflicts
        self.least = {name: frozen(values) for name, values in (least or {}).items()}

    def subset(self, edges: NDArray[Any]) -> EdgeData:
        columns, least = ({name: values[edges] for name, values in part.items()} for part in (self.columns, self.least))
        return EdgeData(columns, dict(self.conflicts), least)

    def __getitem__(self, name: str) -> Floats:
        if name in self.conflicts:
            raise GraphError(self.conflicts[name])
        return self.columns[name]

    def __contains__(self, name: object) -> bool:
        return name in self.columns

    def __iter__(self) -> Iterator[str]:
        return iter(self.columns)

    def __len__(self) -> int:
        return len(self.columns)

    def __reduce__(self) -> tuple[Any, ...]:
        return EdgeData, (self.columns, self.conflicts, self.least)

    def __repr__(self) -> str:
        return f"<edge data: {', '.join(self) or 'none'}>"
