"""Living in somebody's process: Ctrl-C, threads, forks, scarce memory, progress and the cost of the import."""

import _thread
import os
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import gnfast
from gnfast._kernels.brandes.dispatch import supported_kernels
from gnfast._runtime import progress as _progress

from graphs import groups_with_trees

LONG_CALLS = {
    "betweenness": gnfast.betweenness,
    "lengths": lambda graph, **more: gnfast.edge_betweenness(graph, length="weight", **more),
    "sources": lambda graph, **more: gnfast.approximate_betweenness(graph, samples=50_000, **more),
    "paths": lambda graph, **more: gnfast.approximate_betweenness(graph, method="paths", samples=10**9, **more),
    "exact": gnfast.girvan_newman,
    "iterator": lambda graph, **more: list(gnfast.iter_girvan_newman(graph, **more)),
    "sampled": lambda graph, **more: gnfast.girvan_newman(graph, method="sampled", **more),
    "batched": lambda graph, **more: gnfast.girvan_newman(graph, method="batched", **more),
    "gn-2b": lambda graph, **more: gnfast.girvan_newman(graph, method="gn-2b", **more),
    "gnc": lambda graph, **more: gnfast.girvan_newman(graph, method="gnc", **more),
    "leiden": gnfast.leiden,
    "bigclam": gnfast.bigclam,
    "circles": lambda graph, **more: gnfast.ego.circles(graph, **more),
}
linux = pytest.mark.skipif(sys.platform != "linux", reason="needs fork and limits on memory")


@pytest.fixture(scope="module")
def large():
    rng = np.random.default_rng(0)
    edges = gnfast.Graph(rng.integers(0, 200_000, (1_000_000, 2)))
    return gnfast.Graph(edges, data={"weight": rng.integers(1, 9, edges.m)})


def python(code, **environment):
    run = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, env=os.environ | environment, timeout=120
    )
    assert run.returncode == 0, run.stderr
    return run.stdout.split()


@pytest.mark.parametrize("call", LONG_CALLS.values(), ids=LONG_CALLS)
def test_ctrl_c_stops_the_work_and_leaves_the_process_usable(large, call, no_collections):
    """Most of these calls would take hours. bench/test_growth.py measures the delay."""
    started = []

    def interrupt_once(fraction):
        if not started:
            started.append(threading.Timer(0.05, _thread.interrupt_main))
            started[0].start()

    with pytest.raises(KeyboardInterrupt):
        call(large, progress=interrupt_once)
    started[0].join()
    while any("gnfast" in frame.f_globals["__name__"] for frame in sys._current_frames().values()):
        time.sleep(0.01)
    assert gnfast.betweenness([(0, 1), (1, 2)])[1] == 1


def test_calls_from_several_threads_at_once():
    graph = groups_with_trees(4, 80)

    def work(_):
        scores = gnfast.approximate_edge_betweenness(graph, method="paths", samples=2000, seed=0).array.tolist()
        return gnfast.girvan_newman(graph, 4).removed, scores, gnfast.leiden(graph, seed=0)

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(work, range(8))) == [work(0)] * 8


@linux
def test_a_forked_child_can_compute():
    assert python("""
import os, gnfast
ring = [(i, (i + 1) % 900) for i in range(900)]
work = lambda: gnfast.girvan_newman(ring, 4, workers=2).removed
before = work()
if not os.fork():
    os._exit(work() != before)
print(os.wait()[1])
""") == ["0"]


@linux
def test_a_failed_allocation_is_a_memory_error():
    """The limit rises in steps, so that allocations fail at many different places."""
    outcomes = python("""
import resource, numpy, gnfast
graph = gnfast.Graph(numpy.random.default_rng(0).integers(0, 60_000, (200_000, 2)))
calls = [
    lambda: gnfast.betweenness(graph, sources=graph.nodes[:100], workers=2),
    lambda: gnfast.approximate_betweenness(graph, method="paths", samples=100, workers=2),
    lambda: gnfast.girvan_newman(graph, method="sampled", time_limit=0.05, workers=2),
    lambda: gnfast.louvain(graph, workers=2),
]
for call in calls:
    call()
for spare in [0, 1, 2, 4, 8, 12, 16, 24, 32, 48, 64, 2000]:
    for call in calls:
        used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_AS, (used + spare * 2**20, resource.RLIM_INFINITY))
        try:
            outcome = call() and "done"
        except MemoryError:
            outcome = "refused"
        resource.setrlimit(resource.RLIMIT_AS, (resource.RLIM_INFINITY,) * 2)
        print(outcome)
""", MALLOC_ARENA_MAX="1", MALLOC_MMAP_THRESHOLD_="65536")  # fmt: skip
    assert (outcomes[:4], outcomes[-4:]) == (["refused"] * 4, ["done"] * 4)


@pytest.mark.parametrize("name", ["betweenness", "exact", "sampled", "batched", "gn-2b", "leiden", "bigclam"])
def test_progress_rises_to_1_in_the_calling_thread(name):
    seen = []
    LONG_CALLS[name](groups_with_trees(4, 80), progress=lambda done: seen.append((done, threading.get_ident())))
    assert seen == sorted(seen)
    assert (seen[-1][0], {thread for _, thread in seen}) == (1, {threading.get_ident()})


def test_a_bar_shows_only_where_it_is_wanted(monkeypatch, capsys):
    monkeypatch.setattr(_progress, "_BAR_DELAY_SECONDS", 0)
    for progress in (None, False, True):
        gnfast.girvan_newman(groups_with_trees(4, 150), progress=progress)
        assert ("Girvan-Newman" in capsys.readouterr().err) == bool(progress)


def test_the_import_loads_nothing_heavy():
    loaded = python("import sys, gnfast; gnfast.girvan_newman([(0, 1)]).best(); print(*sys.modules)")
    assert not {"scipy", "tqdm", "narwhals", "charset_normalizer", "matplotlib", "networkx", "dask"} & set(loaded)


def test_the_environment_chooses_the_kernel():
    for name in supported_kernels():
        assert python("import gnfast; print(gnfast.simd())", GNFAST_SIMD=name) == [name]
    with pytest.raises(AssertionError, match="GNFAST_SIMD is 'sse9', but this CPU runs only: portable"):
        python("import gnfast; gnfast.betweenness([(0, 1)])", GNFAST_SIMD="sse9")
