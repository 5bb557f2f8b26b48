"""From bytes to characters: what the file marks, else UTF-8, else a code page and a warning."""

from __future__ import annotations

import codecs
import re
import unicodedata
from collections.abc import Iterator
from itertools import pairwise

from gnfast._kernels.arrays.parse import count_lines
from gnfast._readers.text.unpack import BLOCK, ByteSource
from gnfast._utils.errors import GraphError
from gnfast._utils.messages import option, shown, warn

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le", codecs.BOM_UTF32_BE: "utf-32-be", codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16-le", codecs.BOM_UTF16_BE: "utf-16-be",
}  # fmt: skip
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""")
_NOT_TEXT = {
    rb"ARROW1\0": "is an Arrow file; load it as a table, and pass that",
    rb"\x28\xb5\x2f\xfd|7z\xbc\xaf|Rar!\x1a": "is packed with zstd, 7z or rar; unpack it first",
    rb"(?s:.{257})ustar[ \0]": "is a tar archive; unpack the file to read",
    rb"\x93NUMPY": "is a NumPy array; load it with numpy.load, and pass that",
    rb"%PDF-\d": "is a PDF document, not a graph",
    rb"version https://git-lfs": "is a Git LFS pointer; fetch the file itself with git lfs pull",
}
_CONTROL = re.compile(rb"[\0-\x08\x0e-\x19]")
_BINARY = "is a binary file, not text"
_LATIN_PAGES = ("cp1252", "cp1250", "mac_roman", "cp850", "cp1254", "cp1257")
_OTHER_PAGES = ["cp1251", "koi8_r", "cp866", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "gb18030", "cp949", "big5"]
# The codes of the characters that each national standard puts in its first level.
_EVERYDAY = {
    "cp949": re.compile(rb"[\xb0-\xc8][\xa1-\xfe]"),
    "gb18030": re.compile(rb"[\xa1\xa3\xb0-\xd7][\xa1-\xfe]"),
    "big5": re.compile(rb"[\xa1\xa4-\xc5]"),
    "cp932": re.compile(rb"[\x81-\x83\x88-\x97]"),
}


class Decoder:
    """Iterating gives the text in pieces. `encoding` is final once they have all been taken."""

    def __init__(self, source: ByteSource, encoding: str | None) -> None:
        self._source = source
        self._line = 1
        if source.container is not None:
            raise source.error(f"is {'a spreadsheet' if source.container == 'xlsx' else 'a Parquet file'}, not text")
        start = source.peek(4096)
        if encoding is not None:
            encoding = _known(encoding, "encoding")
        marked = next((name for mark, name in _MARKS.items() if start.startswith(mark)), None)
        found = "utf-8" if source.was_text else marked or encoding or _unmarked(start, source.name)
        self.encoding = found or "utf-8"
        self._may_change = found is None

    def __iter__(self) -> Iterator[str]:
        decoder = codecs.getincrementaldecoder(self.encoding)()
        while True:
            data = self._source.read(BLOCK)
            try:
                text = decoder.decode(data, final=not data)
            except UnicodeError as error:
                if not (self._may_change and data and isinstance(error, UnicodeDecodeError)):
                    raise self._undecodable(error) from None
                decoder, text = self._change_to_code_page(error)
            self._may_change &= text.isascii()
            if "\0" in text:
                raise GraphError(f"{self._source.name}: {_BINARY}, or is damaged: it holds NUL bytes")
            yield text.replace("\ufeff", "")  # joined files have marks in the middle too
            if not data:
                return
            self._line += count_line_ends(text)

    def _change_to_code_page(self, error: UnicodeDecodeError) -> tuple[codecs.IncrementalDecoder, str]:
        data = error.object
        if _CONTROL.search(data):
            raise GraphError(f"{self._source.name}: {_BINARY}")
        words = [word for word in dict.fromkeys(re.split(rb'[\s,;"<>]+', data)) if not word.isascii()][:2000]
        in_utf8 = [word for word in words if "\ufffd" not in word.decode(errors="replace")]
        if 2 * len(in_utf8) >= len(words):  # UTF-8 with a damaged or pasted part: no one encoding fits
            raise self._undecodable(error)
        self.encoding, self._may_change = _code_page(words), False
        warn(
            f"{self._source.name}: is not UTF-8, so it was read as {self.encoding}, which gives "
            f"{shown(words[0].decode(self.encoding, 'replace'))}; confirm or change that with "
            f"{option('encoding', self.encoding)}"
        )
        decoder = codecs.getincrementaldecoder(self.encoding)()
        try:
            return decoder, decoder.decode(data)
        except UnicodeError as second:
            raise self._undecodable(second) from None

    def _undecodable(self, error: UnicodeError) -> GraphError:
        line = self._line
        if isinstance(error, UnicodeDecodeError):
            line += count_line_ends(error.object[: error.start].decode(self.encoding, "ignore"))
        return GraphError(
            f"{self._source.name}, line {line}: is not valid {self.encoding}; the file is truncated, mixes encodings, "
            f"or needs another one, as in {option('encoding', 'cp1252')}"
        )


def count_line_ends(text: str) -> int:
    return count_lines(text) or text.count("\r")


def _known(encoding: str, what: str) -> str:
    try:
        "a".encode(encoding)
    except (LookupError, TypeError, ValueError):
        raise GraphError(f"{what} {encoding!r} is unknown; try one such as {option('encoding', 'cp1252')}") from None
    return codecs.lookup(encoding).name


def _unmarked(start: bytes, name: str) -> str | None:
    """The encoding that the first bytes show without a byte-order mark."""
    for magic, cause in _NOT_TEXT.items():
        if re.match(magic, start):
            raise GraphError(f"{name}: {cause}")
    if b"\0" in start:
        for encoding in ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be"):
            text = start.decode(encoding, "replace")[:-1]
            plain = sum(" " <= character <= "~" or character in "\t\r\n" for character in text)
            if plain > len(text) / 4 and "\ufffd" not in text and not _CONTROL.search(text.encode()):
                return encoding
    if _CONTROL.search(start):
        raise GraphError(f"{name}: {_BINARY}")
    if declared := _DECLARED.match(start):
        encoding = _known(declared[1].decode(), f"{name}: the declared encoding")
        # An editor that saves in another encoding leaves the declaration as it was.
        return None if encoding.startswith(("utf", "ascii")) else encoding
    return None


def _code_page(words: list[bytes]) -> str:
    """The likeliest code page of the `words` that are not ASCII."""
    sample = b" ".join(words)
    accents = len(re.findall(rb"[\x80-\xff]", sample))
    if accents <= len(re.findall(rb"[A-Za-z]", sample)) + 1 and not re.search(rb"[\x80-\xff]{4}", sample):
        # Statistics cannot tell Latin pages apart on a few names, but a wrong page puts symbols inside words.
        return min(_LATIN_PAGES, key=lambda page: _oddities(sample.decode(page, "replace")))
    # Chinese and Korean share their bytes, but the wrong page gives characters that are seldom used.
    shares = {page: _everyday_share(sample, page) for page in _EVERYDAY}
    likeliest = max(shares, key=lambda page: shares[page] + 0.15 * (page == "cp949"))
    if shares[likeliest] >= 0.9 and accents >= 12:
        return likeliest
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=[*_OTHER_PAGES, *_LATIN_PAGES]).best()
    if (best is None or best.encoding in shares) and shares[likeliest] >= 0.6:
        return likeliest
    return best.encoding if best else "latin-1"


def _everyday_share(sample: bytes, page: str) -> float:
    try:
        characters = [character for character in sample.decode(page) if not character.isascii()]
    except UnicodeDecodeError:
        return 0.0
    codes = [(character, character.encode(page, "replace")) for character in characters]
    everyday = sum(
        len(code) == 2 and _EVERYDAY[page].match(code) is not None and (page != "cp949" or _is_plain_hangul(character))
        for character, code in codes
    )
    return everyday / max(len(codes), 1)


def _is_plain_hangul(syllable: str) -> bool:
    """Without a doubled consonant, a rare vowel or a rare end: half of the syllables, and nearly all of a text."""
    initial, vowel, *final = list(unicodedata.normalize("NFD", syllable))
    return (
        initial not in "\u1101\u1104\u1108\u110a\u110d"
        and vowel not in "\u1164\u116b\u1170"
        and (not final or final[0] in "\u11a8\u11ab\u11af\u11b7\u11b8\u11bc")
    )


def _oddities(text: str) -> int:
    symbols = sum(not (character.isalpha() or character in "’–—€£°\xa0") for character in text if character > "~")  # noqa: RUF001
    capitals = sum(a.islower() and b.isupper() and max(a, b) > "~" for a, b in pairwise(text))
    return 1000 * text.count("\ufffd") + symbols + capitals
