"""Lines of text as rows of trimmed cells, and how to find what separates them."""

from __future__ import annotations

import csv
import re
from collections import Counter, deque
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TypeAlias

from gnfast._readers.text.source import TextSource
from gnfast._utils.messages import option, shown

BLANKS = " "  # as a delimiter: any run of spaces and tabs
Record: TypeAlias = tuple[int, list[str]]  # a line number, and the cells up to the last that is not empty

_WORD = re.compile(r'"((?:[^"]|"")*+)"(?!\S)|(\S+)')
_QUOTED = re.compile(r'"[^"]*+"')
_NUMBER_THEN_COMMENT = re.compile(r"([\d.]++)\s++#")
_LINES_TO_JUDGE = 200


@dataclass(frozen=True)
class Dialect:
    delimiter: str = BLANKS
    comments: str = "#%"
    tags: str = ""  # the marks of comments that also start labels here, as in #python

    def is_comment(self, start: str) -> bool:
        """Whether a line or a word that starts like this is a comment."""
        if not start or start[0] not in self.comments:
            return False
        return start[0] not in self.tags or not start[1:2].isalnum()

    def split(self, line: str) -> list[str]:
        """The cells of a line that stands alone."""
        if self.delimiter == BLANKS:
            return self._words(line)
        try:
            return _trimmed(next(csv.reader([line], delimiter=self.delimiter, skipinitialspace=True)))
        except csv.Error:
            return _trimmed(line.split(self.delimiter))

    def columns(self, block: str, width: int) -> list[list[str]] | None:
        """The cells of a block whose lines all have `width` of them, and no quotes or comments; or else None.

        This makes no object for a row, and so takes a fraction of the time that records do.
        """
        if any(mark in block for mark in '"' + self.comments):
            return None
        gap = re.escape(self.delimiter)
        if self.delimiter == BLANKS:
            line = rf"[ \t]*+\S++(?:[ \t]++\S++){{{width - 1}}}[ \t]*+\n"
        else:
            line = rf"(?:[^{gap}\n]*+{gap}){{{width - 1}}}[^{gap}\n]*+\n"
        if not re.fullmatch(rf"(?:{line})*+", block):
            return None
        if self.delimiter == BLANKS:
            cells = block.split()
        else:
            cells = list(map(str.strip, block[:-1].replace("\n", self.delimiter).split(self.delimiter)))
        return [cells[place::width] for place in range(width)]

    def _words(self, line: str) -> list[str]:
        words: list[str] = []
        for quoted, bare in _WORD.findall(line):
            if words and self.is_comment(bare) and (len(words) > 1 or not bare[1:2].isalnum()):
                break
            words.append(bare or quoted.replace('""', '"'))
        return words


def _trimmed(cells: list[str]) -> list[str]:
    cells = list(map(str.strip, cells))
    while cells and not cells[-1]:
        cells.pop()
    return cells


class Splitter:
    """Turns blocks into records. A quoted cell that runs past its block draws the next ones from `blocks`."""

    def __init__(self, text: TextSource, dialect: Dialect, blocks: Iterator[tuple[int, str]]) -> None:
        self._text, self._dialect, self._blocks = text, dialect, blocks
        self.comments: list[tuple[int, str]] = []  # the first ones

    def records(self, first: int, block: str) -> Iterator[Record]:
        """The lines of `block` that are neither empty nor comments."""
        dialect, delimiter = self._dialect, self._dialect.delimiter
        lines = block.split("\n")[:-1]
        is_plain = not any(mark in block for mark in '"' + dialect.comments)
        if is_plain and delimiter == BLANKS:
            return ((number, cells) for number, cells in enumerate(map(str.split, lines), first) if cells)
        if is_plain:
            split = (_trimmed(line.split(delimiter)) for line in lines)
            return ((number, cells) for number, cells in enumerate(split, first) if cells)
        return self._careful_records(first, deque(lines))

    def _careful_records(self, number: int, lines: deque[str]) -> Iterator[Record]:
        dialect = self._dialect
        taken: list[str] = []

        def feed() -> Iterator[str]:
            while lines or self._refill(lines):
                taken.append(lines.popleft() + "\n")
                yield taken[-1]
            raise csv.Error

        reader = csv.reader(feed(), delimiter=dialect.delimiter, skipinitialspace=True)
        while lines:
            line, length = lines[0], 1
            if dialect.is_comment(line.lstrip(" \t" if dialect.delimiter == BLANKS else " ")):
                if len(self.comments) < 1000:
                    self.comments.append((number, line.strip()))
                cells = []
                lines.popleft()
            elif dialect.delimiter == BLANKS:
                cells = dialect.split(lines.popleft())
            else:
                taken.clear()
                try:
                    cells, length = _trimmed(next(reader)), len(taken)
                    if length > 1:  # a stray quote swallows lines up to the next one, which then stands oddly
                        next(csv.reader(taken, delimiter=dialect.delimiter, skipinitialspace=True, strict=True))
                except csv.Error:
                    raise self._text.error("a quote is not closed, or a cell is far too long", number) from None
                if (
                    "#" in dialect.comments
                    and cells
                    and '"' not in line
                    and (cut := _NUMBER_THEN_COMMENT.match(cells[-1]))
                ):
                    cells[-1] = cut[1]
            if cells:
                yield number, cells
            number += length

    def _refill(self, lines: deque[str]) -> bool:
        lines.extend(next(self._blocks, (0, ""))[1].split("\n")[:-1])
        return bool(lines)


def blocks_from(text: TextSource, line: int) -> Iterator[tuple[int, str]]:
    """The blocks of `text`, without the lines before `line`."""
    for first, block in text.blocks():
        if first >= line:
            yield first, block
        elif len(parts := block.split("\n", line - first)) > line - first and parts[-1]:
            yield line, parts[-1]


def records_from(text: TextSource, dialect: Dialect, line: int) -> Iterator[Record]:
    blocks = blocks_from(text, line)
    splitter = Splitter(text, dialect, blocks)
    start = width = 0
    for first, block in blocks:
        for record in splitter.records(first, block):
            start, width = start or record[0], len(record[1])
            yield record
    for number, comment in splitter.comments if dialect.delimiter != BLANKS else ():
        if number > start and comment[1:2].isalnum() and len(dialect.split(comment)) == width > 1:
            text.warn(f"{shown(comment)} was taken for a comment; if it is a row, put its first cell in quotes", number)
            break


def records(text: TextSource) -> Iterator[Record]:
    """The rows of any table, split at the delimiter that its first lines show."""
    return records_from(text, dialect_of(text), 1)


def dialect_of(text: TextSource) -> Dialect:
    return Dialect(text.delimiter, "") if text.delimiter else find_dialect(text.peek(2**16).split("\n"), text.ending)


def end_in_semicolons(lines: list[str]) -> bool:
    """Whether a semicolon ends each row, and something else stands between the cells."""
    shapes = [_shape(line[:10_000]).rstrip() for line in lines[:_LINES_TO_JUDGE] if line.strip()[:1] not in "#%"]
    if any(";" in shape.rstrip("; \t") for shape in shapes):
        return False
    return 2 * sum(shape.endswith(";") for shape in shapes) > len(shapes)


def find_dialect(lines: list[str], ending: str, delimiter: str | None = None, comments: str | None = None) -> Dialect:
    marks = "#%" if comments is None else comments
    filled = [line for line in lines if line.strip()]
    body = [line for line in filled if line.lstrip()[0] not in marks] or filled
    is_spaced = all(" " in line and not re.search("[,;|] ", _shape(line[:10_000])) for line in body[:3])
    if delimiter is None and has_own_header(lines) and (is_spaced or "adjacency" in lines[0]):
        delimiter = BLANKS
    delimiter = delimiter or _find_delimiter(body[:_LINES_TO_JUDGE], ending)
    if comments is not None:
        return Dialect(delimiter, comments)
    # A mark that starts a label in the second column starts labels in the first too.
    gap = r"\s++" if delimiter == BLANKS else re.escape(delimiter)
    first_cell = r"\S++" if delimiter == BLANKS else rf"[^{gap}]++"
    second_cell = re.compile(rf"\s*+(?![#%]\W){first_cell}{gap} *+([#%])[^\W_]")
    tags = {found[1] for line in filled if ("#" in line or "%" in line) and (found := second_cell.match(line))}
    return Dialect(delimiter, marks, "".join(sorted(tags)))


def has_own_header(lines: list[str]) -> bool:
    """Whether the first line is one that `write` puts above rows of blanks."""
    return bool(lines) and re.fullmatch(r"# (source target( .*)?|(directed )?adjacency list)", lines[0]) is not None


def _find_delimiter(lines: list[str], ending: str) -> str:
    if lines and (told := re.fullmatch(r'"?sep=([^"\w])"?\s*', lines[0])):
        return told[1]
    shapes = [_shape(line[:10_000]) for line in lines]
    even_in_words = len({len(shape.split()) for shape in shapes}) == 1 and len(shapes[0].split()) > 1
    best, best_share = BLANKS, 0.0
    for delimiter in "\t;|,":
        counts = [count for shape in shapes if (count := shape.strip(" ").count(delimiter))]
        is_common = 2 * len(counts) >= len(shapes) > 0 or (
            len(counts) > 1 and delimiter in shapes[-1] and len(shapes) < 20
        )
        if is_common and not (even_in_words and len(counts) < len(shapes)):
            # Rows that end early lack a few delimiters, so presence counts for more than an even number.
            share = 2 * len(counts) + Counter(counts).most_common(1)[0][1]
            if share > best_share:
                best, best_share = delimiter, share
    if best == "," and ending != ".csv" and _mostly(r"\s*+[^\s,]++\s++[^\s,]++\s++-?\d++(,\d++)?(\s|$)", shapes):
        return BLANKS  # with decimal commas
    if best == "\t" and (
        _mostly(r"\s*+\d++ ++\d++(\s|$)", shapes[1:] or shapes) or _is_indented(shapes) or _is_aligned(shapes)
    ):
        return BLANKS
    return best


def _shape(line: str) -> str:
    """`line` without the parts in which a delimiter means nothing."""
    line = _QUOTED.sub("q", line)
    if line.rstrip().endswith("}") and "{" in line:
        line = line[: line.index("{")] + "q"
    return line.partition(" # ")[0].replace(",\t", ",").replace(";\t", ";")


def _mostly(pattern: str, shapes: list[str]) -> bool:
    return 2 * sum(re.match(pattern, shape) is not None for shape in shapes) > len(shapes)


def _is_indented(shapes: list[str]) -> bool:
    """Whether the tab that starts the rows is only a margin, and no empty column with a name above it."""
    is_named = any(not shape.startswith("\t") and shape.count("\t") == shapes[-1].count("\t") for shape in shapes[:5])
    return not is_named and _mostly(r"\t[^\t]++\t[^\t]", shapes[1:] or shapes)


def _is_aligned(shapes: list[str]) -> bool:
    """Whether runs of tabs only line up columns that are all filled."""
    return any("\t\t" in shape for shape in shapes) and len({len(shape.split()) for shape in shapes}) == 1


def delimiter_advice(dialect: Dialect) -> str:
    return f"if the delimiter is not {delimiter_name(dialect.delimiter)}, name it, as in {option('delimiter', ';')}"


def delimiter_name(delimiter: str) -> str:
    return {BLANKS: "blanks", "\t": "a tab", ",": "a comma", ";": "a semicolon"}.get(delimiter, repr(delimiter))
