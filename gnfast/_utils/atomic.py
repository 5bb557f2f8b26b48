"""Writing a file whole or not at all."""

from __future__ import annotations

import errno
import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, cast

COMPRESSED_ENDINGS = (".gz", ".bz2", ".xz")


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[IO[bytes]]:
    """A binary file that takes the place of `path` once the block has ended well. Its ending may compress it."""
    path = Path(path).expanduser()
    with _naming(path), open(path, "wb") if _is_stream(path) else _draft_of(path) as file:
        if path.suffix.lower() in COMPRESSED_ENDINGS:
            with _compressing(file, path.suffix.lower()) as packed:
                yield packed
        else:
            yield file


def check_writable(path: str | os.PathLike[str]) -> None:
    """Raise now the OSError that `replacing` would raise later."""
    path = Path(path).expanduser()
    if not _is_stream(path):
        with _naming(path):
            draft = _draft_name(_target(path))
            draft.touch(exist_ok=False)
            draft.unlink()


def _is_stream(path: Path) -> bool:
    """A pipe or a device has no old content to keep, and must not be renamed over."""
    return path.exists() and (
        path.as_posix().startswith(("/dev/std", "/dev/fd/")) or not (path.is_file() or path.is_dir())
    )


def _target(path: Path) -> Path:
    target = Path(os.path.realpath(path))  # a link stays a link
    if target.is_dir():
        raise OSError(errno.EISDIR, os.strerror(errno.EISDIR))
    if target.exists() and not os.access(target, os.W_OK):
        raise OSError(errno.EACCES, os.strerror(errno.EACCES))
    return target


def _draft_name(target: Path) -> Path:
    return target.with_name(f".{target.name[:40]}.{os.urandom(6).hex()}.part")


@contextmanager
def _draft_of(path: Path) -> Iterator[IO[bytes]]:
    target = _target(path)
    draft = _draft_name(target)
    try:
        with open(draft, "xb") as file:
            with suppress(OSError):  # there may be no older file, or no modes on this file system
                draft.chmod(stat.S_IMODE(target.stat().st_mode))
            yield file
            file.flush()
            os.fsync(file.fileno())
        os.replace(draft, target)
    except BaseException:
        with suppress(OSError):
            draft.unlink()
        raise


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    """Let errors of the system name the user's file, not the draft."""
    try:
        yield
    except OSError as error:
        if error.errno is None or not str(error.filename or ".part").endswith(".part"):
            raise
        raise OSError(error.errno, error.strerror, str(path)) from None


def _compressing(file: IO[bytes], ending: str) -> IO[bytes]:
    if ending == ".gz":
        import gzip

        return cast("IO[bytes]", gzip.GzipFile("", "wb", 6, file, mtime=0))
    if ending == ".bz2":
        import bz2

        return bz2.BZ2File(file, "wb")
    import lzma

    return lzma.LZMAFile(file, "wb")
