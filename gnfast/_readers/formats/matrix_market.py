"""Matrix Market: a banner, the size of the matrix, and its entries."""

from __future__ import annotations

import re
from array import array
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from gnfast._edges.entries import of_entries
from gnfast._edges.repeats import Repeats
from gnfast._edges.rows import Rows
from gnfast._readers.ends import check_edge_count, check_node_count, two_mode_rows
from gnfast._readers.pairs import Pairs, check_count, counts_on, number_on, sections
from gnfast._readers.parsed import Options, Parsed
from gnfast._readers.text.source import TextSource
from gnfast._utils.messages import option

_HALVES = ("symmetric", "skew-symmetric", "hermitian")


def read(text: TextSource, options: Options) -> Parsed:
    banner: list[str] = []
    commented_size = ""
    runs = sections(text, "%")
    for line, run, is_comment in runs:
        if is_comment and not banner and "matrixmarket" in run.lower():
            banner = run.lower().split()
        if is_comment and re.fullmatch(r"%++\s*+(\d{1,18})\s++\1\s++\d{1,18}", run):
            commented_size = run.lstrip("%")
        if not is_comment and (start := run.lstrip()):
            line += run.count("\n", 0, len(run) - len(start))
            break
    else:
        raise text.error("ends before the line with the size of the matrix, so it is truncated")
    header, _, rest = start.partition("\n")
    if commented_size and not _is_size(header.split()):  # so that readers of edge lists skip it
        header, rest, line = commented_size, start, line - 1
    if "complex" in banner:
        raise text.error("holds complex numbers, which cannot be weights")
    is_dense = "array" in banner
    counts = counts_on(text, line, header.split(), "of rows, columns and entries", [2] if is_dense else [2, 3])
    height, width = counts[0], counts[1] if is_dense or len(counts) == 3 else counts[0]
    check_node_count(text, max(height, width), line)
    if height != width and options.format != "two-mode":
        raise text.error(
            f"the matrix is {height:,} by {width:,}, but an adjacency matrix is square; if its rows and columns are "
            f"different nodes, give {option('format', 'two-mode')}",
            line,
        )
    body = (
        (first, run) for part in ([(line + 1, rest, False)], runs) for first, run, is_comment in part if not is_comment
    )
    pairs = Pairs(text, max(height, width))
    if is_dense:
        _add_dense(text, pairs, body, (height, width), banner)
    else:
        check_edge_count(text, counts[-1], line)
        for first, run in body:
            pairs.add_lines(first, run)
        check_count(text, pairs.count, counts[-1], "entries")
    if options.format == "two-mode":
        entries, data = pairs.arrays()
        if (entries >= (height, width)).any() or set(banner) & set(_HALVES):
            raise text.error(f"a two-mode matrix is general, and its entries lie within {height:,} by {width:,}")
        rows = two_mode_rows(text, height, width, entries, data, 1, options.labels == "text")
        return Parsed("mtx", _nonzero(rows, options))
    rows = _nonzero(pairs.rows(options), options)
    if "skew-symmetric" in banner and rows.data:
        mirror = {"weight": np.concatenate([rows.data["weight"], -rows.data["weight"]])}
        return Parsed("mtx", replace(rows, ends=np.concatenate([rows.ends, rows.ends[:, ::-1]]), data=mirror), True)
    return Parsed("mtx", rows, False) if set(banner) & set(_HALVES) else Parsed("mtx", *of_entries(rows))


def _is_size(words: list[str]) -> bool:
    """Whether a line is `n n entries`, and not a first entry such as `1 1 4`."""
    if len(words) != 3 or not all(word.isdecimal() and len(word) < 19 for word in words):
        return False
    return words[0] == words[1] and 1 < int(words[0]) ** 2 >= int(words[2])


def _nonzero(rows: Rows, options: Options) -> Rows:
    """Entries that are listed twice add up, as in SciPy, unless `repeated` says otherwise. A zero is no edge."""
    if not rows.data:
        return rows
    if options.repeated is None and not any(_ascend(rows, major) for major in (0, 1)):
        repeats = Repeats(rows.ends, len(rows.labels), True)
        sums = repeats.merge(rows.data["weight"], "sum")
        rows = replace(rows, ends=rows.ends[repeats.first_rows], data={"weight": sums})
    return rows if rows.data["weight"].all() else rows.take(rows.data["weight"] != 0)


def _ascend(rows: Rows, major: int) -> bool:
    keys = rows.ends[:, major] * np.int64(len(rows.labels)) + rows.ends[:, 1 - major]
    return bool((keys[1:] > keys[:-1]).all())


def _add_dense(
    text: TextSource, pairs: Pairs, body: Iterator[tuple[int, str]], shape: tuple[int, int], banner: list[str]
) -> None:
    """Entries come column by column; of a symmetric matrix, only the lower triangle."""
    values = array("d")
    for first, run in body:
        for line, content in enumerate(run.split("\n"), first):
            values.extend(number_on(text, word, line, "the weight ") for word in content.split())
    offset = 1 if "skew-symmetric" in banner else 0 if "symmetric" in banner else None
    n = shape[0]
    check_count(text, len(values), n * shape[1] if offset is None else n * (n + 1 - 2 * offset) // 2, "entries")
    entries = np.array(values)
    places = np.flatnonzero(entries)
    columns, rows = (
        np.divmod(places, max(n, 1)) if offset is None else (side[places] for side in np.triu_indices(n, offset))
    )
    pairs.add(np.column_stack([rows, columns]).astype(np.int32), entries[places])
