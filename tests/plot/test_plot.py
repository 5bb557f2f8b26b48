import argparse
import sys
from xml.etree import ElementTree

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.distance import cdist

import gnfast
from gnfast import Graph, GraphError, plot
from gnfast._cli.pictures import check_plot, save_plot
from gnfast._kernels.arrays.springs import Simulation
from gnfast._kernels.base.threads import ThreadPool
from gnfast.plot._layout import spring_layout

figure = pytest.importorskip("matplotlib.figure")

KARATE = Graph(list(nx.karate_club_graph().edges))
BARBELL = [(0, 1), (0, 2), (1, 2), (2, 3), (3, 4), (3, 5), (4, 5)]


@pytest.fixture
def ax():
    return figure.Figure().add_subplot()


def layout(graph, groups=None, workers=1):
    return spring_layout(graph, groups, 0, workers, False)


@pytest.mark.kernel
def test_forces_match_a_sum_over_all_pairs():
    rng = np.random.default_rng(0)
    start, mass, ends = rng.normal(size=(600, 2)) * 30, rng.uniform(1, 3, 600), rng.integers(0, 600, (900, 2), np.int32)
    apart = start[:, None] - start
    force = mass[:, None] * ((apart * (mass / (np.square(apart).sum(axis=2) + 1e-4))[..., None]).sum(axis=1))
    force += mass[:, None] * (0.02 * (np.average(start, 0, mass) - start) - 0.01 * start)
    for u, v in [*ends, *ends[:, ::-1]]:
        force[u] += 0.1 * (start[v] - start[u])
    expected = 0.5 * force / (0.1 * np.bincount(ends.ravel(), minlength=600) + 0.03 * mass)[:, None]
    at, pool = start.copy(), ThreadPool(1)
    springs = Simulation(at, mass, ends, np.full(900, 0.1), np.zeros(600, np.int32), 0.01, 0.02, pool)
    springs.cool(np.array([np.inf]), 1)
    assert np.linalg.norm(at - start - expected) < 0.03 * np.linalg.norm(expected)


@pytest.mark.kernel
@given(st.lists(st.tuples(st.integers(0, 11), st.integers(0, 11)), max_size=20), st.integers(1, 4))
@settings(max_examples=15)
def test_any_small_graph_gets_a_layout(edges, count):
    at = layout(Graph(edges, nodes=range(12)), np.arange(12, dtype=np.int32) % count)
    assert np.abs(at).max() == pytest.approx(1)
    assert len(np.unique(at, axis=0)) == 12


@pytest.mark.kernel
def test_groups_stay_together_for_any_number_of_threads():
    graph, groups = Graph(nx.planted_partition_graph(6, 50, 0.1, 0.015, seed=0)), np.arange(300, dtype=np.int32) // 50
    at = layout(graph, groups)
    assert at.tobytes() == layout(graph, groups, workers=3).tobytes()
    distances = cdist(at, at) + 9 * np.eye(300)
    assert (groups[distances.argmin(axis=1)] == groups).mean() > 0.97


@pytest.mark.parametrize("shape", [nx.path_graph, nx.star_graph, nx.complete_graph, nx.empty_graph])
def test_no_two_nodes_share_a_place(shape):
    at = layout(Graph(shape(100)))
    assert np.abs(at).max() == pytest.approx(1)
    assert (cdist(at, at) + np.eye(len(at))).min() > 0.003


def test_communities_have_one_colour_each_and_faint_edges_between(ax):
    assert plot.communities(BARBELL, [{0, 1, 2}, {3, 4, 5}], ax=ax) is ax
    between, inner, dots = ax.collections
    assert (len(between.get_segments()), len(inner.get_segments())) == (1, 6)
    assert between.get_colors()[0, 3] < inner.get_colors()[:, 3].min()
    colours = list(map(tuple, dots.get_facecolors()))
    assert colours == [colours[0]] * 3 + [colours[3]] * 3
    assert colours[0] != colours[3]


def test_overlapping_and_missing_nodes_are_in_the_legend(ax):
    plot.communities(BARBELL, [{0, 1, 2, 3}, {3, 4}], ax=ax)
    keys = [text.get_text() for text in ax.get_legend().get_texts()]
    assert keys == ["0: 4 nodes", "1: 2 nodes", "in several (1)", "in none (1)"]


@pytest.mark.parametrize(
    "scores", [None, [1, 4, 4, 9, 4, 4, 1], nx.edge_betweenness_centrality(nx.Graph(BARBELL[::-1]))]
)
def test_the_bridge_is_the_darkest_and_widest_edge(ax, scores):
    lines, dots = plot.betweenness(BARBELL, scores, ax=ax).collections
    darkest = lines.get_colors()[:, :3].sum(axis=1).argmin()
    assert darkest == np.argmax(lines.get_linewidths())
    assert lines.get_segments()[darkest].tolist() == dots.get_offsets()[[2, 3]].tolist()


def test_node_scores_colour_the_nodes(ax):
    assert plot.betweenness(KARATE, gnfast.betweenness(KARATE), ax=ax).get_title().startswith("Node betweenness")
    assert ax.texts[-1].get_text() == "0"  # the highest is on top


@pytest.mark.parametrize(
    ("stop", "k", "crossed"), [(None, None, 5), (None, 2, 2), (None, 34, 34), (4, 3, 3), (4, 4, 4)]
)
def test_the_cut_crosses_k_branches(ax, stop, k, crossed):
    plot.dendrogram(gnfast.girvan_newman(KARATE, stop), k, ax=ax)
    (y,) = set(ax.lines[0].get_ydata())
    assert sum(min(a[1], b[1]) < y < max(a[1], b[1]) for a, b in ax.collections[0].get_segments()) == crossed
    assert sorted(int(label.get_text()) for label in ax.get_xticklabels()) == list(range(34))


def test_a_large_dendrogram_is_truncated(ax):
    plot.dendrogram(gnfast.girvan_newman(nx.path_graph(300)), ax=ax)
    sizes = [int(label.get_text()) for label in ax.get_xticklabels()]
    assert (len(sizes), sum(sizes)) == (40, 300)


def test_modularity_marks_the_best_cut(ax):
    tree = gnfast.girvan_newman(KARATE)
    curve, best, _ = plot.modularity(tree, ax=ax).lines
    assert dict(curve.get_xydata().tolist()) == tree.modularities
    assert best.get_xydata().tolist() == [[5, pytest.approx(0.4013, abs=1e-4)]]


def test_matching_circles_share_a_colour_and_the_ego_is_left_out(ax):
    graph = Graph([*BARBELL, *((9, friend) for friend in range(6))])
    plot.circles(graph, [{0, 1, 2}, {3, 4, 5}], [{4, 5, 77}, {0, 1, 2}], ax=ax)
    found, true = ax.collections[2].get_facecolors(), ax.collections[5].get_facecolors()
    assert (found == true).all(axis=1).tolist() == [True, True, True, False, True, True]
    assert ax.get_title() == "The friends of 9"


@pytest.mark.parametrize("graph", [Graph([]), Graph([], nodes=[1]), Graph([(1, 1)]), Graph([(1, 2)], nodes=[1, 2, 3])])
@pytest.mark.filterwarnings("error")
def test_the_smallest_graphs_draw(graph):
    tree, page = gnfast.girvan_newman(graph), figure.Figure()
    axes = iter(page.subplots(5))
    plot.communities(graph, tree.best(), ax=next(axes))
    plot.betweenness(graph, ax=next(axes))
    plot.circles(graph, tree.best(), [], ax=next(axes))
    plot.dendrogram(tree, ax=next(axes))
    plot.modularity(tree, ax=next(axes))
    page.draw_without_rendering()
    assert all(np.isfinite([*ax.get_xlim(), *ax.get_ylim()]).all() for ax in page.axes)


def test_without_axes_a_new_figure_is_made():
    from matplotlib import pyplot

    pyplot.switch_backend("agg")
    assert plot.communities(BARBELL, [0, 0, 0, 1, 1, 1]).figure is pyplot.gcf()
    pyplot.close()


@pytest.mark.parametrize(("name", "start"), [("a.PNG", b"\x89PNG"), ("a.svg", b"<?xml"), ("a.pdf", b"%PDF")])
def test_saving_with_awkward_labels(name, start, tmp_path):
    args = argparse.Namespace(plot=str(tmp_path / name))
    check_plot(args)
    save_plot(args, lambda ax: plot.communities([(r"$\oops$", "<b>--\x00")], [0, 1], ax=ax))
    assert (tmp_path / name).read_bytes().startswith(start)
    if name.endswith("svg"):
        ElementTree.parse(tmp_path / name)


def test_a_missing_extra_is_named(monkeypatch):
    for module in ("matplotlib.axes", "matplotlib.figure"):
        monkeypatch.setitem(sys.modules, module, None)
    for call in (lambda: plot.betweenness(BARBELL), lambda: check_plot(argparse.Namespace(plot="a.png"))):
        with pytest.raises(ImportError, match=r"gnfast\[plot\]"):
            call()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: plot.communities(BARBELL, [{0, 9}]), "9 is not a node"),
        (lambda: plot.communities(BARBELL, [{0}], ax=[]), "ax must be"),
        (lambda: plot.betweenness(BARBELL, {(0, 1): 1}), r"no value for the edge \(0, 2\)"),
        (lambda: plot.betweenness(BARBELL, [np.nan] * 7), "finite"),
        (lambda: plot.modularity(BARBELL), "tree must be"),
        (lambda: plot.dendrogram(gnfast.girvan_newman(BARBELL, 2), 3), "beyond this run"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(GraphError, match=message):
        call()
