"""UCINET's DL: a header of keywords, then one or several matrices, written out or as lists of their entries."""

from __future__ import annotations

import re
from array import array
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import chain, islice
from typing import TypeAlias

import numpy as np

from gnfast._edges.columns import objects
from gnfast._edges.entries import of_entries
from gnfast._edges.rows import Rows
from gnfast._readers.ends import check_node_count, counted_labels, labels_of_texts, two_mode_rows
from gnfast._readers.pairs import number_on
from gnfast._readers.parsed import Options, Parsed, chosen
from gnfast._readers.text.numbers import is_missing
from gnfast._readers.text.source import TextSource
from gnfast._utils.messages import shown
from gnfast._utils.types import Indices

Line: TypeAlias = tuple[int, list[str]]
Entry: TypeAlias = tuple[int, int, float]  # a row, a column and a value

_WORD = re.compile(r'"([^"\n]*+)"|\'([^\'\n]*+)\'(?![^\s,])|([^\s,]++)')
_KEYWORD = re.compile(
    r"""(?<![^\s,:])(?:
        (?P<count>n[rcm]?)\s*+(?:=\s*+|\s(?=\d))(?P<number>\d{1,18}+)\b
      | format\b\s*+=?\s*+(?P<layout>\w++)
      | diagonal\s*+=?\s*+(?P<diagonal>present|absent|yes|no)\b
      | (?:(?P<side>row|col|column|matrix|level)s?\s++)?labels?\s*+(?:(?P<embedded>embedded)\b\s*+:?|:|$)
      | (?P<external>datafile)\b
    )""",
    re.IGNORECASE | re.VERBOSE | re.MULTILINE,
)
_DATA = re.compile(r"(?:^|[\s,])data\s*+:|^\s*+data\s*+$", re.IGNORECASE)
_LAYOUTS = {
    "fullmatrix": "fm", "upperhalf": "uh", "lowerhalf": "lh", "edgelist1": "el1", "edgelist2": "el2",
    "nodelist1": "nl1", "nodelist2": "nl2", "nodelist1b": "nl1b", "edgearray1": "ea1", "edgearray2": "ea2",
    "edgelist": "el1", "nodelist": "nl1", "edgearray": "ea1", "full": "fm",
}  # fmt: skip


class _Side:
    """The rows or the columns of the matrix, which the data names by label or by number from 1."""

    def __init__(self, text: TextSource, size: int | None, names: list[str], is_embedded: bool) -> None:
        self._text, self.size, self.names, self.is_embedded = text, size, names, is_embedded
        self._index = {name.upper(): place for place, name in enumerate(names)}  # UCINET ignores case
        self.highest = 0

    def place(self, word: str, line: int) -> int:
        if not self.is_embedded and word.isdecimal() and len(word) < 10:
            if 1 <= int(word) <= (self.size or int(word)):
                self.highest = max(self.highest, int(word))
                return int(word) - 1
        elif self.is_embedded or word.upper() in self._index:
            if self._index.setdefault(word.upper(), len(self.names)) == len(self.names):
                self.names.append(word)
            return self._index[word.upper()]
        nodes = "the number of a node" if self.size is None else f"one of the nodes 1 to {self.size:,}"
        raise self._text.error(f"{shown(word)} is not {nodes}; does the header lack LABELS EMBEDDED?", line)

    def forget_names(self) -> None:
        self.size, self.names, self.is_embedded = self.count, [], False

    @property
    def count(self) -> int:
        """Lists with embedded labels often announce more nodes than they name."""
        return len(self.names) if self.is_embedded else self.size or max(self.highest, len(self.names))


@dataclass
class _Header:
    counts: dict[str, int] = field(default_factory=dict)
    layout: str = "fm"
    has_diagonal: bool = True
    labels: dict[str, str] = field(default_factory=dict)  # "row", "col" or "matrix" -> the text of the list
    embedded: set[str] = field(default_factory=set)

    def size(self, side: str) -> int | None:
        return self.counts.get({"row": "nr", "col": "nc", "matrix": "nm"}[side], self.counts.get("n"))


def read(text: TextSource, options: Options) -> Parsed:
    header, lines = _parts(text)
    matrices = header.counts.get("nm") or len(_words(header.labels.get("matrix", ""))) or 1
    if matrices > 10**5:
        raise text.error(f"claims {matrices:,} matrices")
    names = _labels(text, header, "matrix", matrices) or list(map(str, range(matrices)))
    wanted = chosen(text, "relation", options.relation, names)
    sides = {side: _labels(text, header, side, header.size(side)) for side in ("row", "col")}
    rows, columns = (_Side(text, header.size(side), sides[side], side in header.embedded) for side in sides)
    is_matrix = header.layout in ("fm", "uh", "lh")
    if not is_matrix and header.layout[-1] != "2":
        rows = columns = _Side(text, rows.size, rows.names or columns.names, bool(header.embedded))
    ends, values = array("i"), array("d")
    reader = _matrix_entries if is_matrix else _listed_entries
    for row, column, value in reader(text, header, lines, rows, columns, wanted, matrices):
        if value and value == value:
            ends.extend((row, column))
            values.append(value)
    pairs = np.array(ends, dtype=np.int32).reshape(-1, 2)
    data = {} if all(value == 1 for value in values) else {"weight": np.array(values)}
    notes = {"relation": names[wanted]} if matrices > 1 else {}
    as_text = options.labels == "text"
    is_two_mode = _is_two_mode(header, rows, columns)
    if options.labels == "id":
        rows.forget_names()
        columns.forget_names()
    if is_two_mode:
        row_names, column_names = (side.names or side.count for side in (rows, columns))
        return Parsed("dl", two_mode_rows(text, row_names, column_names, pairs, data, 1, as_text), None, notes)
    found = _one_mode_rows(text, rows, columns, pairs, as_text)
    if header.layout == "fm":
        return Parsed("dl", *of_entries(replace(found, data=data)), notes)
    return Parsed("dl", replace(found, data=data), False if is_matrix else None, notes)


def _words(content: str) -> list[str]:
    if '"' in content or "'" in content:
        return ["".join(groups) for groups in _WORD.findall(content)]
    return content.replace(",", " ").split()


def _parts(text: TextSource) -> tuple[_Header, Iterator[Line]]:
    """The header, and the lines of data that are not empty."""
    lines = enumerate(text, 1)
    above = []
    for number, content in lines:
        if found := _DATA.search(content):
            above.append(content[: found.start()])
            below = chain([(number, content[found.end() :])], lines)
            return _header(text, "".join(above)), ((line, words) for line, row in below if (words := _words(row)))
        above.append(content)
    _header(text, "".join(above))
    raise text.error("has no line DATA:, so it may be truncated")


def _header(text: TextSource, content: str) -> _Header:
    header = _Header()
    found = list(_KEYWORD.finditer(content))
    for keyword, stop in zip(found, [*(keyword.start() for keyword in found[1:]), None], strict=False):
        if keyword["count"]:
            header.counts[keyword["count"].lower()] = int(keyword["number"])
            check_node_count(text, int(keyword["number"]))
        elif keyword["layout"]:
            header.layout = _LAYOUTS.get(keyword["layout"].lower(), keyword["layout"].lower())
            if header.layout not in _LAYOUTS.values():
                raise text.error(f"has the DL format {shown(keyword['layout'])}; save it as FULLMATRIX or EDGELIST1")
        elif keyword["diagonal"]:
            header.has_diagonal = keyword["diagonal"].lower() in ("present", "yes")
        elif keyword["external"]:
            raise text.error("keeps its data in another file; paste that below a line DATA:")
        else:
            side = (keyword["side"] or "").lower()
            sides = ["row", "col"] if not side else ["matrix"] if side in ("matrix", "level") else [side[:3]]
            if keyword["embedded"]:
                header.embedded.update(sides)
            if (listed := content[keyword.end() : stop]).strip():
                header.labels |= dict.fromkeys(sides, listed)
    return header


def _labels(text: TextSource, header: _Header, side: str, size: int | None) -> list[str]:
    content = header.labels.get(side, "")
    # Labels with spaces should be in quotes, but often only stand between commas or on lines of their own.
    for names in (_words(content), re.split(r"[,\n]", content), content.split("\n")):
        names = [name.strip().strip('"') for name in names if name.strip()]
        if size in (None, len(names)) or not names:
            return names
    raise text.error(f"the header announces {size:,} {side} labels, but lists {len(_words(content)):,}")


def _matrix_entries(
    text: TextSource, header: _Header, lines: Iterator[Line], rows: _Side, columns: _Side, wanted: int, matrices: int
) -> Iterator[Entry]:
    """Rows may be wrapped anywhere, so only the counts of the header say where one ends."""
    height, width = rows.size or len(rows.names), columns.size or len(columns.names)
    if not (height and width):
        raise text.error("the header lacks N=, or NR= and NC=")
    if header.layout != "fm" and height != width:
        raise text.error("half a matrix must be square")
    if not header.has_diagonal and width == 1:
        raise text.error("a matrix of one column without its diagonal holds nothing")
    rows.size, columns.size = height, width
    words = ((line, word) for line, written in lines for word in written)

    def take(count: int) -> list[tuple[int, str]]:
        taken = list(islice(words, count))
        if len(taken) < count:
            raise text.error(f"has fewer entries than {height:,} rows and {width:,} columns, so it is truncated")
        return taken

    skipped = int(not header.has_diagonal)
    for matrix in range(matrices):
        if columns.is_embedded:
            columns.names = [word for _, word in take(width)]
        row_names = []
        for row in range(height):
            row_names += [word for _, word in take(int(rows.is_embedded))]
            start = min(row + skipped, width) if header.layout == "uh" else 0
            stop = min(row + 1 - skipped, width) if header.layout == "lh" else width
            has_gap = skipped and header.layout == "fm" and row < width
            for column, (line, word) in enumerate(take(stop - start - has_gap), start):
                if word != "0" and not is_missing(word):
                    value = number_on(text, word, line)
                    if matrix == wanted:
                        yield row, column + (has_gap and column >= row), value
        rows.names = row_names or rows.names
    for line, _ in words:
        raise text.error(f"has more entries than {height:,} rows and {width:,} columns; does it lack NM=?", line)


def _listed_entries(
    text: TextSource, header: _Header, lines: Iterator[Line], rows: _Side, columns: _Side, wanted: int, matrices: int
) -> Iterator[Entry]:
    matrix = row = 0
    is_array = header.layout.startswith("ea")  # a value for each matrix follows the pair
    for line, words in lines:
        if words in (["!"], ["|"]):  # between two matrices
            matrix, row = matrix + 1, 0
            continue
        if matrix >= matrices:
            raise text.error(f"has more than the {matrices} matrices that NM= announces", line)
        if header.layout == "nl1b":  # a line for each node, which starts with the number of its neighbours
            tail, row = rows.place(str(row + 1), line), row + 1
        else:
            tail = rows.place(words[0], line)
        if header.layout.startswith("nl"):
            heads = [columns.place(word, line) for word in words[1:] if word != "0" or columns.is_embedded]
            yield from ((tail, head, 1.0) for head in heads if matrix == wanted)
        elif len(words) > 2 + (matrices if is_array else 1):
            raise text.error(f"{shown(' '.join(words))} is more than an edge; put labels with spaces in quotes", line)
        elif len(words) > 1:
            head, place = columns.place(words[1], line), 2 + wanted * is_array
            written = words[place] if place < len(words) else "0" if is_array else "1"
            if (matrix == wanted or is_array) and not is_missing(written):
                yield tail, head, number_on(text, written, line)
    if matrix + 1 < matrices and not is_array:
        raise text.error(f"has {matrix + 1} of the {matrices} matrices that NM= announces, so it is truncated")


def _is_two_mode(header: _Header, rows: _Side, columns: _Side) -> bool:
    if rows is columns:
        return False
    if header.layout[-1] == "2" or rows.count != columns.count:
        return True
    return bool(rows.names and columns.names) and set(rows.names).isdisjoint(columns.names) and "n" not in header.counts


def _one_mode_rows(text: TextSource, rows: _Side, columns: _Side, pairs: Indices, as_text: bool) -> Rows:
    names = rows.names or columns.names
    if columns.names != names and sorted(columns.names) == sorted(set(names)):  # in another order
        place_of = {name: place for place, name in enumerate(names)}
        pairs[:, 1] = np.array([place_of[name] for name in columns.names])[pairs[:, 1]]
    if len(set(names)) == rows.count:
        labels, places = labels_of_texts(names, as_text=as_text)
        return Rows(labels, places[pairs])
    node_data = {"label": objects(names)} if len(names) == rows.count else {}
    return Rows(counted_labels(text, rows.count, pairs.size + len(names), as_text=as_text), pairs, node_data=node_data)
