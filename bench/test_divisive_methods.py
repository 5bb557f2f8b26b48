"""The tables and sweeps of the papers on faster Girvan-Newman, with the sampled method beside them."""

from collections import defaultdict
from functools import cache
from statistics import fmean, geometric_mean

import numpy as np
import pytest
from harness import CACHE, beside_released, lfr, load, peak_megabytes, timed
from scipy.sparse.csgraph import connected_components

import gnfast
from gnfast import metrics

pytestmark = pytest.mark.filterwarnings("ignore:stopped at")

METHODS = ["exact", "sampled", "gn-2a", "gn-2b", "gn-3a", "gn-3b", "gnc"]  # gnm is gn-2a under another name
RANDOM = {"sampled", "gn-3a", "gn-3b", "gnc"}
TWO = [(name, 2) for name in ("karate", "dolphins", "polbooks", "food", "power", "facebook")]
CASES = [*TWO, ("facebook", 4), ("facebook", 10), ("lastfm", 10), ("advogato", 10)]
PLOTTED = CASES[4:]


@cache
def largest_component(name):
    edges = load(name)[0]
    groups = connected_components(gnfast.Graph(edges).to_scipy())[1]
    return gnfast.Graph(edges[groups[edges[:, 0]] == np.bincount(groups).argmax()])


@cache
def runs(name, k, method, seeds=3, **options):
    """The last cut and the seconds of each seed."""
    graph, results = largest_component(name), []
    for seed in range(seeds if method in RANDOM else 1):
        tree, seconds = timed(lambda: gnfast.girvan_newman(graph, k, method=method, seed=seed, **options), 0.1)  # noqa: B023
        results.append((tree.cut(max(tree.modularities)), seconds))
    return results


def compared(name, k, method, **options):
    ((exact, exact_seconds),), results = runs(name, k, "exact"), runs(name, k, method, **options)
    seconds = fmean(seconds for _, seconds in results)
    return {
        "seconds": seconds,
        "speed_up": exact_seconds / seconds,
        "similarity": round(100 * fmean(metrics.similarity(exact, cut) for cut, _ in results)),
        "Q": f"{fmean(cut.modularity for cut, _ in results):.3f}",
    }


@pytest.mark.parametrize(
    ("name", "k"), [pytest.param(*case, marks=[pytest.mark.quick] * (case[0] == "food")) for case in CASES]
)
def test_methods(name, k, tables):
    for method in METHODS:
        tables.add(f"{k} communities of {name}", method, **compared(name, k, method))


def test_plot_of_agreement_against_time(tables):
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 4.2), layout="constrained")
    ax = figure.subplots()
    for method, marker in zip(METHODS, "*osD^vP", strict=True):
        rows = [compared(name, k, method) for name, k in PLOTTED]
        times, agreement = [1 / row["speed_up"] for row in rows], [row["similarity"] for row in rows]
        dots = ax.scatter(times, agreement, 18, marker=marker, alpha=0.4, linewidths=0)
        mean = geometric_mean(times), fmean(agreement)
        ax.scatter(*mean, 130, marker=marker, color=dots.get_facecolor()[0, :3], edgecolors="white", label=method)
    ax.set(xscale="log", xlabel="time, as a part of the exact method's", ylabel="similarity to the exact cut (%)")
    ax.set_title("Each of six runs (small) and their mean (large)", fontsize=10)
    ax.spines[["top", "right"]].set_visible(False)
    figure.legend(loc="outside right center", frameon=False)
    CACHE.mkdir(exist_ok=True)
    figure.savefig(CACHE / "agreement.png", dpi=110)
    tables.add("Agreement against time", "plot", file="bench/.cache/agreement.png")


SWEEPS = {
    "alpha": [("gn-2b", {"alpha": alpha}) for alpha in (0.1, 0.5, 1, 1.5)],
    "epsilon": [("gn-3b", {"epsilon": epsilon}) for epsilon in (0.01, 0.03, 0.05, 0.07)],
    "epsilon and delta": [("gnc", {"epsilon": e, "delta": d}) for e, d in ((0.1, 0.3), (0.2, 0.4), (0.3, 0.5))],
}


@pytest.mark.parametrize(("name", "k"), [("power", 2), ("facebook", 4)])
@pytest.mark.parametrize("sweep", SWEEPS)
def test_sweep(sweep, name, k, tables):
    for method, options in SWEEPS[sweep]:
        row = ", ".join([method, *(f"{key} {value}" for key, value in options.items())])
        tables.add(f"Sweeps, to {k} communities of {name}", row, **compared(name, k, method, **options))


@pytest.mark.parametrize("n", [250, 3000, *(pytest.param(n, marks=pytest.mark.large) for n in (15_000, 30_000))])
def test_gnc_as_the_mixing_grows(n, tables):
    for mixing in (0.1, 0.3, 0.5):
        edges, planted = lfr(n, mixing)
        k = min(10, len(set(planted)))
        tree, seconds = timed(lambda: gnfast.girvan_newman(edges, k, method="gnc", seed=0), 0)  # noqa: B023
        cut = tree.cut(max(tree.modularities))
        cell = f"{seconds:.3g} s, Q {cut.modularity:.2f}"
        tables.add("GNC to ten communities of LFR graphs", f"{n:,} nodes", **{f"mixing {mixing}": cell})


@pytest.mark.parametrize("name", ["power", "pgp", "facebook", "lastfm"])
def test_sampled_beside_exact(name, tables):
    ((exact, exact_seconds),), results = runs(name, 10, "exact"), runs(name, 10, "sampled", seeds=5)
    seconds = fmean(seconds for _, seconds in results)
    tables.add(
        "The sampled method to ten communities, over five seeds",
        name,
        exact_s=exact_seconds,
        sampled_s=seconds,
        speed_up=exact_seconds / seconds,
        similarity=fmean(metrics.similarity(exact, cut) for cut, _ in results),
        Q=fmean(cut.modularity for cut, _ in results),
        exact_Q=exact.modularity,
    )


@pytest.mark.parametrize("name", ["power", "pgp", "facebook", "lastfm"])
def test_sampled_beside_the_first_release(name, tables):
    graph, ((exact, _),) = largest_component(name), runs(name, 10, "exact")
    call = "[gnfast.girvan_newman(edges, 10, method='sampled', seed=seed).cut(10).to_dict() for seed in seeds]"
    seeds = range(6 if name == "facebook" else 20)  # on lastfm a seed gives about 0.88 or 0.97
    (cuts, seconds), (old_cuts, before) = beside_released(call, 1, edges=np.array(graph.edges), seeds=seeds)
    now, then = (fmean(metrics.similarity(exact, cut) for cut in found) for found in (cuts, old_cuts))
    cells = {"similarity": now, "in_0.1.0": then, "x_0.1.0": before / seconds}
    tables.add("The sampled method beside 0.1.0 (floor: within 0.02, and 0.83 x)", name, **cells)
    assert now >= then - 0.02


@pytest.mark.parametrize("name", ["karate", "football", "jazz", "food", "euroroad", "email-eu-core", "polblogs"])
def test_sampled_loses_little_where_exact_is_quick(name, tables):
    graph, least = largest_component(name), defaultdict(lambda: np.inf)
    for method in ["exact", "sampled"] * 5:  # in turns, so that a busy spell hits both alike
        seconds = timed(lambda: gnfast.girvan_newman(graph, 10, method=method, seed=0), 0.1)[1]  # noqa: B023
        least[method] = min(least[method], seconds)
    cells = {"exact_s": least["exact"], "sampled_over_exact": least["sampled"] / least["exact"]}
    tables.add("The sampled method on small graphs, to ten communities", name, **cells)


def test_sampled_on_caida(ours, tables):
    graph = largest_component("tech-RL-caida")
    tree, seconds = ours(lambda: gnfast.girvan_newman(graph, 10, method="sampled", seed=1), once=True)
    code = "import gnfast, harness; gnfast.girvan_newman(harness.load('tech-RL-caida')[0], 10, method='sampled')"
    megabytes = peak_megabytes(code)
    cells = {"seconds": seconds, "removals": len(tree.removed), "Q": tree.modularities[10], "MB": megabytes}
    tables.add("The sampled method to ten communities of large graphs", "tech-RL-caida", **cells)
    assert megabytes < 2000


@pytest.mark.parametrize("n", [3000, 30_000])
def test_sampled_on_lfr(n, ours, tables):
    edges = lfr(n, 0.1)[0]
    tree, seconds = ours(lambda: gnfast.girvan_newman(edges, 10, method="sampled", seed=0, time_limit=720), once=True)
    k = max(tree.modularities)
    cells = {"seconds": seconds, "removals": len(tree.removed), "Q": tree.modularities[k], "communities": k}
    tables.add("The sampled method to ten communities of large graphs", f"LFR, {n:,} nodes", **cells)
