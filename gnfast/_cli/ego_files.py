"""The small files of `gnfast ego`: lists of users, true circles, and CSV that is written as the results come."""

from __future__ import annotations

import csv
import io
import shutil
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from itertools import repeat
from pathlib import Path
from typing import IO, TypeAlias

from gnfast._edges.labels import find_node
from gnfast._graph.graph import Graph
from gnfast._io.writing import send
from gnfast._readers.text.guard import guarded, unguarded
from gnfast._readers.text.source import open_text
from gnfast._results.cover import Cover
from gnfast._utils.atomic import COMPRESSED_ENDINGS, replacing
from gnfast._utils.errors import GraphError
from gnfast._utils.messages import shown, warn
from gnfast._utils.types import Label
from gnfast.ego._circles import Found
from gnfast.ego._snap import read_circles
from gnfast.ego._tables import is_missing, open_table

Truth: TypeAlias = dict[Label, list[frozenset[Label]]]
Rows: TypeAlias = Iterable[Sequence[object]]

_SEPARATORS = {".csv": ",", ".tsv": "\t", ".txt": ",", "": ","}
_TRUTH_NAMES = {"user": ("user", "ego"), "node": ("node", "friend", "member"), "community": ("community", "circle")}


def _plain_name(path: str) -> Path:
    return Path(Path(path).stem if Path(path).suffix.lower() in COMPRESSED_ENDINGS else Path(path).name)


def separator_of(path: str | None) -> str:
    ending = "" if path is None else _plain_name(path).suffix.lower()
    if ending not in _SEPARATORS:
        raise GraphError(f"{path}: this is written as a table, so the name must end in .csv or .tsv, or that and .gz")
    return _SEPARATORS[ending]


@contextmanager
def writing_csv(path: str | None, header: list[str]) -> Iterator[Callable[[Rows], None]]:
    """A function that passes rows on at once, to standard output or to `path`."""
    separator, calls = separator_of(path), 0
    with nullcontext() if path in (None, "-") else _keeping_part(str(path), lambda: calls > 1) as file:

        def write(rows: Rows) -> None:
            nonlocal calls
            text = io.StringIO()
            csv.writer(text, delimiter=separator, lineterminator="\n").writerows(rows)
            if file is None:
                send([text.getvalue().encode(errors="backslashreplace").decode()], "-")
                sys.stdout.flush()
            else:
                file.write(text.getvalue().encode(errors="backslashreplace"))
            calls += 1

        write([header])
        yield write


@contextmanager
def _keeping_part(path: str, has_rows: Callable[[], bool]) -> Iterator[IO[bytes]]:
    """Like `replacing`, but when the work is cut short, what was written is kept as `NAME.partial.csv`."""
    given = Path(path).expanduser()
    if given.is_symlink() or (given.exists() and not given.is_file()):
        with replacing(given) as file:
            yield file
        return
    stem = _plain_name(path).stem
    part = given.with_name(f"{stem}.partial{given.name.removeprefix(stem)}")
    failure: BaseException | None = None
    with replacing(part) as file:
        try:
            yield file
        except (KeyboardInterrupt, ConnectionError, MemoryError, GraphError) as error:
            if not has_rows():
                raise
            failure = error
    if failure is not None:
        warn(f"the users that were done are in {part}")
        raise failure
    if given.exists():
        shutil.copymode(given, part)
    part.replace(given)


def circle_rows(user: Label, found: Found) -> Rows:
    """A row for each friend and circle. A friend whom BigCLAM puts in none has an empty community."""
    labels = found._labels
    names = labels.values.tolist() if hasattr(labels.values, "tolist") else map(guarded, labels.values)
    if not isinstance(found, Cover):
        return zip(repeat(guarded(user)), names, found.membership.tolist())
    memberships = zip(names, found.to_dict().values(), strict=True)
    return [(guarded(user), name, place) for name, places in memberships for place in places or ("",)]


def chosen_users(graph: Graph, words: list[str], path: str | None, encoding: str | None) -> list[Label]:
    """The users that `--users` and `--users-file` name. A word that is no user may be several, joined by commas."""
    labels = graph._labels
    named = [
        ("--users", name)
        for word in words
        for name in ([word] if find_node(labels, word) >= 0 else map(str.strip, word.split(",")))
    ]
    if path is not None:
        with open_text(path, encoding) as text:
            for number, line in enumerate(map(str.strip, text), start=1):
                name = line.rstrip(",;\t")
                name = unguarded(name[1:-1].replace('""', '"') if name[:1] == name[-1:] == '"' else name)
                is_remark = not name or name.startswith("#") or name.lower() in ("user", "users", "id", "user_id")
                if find_node(labels, line) >= 0:
                    named.append((text.name, line))
                elif find_node(labels, name) >= 0 or not is_remark:
                    named.append((f"{text.name}, line {number}", name))
        if not named:
            raise text.error("lists no user")
    for place, name in named:
        if find_node(labels, name) < 0:
            raise GraphError(f"{place}: {shown(name)} is not a user of the graph")
    return list(dict.fromkeys(graph.nodes[find_node(labels, name)] for _, name in named))


def read_truth(path: str, graph: Graph, users: list[Label] | None, encoding: str | None) -> Truth:
    """User -> true circles, from a table of `user,node,community`, a SNAP `.circles` file, or a folder of these."""
    strangers: dict[Label, None] = {}

    def known(name: Label) -> Label:
        node = find_node(graph._labels, name)
        if node < 0:
            strangers[name] = None
        return name if node < 0 else graph.nodes[node]

    groups: dict[Label, dict[object, list[Label]]] = {}
    if Path(path).is_dir() or _plain_name(path).suffix == ".circles":
        paths = sorted(Path(path).glob("*.circles*")) if Path(path).is_dir() else [Path(path)]
        for file in paths:
            name = _plain_name(str(file)).stem
            is_for_the_one_user = len(paths) == len(users or ()) == 1 and find_node(graph._labels, name) < 0
            user = users[0] if users and is_for_the_one_user else known(name)
            groups[user] = dict(enumerate([*map(known, circle)] for circle in read_circles(file, encoding)))
    else:
        with open_table(path, "--truth", encoding) as table:
            layout = table.layout(_TRUTH_NAMES, 3, None, lambda cells: False)
            for place, cells in table.rows:
                is_unassigned = len(cells) == layout.places[2] > max(layout.places[:2])
                if not layout.is_header(cells):
                    user, node, circle = table.pick(
                        layout, place, [*cells, ""] if is_unassigned and layout.header else cells
                    )
                    user, node = known(table.label(user, "user", place)), known(table.label(node, "node", place))
                    if not is_missing(circle):
                        groups.setdefault(user, {}).setdefault(circle, []).append(node)
    if not groups:
        raise GraphError(f"{path}: holds no circles")
    if strangers:
        warn(f"{path}: {len(strangers):,} of its people are not in the graph, such as {shown(next(iter(strangers)))}")
    return {
        user: [circle for members in named.values() if (circle := frozenset(members) - {user})]
        for user, named in groups.items()
    }
