"""Bytes from a path, standard input or a file object, unpacked if their first bytes say that they are packed."""

from __future__ import annotations

import io
import os
import re
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import PurePath
from typing import IO, Any

from gnfast._readers import limits
from gnfast._utils.errors import GraphError

BLOCK = 2**18  # bytes: a block and its copies stay in the cache
_MAX_LAYERS = 3
_PACKINGS = {
    "gzip": re.compile(rb"\x1f\x8b"),
    "bzip2": re.compile(rb"BZh[1-9](1AY&SY|\x17rE8P)"),
    "xz": re.compile(rb"\xfd7zXZ\0"),
    "zip": re.compile(rb"PK(\x03\x04|\x05\x06)"),
}
_PACKED_ENDINGS = (".gz", ".bz2", ".xz", ".zip")
_BESIDE_THE_DATA = re.compile(r"__MACOSX/.*|(.*/)?(\.[^/]*|(readme|licen[cs]e)[^/]*|thumbs\.db|)", re.IGNORECASE)


class ByteSource:
    """A stream with a `name` for messages. Whatever goes wrong in reading it is a `GraphError`."""

    def __init__(
        self, file: Any, name: str, file_name: str, outer: ByteSource | None = None, packing: str = ""
    ) -> None:
        self.name = name
        self.file_name = file_name
        self.packings: list[str] = [*outer.packings, packing] if outer else []
        self.was_text = False  # a text file object, whose characters are passed on as UTF-8
        self._file = file
        self._origin: ByteSource = outer._origin if outer else self
        self._ahead = b""
        self._count = 0

    @property
    def ending(self) -> str:
        """The ending that hints at the format: `.csv` for `a.CSV.gz`."""
        endings = [ending for ending in PurePath(self.file_name.lower()).suffixes if ending not in _PACKED_ENDINGS]
        return endings[-1] if endings else ""

    def peek(self, size: int) -> bytes:
        while len(self._ahead) < size and (more := self._fetch(size - len(self._ahead))):
            self._ahead += more
        return self._ahead[:size]

    def read(self, size: int = -1) -> bytes:
        if size < 0:
            return b"".join(iter(lambda: self.read(BLOCK), b""))
        data = self.peek(size)
        self._ahead = self._ahead[size:]
        return data

    def _fetch(self, size: int) -> bytes:
        with self._explaining():
            data: bytes | str = self._file.read(size) or b""
        if isinstance(data, str):
            data, self.was_text = data.encode(errors="surrogatepass"), True
        self._count += len(data)
        if self.packings and self._count > limits.FREELY_UNPACKED:
            if self._count > limits.MAX_UNPACKED:
                raise GraphError(f"{self.name}: unpacks to more than the limit of {limits.MAX_UNPACKED >> 30} GiB")
            if self._count > limits.MAX_EXPANSION * self._origin._count:
                raise GraphError(
                    f"{self.name}: unpacks to over {limits.FREELY_UNPACKED >> 20} MiB, and to more than the limit of "
                    f"{limits.MAX_EXPANSION} times its size; if you trust it, unpack it first"
                )
        return data

    @contextmanager
    def _explaining(self, packing: str = "") -> Iterator[None]:
        packing = packing or "".join(self.packings[-1:])
        try:
            yield
        except (GraphError, MemoryError):
            raise
        except Exception as error:  # each decompressor has errors of its own
            if packing:
                raise GraphError(f"{self.name}: the {packing} data is truncated or damaged ({error})") from None
            if isinstance(error, OSError | ValueError):
                raise GraphError(f"{self.name}: cannot be read: {error}") from None
            raise

    def unpacked(self, stack: ExitStack) -> ByteSource:
        start = self.peek(10)
        packing = next((packing for packing, magic in _PACKINGS.items() if magic.match(start)), None)
        if packing is None:
            return self
        if len(self.packings) == _MAX_LAYERS:
            raise GraphError(f"{self.name}: is packed more than {_MAX_LAYERS} times over; unpack it first")
        with self._explaining(packing):
            file, file_name = self._zip_member(stack) if packing == "zip" else (_decompressor(self, packing), "")
        inner = ByteSource(stack.enter_context(file), self.name, file_name or self.file_name, self, packing)
        return inner.unpacked(stack)

    def _zip_member(self, stack: ExitStack) -> tuple[IO[bytes], str]:
        import zipfile

        # The directory of a zip comes last, and a pipe cannot go back.
        archive = stack.enter_context(zipfile.ZipFile(io.BytesIO(self.read())))
        names = [name for name in archive.namelist() if not _BESIDE_THE_DATA.fullmatch(name)]
        if "[Content_Types].xml" in names or "mimetype" in names:
            raise GraphError(f"{self.name}: is a spreadsheet or an office document; save it as CSV")
        if len(names) != 1:
            listed = f" ({', '.join(map(repr, names[:3]))}{', ...' * (len(names) > 3)}); unpack the one to read"
            raise GraphError(f"{self.name}: the zip holds {len(names)} data files{listed if names else ''}")
        member = archive.getinfo(names[0])
        if member.flag_bits & 1:
            raise GraphError(f"{self.name}: the zip is encrypted; unpack it first")
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            # zipfile unpacks the other methods with no bound on what one step gives.
            raise GraphError(f"{self.name}: the zip is packed by an unusual method; unpack it first")
        return archive.open(member), names[0]


def _decompressor(file: Any, packing: str) -> Any:
    if packing == "gzip":
        import gzip

        return gzip.GzipFile("", "rb", fileobj=file)
    if packing == "bzip2":
        import bz2

        return bz2.BZ2File(file)
    import lzma

    return lzma.LZMAFile(file)


def is_source(candidate: object) -> bool:
    return isinstance(candidate, str | os.PathLike) or callable(getattr(candidate, "read", None))


@contextmanager
def open_bytes(source: Any) -> Iterator[ByteSource]:
    """The unpacked bytes of a path, of "-" (standard input) or of a file object, which stays open."""
    if not is_source(source):
        raise GraphError(f"expected a path or a file object, got {type(source).__name__}")
    with ExitStack() as stack:
        if isinstance(source, str) and source == "-":
            file, name = getattr(sys.stdin, "buffer", sys.stdin) or io.BytesIO(), "standard input"
        elif isinstance(source, str | os.PathLike):
            name = os.fsdecode(source)
            file = stack.enter_context(_open_path(name))
        else:
            given = getattr(source, "name", None)
            file, name = source, given if isinstance(given, str) and given else "the file object"
        yield ByteSource(file, name, name).unpacked(stack)


class MissingFileError(GraphError, FileNotFoundError):
    """Bad input to those who catch `GraphError`, and what `open` raises to everybody else."""


def _open_path(name: str) -> IO[bytes]:
    try:
        return open(os.path.expanduser(name), "rb")
    except FileNotFoundError:
        advice = "; download it first" if "://" in name else ""
        raise MissingFileError(f"{name}: no such file{advice}") from None
    except (OSError, ValueError) as error:
        raise GraphError(f"{name[:200]}: cannot be opened: {getattr(error, 'strerror', error)}") from None
