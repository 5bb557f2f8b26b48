"""The attributes of a graph's nodes, and those of its edges that are not numbers."""

from __future__ import annotations

import pickle
from collections.abc import Iterator, Mapping
from typing import Any

from numpy.typing import NDArray

from gnfast._edges.columns import Column, is_text, objects
from gnfast._utils.arrays import frozen

_PLAIN = frozenset([str, int, float, bool, bytes, type(None)])


class Attributes(Mapping[str, Column]):
    """Name -> read-only column. Where the copies of a repeated edge differed, `mixed` has an example by name."""

    def __init__(self, columns: Mapping[str, Column], mixed: Mapping[str, str] | None = None) -> None:
        self.columns = {name: frozen(values) for name, values in columns.items()}
        self.mixed = dict(mixed or {})

    def __getitem__(self, name: str) -> Column:
        return self.columns[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self.columns)

    def __len__(self) -> int:
        return len(self.columns)

    def subset(self, places: NDArray[Any]) -> Attributes:
        return Attributes({name: values[places] for name, values in self.items()}, self.mixed) if self else self

    def picklable(self) -> dict[str, Column]:
        """The columns, with text in place of objects that cannot be pickled, which must not cost the graph."""
        return {name: _picklable(values) for name, values in self.items()}

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (self.picklable(),)

    def __repr__(self) -> str:
        return f"<attributes: {', '.join(self) or 'none'}>"


NO_ATTRIBUTES = Attributes({})


def _picklable(column: Column) -> Column:
    if is_text(column) and not _PLAIN.issuperset(map(type, column)):
        try:
            pickle.dumps(column)
        except (AttributeError, RuntimeError, TypeError, ValueError, pickle.PicklingError):
            return objects([value if type(value) in _PLAIN else str(value) for value in column])
    return column
