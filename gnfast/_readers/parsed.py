"""What every reader is given, and what it gives back."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from gnfast._edges.rows import Rows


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


@dataclass
class Parsed:
    format: str
    rows: Rows
    is_arc: bool | NDArray[np.bool_] | None = None  # what the file says of all rows, or of each; None if nothing
    notes: dict[str, str] = field(default_factory=dict)  # for `gnfast info`
    communities: dict[int, list[str]] = field(default_factory=dict)  # node index -> the communities that it names


def column_name(name: str) -> str:
    return "weight" if name.lower() == "weight" else name


def is_identifier_column(name: str) -> bool:
    """Whether a column of this name numbers the edges, and so says nothing about them."""
    return name.lower() in ("id", "index", "key", "networkx_key", "#") or name.startswith("Unnamed: ")
