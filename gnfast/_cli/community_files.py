"""Files of communities: tables of nodes and their communities, SNAP's circles, and graphs that `write` made."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import Any

from gnfast._readers.files import communities_of_file
from gnfast._readers.text.cells import BLANKS, Dialect, Record, find_dialect, records, records_from
from gnfast._readers.text.guard import unguarded
from gnfast._readers.text.numbers import is_missing, is_number
from gnfast._readers.text.source import TextSource, open_text
from gnfast._utils.messages import shown

# Headers, the likeliest first, without case and punctuation.
_NODE_NAMES = ("node", "nodeid", "id", "vertex", "name", "member", "user", "label")
_COMMUNITY_NAMES = (
    "community", "communityid", "modularityclass", "cluster", "group", "class", "circle", "partition", "membership",
    "label", "target",
)  # fmt: skip
_ROWS_TO_JUDGE = 200
_CIRCLES_ADVICE = "if each line is a name and its members, end the file's name with .circles"


def read_communities(source: Any, encoding: str | None = None) -> list[set[str]]:
    """The communities that are not empty. Nodes stay text, so that two files agree whatever else each one holds."""
    with open_text(source, encoding) as text:
        groups: Iterable[Iterable[Any]] | None
        if text.ending == ".circles" or re.match(r"\s*circle0\s", text.peek(100)):
            groups = _circles(text)
        elif (groups := communities_of_file(text)) is None:
            groups = _table(text)
        communities = [members for group in groups if (members := set(map(str, group)))]
        if not communities:
            raise text.error("holds no communities")
        return communities


def _circles(text: TextSource) -> Iterator[list[str]]:
    """A line has the circle's name, which may hold spaces if tabs follow, and then its members."""
    rows = records_from(text, Dialect("\t", "#"), 1) if "\t" in text.peek(2**16) else records(text)
    return (" ".join(cells[1:]).split() for _, cells in rows)


def _table(text: TextSource) -> Iterable[list[str]]:
    dialect = find_dialect(text.peek(2**16).split("\n"), text.ending)
    is_csv = dialect.delimiter != BLANKS  # only there are labels guarded, and only there can a cell be left out
    rows = records_from(text, dialect, 1)
    head = list(islice(rows, _ROWS_TO_JUDGE))
    start, node, community, width = _layout(text, head)
    header = head[start - 1][1] if start else []
    user = header.index("user") if "user" in header and header[node] != "user" else None
    groups: dict[str, list[str]] = defaultdict(list)
    users = set()
    for line, cells in chain(head[start:], rows):
        if len(cells) > width or len(cells) <= node or (is_csv and not cells[node]):
            advice = "" if start else f"; name the columns node and community, or, {_CIRCLES_ADVICE}"
            raise text.error(f"expected a node and its community, got {shown(' | '.join(cells))}{advice}", line)
        if cells == header:  # two files were joined
            continue
        if user is not None:
            users.add(tuple(cells[user : user + 1]))
            if len(users) > 1:
                raise text.error("a second user's circles start here; compare one user's at a time", line)
        if community < len(cells) and not is_missing(cells[community]):
            groups[cells[community]].append(unguarded(cells[node]) if is_csv else cells[node])
        elif is_csv and not start and len(cells) < width and len(cells[node].split()) > 1:
            raise text.error(f"{shown(cells[node])} lacks the delimiter of the other lines", line)
    return groups.values()


def _layout(text: TextSource, head: list[Record]) -> tuple[int, int, int, int]:
    """The first row of data, the columns of the node and of its community, and the number of columns."""
    rows = [cells for _, cells in head]
    if rows and max(map(len, rows)) == 1:
        raise text.error(f"expected a node and its community, got only {shown(rows[0][0])}", head[0][0])
    for place, cells in enumerate(rows[:10]):  # a title may stand above the header
        names = [re.sub(r"[\W_]", "", cell.lower()) for cell in cells]
        community = next((names.index(name) for name in _COMMUNITY_NAMES if name in names), None)
        node = next(
            (names.index(name) for name in _NODE_NAMES if name in names and name != names[community or 0]), None
        )
        if community is not None and node is not None:
            return place + 1, node, community, len(cells)
        if names == ["source", "target"] or names[:3] == ["source", "target", "weight"]:
            raise text.error("holds edges, not communities; gnfast communities finds those", head[place][0])
        if place == 0 and len(names) == 2 and names[1] == "community":
            return 1, 0, 1, 2
    # Any other header shows as words above numbers.
    below = [cells for cells in rows[1:] if len(cells) > 1 and not is_missing(cells[1])]
    is_header = bool(below) and any(
        all(is_number(cells[column]) for cells in below) and not is_missing(word) and not any(map(is_number, rows[0]))
        for column, word in enumerate(rows[0][:2])
    )
    return int(is_header), 0, 1, 2
