"""Leiden beside igraph and leidenalg, and Louvain beside Leiden. Times and qualities are means over seeds."""

import random
import time
from functools import cache
from statistics import fmean

import numpy as np
import pytest
from harness import STREETS, beside_released, cached, lfr, load, quick, streets

import gnfast

REAL = ["deezer", "email-enron", "tech-RL-caida"]


def side_by_side(seeds, *methods):
    """The mean time and quality of each function from a seed to a quality. They take turns, for equal load."""
    runs = [[] for _ in methods]
    methods[0](seeds)  # the first call loads the modules
    for seed in range(seeds):
        for method, results in zip(methods, runs, strict=True):
            start = time.perf_counter()
            quality = method(seed)
            results.append((time.perf_counter() - start, quality))
    return [tuple(map(fmean, zip(*results, strict=True))) for results in runs]


def report(tables, title, row, peer, mine, theirs):
    cells = {"s": mine[0], "quality": f"{mine[1]:.5g}", f"{peer}_s": theirs[0], f"{peer}_quality": f"{theirs[1]:.5g}"}
    tables.add(title, row, **cells, **{f"x_{peer}": theirs[0] / mine[0]})


def beside_igraph(name, iterations, seeds):
    import igraph

    def theirs(seed):
        random.seed(seed)
        return peer.community_leiden("modularity", n_iterations=iterations or -1).quality

    edges = load(name)[0]
    peer = igraph.Graph(edges=edges)
    return side_by_side(
        seeds, lambda seed: gnfast.leiden(edges, iterations=iterations, seed=seed, progress=False).quality, theirs
    )


@pytest.mark.parametrize("name", quick(REAL, "deezer"))
def test_two_iterations_beside_igraph(tables, name):
    mine, theirs = beside_igraph(name, 2, 10 if name == "tech-RL-caida" else 30)
    report(tables, "Leiden at two iterations (floor: 5 x, at no lower quality)", name, "igraph", mine, theirs)
    assert mine[1] >= theirs[1]


@pytest.mark.parametrize(("name", "seeds"), [("power", 100), ("hep-th", 100), *zip(REAL, (5, 5, 3), strict=True)])
def test_convergence_beside_igraph(tables, name, seeds):
    mine, theirs = beside_igraph(name, None, seeds)
    report(tables, "Leiden until nothing improves (floor: 4 x, at no lower quality)", name, "igraph", mine, theirs)
    assert mine[1] >= theirs[1]


@cache
def arcs_of(name):
    """A street network as it is, or a graph whose edges go one way, the other or both, at random."""
    if name in STREETS:
        return streets(name)[0]
    edges = load(name)[0]
    way = np.random.default_rng(0).integers(3, size=len(edges))
    return np.concatenate([edges[way != 0], edges[way != 1, ::-1]])


def beside_leidenalg(tables, row, edges, kind, scale, options, **their_options):
    """`scale` turns leidenalg's quality into ours."""
    import igraph
    import leidenalg

    peer = igraph.Graph(edges=edges, directed=options.get("directed", False))
    mine, theirs = side_by_side(
        2,
        lambda seed: gnfast.leiden(edges, **options, seed=seed, progress=False).quality,
        lambda seed: (
            scale * leidenalg.find_partition(peer, getattr(leidenalg, kind), seed=seed, **their_options).quality()
        ),
    )
    report(tables, "Other objectives (floor: 4 x, within 0.5% of the quality)", row, "leidenalg", mine, theirs)
    assert mine[1] >= 0.995 * theirs[1]


@pytest.mark.parametrize("resolution", [0.2, 0.01, 0.0005])
@pytest.mark.parametrize("name", ["power", "hep-th", "deezer", "email-enron"])
def test_cpm_beside_leidenalg(tables, name, resolution):
    options, row = {"objective": "cpm", "resolution": resolution}, f"CPM at {resolution}, {name}"
    beside_leidenalg(tables, row, load(name)[0], "CPMVertexPartition", 0.5, options, resolution_parameter=resolution)


@pytest.mark.parametrize("name", ["munich-drive", "deezer", "email-enron"])
def test_directions_beside_leidenalg(tables, name):
    beside_leidenalg(tables, f"directed, {name}", arcs_of(name), "ModularityVertexPartition", 1, {"directed": True})


@pytest.mark.parametrize("name", ["hep-th", "deezer"])
def test_signs_beside_leidenalg(tables, name):
    """leidenalg takes the negative edges as a second layer, of weight -1."""
    import igraph
    import leidenalg

    def theirs(seed):
        optimiser = leidenalg.Optimiser()
        optimiser.set_rng_seed(seed)
        parts = [leidenalg.RBConfigurationVertexPartition(layer) for layer in layers]
        optimiser.optimise_partition_multiplex(parts, layer_weights=[1, -1])
        return (parts[0].quality() - parts[1].quality()) / (2 * len(edges))

    edges = load(name)[0]
    signs = np.where(np.random.default_rng(0).random(len(edges)) < 0.15, -1.0, 1.0)
    layers = [igraph.Graph(edges.max() + 1, edges[signs == sign]) for sign in (1, -1)]
    mine, theirs = side_by_side(
        3, lambda seed: gnfast.leiden(edges, strength=signs, signed=True, seed=seed, progress=False).quality, theirs
    )
    report(
        tables,
        "Other objectives (floor: 4 x, within 0.5% of the quality)",
        f"signed, {name}",
        "leidenalg",
        mine,
        theirs,
    )
    assert mine[1] >= 0.995 * theirs[1]


LFR_NODES = [100_000, pytest.param(1_000_000, marks=pytest.mark.large)]


def lfr_edges(nodes):
    return cached("lfr-1M" if nodes == 1_000_000 else f"lfr-edges-{nodes}", lambda: lfr(nodes)[0])


@pytest.mark.parametrize("nodes", LFR_NODES)
def test_louvain_beside_the_first_release(tables, nodes):
    call = "gnfast.louvain(edges, seed=0, progress=False).modularity"
    mine, theirs = (run[::-1] for run in beside_released(call, edges=lfr_edges(nodes)))
    report(tables, "Louvain on LFR (floor: a fifth more time than 0.1.0)", f"{nodes:,} nodes", "0.1.0", mine, theirs)
    assert mine[1] >= theirs[1] - 0.005  # one seed each


@pytest.mark.parametrize("nodes", LFR_NODES)
def test_louvain_beside_leiden(tables, nodes):
    graph = gnfast.Graph(lfr_edges(nodes))
    louvain, leiden = side_by_side(
        2,
        lambda seed: gnfast.louvain(graph, seed=seed, progress=False).quality,
        lambda seed: gnfast.leiden(graph, seed=seed, progress=False).quality,
    )
    report(tables, "Louvain on LFR (floor: within 0.03 of Leiden)", f"{nodes:,} nodes", "leiden", louvain, leiden)
    assert louvain[1] >= leiden[1] - 0.03
