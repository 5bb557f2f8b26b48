"""Edge lists and tables: a row for each edge, with or without a header."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import chain

import numpy as np

from gnfast._edges.columns import Column, Objects, column_of, objects
from gnfast._edges.labels import Labels, number_integers
from gnfast._edges.rows import Rows
from gnfast._kernels.arrays.parse import edge_rows
from gnfast._readers import limits
from gnfast._readers.ends import Ends, with_counted_nodes
from gnfast._readers.parsed import Options, Parsed, column_name
from gnfast._readers.table.head import Head
from gnfast._readers.table.header import is_numeric
from gnfast._readers.table.layout import Layout, find_layout
from gnfast._readers.text.cells import BLANKS, Record, Splitter, blocks_from, delimiter_advice, delimiter_name
from gnfast._readers.text.guard import is_plain_integer, unguarded
from gnfast._readers.text.numbers import NotANumberError, Numbers, is_missing, is_number, spelled
from gnfast._readers.text.source import TextSource
from gnfast._utils.messages import option, shown
from gnfast._utils.types import Floats

_DICT_ITEM = re.compile(
    r"""['"]?([^'"{,:]{1,100})['"]?:\s*+(?:np\.\w++\()?(-?(?:\d[\d.]*+(?:e[+-]?\d++)?|inf|nan))\)?\s*+[,}]"""
)
_DICT_TEXT = re.compile(r"'([^']{1,100}+)':\s*+'([^'\\]*+)'")
_SURE_SIZE = 20  # so many rows do not match a count by chance


def read(text: TextSource, options: Options, head: Head | None = None) -> Parsed:
    head = head or Head(text, options)
    layout = find_layout(text, head, options)
    rows = _Table(text, head, layout, options).read()
    notes = {"delimiter": delimiter_name(head.dialect.delimiter), "header": _header_note(layout)}
    notes["columns"] = _columns_note(layout, rows)
    if options.header is None and options.columns is None and layout.header is None:
        counted = _with_sizes(text, layout, rows)
        if counted is not rows:
            rows, notes["header"] = counted, "the numbers of nodes and edges"
    for name in list(rows.data) if layout.is_string_export else ():
        if name.lower() == "combined_score":
            rows.data.setdefault("weight", rows.data[name])
    for name, places in layout.of_ends.items():
        rows = _moved_to_nodes(rows, name, [layout.texts[place] for place in places])
    if head.is_bipartite and isinstance(rows.labels.values, np.ndarray):
        rows = _with_sides_apart(text, rows, rows.labels.values[rows.ends])
    name = {",": "csv", ";": "csv", "|": "csv"}.get(head.dialect.delimiter, "edgelist")
    if head.dialect.delimiter == "\t" and layout.header_row:
        name = "tsv"
    return Parsed(name, rows, _is_directed(head, layout), notes)


class _Table:
    def __init__(self, text: TextSource, head: Head, layout: Layout, options: Options) -> None:
        self._text, self._dialect, self._layout, self._options = text, head.dialect, layout, options
        sample = [cells[place] for cells in layout.sample for place in layout.values if place < len(cells)]
        self._numbers = Numbers(text, options.decimal, head.dialect.delimiter, sample)
        self._ends = Ends(text)
        self._places = dict(layout.values)
        self._columns: dict[str, list[tuple[int, Floats]]] = {name: [] for name in layout.values.values()}
        self._text_places = dict(layout.texts)
        self._texts: dict[str, list[tuple[int, Objects]]] = defaultdict(list)
        self._count = 0
        self._short_line: int | None = None
        self._repeated_header: int | None = None

    def read(self) -> Rows:
        blocks = blocks_from(self._text, self._layout.first_line)
        splitter = Splitter(self._text, self._dialect, blocks)
        for first, block in blocks:
            if not (self._take_numbers(block) or self._take_even(first, block)):
                self._take_records(splitter.records(first, block))
        as_text = self._options.labels == "text"
        labels, ends = self._ends.numbered(as_text=as_text, is_csv=self._dialect.delimiter != BLANKS)
        data = {name: self._joined(chunks, math.nan) for name, chunks in self._columns.items()}
        texts = {name: self._joined(chunks, None) for name, chunks in self._texts.items()}
        texts = {name: column for name, column in texts.items() if any(cell is not None for cell in column)}
        for place, name in self._places.items():  # such as the empty column Label of Gephi
            if (
                not any(place < len(cells) and cells[place] for cells in self._layout.sample)
                and np.isnan(data[name]).all()
            ):
                del data[name]
        if self._short_line and data and self._options.format is None:
            advice = f"confirm that with {option('format', 'edgelist')}"
            self._text.warn(f"has fewer fields than other lines, so its values are missing; {advice}", self._short_line)
        if not isinstance(labels.values, np.ndarray) and not as_text:
            self._doubt_labels(labels)
        if self._repeated_header and any(self._layout.names[end] in labels.index for end in self._layout.ends):
            advice = f"if it is an edge, delete the first line and give {option('header', False)}"
            self._text.warn(f"was left out, since it repeats the header; {advice}", self._repeated_header)
        if self._options.comments is None:
            self._doubt_comments(splitter.comments, has_text_labels=not isinstance(labels.values, np.ndarray))
        return Rows(labels, ends.reshape(-1, 2), data, edge_text=texts)

    def _joined(self, chunks: list[tuple[int, Column]], gap: float | None) -> Column:
        column = np.full(self._count, gap)
        while chunks:
            start, values = chunks.pop()
            column[start : start + len(values)] = values
        return column

    def _take_numbers(self, block: str) -> bool:
        """Take a block of nothing but integer labels and plain numbers, natively."""
        layout, delimiter = self._layout, self._dialect.delimiter
        has_points = "." in block and bool(self._places)
        if layout.has_dicts or (has_points and not self._numbers.is_plain) or delimiter not in " \t,;|":
            return False
        if set(self._dialect.comments) - set("#%") or (delimiter == BLANKS and not block.isascii()):
            return False
        roles = {layout.ends[0]: "s", layout.ends[1]: "t"} | dict.fromkeys(self._places, "v")
        roles |= dict.fromkeys(self._text_places, "w")
        if self._text_places and "'" in block:  # it may guard a cell
            return False
        words: list[str | None] = []
        letters = "".join(roles.get(place, "-") for place in range(layout.width))
        scanned = edge_rows(block, letters.encode(), ord(delimiter), words)
        if scanned is None:
            return False
        pairs, values = scanned
        if has_points:
            self._numbers.mark = "."
        self._ends.add_integers(pairs)
        for column, name in enumerate(self._places.values()):
            self._columns[name].append((self._count, values[:, column]))
        for column, (_, name) in enumerate(sorted(self._text_places.items())):
            self._texts[name].append((self._count, objects(words[column :: len(self._text_places)])))
        self._count += len(pairs)
        return True

    def _take_even(self, first: int, block: str) -> bool:
        """Take a block of full rows that need no mending."""
        layout = self._layout
        columns = None if layout.has_dicts else self._dialect.columns(block, layout.width)
        if columns is None or not all(all(columns[end]) for end in layout.ends):
            return False
        if layout.header_row and layout.header_row[0] in columns[0]:
            return False
        self._take_columns(columns, range(first, first + len(columns[0])))
        return True

    def _take_records(self, records: Iterable[Record]) -> None:
        layout = self._layout
        (source, target), width = layout.ends, layout.width
        flat: list[str] = []
        lines: list[int] = []
        dicts: list[str] = []
        for line, cells in records:
            if cells == layout.header_row:  # files that were joined repeat it
                self._repeated_header = self._repeated_header or line
                continue
            if layout.has_dicts:
                cells, written = cells[:2], self._dialect.delimiter.join(cells[2:])
                dicts.append(written or "{}")
            if len(cells) != width or not (cells[source] and cells[target]):
                if self._has_remarks(cells):
                    remarks = objects([", ".join(filter(None, cells[width:]))])
                    self._texts[f"column{width}"].append((self._count + len(lines), remarks))
                    cells = cells[:width]
                cells = self._mended(line, cells)
            flat += cells
            lines.append(line)
        self._take_dicts(dicts, lines)
        self._take_columns([flat[place::width] for place in range(width)], lines)

    def _take_columns(self, columns: list[list[str]], lines: Sequence[int]) -> None:
        labels = [""] * (2 * len(lines))
        labels[0::2], labels[1::2] = (columns[end] for end in self._layout.ends)
        self._ends.add_texts(labels)
        for place, name in list(self._places.items()):
            try:
                self._columns[name].append((self._count, self._numbers.convert(columns[place], lines)))
            except NotANumberError as error:
                cause = f"{shown(columns[place][error.place])} in the column {name} is not a number"
                if name == "weight":
                    raise self._text.error(cause, lines[error.place]) from None
                if is_numeric(self._layout.sample, place):
                    self._text.warn(f"{cause}, so the column is kept as text", lines[error.place])
                for start, values in self._columns.pop(name):
                    self._texts[name].append((start, objects([spelled(value) or None for value in values.tolist()])))
                self._text_places[place] = self._places.pop(place)
        is_csv = self._dialect.delimiter != BLANKS
        for place, name in self._text_places.items():
            known = {cell: (unguarded(cell) if is_csv else cell) if cell else None for cell in set(columns[place])}
            self._texts[name].append((self._count, objects(list(map(known.__getitem__, columns[place])))))
        self._count += len(lines)

    def _has_remarks(self, cells: list[str]) -> bool:
        """Whether the cells past the header are words after a row that is whole, as a number in its place shows."""
        layout = self._layout
        if layout.header is None or len(cells) <= layout.width or is_number(cells[layout.width]):
            return False
        numbered = [*layout.values, *(end for end in layout.ends if is_numeric(layout.sample[:9], end))]
        return any(place >= max(layout.ends) and is_number(cells[place]) for place in numbered)

    def _mended(self, line: int, cells: list[str]) -> list[str]:
        """An uneven row at the table's width, if it only lacks values."""
        layout, dialect = self._layout, self._dialect
        found = shown(dialect.delimiter.join(cells))
        if len(cells) == 1 and dialect.delimiter == "\t" and len(cells[0].split()) == layout.width:
            return cells[0].split()
        if len(cells) <= max(layout.ends) or not (
            dialect.delimiter == BLANKS or all(cells[end] for end in layout.ends)
        ):
            advice = f"; for lists of neighbours give {option('format', 'adjlist')}; {delimiter_advice(dialect)}"
            cause = f"{found} lacks an end of the edge, so the line is cut off or is not an edge"
            raise self._text.error(cause + advice * (len(cells) == 1), line)
        if len(cells) > layout.width and (layout.header or not self._options.columns):
            raise self._text.error(
                f"{found} has {len(cells)} fields, where {layout.width} were expected; put labels and numbers that "
                f"hold the delimiter in quotes, or for lists of neighbours give {option('format', 'adjlist')}",
                line,
            )
        if len(cells) < layout.width and dialect.delimiter == BLANKS:
            self._short_line = self._short_line or line
        return cells[: layout.width] + [""] * (layout.width - len(cells))

    def _take_dicts(self, dicts: list[str], lines: list[int]) -> None:
        columns: dict[str, Floats] = defaultdict(lambda: np.full(len(dicts), math.nan))
        texts: dict[str, Objects] = defaultdict(lambda: np.full(len(dicts), None))
        for row, written in enumerate(dicts):
            for name, value in _DICT_TEXT.findall(written) if ": '" in written else ():
                texts[name][row] = value
            try:
                if not (written.startswith("{") and written.endswith("}")):
                    raise ValueError
                for name, value in _DICT_ITEM.findall(written):
                    columns[column_name(name.strip())][row] = float(value)
            except ValueError:
                raise self._text.error(f"{shown(written)} is not a whole dictionary of values", lines[row]) from None
            if len(columns) + len(texts) + len(self._columns) + len(self._texts) > 2 * limits.MAX_COLUMNS:
                raise self._text.error(f"has more than the limit of {limits.MAX_COLUMNS:,} columns", lines[row])
        for name, values in columns.items():
            self._columns.setdefault(name, []).append((self._count, values))
        for name, cells in texts.items():
            self._texts[name].append((self._count, cells))

    def _doubt_labels(self, labels: Labels) -> None:
        """Warn of a word or two among integers, as a row of totals or units leaves."""
        words = (label for label in map(str, labels.values) if not is_plain_integer(label))
        odd = [label for _, label in zip(range(3), words, strict=False)]
        if 0 < len(odd) < 3 and (len(labels) > _SURE_SIZE or is_missing(odd[0])):
            self._text.warn(
                f"all labels were read as text, because {shown(odd[0])} is not a plain integer like the others; "
                f"correct it, or confirm that with {option('labels', 'text')}"
            )

    def _doubt_comments(self, comments: list[tuple[int, str]], *, has_text_labels: bool) -> None:
        for line, comment in comments:
            cells = self._dialect.split(comment)
            if len(cells) != self._layout.width or not comment[1:2].isalnum():
                continue
            if has_text_labels or (comment[1].isalpha() and self._dialect.delimiter != BLANKS and is_number(cells[1])):
                advice = f"say which with {option('comments', '#%')} or {option('comments', '')}"
                self._text.warn(f"{shown(comment)} was taken for a comment, but could be an edge; {advice}", line)
                break


def _with_sizes(text: TextSource, layout: Layout, rows: Rows) -> Rows:
    """Honour a first line that counts the nodes and edges, as Matrix Market files without their banner have."""
    values = rows.labels.values
    if layout.sizes is not None:
        (nodes, edges), line = layout.sizes, layout.first_line - 1
        if edges is None and nodes == len(rows.ends) != len(values):
            return replace(rows)  # the one number counts the edges
        if edges not in (None, len(rows.ends)) or len(values) > nodes:
            raise text.error(
                f"is no edge like the others, nor does it count the {len(values):,} nodes and {len(rows.ends):,} edges "
                f"below, so the file may be truncated; {option('header', True)} skips it",
                line,
            )
        return with_counted_nodes(text, rows, nodes)
    first = layout.sample[0]
    if not (isinstance(values, np.ndarray) and all(cell.isdecimal() and len(cell) < 19 for cell in first)):
        return rows
    if len(rows.ends) < 3 or len(first) > 3 or (len(first) == 3 and first[0] != first[1]):
        return rows
    nodes, edges, is_hinted = int(first[0]), int(first[-1]), text.ending == ".mtx"
    if (edges != len(rows.ends) - 1 and not is_hinted) or values[0] < 0 or values[rows.ends[1:].max()] > nodes:
        return rows
    advice = f"say which with {option('header', True)} or {option('header', False)}"
    if edges != len(rows.ends) - 1:
        if edges <= nodes and len(first) == 2:
            return rows
        cause = f"seems to announce {edges:,} edges, but {len(rows.ends) - 1:,} follow, so the file may be truncated"
        raise text.error(f"{cause}; or is it an edge? To read on, {advice}", layout.first_line)
    if not is_hinted and edges < _SURE_SIZE and (edges <= nodes or len(first) == 3 or nodes + 1 == edges):
        return rows  # a few small numbers match by chance
    if not is_hinted and edges <= nodes and len(first) == 2:
        text.warn(f"was read as an edge, but could count the nodes and edges; {advice}", layout.first_line)
        return rows
    if not is_hinted and edges < _SURE_SIZE:
        text.warn(f"was read as the numbers of nodes and edges, but could be an edge; {advice}", layout.first_line)
    labels, ends = number_integers(values[rows.ends[1:]])
    rest = replace(rows.take(np.arange(1, len(rows.ends))), labels=labels, ends=ends)
    return with_counted_nodes(text, rest, nodes)


def _moved_to_nodes(rows: Rows, name: str, titles: list[str]) -> Rows:
    """Two columns of text that describe the two ends as one column of the nodes, if no node has two values."""
    if not all(title in rows.edge_text for title in titles):
        return rows
    cells = np.column_stack([rows.edge_text[title] for title in titles])
    column = np.full(len(rows.labels), None)
    column[rows.ends] = cells
    if not (column[rows.ends] == cells).all():
        return rows
    edge_text = {title: texts for title, texts in rows.edge_text.items() if title not in titles}
    return replace(rows, node_data=rows.node_data | {name: column_of(column.tolist())}, edge_text=edge_text)


def _with_sides_apart(text: TextSource, rows: Rows, pairs: np.ndarray[tuple[int, ...], np.dtype[np.int64]]) -> Rows:
    """KONECT numbers each side of a bipartite graph from 1."""
    shift = int(pairs[:, 0].max())
    if pairs[:, 1].min() > shift or int(pairs.max()) >= 2**62:
        return rows
    text.warn(f"is bipartite, and each side counts from 1, so {shift} was added to the labels in the second column")
    labels, ends = number_integers(pairs + np.array([0, shift]))
    return replace(rows, labels=labels, ends=ends, node_data={})


def _is_directed(head: Head, layout: Layout) -> bool | None:
    names = [name.lower() for name in layout.names]
    if "type" in names:  # as Gephi exports it
        place = names.index("type")
        kinds = {cells[place].lower() for cells in layout.sample if place < len(cells)}
        if "directed" in kinds or kinds == {"undirected"}:
            return "directed" in kinds
    return head.is_directed


def _header_note(layout: Layout) -> str:
    return f"{'none' if layout.header is None else 'yes'}; the edges start on line {layout.first_line}"


def _columns_note(layout: Layout, rows: Rows) -> str:
    def name(place: int) -> str:
        return layout.names[place] or str(place)

    kept = {*rows.data, *rows.edge_text}
    used = {*layout.ends, *chain.from_iterable(layout.of_ends.values())}
    unused = [p for p in range(layout.width) if p not in used and (layout.values | layout.texts).get(p) not in kept]
    note = f"source: {name(layout.ends[0])}, target: {name(layout.ends[1])}"
    return note + (f"; ignored: {', '.join(map(name, unused))}" if unused else "")
