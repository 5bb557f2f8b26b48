"""What every reader is given, and what it gives back."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from gnfast._edges.rows import Rows
from gnfast._readers.catalog import FORMATS, SELECTING_OPTIONS
from gnfast._utils.errors import GraphError
from gnfast._utils.messages import option, shown


@dataclass(frozen=True)
class Options:
    """The options of `read` that concern the file. `None` leaves the matter to its content."""

    format: str | None = None
    columns: tuple[str | int, str | int] | None = None
    delimiter: str | None = None
    header: bool | None = None
    decimal: str | None = None
    comments: str | None = None
    labels: str | None = None
    sheet: str | int | None = None
    relation: str | int | None = None
    repeated: str | None = None
    length: str | None = None  # the column that the caller is about to use as lengths


@dataclass
class Parsed:
    format: str
    rows: Rows
    is_arc: bool | NDArray[np.bool_] | None = None  # what the file says of all rows, or of each; None if nothing
    notes: dict[str, str] = field(default_factory=dict)  # for `gnfast info`
    declared_text: frozenset[str] = frozenset()  # the edges' attributes that are not declared as numbers
    origin: dict[str, str] = field(default_factory=dict)  # for the same: the file, its format and its encoding


class Place(Protocol):
    def error(self, cause: str) -> GraphError: ...


def check_options(place: Place, format: str, options: Options) -> None:
    for name in SELECTING_OPTIONS:
        if getattr(options, name) is not None and name not in FORMATS[format].options:
            if name == "columns":
                raise place.error(f"is not a table, so it has no columns to choose; or give {option('format', 'csv')}")
            raise place.error(f"is in the format {format}, which has no {name} to choose")


def chosen(place: Place, argument: str, wanted: str | int | None, names: list[str], what: str = "") -> int:
    """Which of `names` the `argument` picks: by name, or else by position from 0. One alone needs no picking."""
    what = what or argument
    listed = ", ".join(map(shown, names[:20])) + ", ..." * (len(names) > 20)
    if wanted is None:
        if len(names) == 1:
            return 0
        raise place.error(f"holds {len(names)} {what}s ({listed}); choose one, as in {option(argument, names[0])}")
    for spelling in (str, str.casefold) if isinstance(wanted, str) else ():
        if spelling(str(wanted)) in (spelled := list(map(spelling, names))):
            return spelled.index(spelling(str(wanted)))
    if str(wanted).isdecimal() and len(str(wanted)) < 19 and int(wanted) < len(names):
        return int(wanted)
    raise place.error(f"has no {what} {shown(wanted)}; {argument} must be one of {listed or 'none'}")


def column_name(name: str) -> str:
    return "weight" if name.lower() == "weight" else name


def is_identifier_column(name: str) -> bool:
    """Whether a column of this name numbers the edges, and so says nothing about them."""
    return name.lower() in ("id", "key", "networkx_key", "suid") or is_index_column(name)


def is_index_column(name: str) -> bool:
    """Whether it only counts the rows of a table, and so is not worth keeping."""
    return name.lower() in ("index", "#") or name.startswith("Unnamed: ")
