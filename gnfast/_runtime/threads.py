"""Running a kernel on threads, while the calling thread watches for Ctrl-C."""

from __future__ import annotations

import time
from collections.abc import Callable
from functools import partial
from typing import TypeVar, cast

from gnfast._kernels.base.threads import Thread, ThreadPool
from gnfast._runtime.cores import usable_cores
from gnfast._runtime.progress import ignore_progress
from gnfast._utils.errors import check_integer
from gnfast._utils.types import Report

T = TypeVar("T")

MAX_WORKERS = 256
_POLL_SECONDS = 0.02
_GRACE_SECONDS = 0.15


def count_workers(workers: int | None) -> int:
    """The number of threads to use: `workers`, or the cores that this process can keep busy."""
    if workers is None:
        workers = usable_cores()
    return min(check_integer("workers", workers, 1), MAX_WORKERS)


def run_on_threads(
    work: Callable[[ThreadPool], T], workers: int, report: Report = ignore_progress, *, brief: bool = False
) -> T:
    """Run `work` on a thread of its own, with `workers - 1` more to serve its parallel loops.

    The calling thread only watches: it passes `pool.fraction` to `report`, and stops the pool on Ctrl-C or when
    `report` raises. A stopped thread that is in the middle of an O(m) step on a huge graph is left to end by itself;
    it holds all that it works on. There is no pool, so a forked child misses nothing. `brief` work, which takes less
    time than starting threads would save, runs on the calling thread alone.
    """
    pool = ThreadPool(1 if brief else workers)
    if brief:
        return work(pool)
    threads = []
    try:
        threads.append(Thread(partial(pool.lead, work)))
        for worker in range(1, workers):
            threads.append(Thread(partial(pool.serve, worker)))
        while not threads[0].join(_POLL_SECONDS):
            report(pool.fraction)
    finally:
        pool.stop()
        deadline = time.monotonic() + _GRACE_SECONDS
        for thread in threads:
            thread.join(max(0, deadline - time.monotonic()))
    return cast(T, threads[0].result())
