"""The best cut by batched Girvan-Newman, beside the exact method, a plain loop over sampled sources, and Leiden."""

import json
import runpy
from functools import cache
from pathlib import Path

import pytest
from harness import DATA, cached, lfr, load, peak_megabytes, quick, timed

import gnfast
from gnfast import metrics

PROTOTYPE = DATA.parent / "prototypes" / "rounds.py"


def best_cut(edges, method="batched", seed=0):
    return gnfast.girvan_newman(edges, "best", method=method, seed=seed, progress=False).best()


@cache
def planted(n, mixing=0.2):
    return cached(f"lfr-{n}-{mixing}", lambda: lfr(n, mixing))


def nmi(parts, groups):
    return metrics.nmi(parts, dict(enumerate(groups.tolist())))


@pytest.mark.parametrize("name", quick(["power", "pgp", "ca-grqc", "hep-th", "lastfm", "facebook"], "power"))
def test_beside_the_exact_method(name, ours, tables):
    edges = load(name)[0]
    parts, seconds = ours(lambda: best_cut(edges))
    exact, by_exact = timed(lambda: best_cut(edges, "exact"))
    worst = min(parts.modularity, *(best_cut(edges, seed=seed).modularity for seed in (1, 2)))
    cells = {
        "seconds": seconds,
        "least_Q_of_3_seeds": worst,
        "exact_Q": exact.modularity,
        "x_exact": by_exact / seconds,
    }
    tables.add("The best cut, batched (floor: 3 x, within 0.015)", name, **cells)
    assert worst >= exact.modularity - 0.015


def measure_planted(n, path):
    edges, groups = planted(n)
    parts, seconds = timed(lambda: best_cut(edges), 3)
    cells = {"edges": len(edges), "seconds": seconds, "Q": parts.modularity, "NMI": nmi(parts, groups)}
    Path(path).write_text(json.dumps(cells))


@pytest.mark.parametrize("n", [30_000, 300_000, pytest.param(2_000_000, marks=pytest.mark.large)])
def test_planted_groups(n, tables, tmp_path):
    edges, path = planted(n)[0], tmp_path / "cells.json"
    megabytes = peak_megabytes(f"import test_batched; test_batched.measure_planted({n}, {str(path)!r})")
    cells = json.loads(path.read_text()) | {"MB": megabytes}
    if PROTOTYPE.exists() and n <= 300_000:
        cells["x_plain_loop"] = timed(lambda: runpy.run_path(str(PROTOTYPE))["best_cut"](edges))[1] / cells["seconds"]
    tables.add("LFR at mixing 0.2 (floor: 2 x, NMI 0.98)", f"{n:,} nodes", **cells)
    assert megabytes < 150 + n / 500
    assert cells["NMI"] >= 0.98 or n > 300_000


@pytest.mark.parametrize("name", ["deezer", "email-enron", "tech-RL-caida"])
def test_beside_leiden(name, tables):
    graph = gnfast.Graph(load(name)[0])
    parts, seconds = timed(lambda: best_cut(graph))
    refined = gnfast.louvain(graph, initial=parts, seed=0)  # as --refine does
    leiden, by_leiden = timed(lambda: gnfast.leiden(graph, seed=0))
    cells = {"Q": parts.modularity, "refined_Q": refined.modularity, "Leiden_Q": leiden.modularity}
    tables.add("The best cut beside Leiden", name, seconds=seconds, **cells, Leiden_seconds=by_leiden)
    assert refined.modularity >= parts.modularity


@pytest.mark.parametrize("mixing", [0.3, 0.4, 0.5, 0.6])
def test_as_the_mixing_grows(mixing, tables):
    edges, groups = planted(30_000, mixing)
    parts, seconds = timed(lambda: best_cut(edges))
    cells = {"NMI": nmi(parts, groups), "Leiden_NMI": nmi(gnfast.leiden(edges, seed=0), groups)}
    tables.add("LFR of 30,000 nodes, by mixing", mixing, seconds=seconds, **cells)
