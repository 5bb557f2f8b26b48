"""From a `progress` argument to a function of the fraction done."""

from __future__ import annotations

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from gnfast._utils.errors import GraphError
from gnfast._utils.types import ProgressOption, Report

_BAR_DELAY_SECONDS = 1.0


def ignore_progress(fraction: float) -> None:
    """The `Report` of work that nobody watches."""


@contextmanager
def reporting(progress: ProgressOption, title: str) -> Iterator[Report]:
    """Turn a `progress=` argument into a function of the fraction done. Fractions never fall, and end at 1."""
    if not (progress is None or isinstance(progress, bool) or callable(progress)):
        raise GraphError(f"progress must be None, True, False or a callable, got {progress!r}")
    bar = _Bar(title) if progress is True or (progress is None and _is_watched()) else None
    show = progress if callable(progress) else bar or ignore_progress
    done = 0.0

    def report(fraction: float) -> None:
        nonlocal done
        done = max(done, min(fraction, 1.0))
        show(done)

    try:
        yield report
        report(1.0)
    finally:
        if bar:
            bar.close()


def _is_watched() -> bool:
    return "ipykernel" in sys.modules or (hasattr(sys.stderr, "isatty") and sys.stderr.isatty())


class _Bar:
    """A tqdm bar that appears, and imports tqdm, only once the work has lasted a second."""

    def __init__(self, title: str) -> None:
        self._title = title
        self._due = time.monotonic() + _BAR_DELAY_SECONDS
        self._bar: Any = None

    def __call__(self, fraction: float) -> None:
        if self._bar is not None:
            self._bar.update(fraction - self._bar.n)
        elif fraction < 1 and time.monotonic() >= self._due:
            from tqdm.auto import tqdm

            layout = "{desc}: {percentage:3.0f}%|{bar}| {elapsed}<{remaining}"
            self._bar = tqdm(desc=self._title, total=1.0, initial=fraction, bar_format=layout, leave=False, miniters=0)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
