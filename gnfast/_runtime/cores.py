"""How many cores this process can keep busy: those that it may run on, within its container's quota."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path, PurePosixPath


def usable_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(cores, cpu_quota() or cores)


@cache  # reading it takes longer than all the work on a small graph
def cpu_quota(root: str = "/") -> int | None:
    """The tightest limit on CPU time of this process's control groups, in cores and rounded up, if there is one."""
    quotas = []
    with suppress(OSError, ValueError):  # not Linux
        for folder in _control_groups(Path(root)):
            for names in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):  # version 2, version 1
                with suppress(OSError, ValueError):  # no such file, or "max"
                    allowed, period = (int(word) for name in names for word in (folder / name).read_bytes().split())
                    if allowed > 0 and period > 0:
                        quotas.append(-(-allowed // period))
    return min(quotas, default=None)


def _control_groups(root: Path) -> Iterator[Path]:
    """The folders of the groups that count this process's CPU time, and of their ancestors, whose limits hold too."""
    groups: dict[str, PurePosixPath] = {}
    for line in os.fsdecode((root / "proc/self/cgroup").read_bytes()).splitlines():
        _, controllers, path = line.split(":", 2)
        groups |= dict.fromkeys(controllers.split(","), PurePosixPath(path))  # version 2 names no controller
    for line in os.fsdecode((root / "proc/self/mountinfo").read_bytes()).splitlines():
        mount, _, system = (part.split(" ") for part in line.partition(" - "))
        if system[0] == "cgroup2" or (system[0] == "cgroup" and "cpu" in system[-1].split(",")):
            group = groups.get("" if system[0] == "cgroup2" else "cpu")
            top, place = (re.sub(r"\\([0-7]{3})", lambda code: chr(int(code[1], 8)), field) for field in mount[3:5])
            # A container often has just its own group mounted, while its path is still the host's.
            below = group.relative_to(top) if group and group.is_relative_to(top) else PurePosixPath()
            yield from (root / place.lstrip("/") / part for part in (below, *below.parents))
