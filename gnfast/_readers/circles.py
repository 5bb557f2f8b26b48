"""SNAP's `.circles` files: a line has the name of a circle, and then its members."""

from __future__ import annotations

from gnfast._readers.text.cells import Dialect, records, records_from
from gnfast._readers.text.source import TextSource


def members_of_circles(text: TextSource) -> list[list[str]]:
    """The members of each circle. Its name may hold spaces if tabs follow."""
    rows = records_from(text, Dialect("\t", "#"), 1) if "\t" in text.peek(2**16) else records(text)
    return [" ".join(cells[1:]).split() for _, cells in rows]
