"""Time and memory at one and ten times the size, on the worst shapes; the answer to Ctrl-C; the cost of the import."""

import _thread
import signal
import subprocess
import sys
import threading
import time
import warnings

import numpy as np
import pytest
from harness import clustered, lattice, peak_megabytes, timed

import gnfast

# From a number of edges to the edges, and the number at the larger size.
SHAPES = {
    "path": (lambda m: np.column_stack([np.arange(m), np.arange(m) + 1]), 10**6),
    "star": (lambda m: np.column_stack([np.zeros(m, int), np.arange(m) + 1]), 10**6),
    "lattice": (lambda m: lattice(int((m / 2) ** 0.5)), 20_000),
    "complete": (lambda m: np.column_stack(np.triu_indices(int((2 * m) ** 0.5), 1)), 200_000),
    "triangles": (lambda m: np.column_stack([np.arange(m), np.arange(m) // 3 * 3 + (np.arange(m) + 1) % 3]), 3 * 10**6),
    "groups": (lambda m: clustered(m // 5, m), 100_000),
}
SPLITS_ARE_DEAR = {"lattice", "groups"}  # there a split takes many removals of O(n m) each
CALLS = {
    "betweenness": gnfast.edge_betweenness,
    "cutoff 2": lambda graph: gnfast.betweenness(graph, cutoff=2),
    "lengths": lambda graph: gnfast.betweenness(graph, length=np.arange(graph.m) % 7 + 1),
    "64 sources": lambda graph: gnfast.approximate_betweenness(graph, samples=64, seed=0),
    "200 paths": lambda graph: gnfast.approximate_betweenness(graph, method="paths", samples=200, seed=0),
    "whole dendrogram": lambda graph: gnfast.girvan_newman(graph).best(),
    "sampled, a split": lambda graph: next(gnfast.iter_girvan_newman(graph, method="sampled", seed=0)),
    "batched, a split": lambda graph: next(gnfast.iter_girvan_newman(graph, method="batched", seed=0)),
    "gn-2b, a split": lambda graph: next(gnfast.iter_girvan_newman(graph, method="gn-2b"), None),
    "gnc, a split": lambda graph: next(gnfast.iter_girvan_newman(graph, method="gnc", seed=0), None),
    "louvain": lambda graph: gnfast.louvain(graph, seed=0),
    "leiden": lambda graph: gnfast.leiden(graph, seed=0),
    "bigclam": lambda graph: gnfast.bigclam(graph, 8, seed=0),
    "100 egos": lambda graph: gnfast.ego.circles(graph, range(100), seed=0),
}
LIMIT_SECONDS = 8
signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell ignores Ctrl-C for a job in the background


def measure(shape, call, m):
    """Seconds, or how long Ctrl-C took to stop a call that reached the limit."""
    graph, interrupted = gnfast.Graph(SHAPES[shape][0](m)), []
    warnings.simplefilter("ignore")
    alarm = threading.Timer(LIMIT_SECONDS, lambda: (interrupted.append(time.perf_counter()), _thread.interrupt_main()))
    alarm.start()
    try:
        return f"{timed(lambda: CALLS[call](graph), 0.1)[1]:.2g} s"
    except KeyboardInterrupt:
        return f"over {LIMIT_SECONDS} s (stopped in {time.perf_counter() - interrupted[0]:.2f})"
    finally:
        alarm.cancel()


@pytest.mark.large
@pytest.mark.parametrize("call", CALLS)
@pytest.mark.parametrize("shape", SHAPES)
def test_growth(shape, call, tables, tmp_path):
    if shape in SPLITS_ARE_DEAR and call == "whole dendrogram":
        pytest.skip("it takes O(n m^2)")
    m, result = SHAPES[shape][1], tmp_path / "result"
    for size in (m // 10, m):
        code = (
            f"from test_growth import measure; open({str(result)!r}, 'w').write(measure({shape!r}, {call!r}, {size}))"
        )
        megabytes = peak_megabytes(code)
        tables.add(f"Growth: {shape}", call, **{f"{size:,} edges": f"{result.read_text()}, {megabytes:.0f} MB"})


@pytest.fixture(scope="module")
def large():
    return gnfast.Graph(np.random.default_rng(0).integers(0, 10**6, (5 * 10**6, 2)))


@pytest.mark.parametrize("call", [call for call in CALLS if call not in ("200 paths", "100 egos")])
def test_ctrl_c(call, large, tables):
    delays = []
    for wait in (0.05, 0.4, 1.0):
        alarm, start = threading.Timer(wait, _thread.interrupt_main), time.perf_counter()
        try:
            alarm.start()
            CALLS[call](large)
            alarm.join()
        except KeyboardInterrupt:
            delays.append(time.perf_counter() - start - wait)
    tables.add("The answer to Ctrl-C on five million edges", call, worst_s=max(delays))


@pytest.mark.quick
def test_import(tables):
    def seconds(module):
        code = f"import time; start = time.perf_counter(); import {module}; print(time.perf_counter() - start)"
        return float(subprocess.check_output([sys.executable, "-c", code]))

    numpy, ours = np.min([(seconds("numpy"), seconds("gnfast")) for _ in range(5)], axis=0).tolist()
    tables.add("Importing", "seconds", numpy=numpy, gnfast=ours, gnfast_over_numpy=ours / numpy)
