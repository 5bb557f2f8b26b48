"""Where the rows of an edge table start, and what its columns mean."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from itertools import chain

from gnfast._readers import limits
from gnfast._readers.parsed import Options, column_name, is_identifier_column, is_index_column
from gnfast._readers.table.columns import Choice, counts_rows, find_ends
from gnfast._readers.table.head import Head
from gnfast._readers.table.header import MAX_TITLE_ROWS, find_header, header_above_numbers, is_numeric
from gnfast._readers.table.names import chosen_ends, is_common_name, named_ends, twin_ends
from gnfast._readers.text.cells import BLANKS, delimiter_advice, has_own_header
from gnfast._readers.text.guard import unguarded
from gnfast._readers.text.numbers import is_missing, is_number
from gnfast._readers.text.source import TextSource
from gnfast._utils.errors import GraphError
from gnfast._utils.messages import option, shown


@dataclass
class Layout:
    first_line: int
    width: int
    ends: tuple[int, int]
    values: dict[int, str]  # place -> name
    names: list[str]  # one a column; empty where the file gives none
    header: list[str] | None
    sample: list[list[str]]
    has_dicts: bool = False  # NetworkX writes {'weight': 2} after the ends
    sizes: tuple[int, int | None] | None = None  # nodes and edges, from a first line that is no edge
    header_row: list[str] | None = None  # the header, unless it is a comment
    texts: dict[int, str] = field(default_factory=dict)  # place -> name, of the columns that are no numbers
    of_ends: dict[str, tuple[int, int]] = field(default_factory=dict)  # two of these that describe the two ends

    @property
    def is_string_export(self) -> bool:
        """Whether the table is from STRING, the database of proteins."""
        return "combined_score" in map(str.lower, self.names) and twin_ends(self.names) == self.ends


def has_named_header(head: Head) -> bool:
    return _named_header(head, None) is not None or head.lines[0].startswith("# source target")


def find_layout(text: TextSource, head: Head, options: Options) -> Layout:
    start, header = _find_header(text, head, options)
    sizes = None if header or options.header is False else sizes_on_top(head.rows[start:])
    start += sizes is not None
    if header and _has_units(head.rows[start:]):
        text.warn(f"{shown(', '.join(head.rows[start]))} was taken for a row of units", head.records[start][0])
        start += 1
    rows = [cells for cells in head.rows[start:] if cells != header]
    if not rows:
        raise text.error(f"has a header, but no edges; if that line is an edge, give {option('header', False)}")
    first_line = head.records[start][0]
    has_dicts = all(len(cells) > 2 and cells[2].startswith("{") and cells[-1].endswith("}") for cells in rows[:3])
    width = 2 if has_dicts else max(2, *map(len, rows))
    header_row = header
    if header is None and sizes is None:
        header = _commented_header(head, width, options)
    names = _column_names(head, header, rows, width, first_line)
    names = names if head.dialect.delimiter == BLANKS else list(map(unguarded, names))
    if len(names) > limits.MAX_COLUMNS:
        raise text.error(
            f"has {len(names):,} columns, more than the limit of {limits.MAX_COLUMNS:,}; for a matrix or lists of "
            f"neighbours give {option('format', 'matrix')} or {option('format', 'adjlist')}"
        )
    numeric = [is_numeric(rows, place) for place in range(len(names))]
    choice = _find_ends(text, head, names, numeric, rows, options)
    values = _value_columns(names, numeric, choice.ends, rows)
    layout = Layout(first_line, len(names), choice.ends, values, names, header, rows, has_dicts, sizes, header_row)
    layout.of_ends = _columns_of_ends(layout, are_contacts=choice.passed_over == "times")
    for place in chain.from_iterable(layout.of_ends.values()):
        values.pop(place, None)
    for place, name in enumerate(names):
        is_index = is_index_column(name) or (place == 0 and not name and (numeric[0] or header is not None))
        if place not in choice.ends and place not in values and not is_index:
            name = name or f"column{place}"
            layout.texts[place] = f"{name}_{place}" if name in [*values.values(), *layout.texts.values()] else name
    return layout


def _has_units(rows: list[list[str]]) -> bool:
    """Whether the first row has words wherever the rest have numbers, and names no nodes."""
    if len(rows) < 2:
        return False
    first, rest = rows[0], rows[1:]
    numeric = [place for place in range(min(len(first), 20)) if is_numeric(rest, place)]
    if any(map(is_number, first)) or all(is_missing(first[place]) for place in numeric):
        return False
    if len(numeric) > 2 and numeric[:2] == [0, 1]:
        return True
    words = [cell for place, cell in enumerate(first) if place not in numeric]
    if any(cell in words for cells in rest for cell in cells if cell):
        return False
    if not words:
        return len(set(first)) == 1
    return len(set(words)) < len(words) or all(is_missing(word) or word[0] in "[(" for word in words)


def _columns_of_ends(layout: Layout, *, are_contacts: bool) -> dict[str, tuple[int, int]]:
    """The classes in a list of contacts, `t i j Ci Cj`, and STRING's other names of its proteins."""
    names, (source, target) = layout.names, layout.ends
    if layout.is_string_export:
        prefix, other = (f"{names[end].lstrip('#')}_" for end in layout.ends)
        described = [name.removeprefix(prefix) for name in names if name.startswith(prefix)]
        return {
            name: (names.index(prefix + name), names.index(other + name)) for name in described if other + name in names
        }
    if are_contacts and layout.width == 5 and all(len(cells) == 5 for cells in layout.sample):
        classes = {(cells[end], cells[end + 2]) for cells in layout.sample for end in (source, target)}
        if len(dict(classes)) == len(classes):
            return {"class": (3, 4)}
    return {}


def _find_header(text: TextSource, head: Head, options: Options) -> tuple[int, list[str] | None]:
    """How many of the head's rows come before the edges, and the header among them."""
    rows = head.rows
    if options.header is False or (options.header is None and has_own_header(head.lines)):
        return 0, None
    place = _named_header(head, options)
    if place is None:
        place = header_above_numbers(head.records)
    if place is not None:
        if sum(len(cells) == len(rows[-1]) for cells in rows[:place]) > 1:
            line = head.records[place][0]
            text.warn(f"the lines above this header were left out; {option('header', False)} reads all as edges", line)
        return place + 1, rows[place]
    start = 0
    while start < min(len(rows) - 1, MAX_TITLE_ROWS) and len(rows[start]) == 1 and not is_number(rows[start][0]):
        start += 1
    if options.header or _looks_like_names(rows[start], rows[start + 1 :]):
        return start + 1, rows[start]
    if len(rows[start]) < 2 and not is_number(rows[start][0]):
        return 0, None  # no table at all, as the reader will say
    if start:
        text.warn(f"{shown(rows[0][0])} was taken for a title; {option('header', False)} reads all lines as edges", 1)
    labels = {cell for cells in rows[start + 1 :] for cell in cells[:2]}
    first = rows[start]
    could_be_names = not any(cell in labels or len(cell) < 2 or is_number(cell) for cell in first)
    if could_be_names and labels and (head.dialect.delimiter != BLANKS or len(rows) > len(labels) > 10):
        text.warn(
            f"{shown(head.dialect.delimiter.join(first))} was read as an edge, but could be a header; say which with "
            f"{option('header', True)} or {option('header', False)}",
            head.records[start][0],
        )
    return start, None


def _named_header(head: Head, options: Options | None) -> int | None:
    wanted = {name.lower() for name in (options and options.columns) or () if isinstance(name, str)}

    def is_named(cells: list[str]) -> bool:
        if wanted and wanted <= {cell.lower() for cell in cells}:
            return True
        if not (ends := named_ends(cells[: limits.MAX_COLUMNS])):
            return False
        if cells is head.rows[0] and ends == (0, 1) and [cell.lower() for cell in cells[:2]] == ["source", "target"]:
            return True
        # In a network of words or of flows, "source" and "to" are nodes, and turn up in other rows.
        names = {cells[end] for end in ends}
        return not any(cell in names for row in head.rows if row != cells for cell in row[: max(ends) + 1])

    found = find_header(head.rows[:MAX_TITLE_ROWS], lambda cells: is_named(cells) or None)
    return None if found is None else found[0]


def _looks_like_names(first: list[str], rest: list[list[str]]) -> bool:
    labels = {cell for cells in rest if cells != first for cell in cells[:3]}
    if len(first) < 2 or not rest:
        return False
    if not first[0] and len(first) > 2:
        return True  # above an index column
    if any(cell in labels or is_number(cell) for cell in first):
        return False
    if twins := twin_ends(first):
        stem = first[twins[0]][:-1]
        return not any(label.startswith(stem) and len(label) <= len(stem) + 6 for label in labels)
    if named_ends(first, weak=True):
        return any(len(label) > 1 for label in labels)
    return all(map(is_common_name, first[:2])) and not any(map(is_common_name, labels))


def sizes_on_top(rows: list[list[str]]) -> tuple[int, int | None] | None:
    """The counts on a first line `n`, or `n n m` above pairs."""
    if len(rows) < 2 or not all(cell.isdecimal() and len(cell) < 19 for cell in rows[0]):
        return None
    first, widths = list(map(int, rows[0])), {len(cells) for cells in rows[1:]}
    if len(first) == 1 and 1 not in widths:
        return first[0], None
    if (len(first) == 3 and first[0] == first[1] and widths == {2}) or (
        len(first) == 2 and widths == {3} and len(rows) > 3
    ):
        return first[0], first[-1]
    return None


def _commented_header(head: Head, width: int, options: Options) -> list[str] | None:
    if not head.preamble:
        return None
    bare = head.preamble[-1].lstrip(head.dialect.comments).strip(" ")
    wanted = {name for name in options.columns or () if isinstance(name, str)}
    for names in (head.dialect.split(bare), bare.split()):
        if len(names) != width:
            continue
        # Below a remark such as `# node1 node2 km`, the third column stays `weight`.
        is_tight = head.preamble[-1][1:2].isalpha() and width > 3
        pair = twin_ends(names) or named_ends(names, weak=True)
        is_shifted = pair == (1, 2) and re.fullmatch(r"t|time\w*|date|\w*id", names[0].lower())
        is_needed = is_tight or is_shifted or (pair == (0, 1) and width > 2 and not is_numeric(head.rows, 2))
        if named_ends(names) or (pair and is_needed) or (wanted and wanted <= set(names)):
            return names
    return None


def _column_names(head: Head, header: list[str] | None, rows: list[list[str]], width: int, line: int) -> list[str]:
    if header is None or (head.dialect.delimiter == BLANKS and len(header) > width and not named_ends(header)):
        return [""] * width
    # R's write.table gives the row names no heading.
    is_indexed = len({cells[0] for cells in rows}) == len(rows) and rows[0][0].isdecimal()
    is_unlike_labels = head.lines[line - 1].startswith('"') or not any(map(is_number, rows[0][1:3]))
    if len(header) == width - 1 and is_indexed and is_unlike_labels:
        return ["#", *header]
    if len(header) <= 2 and all(is_numeric(rows, place) for place in range(2, width)):
        return header + [""] * (width - len(header))
    return header + [""] * (2 - len(header))


def _find_ends(
    text: TextSource, head: Head, names: list[str], numeric: list[bool], rows: list[list[str]], options: Options
) -> Choice:
    columns = [[cells[place] if place < len(cells) else "" for cells in rows] for place in range(len(names))]
    try:
        if options.columns is not None:
            return Choice(chosen_ends(names, options.columns), True)
        choice = find_ends(names, columns)
    except GraphError as error:
        advice = f"; or name the ends, as in {option('columns', (0, 1))}" * (options.columns is None)
        raise text.error(f"{error}{advice}") from None
    ends = choice.ends
    if len(names) == 2:
        return choice
    if not any(names) and head.dialect.delimiter == BLANKS and len(set(map(len, rows))) > 1 and not all(numeric[2:]):
        line, cells = max(head.records[-len(rows) :], key=lambda record: len(record[1]))
        raise text.error(
            f"{shown(' '.join(cells))} is more than two labels and some numbers; put labels that have spaces in "
            f"quotes, or give {option('format', 'adjlist')} or {option('columns', ends)}; "
            f"{delimiter_advice(head.dialect)}",
            line,
        )
    # A first column that counts the rows may be an index, unless the names say what the ends are.
    if not choice.is_sure or (
        counts_rows(columns[0]) and any(names) and 0 in ends and not (named_ends(names, weak=True) or twin_ends(names))
    ):
        chosen = tuple(names[end] or end for end in ends)
        reason = f", since another seems to hold {choice.passed_over}" if choice.passed_over else ""
        text.warn(
            f"the ends of the edges were taken from two of {len(names)} columns{reason}; confirm or change that with "
            f"{option('columns', chosen)}"
        )
    return choice


def _value_columns(
    names: list[str], numeric: list[bool], ends: tuple[int, int], rows: list[list[str]]
) -> dict[int, str]:
    values: dict[int, str] = {}
    for place, name in enumerate(names):
        if place in ends or is_identifier_column(name) or (place == 0 and not name):
            continue
        if not name and place == max(ends) + 1 and "weight" not in map(column_name, names):
            name = "weight" if numeric[place] else ""
        is_blank = all(is_missing(cells[place]) for cells in rows if place < len(cells))
        if numeric[place] or column_name(name) == "weight" or (name and is_blank):
            name = column_name(name) or f"column{place}"
            values[place] = f"{name}_{place}" if name in values.values() else name
    return values
