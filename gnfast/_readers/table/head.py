"""The start of a file of rows, from which its format and layout are judged."""

from __future__ import annotations

import re
from contextlib import suppress
from itertools import islice

from gnfast._readers.parsed import Options
from gnfast._readers.text.cells import Dialect, Record, Splitter, end_in_semicolons, find_dialect
from gnfast._readers.text.source import TextSource
from gnfast._utils.errors import GraphError

SAMPLE_ROWS = 1000
_SIZES = (2**16, 2**19, 2**22)  # characters: more, when lines or comments are long


def first_lines(text: TextSource) -> tuple[list[str], bool]:
    """Enough lines to judge by, and whether they are all that the file has."""
    for size in _SIZES:
        start = text.peek(size)
        lines = start.split("\n")
        if len(start) < size:
            return lines if lines[-1] else lines[:-1], True
        filled = (
            line for line in lines[:-1] if line.lstrip()[:2] not in ("", "c", "c ") and line.lstrip()[0] not in "#%"
        )
        if next(islice(filled, 20, None), None):
            break
    return lines[:-1] or lines, False


class Head:
    def __init__(self, text: TextSource, options: Options) -> None:
        lines, is_whole = first_lines(text)
        if options.delimiter != ";" and text.delimiter is None and end_in_semicolons(lines):
            text.terminator = "; \t"
            lines = [line.rstrip(text.terminator) for line in lines]
        self.ending, self.lines, self.is_whole = text.ending, lines, is_whole
        delimiter = options.delimiter or ("\t" if options.format == "tsv" else None)
        hint = ".csv" if options.format == "csv" else text.ending
        if text.delimiter is None:
            self.dialect = find_dialect(lines, hint, delimiter, options.comments)
        else:
            self.dialect = Dialect(text.delimiter, options.comments or "")
        splitter = Splitter(text, self.dialect, iter(()))
        self.records: list[Record] = []
        with suppress(*(() if is_whole else (GraphError,))):  # the head may end inside quotes
            for record in splitter.records(1, "\n".join([*lines, ""])):
                if len(self.records) == SAMPLE_ROWS:
                    self.is_whole = False
                    break
                if not (record[0] == 1 and record[1][0].startswith("sep=")):
                    self.records.append(record)
        if not self.records:
            raise text.error("holds no edges, only comments" if is_whole else "has no edges in its first 4 MB")
        self.rows = [cells for _, cells in self.records]
        self.preamble = [comment for line, comment in splitter.comments if line < self.records[0][0]]

    @property
    def is_bipartite(self) -> bool:
        return bool(self.preamble) and re.match(r"%\s*bip\b", self.preamble[0]) is not None

    @property
    def is_directed(self) -> bool | None:
        """What the comments say, as SNAP's and KONECT's do."""
        for comment in self.preamble:
            if found := re.match(r"%\s*(a?)(?:sym|bip)\b", comment):
                return bool(found[1])
            if found := re.search(r"\b(un|un-|non-|not )?directed\b(?! by)(\W+(?:false|no|0)\b)?", comment.lower()):
                return bool(found[1]) == bool(found[2])
        return None
