"""Bytes from a path, standard input or a file object, unpacked if their first bytes say that they are packed."""

from __future__ import annotations

import io
import os
import re
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import PurePath
from typing import IO, TYPE_CHECKING, Any

from gnfast._readers import limits
from gnfast._readers.catalog import FORMATS
from gnfast._utils.errors import GraphError
from gnfast._utils.messages import shown, warn

if TYPE_CHECKING:
    import zipfile

BLOCK = 2**18  # bytes: a block and its copies stay in the cache
_MAX_LAYERS = 3
_PACKINGS = {
    "gzip": re.compile(rb"\x1f\x8b"),
    "bzip2": re.compile(rb"BZh[1-9](1AY&SY|\x17rE8P)"),
    "xz": re.compile(rb"\xfd7zXZ\0"),
    "zip": re.compile(rb"PK(\x03\x04|\x05\x06)"),
}
_CONTAINERS = {"xlsx": re.compile(rb"\xd0\xcf\x11\xe0"), "parquet": re.compile(rb"PAR1[\0-\x08\x0e-\x1f]")}
_PACKED_ENDINGS = (".gz", ".bz2", ".xz", ".zip")
_BESIDE_THE_DATA = re.compile(r"__MACOSX/.*|(.*/)?(\.[^/]*|(readme|licen[cs]e)[^/]*|thumbs\.db|)", re.IGNORECASE)
_NOTES = re.compile(
    r".*\.(md|rst|pdf|html?|docx?|rtf|bib|png|jpe?g|gif|svg)|(.*/)?(meta\.[^/]*|(notes?|description|citation)\.txt)",
    re.IGNORECASE,
)
_GRAPH_ENDINGS = tuple(ending for format in FORMATS.values() for ending in format.endings)
_EDGE_FILE = re.compile(r"(.*/)?(out\.[^/]*|([^/]*[\W_])?(edges|edge_?list|links)\.\w+)", re.IGNORECASE)


class ByteSource:
    """A stream with a `name` for messages. Whatever goes wrong in reading it is a `GraphError`."""

    def __init__(
        self, file: Any, name: str, file_name: str, outer: ByteSource | None = None, packing: str = ""
    ) -> None:
        self.name = name
        self.file_name = file_name
        self.packings: list[str] = [*outer.packings, packing] if outer else []
        self.was_text = False  # a text file object, whose characters are passed on as UTF-8
        self.container: str | None = None  # the format of a file that is no text: "xlsx" or "parquet"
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
            ahead, self._ahead = self._ahead, b""
            return b"".join([ahead, *iter(lambda: self._fetch(BLOCK), b"")])
        data = self.peek(size)
        self._ahead = self._ahead[size:]
        return data

    def _fetch(self, size: int) -> bytes:
        with self._explaining():
            data: bytes | str = self._file.read(size) or b""
        if isinstance(data, str):
            data, self.was_text = data.encode(errors="surrogatepass"), True
        self._count += len(data)
        if self.packings:
            self.check_expansion(self._count, self._origin._count)
        return data

    def error(self, cause: str) -> GraphError:
        return GraphError(f"{self.name}: {cause}")

    def check_expansion(self, unpacked: int, packed: int) -> None:
        if unpacked > limits.MAX_UNPACKED:
            raise self.error(f"unpacks to more than the limit of {limits.MAX_UNPACKED >> 30} GiB")
        if unpacked > max(limits.FREELY_UNPACKED, limits.MAX_EXPANSION * packed):
            raise self.error(
                f"unpacks to over {limits.FREELY_UNPACKED >> 20} MiB, and to more than the limit of "
                f"{limits.MAX_EXPANSION} times its size; if you trust it, unpack it first"
            )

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
            self.container = next((name for name, magic in _CONTAINERS.items() if magic.match(start)), None)
            return self
        if len(self.packings) == _MAX_LAYERS:
            raise GraphError(f"{self.name}: is packed more than {_MAX_LAYERS} times over; unpack it first")
        with self._explaining(packing):
            if packing == "zip":
                return self._unzipped(stack)
            file = _decompressor(self, packing)
        return ByteSource(stack.enter_context(file), self.name, self.file_name, self, packing).unpacked(stack)

    def _unzipped(self, stack: ExitStack) -> ByteSource:
        import zipfile

        content = self.read()  # the directory of a zip comes last, and a pipe cannot go back
        archive = stack.enter_context(zipfile.ZipFile(io.BytesIO(content)))
        names = [name for name in archive.namelist() if not _BESIDE_THE_DATA.fullmatch(name)]
        if "[Content_Types].xml" in names or "mimetype" in names:
            self._ahead, self.container = content, "xlsx"
            return self
        inner = self.member(archive, archive.getinfo(self._graph_among(names)))
        stack.enter_context(inner._file)
        return inner.unpacked(stack)

    def _graph_among(self, names: list[str]) -> str:
        """The one file that is no note, or the one that is named like a graph among plain tables and texts."""
        names = [name for name in names if not _NOTES.fullmatch(name)] or names
        graphs = [name for name in names if name.lower().endswith(_GRAPH_ENDINGS)]
        graphs = names if len(names) == 1 else graphs or list(filter(_EDGE_FILE.fullmatch, names))
        if len(graphs) != 1:
            listed = f" ({', '.join(map(repr, names[:3]))}{', ...' * (len(names) > 3)}); unpack the one to read"
            raise self.error(f"the zip holds {len(names)} data files{listed if names else ''}")
        if others := [name for name in names if name not in (graphs[0], f"{graphs[0].rpartition('.')[0]}.txt")]:
            warn(f"{self.name}: {shown(graphs[0])} was read, and not {shown(others[0])}; unpack the zip to choose")
        return graphs[0]

    def member(self, archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> ByteSource:
        """A file of the zip that these bytes are."""
        import zipfile

        if member.flag_bits & 1:
            raise self.error("the zip is encrypted; unpack it first")
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            # zipfile unpacks the other methods with no bound on what one step gives.
            raise self.error("the zip is packed by an unusual method; unpack it first")
        return ByteSource(archive.open(member), self.name, member.filename, self, "zip")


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
