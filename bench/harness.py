"""What the benchmarks share: graphs, timing, peak memory and the closing tables."""

import os
import pickle
import statistics
import subprocess
import sys
import time
from collections import defaultdict
from functools import cache
from pathlib import Path

import numpy as np

DATA = Path(os.environ.get("GNFAST_DATA", Path(__file__).parents[2] / "shared" / "data"))
CACHE = Path(__file__).parent / ".cache"
RELEASED = os.environ.get("GNFAST_RELEASED")  # a folder with a built gnfast 0.1.0, to compare with
STREETS = {"munich-drive": 5230, "isle-of-man-drive": 9420, "isle-of-man-all": 14397}  # nodes

# Nodes and edges of the real graphs, for generated stand-ins of the same size.
SIZES = {
    "karate": (34, 78), "dolphins": (62, 159), "lesmis": (77, 254), "polbooks": (105, 441), "football": (115, 613),
    "jazz": (198, 2742), "celegans_metabolic": (453, 2025), "food": (620, 2091), "email-eu-core": (986, 16064),
    "euroroad": (1174, 1417), "netscience": (1461, 2742), "facebook": (4039, 88234), "power": (4941, 6594),
    "advogato": (5155, 39285), "hep-th": (7610, 15751), "lastfm": (7624, 27806), "pgp": (10680, 24316),
    "astro-ph": (16046, 121251), "deezer": (28281, 92752), "email-enron": (36692, 183831),
    "tech-RL-caida": (190914, 607610), "polblogs": (1224, 16715), "ca-grqc": (5241, 14484),
}  # fmt: skip


@cache
def load(name):
    """The edges of a graph as an (m, 2) array over 0..n-1, and its weights or None. Generated without the data."""
    path = DATA / "graphs" / f"{name}.txt.gz"
    rows = np.loadtxt(path) if path.exists() else clustered(*SIZES[name])
    edges = np.unique(rows[:, :2].astype(np.int64), return_inverse=True)[1].reshape(-1, 2)
    return edges, rows[:, 2] if rows.shape[1] > 2 else None


def clustered(n, m, seed=0):
    """A connected graph of about sqrt(n) / 3 groups, with a tenth of its edges between them."""
    rng = np.random.default_rng(seed)
    size = int(3 * n**0.5)
    tails = np.concatenate([np.arange(1, n), rng.integers(1, n, 4 * m)])
    lows = np.where(rng.random(len(tails)) < 0.9, (tails - 1) // size * size, 0)
    pairs = np.column_stack([rng.integers(lows, tails), tails])
    return pairs[np.sort(np.unique(pairs[:, 0] * n + pairs[:, 1], return_index=True)[1])[:m]]


@cache
def streets(name):
    """Edges, lengths in metres, and whether it is directed. Loops and longer parallel edges are left out."""
    path, directed = DATA / "weighted" / f"{name}.csv.gz", name.endswith("drive")
    if not path.exists():
        return *town(STREETS[name], directed), directed
    rows = np.loadtxt(path, delimiter=",", skiprows=1, usecols=(0, 1, 2))
    rows = rows[rows[:, 0] != rows[:, 1]]
    rows = rows[np.argsort(rows[:, 2], kind="stable")]
    edges = np.unique(rows[:, :2], return_inverse=True)[1].reshape(-1, 2)
    first = np.unique(edges if directed else np.sort(edges), axis=0, return_index=True)[1]
    return edges[first], rows[first, 2], directed


def lattice(side, kept=1.0):
    nodes = np.arange(side * side).reshape(side, side)
    edges = np.concatenate([np.column_stack([grid[:-1].ravel(), grid[1:].ravel()]) for grid in (nodes, nodes.T)])
    return edges[np.random.default_rng(0).random(len(edges)) < kept]


def town(n, directed=True):
    """Edges and lengths of streets: a shaken lattice of 100 m blocks with 30% gone; directed, a tenth are one-way."""
    side, rng = round(n**0.5), np.random.default_rng(1)
    edges = lattice(side, 0.7)
    places = 100 * np.column_stack(np.divmod(np.arange(side * side), side)) + rng.uniform(-35, 35, (side * side, 2))
    if directed:
        way = rng.random(len(edges))
        edges = np.concatenate([edges[way > 0.05], edges[way < 0.95, ::-1]])
    length = np.linalg.norm(places[edges[:, 0]] - places[edges[:, 1]], axis=1).round(3)
    return np.unique(edges, return_inverse=True)[1].reshape(-1, 2), length


def lfr(n, mixing=0.2, seed=0):
    """Edges and planted communities of an LFR graph with mean degree 10, from NetworKit's generator."""
    import networkit as nk

    threads = nk.getMaxNumberOfThreads()
    nk.setNumberOfThreads(1)  # its result depends on the threads
    nk.setSeed(seed, False)
    generator = nk.generators.LFRGenerator(n)
    generator.generatePowerlawDegreeSequence(10, 50, -2)
    generator.generatePowerlawCommunitySizeSequence(max(20, n // 1000), max(60, n // 20), -1)
    generator.setMu(mixing)
    graph = generator.generate()
    nk.setNumberOfThreads(threads)
    return np.array(list(graph.iterEdges())), np.array(generator.getPartition().getVector())


def cached(name, compute):
    """What `compute` returned in this or an earlier run. Delete bench/.cache to measure afresh."""
    path = CACHE / f"{name}{'' if DATA.is_dir() else '-generated'}.pickle"
    if not path.exists():
        CACHE.mkdir(exist_ok=True)
        path.write_bytes(pickle.dumps(compute()))
    return pickle.loads(path.read_bytes())


def quick(values, *chosen):
    """Parameters for a benchmark, of which the `chosen` are part of the quick mode."""
    import pytest

    return [pytest.param(value, marks=[pytest.mark.quick] * (value in chosen)) for value in values]


def timed(function, budget=1.0):
    """The result and the least time of the runs that fit in `budget` seconds (one to twenty)."""
    times = []
    while not times or (sum(times) < budget and len(times) < 20):
        start = time.perf_counter()
        result = function()
        times.append(time.perf_counter() - start)
    return result, min(times)


def beside_released(call, turns=2, **values):
    """The result and least time of the expression `call` here, and then in 0.1.0. Fresh processes take turns."""
    import pytest

    if not RELEASED:
        pytest.skip("GNFAST_RELEASED names no folder with a built gnfast 0.1.0")
    code = (
        "import pickle, sys, gnfast, harness; values = pickle.load(sys.stdin.buffer) | {'gnfast': gnfast}\n"
        f"pickle.dump((*harness.timed(lambda: eval({call!r}, values), 3), gnfast.__file__), sys.stdout.buffer)"
    )

    def run(folder):
        environment = os.environ | {"PYTHONPATH": folder}
        command, given = [sys.executable, "-c", code], pickle.dumps(values)
        *timing, path = pickle.loads(subprocess.check_output(command, input=given, cwd=CACHE.parent, env=environment))
        assert Path(path).is_relative_to(Path(folder).resolve()) or not folder
        return timing

    runs = [[run(folder) for folder in ("", str(Path(RELEASED).resolve()))] for _ in range(turns)]
    return [min(timings, key=lambda timing: timing[1]) for timings in zip(*runs, strict=True)]


def peak_megabytes(code):
    """The peak resident memory of a fresh Python process that runs `code`, in this folder. Linux only."""
    probe = "\nprint(next(line for line in open('/proc/self/status') if line.startswith('VmHWM')).split()[1])"
    output = subprocess.check_output([sys.executable, "-c", code + probe], text=True, cwd=Path(__file__).parent)
    return int(output.split()[-1]) / 1024


class Tables:
    """Rows gathered during the run and printed at its end, as Markdown."""

    def __init__(self):
        self.rows = defaultdict(dict)

    def add(self, title, row, **cells):
        """Cells named `x_...` are ratios: the table ends with their geometric means."""
        self.rows[title].setdefault(row, {}).update(cells)

    def lines(self):
        for title, rows in self.rows.items():
            columns = list(dict.fromkeys(column for cells in rows.values() for column in cells))
            means = {
                column: statistics.geometric_mean(cells[column] for cells in rows.values() if column in cells)
                for column in columns
                if column.startswith("x_")
            }
            table = [["", *(column.replace("_", " ") for column in columns)]]
            for row, cells in (rows | ({"geometric mean": means} if means and len(rows) > 1 else {})).items():
                table.append([str(row), *(_format(cells.get(column, "")) for column in columns)])
            widths = [max(3, *map(len, column)) for column in zip(*table, strict=True)]
            table.insert(1, ["-" * width for width in widths])
            yield from ("", title, "")
            for line in table:
                yield "| " + " | ".join(map(str.ljust, line, widths)) + " |"


def _format(value):
    if not isinstance(value, float):
        return str(value)
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"
