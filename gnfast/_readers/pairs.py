"""What the formats share whose header counts the nodes, and whose edges are pairs of numbers from 1."""

from __future__ import annotations

import math
import re
from array import array
from collections.abc import Container, Iterator

import numpy as np

from gnfast._edges.rows import Rows
from gnfast._kernels.arrays.parse import count_lines, edge_rows
from gnfast._readers.ends import check_edge_count, counted_labels
from gnfast._readers.parsed import Options
from gnfast._readers.text.source import TextSource
from gnfast._utils.messages import shown
from gnfast._utils.types import Floats, Indices


def counts_on(text: TextSource, line: int, words: list[str], wanted: str, lengths: Container[int]) -> list[int]:
    if len(words) not in lengths or not all(word.isdecimal() and len(word) < 100 for word in words):
        raise text.error(f"expected the counts {wanted}, found {shown(' '.join(words))}", line)
    return list(map(int, words))


def number_on(text: TextSource, word: str, line: int, what: str = "") -> float:
    try:
        return float(word)
    except ValueError:
        raise text.error(f"{what}{shown(word)} is not a number", line) from None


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
        self.ids: dict[str, int] | None = None  # the nodes' places, if the file numbers them in another way

    def add_lines(self, first: int, block: str) -> None:
        """Lines `u v` or `u v weight`."""
        for roles in (b"st", b"stv") if len(block) > 200 and self.ids is None else ():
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
                weights.append(number_on(self._text, words[2], line, "the weight "))
                has_weights = True
            else:
                weights.append(self._default)
        self.add(np.array(ends, dtype=np.int32).reshape(-1, 2), np.array(weights) if has_weights else None)

    def node(self, word: str, line: int) -> int:
        if self.ids is not None:
            if word not in self.ids:
                raise self._text.error(f"{shown(word)} is not one of the nodes that are listed", line)
            return self.ids[word]
        if not (word.isdecimal() and len(word) < 19 and 1 <= int(word) <= self._n):
            raise self._text.error(
                f"{shown(word)} is not one of the nodes 1 to {self._n:,} that the header announces", line
            )
        return int(word) - 1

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


def check_count(text: TextSource, found: int, announced: int, what: str) -> None:
    if found != announced:
        cause = "the file is truncated" if found < announced else "correct the header"
        raise text.error(f"the header announces {announced:,} {what}, but {found:,} follow: {cause}")
