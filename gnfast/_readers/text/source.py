"""The text of a file, as every reader gets it: unpacked, decoded, with plain line ends and bounded lines."""

from __future__ import annotations

import io
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from gnfast._kernels.arrays.parse import count_lines
from gnfast._readers import limits
from gnfast._readers.text.decode import Decoder
from gnfast._readers.text.unpack import ByteSource, open_bytes
from gnfast._utils.errors import GraphError
from gnfast._utils.messages import warn

__all__ = ["TextSource", "open_bytes", "open_text"]


class TextSource:
    """Text that can be taken once: as lines that end in "\\n" (by iterating), in blocks, or whole."""

    def __init__(self, source: ByteSource, encoding: str | None) -> None:
        self.name, self.ending, self.packings = source.name, source.ending, source.packings
        self._decoder = Decoder(source, encoding)
        self._unread = self._with_plain_line_ends()
        self._ahead: deque[str] = deque()
        self.doubts: list[str] | None = None  # a list here takes the warnings
        self.delimiter: str | None = None  # known for the text of a sheet, which also has no comments
        self.unit = "line"  # or "row", in a sheet
        self.terminator = ""  # characters that `blocks` takes off the end of each line

    @property
    def encoding(self) -> str:
        return self._decoder.encoding

    def _with_plain_line_ends(self) -> Iterator[str]:
        newlines = io.IncrementalNewlineDecoder(None, translate=True)
        held = ""
        for piece in self._decoder:
            # Old programs end a file with Ctrl-Z.
            text, held = (held + piece[:-1], "\x1a") if piece.endswith("\x1a") else (held * bool(piece) + piece, "")
            if text := newlines.decode(text):
                yield text
        if text := newlines.decode("", final=True):
            yield text

    def peek(self, size: int) -> str:
        """The first `size` characters, which stay to be read."""
        while sum(map(len, self._ahead)) < size and (piece := next(self._unread, "")):
            self._ahead.append(piece)
        return "".join(self._ahead)[:size]

    def pieces(self) -> Iterator[str]:
        """The text cut anywhere, for formats in which lines mean nothing."""
        while piece := self._ahead.popleft() if self._ahead else next(self._unread, ""):
            yield piece

    def blocks(self) -> Iterator[tuple[int, str]]:
        """Runs of whole lines, each with the number of its first line."""
        number, unfinished, length = 1, list[str](), 0
        for piece in self.pieces():
            cut = piece.rfind("\n") + 1
            if length + (piece.find("\n") if cut else len(piece)) > limits.MAX_LINE:
                raise self.error(f"the line is longer than the limit of {limits.MAX_LINE:,} characters", number)
            if cut:
                block = "".join([*unfinished, piece[:cut]])
                unfinished, length = [], 0
                yield number, self._unterminated(block)
                number += count_lines(block)
            unfinished.append(piece[cut:])
            length += len(piece) - cut
        if length:
            yield number, self._unterminated("".join(unfinished) + "\n")

    def _unterminated(self, block: str) -> str:
        return "\n".join([line.rstrip(self.terminator) for line in block.split("\n")]) if self.terminator else block

    def __iter__(self) -> Iterator[str]:
        for _, block in self.blocks():
            yield from io.StringIO(block)

    def read(self) -> str:
        return "".join(self.pieces())

    def error(self, cause: str, line: int | None = None) -> GraphError:
        return GraphError(f"{self._place(line)}: {cause}")

    def warn(self, doubt: str, line: int | None = None) -> None:
        (warn if self.doubts is None else self.doubts.append)(f"{self._place(line)}: {doubt}")

    def _place(self, line: int | None) -> str:
        return self.name if line is None else f"{self.name}, {self.unit} {line}"


@contextmanager
def open_text(source: Any, encoding: str | None = None) -> Iterator[TextSource]:
    """The text of a path, of "-" (standard input) or of a file object, which stays open."""
    with open_bytes(source) as stream:
        yield TextSource(stream, encoding)
