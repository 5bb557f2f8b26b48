"""Formats whose header counts the nodes, and whose edges are pairs of numbers from 1: Matrix Market and DIMACS."""

from __future__ import annotations

import math
import re
from array import array
from collections.abc import Container, Iterator

import numpy as np

from gnfast._edges.entries import of_entries
from gnfast._edges.rows import Rows
from gnfast._kernels.arrays.parse import count_lines, edge_rows
from gnfast._readers.ends import check_edge_count, check_node_count, counted_labels
from gnfast._readers.parsed import Options, Parsed
from gnfast._readers.text.source import TextSource
from gnfast._utils.messages import option, shown
from gnfast._utils.types import Floats, Indices


def counts_on(text: TextSource, line: int, words: list[str], wanted: str, lengths: Container[int]) -> list[int]:
    if len(words) not in lengths or not all(word.isdecimal() and len(word) < 100 for word in words):
        raise text.error(f"expected the counts {wanted}, found {shown(' '.join(words))}", line)
    return list(map(int, words))


def sections(text: TextSource, heading: str) -> Iterator[tuple[int, str, bool]]:
    """Runs of lines with the number of the first. Each line that matches `heading` is a run of its own, marked True."""
    pattern = re.compile(rf"\n[ \t]*+(?:{heading})[^\n]*+")
    for line, block in text.blocks():
        block, start = "\n" + block, 1  # a search for a line end is far quicker than one for ^
        for found in pattern.finditer(block):
            if before := block[start : found.start() + 1]:
                yield line, before, False
                line += count_lines(before)
            yield line, found[0].strip(), True
            line, start = line + 1, found.end() + 1
        if start < len(block):
            yield line, block[start:], False


class Pairs:
    """Edges between the nodes 1 to `n`, each with a weight or without."""

    def __init__(self, text: TextSource, n: int, *, default: float = math.nan, has_extras: bool = False) -> None:
        self._text, self._n, self._default, self._has_extras = text, n, default, has_extras
        self._chunks: list[tuple[Indices, Floats | None]] = []
        self.count = 0

    def add_lines(self, first: int, block: str) -> None:
        """Lines `u v` or `u v weight`."""
        for roles in (b"st", b"stv") if len(block) > 200 else ():
            scanned = edge_rows(block, roles, ord(" "))
            if scanned and scanned[0].min(initial=1) >= 1 and scanned[0].max(initial=0) <= self._n:
                self.add((scanned[0] - 1).astype(np.int32), scanned[1][:, 0] if roles == b"stv" else None)
                return
        ends, weights, has_weights = array("i"), array("d"), False
        for line, content in enumerate(block.split("\n"), first):
            words = content.split()
            if not words or words[0][0] in "%#":
                continue
            if len(words) < 2 or (len(words) > 3 and not self._has_extras):
                raise self._text.error(f"expected two nodes and at most a weight, found {shown(content)}", line)
            ends.extend((self.node(words[0], line), self.node(words[1], line)))
            if len(words) > 2 and not (self._has_extras and words[2].isalpha()):
                weights.append(self.weight(words[2], line))
                has_weights = True
            else:
                weights.append(self._default)
        self.add(np.array(ends, dtype=np.int32).reshape(-1, 2), np.array(weights) if has_weights else None)

    def node(self, word: str, line: int) -> int:
        if not (word.isdecimal() and len(word) < 19 and 1 <= int(word) <= self._n):
            raise self._text.error(
                f"{shown(word)} is not one of the nodes 1 to {self._n:,} that the header announces", line
            )
        return int(word) - 1

    def weight(self, word: str, line: int) -> float:
        try:
            return float(word)
        except ValueError:
            raise self._text.error(f"the weight {shown(word)} is not a number", line) from None

    def add(self, ends: Indices, weights: Floats | None) -> None:
        self.count += len(ends)
        check_edge_count(self._text, self.count)
        if len(ends):
            self._chunks.append((ends, weights))

    def arrays(self) -> tuple[Indices, dict[str, Floats]]:
        ends = np.concatenate([np.empty((0, 2), np.int32), *(ends for ends, _ in self._chunks)])
        if all(weights is None for _, weights in self._chunks):
            return ends, {}
        columns = [np.full(len(ends), self._default) if weights is None else weights for ends, weights in self._chunks]
        return ends, {"weight": np.concatenate(columns)}

    def rows(self, options: Options) -> Rows:
        return Rows(
            counted_labels(self._text, self._n, 2 * self.count, as_text=options.labels == "text"), *self.arrays()
        )


def _check_count(text: TextSource, found: int, announced: int, what: str) -> None:
    if found != announced:
        cause = "the file is truncated" if found < announced else "correct the header"
        raise text.error(f"the header announces {announced:,} {what}, but {found:,} follow: {cause}")


def read_matrix_market(text: TextSource, options: Options) -> Parsed:
    banner: list[str] = []
    runs = sections(text, "%")
    for line, run, is_comment in runs:
        if is_comment and not banner and "matrixmarket" in run.lower():
            banner = run.lower().split()
        if not is_comment and (start := run.lstrip()):
            line += run.count("\n", 0, len(run) - len(start))
            break
    else:
        raise text.error("ends before the line with the size of the matrix, so it is truncated")
    header, _, rest = start.partition("\n")
    if "complex" in banner:
        raise text.error("holds complex numbers, which cannot be weights")
    is_dense = "array" in banner
    counts = counts_on(text, line, header.split(), "of rows, columns and entries", [2] if is_dense else [2, 3])
    n = counts[0]
    check_node_count(text, n, line)
    if (is_dense or len(counts) == 3) and counts[1] != n:
        raise text.error(f"the matrix is {n:,} by {counts[1]:,}, but an adjacency matrix is square", line)
    body = (
        (first, run) for part in ([(line + 1, rest, False)], runs) for first, run, is_comment in part if not is_comment
    )
    is_symmetric = bool({"symmetric", "skew-symmetric", "hermitian"} & set(banner))
    pairs = Pairs(text, n)
    if is_dense:
        _add_dense(text, pairs, body, n, banner)
    else:
        check_edge_count(text, counts[-1], line)
        for first, run in body:
            pairs.add_lines(first, run)
        _check_count(text, pairs.count, counts[-1], "entries")
    rows = pairs.rows(options)
    if "weight" in rows.data and not rows.data["weight"].all():  # a stored zero is no edge
        kept = rows.data["weight"] != 0
        rows = Rows(rows.labels, rows.ends[kept], {"weight": rows.data["weight"][kept]})
    return Parsed("mtx", rows, False) if is_symmetric else Parsed("mtx", *of_entries(rows))


def _add_dense(text: TextSource, pairs: Pairs, body: Iterator[tuple[int, str]], n: int, banner: list[str]) -> None:
    """Entries come column by column; of a symmetric matrix, only the lower triangle."""
    values = array("d")
    for first, run in body:
        for line, content in enumerate(run.split("\n"), first):
            values.extend(pairs.weight(word, line) for word in content.split())
    offset = 1 if "skew-symmetric" in banner else 0 if "symmetric" in banner else None
    _check_count(text, len(values), n * n if offset is None else n * (n + 1 - 2 * offset) // 2, "entries")
    entries = np.array(values)
    places = np.flatnonzero(entries)
    columns, rows = (
        np.divmod(places, max(n, 1)) if offset is None else (side[places] for side in np.triu_indices(n, offset))
    )
    pairs.add(np.column_stack([rows, columns]).astype(np.int32), entries[places])


def read_dimacs(text: TextSource, options: Options) -> Parsed:
    pairs, problem, m = None, "", 0
    for line, run, is_other in sections(text, r"[^ea\d\s]"):
        words = run.split(maxsplit=5)
        if not words or (is_other and words[0] != "p" and (pairs is None or words[0][0] in "cndvx%#")):
            continue  # a title, comments, and facts about nodes
        if is_other and words[0] == "p" and pairs is None and len(words) > 1:
            problem = words[1].lower()
            n, m = counts_on(text, line, words[2:4], "of nodes and edges", [2])
            check_node_count(text, n, line)
            check_edge_count(text, m, line)
            pairs = Pairs(text, n)
        elif is_other or pairs is None:
            wanted = (
                "an edge"
                if pairs
                else f"the line 'p edge NODES EDGES' of DIMACS, or else {option('format', 'edgelist')}"
            )
            raise text.error(f"expected {wanted}, found {shown(' '.join(words))}", line)
        else:
            lines = ("\n" + run).replace("\ne ", "\n").replace("\na ", "\n")
            if "e" in lines or "a" in lines:
                lines = re.sub(r"\n[ \t]*+[ea][ \t]", "\n", lines)
            if problem == "min":  # the arcs have bounds before their cost
                lines = re.sub(r"(?m)^([ \t]*+\d++[ \t]++\d++)[ \t]++\S++[ \t]++\S++", r"\1", lines)
            pairs.add_lines(line, lines[1:])
    if pairs is None:
        raise text.error("has no line 'p edge NODES EDGES', as a DIMACS file must")
    is_arc = problem in ("sp", "max", "min", "asn")
    if is_arc or not _is_counted_otherwise(pairs, m):
        _check_count(text, pairs.count, m, "edges")
    return Parsed("dimacs", pairs.rows(options), is_arc)


def _is_counted_otherwise(pairs: Pairs, announced: int) -> bool:
    """Some published files count each edge twice and list it once, or the other way round."""
    return announced in (2 * pairs.count, pairs.count / 2)
