"""CPU quotas, read from copies of the files that Linux shows."""

import os
import threading

import pytest

from gnfast._kernels.base.threads import ThreadPool
from gnfast._runtime.cores import cpu_quota
from gnfast._runtime.threads import count_workers

OTHERS = "22 1 8:1 / / rw - ext4 /dev/sda1 rw\n30 25 0:27 / /sys/fs/cgroup/cpuset rw - cgroup cgroup rw,cpuset\n"
V2 = "35 25 0:30 / /sys/fs/cgroup rw,nosuid shared:9 - cgroup2 cgroup2 rw,nsdelegate\n"
V1 = "31 25 0:28 {} /sys/fs/cgroup/cpu,cpuacct ro master:12 - cgroup cgroup rw,cpu,cpuacct\n"


def v1(folder, quota):
    return {f"{folder}/cpu.cfs_quota_us": f"{quota}\n", f"{folder}/cpu.cfs_period_us": "100000\n"}


CASES = {
    "version 2 in a container": ("0::/\n", V2, {"cpu.max": "200000 100000\n"}, 2),
    "part of a core": ("0::/\n", V2, {"cpu.max": "5000 100000\n"}, 1),
    "rounded up": ("0::/\n", V2, {"cpu.max": "125000 50000\n"}, 3),
    "no limit": ("0::/\n", V2, {"cpu.max": "max 100000\n"}, None),
    "the tightest ancestor": (
        "0::/a/b:c/d\n",
        V2,
        {"a/cpu.max": "800000 100000", "a/b:c/cpu.max": "300000 100000", "a/b:c/d/cpu.max": "max 100000"},
        3,
    ),
    "somebody else's limit": ("0::/a\n", V2, {"b/cpu.max": "100000 100000"}, None),
    "version 1 in a container": ("4:cpu,cpuacct:/docker/1f\n", V1.format("/docker/1f"), v1("cpu,cpuacct", 200000), 2),
    "version 1 on a host, beside version 2": (
        "5:cpuset:/\n4:cpu,cpuacct:/job\n0::/\n",
        V1.format("/") + V2.replace("cgroup rw", "cgroup/unified rw", 1),
        v1("cpu,cpuacct", -1) | v1("cpu,cpuacct/job", 400000),
        4,
    ),
    "version 1 without a limit": ("4:cpu,cpuacct:/\n", V1.format("/"), v1("cpu,cpuacct", -1), None),
    "a space in a path": ("4:cpu,cpuacct:/my job/a\n", V1.format(r"/my\040job"), v1("cpu,cpuacct/a", 500000), 5),
    "a damaged limit": ("0::/\n", V2, {"cpu.max": "100000 0"}, None),
    "a damaged list": ("nonsense\n", "- cgroup2\n", {}, None),
}


@pytest.mark.skipif(os.name != "posix", reason="these names are not allowed elsewhere")
@pytest.mark.parametrize(("groups", "mounts", "limits", "cores"), CASES.values(), ids=CASES)
def test_quota(tmp_path, groups, mounts, limits, cores):
    files = {"proc/self/cgroup": groups, "proc/self/mountinfo": OTHERS + mounts}
    for name, content in (files | {f"sys/fs/cgroup/{name}": text for name, text in limits.items()}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(content)
    assert cpu_quota(str(tmp_path)) == cores


def test_a_system_without_control_groups(tmp_path):
    assert cpu_quota(str(tmp_path)) is None


@pytest.mark.parametrize(("quota", "workers"), [(2, 2), (100, 64), (None, 64)])
def test_the_quota_bounds_only_the_default(monkeypatch, quota, workers):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    monkeypatch.setattr("gnfast._runtime.cores.cpu_quota", lambda: quota)
    assert (count_workers(None), count_workers(8)) == (workers, 8)


@pytest.mark.kernel
@pytest.mark.skipif(not hasattr(os, "sched_getaffinity"), reason="only Linux moves threads")
def test_a_thread_that_leaves_the_leaders_core_may_still_use_every_core():
    pool, allowed = ThreadPool(2), os.sched_getaffinity(0)
    timer = threading.Timer(0.02, pool.stop)
    timer.start()
    pool.lead(lambda same: same.serve(1))  # so it finds itself on the leader's core
    timer.join()
    assert os.sched_getaffinity(0) == allowed
