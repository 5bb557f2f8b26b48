"""Files of communities: tables of nodes and their communities, SNAP's circles, and graphs that `write` made."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable
from itertools import chain, islice
from typing import Any

from gnfast._readers.circles import members_of_circles
from gnfast._readers.files import communities_of_file
from gnfast._readers.table.header import find_header, places_of, plain_name, starts_with_header
from gnfast._readers.tables import table_text
from gnfast._readers.text.cells import BLANKS, Record, dialect_of, records_from
from gnfast._readers.text.guard import unguarded
from gnfast._readers.text.numbers import is_missing
from gnfast._readers.text.source import TextSource
from gnfast._readers.text.unpack import open_bytes
from gnfast._utils.messages import shown

# Headers, the likeliest first, without case and punctuation.
_NODE_NAMES = ("node", "nodeid", "id", "vertex", "name", "member", "user", "label")
_COMMUNITY_NAMES = (
    "community", "communityid", "modularityclass", "cluster", "group", "class", "circle", "partition", "membership",
    "label", "target",
)  # fmt: skip
_TOTAL_NAMES = ("total", "totals", "grandtotal", "sum", "summe", "gesamt", "totale", "итого", "合计", "合計")
_ROWS_TO_JUDGE = 200
_TITLE_ROWS = 10
_CIRCLES_ADVICE = "if each line is a name and its members, end the file's name with .circles"


def read_communities(source: Any, encoding: str | None = None) -> list[set[str]]:
    """The communities that are not empty. Nodes stay text, so that two files agree whatever else each one holds."""
    with open_bytes(source) as stream:
        text = table_text(stream, encoding, ("communities", "community"))
        groups: Iterable[Iterable[Any]] | None
        if text.ending == ".circles" or re.match(r"\s*circle0\s", text.peek(100)):
            groups = members_of_circles(text)
        elif (groups := communities_of_file(text)) is None:
            groups = _table(text)
        communities = [members for group in groups if (members := set(map(str, group)))]
        if not communities:
            raise text.error("holds no communities")
        return communities


def _table(text: TextSource) -> Iterable[list[str]]:
    dialect = dialect_of(text)
    is_csv = dialect.delimiter != BLANKS  # only there are labels guarded, and only there can a cell be left out
    rows = records_from(text, dialect, 1)
    head = list(islice(rows, _ROWS_TO_JUDGE))
    start, node, community, width = _layout(text, head)
    header = head[start - 1][1] if start else []
    user = header.index("user") if "user" in header and header[node] != "user" else None
    groups: dict[str, list[str]] = defaultdict(list)
    users = set()
    last: tuple[int, str] | None = None  # the line and the community of the last row that has one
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
            last = line, cells[community]
        elif is_csv and not start and len(cells) < width and len(cells[node].split()) > 1:
            raise text.error(f"{shown(cells[node])} lacks the delimiter of the other lines", line)
    if last is not None:
        _doubt_totals(text, groups, *last)
    return groups.values()


def _doubt_totals(text: TextSource, groups: dict[str, list[str]], line: int, community: str) -> None:
    """A sheet may end in a row of totals. It is left out among numbered nodes; among names, it could be a node."""
    name = groups[community][-1]
    if plain_name(name) not in _TOTAL_NAMES:
        return
    others = [(node, group) for group, nodes in groups.items() for node in nodes if node != name]
    if not others or len(others) + 1 < sum(map(len, groups.values())):
        return
    totals = {str(len(others)), str(sum(int(group) for _, group in others if group.isdecimal() and len(group) < 19))}
    if len(groups[community]) > 1 and community not in totals:
        return
    if all(node.isdecimal() for node, _ in others):
        groups[community].pop()
        text.warn(f"{shown(name)} was taken for a row of totals and left out; if it is a node, move it up", line)
    else:
        text.warn(f"{shown(name)} was read as a node; if this is a row of totals, delete it", line)


def _layout(text: TextSource, head: list[Record]) -> tuple[int, int, int, int]:
    """The first row of data, the columns of the node and of its community, and the number of columns."""
    rows = [cells for _, cells in head]
    if rows and max(map(len, rows)) == 1:
        raise text.error(f"expected a node and its community, got only {shown(rows[0][0])}", head[0][0])

    def columns_of(record: Record) -> tuple[int, int, int] | None:
        names = list(map(plain_name, record[1]))
        community, node = places_of(names, [_COMMUNITY_NAMES, _NODE_NAMES])
        if community is not None and node is not None:
            return node, community, len(names)
        if names == ["source", "target"] or names[:3] == ["source", "target", "weight"]:
            raise text.error("holds edges, not communities; gnfast communities finds those", record[0])
        return (0, 1, 2) if record is head[0] and names[1:] == ["community"] else None

    if found := find_header(head[:_TITLE_ROWS], columns_of):
        return found[0] + 1, *found[1]
    return int(starts_with_header(rows)), 0, 1, 2
