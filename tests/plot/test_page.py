"""What goes into a page. test_page_in_browser.py tests what comes out."""

import json
import pickle
import re
import subprocess
import sys
from itertools import combinations
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gnfast
from gnfast import Graph, GraphError, plot
from gnfast.plot._colours import PALETTE, palette, ramp
from gnfast.plot._hierarchy import Hierarchy
from gnfast.plot._page import _SCRIPTS

KARATE = Graph(list(nx.karate_club_graph().edges))
BARBELL = [(0, 1), (0, 2), (1, 2), (2, 3), (3, 4), (3, 5), (4, 5)]
SMALL_GRAPHS = st.lists(st.tuples(st.integers(0, 13), st.integers(0, 13)), max_size=30)
# On linear RGB: normal sight, protanopia, deuteranopia and tritanopia (Machado, Oliveira and Fernandes 2009).
SIGHTS = np.array([
    np.eye(3),
    [[0.152286, 1.052583, -0.204868], [0.114503, 0.786281, 0.099216], [-0.003882, -0.048116, 1.051998]],
    [[0.367322, 0.860646, -0.227968], [0.280085, 0.672501, 0.047413], [-0.011820, 0.042940, 0.968881]],
    [[1.255528, -0.076749, -0.178779], [-0.078411, 0.930809, 0.147602], [0.004733, 0.691367, 0.303900]],
])  # fmt: skip


def data_of(html):
    return json.loads(re.search(r'<script id="data" type="application/json">(.*?)</script>', html)[1])


def groups_at(hierarchy, step):
    owners = hierarchy.owners(step)[hierarchy.leaf]
    return {int(owner): frozenset(np.flatnonzero(owners == owner).tolist()) for owner in owners}


@given(SMALL_GRAPHS, st.sampled_from(["first", "all"]))
def test_the_hierarchy_has_every_cut_and_the_larger_part_keeps_its_number(edges, ties):
    graph = Graph(edges, nodes=range(14))
    tree = gnfast.girvan_newman(graph, ties=ties)
    hierarchy, before = Hierarchy.of_dendrogram(tree), {}
    assert set(groups_at(hierarchy, hierarchy.best).values()) == set(tree.best())
    for step, k in enumerate(tree.modularities):
        groups = groups_at(hierarchy, step)
        assert (sorted(groups), set(groups.values())) == (list(range(k)), set(tree.cut(k)))
        assert all(groups[number] <= old and 2 * len(groups[number]) >= len(old) for number, old in before.items())
        before = groups


def test_neighbours_differ_in_colour_after_the_palette_has_run_out():
    graph = Graph(nx.convert_node_labels_to_integers(nx.grid_2d_graph(14, 14)))
    hierarchy = Hierarchy.of_dendrogram(gnfast.girvan_newman(graph))
    links = hierarchy.leaf[np.array(graph.edges)]
    colour = hierarchy.colours(links)
    assert len(set(colour[: len(PALETTE)])) == len(PALETTE)
    for step in range(graph.n):
        one, other = hierarchy.owners(step)[links].T
        assert (colour[one] != colour[other])[one != other].all()


def seen(rgba):
    """CIELAB, for each kind of sight."""
    linear = np.where(rgba[:, :3] > 0.04045, ((rgba[:, :3] + 0.055) / 1.055) ** 2.4, rgba[:, :3] / 12.92)
    to_xyz = np.array([[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]])
    xyz = to_xyz @ np.clip(SIGHTS @ linear.T, 0, 1) / to_xyz.sum(axis=1)[:, None]
    x, y, z = np.where(xyz > 0.008856, np.cbrt(xyz), 7.787 * xyz + 16 / 116).transpose(1, 2, 0)
    return np.stack([116 * y - 16, 500 * (x - y), 200 * (y - z)], axis=-1)


def test_colour_blind_readers_tell_the_colours_apart():
    colours = seen(palette(len(PALETTE)))
    assert min(np.linalg.norm(one - other, axis=-1).min() for one, other in combinations(colours, 2)) > 10
    assert (np.diff(seen(ramp(20))[..., 0], axis=0) < 0).all()  # a higher score is darker for everybody


def test_a_result_is_matched_to_the_graph_by_its_labels():
    other = Graph([edge[::-1] for edge in KARATE.edges[::-1]], nodes=range(33, -1, -1))
    for method in (gnfast.betweenness, gnfast.edge_betweenness):
        assert data_of(plot.explore(KARATE, method(other)).html)["scores"]["values"] == pytest.approx(
            method(KARATE).array
        )
    tree = gnfast.girvan_newman(other, 2)
    hierarchy = data_of(plot.explore(KARATE, tree).html)["hierarchy"]
    assert hierarchy["leaf"] == [tree.cut(2).to_dict()[node] for node in KARATE.nodes]
    faint = {edge[::-1] for edge, step in zip(KARATE.edges, hierarchy["removedAt"], strict=True) if step == 1}
    assert faint == set(tree.removed)


def test_a_large_graph_gets_leiden_and_no_drawing_of_its_nodes():
    graph = Graph(np.arange(100_002).reshape(-1, 2) % np.array([7, 10**6]))
    data = data_of(plot.explore(Graph(graph.edges, nodes=range(100_002)), [range(100_000), {100_001}]).html)
    assert (len(data["drawing"]["x"]), len(data["labels"])) == (2, 100_002)
    assert "a partition" in plot.explore(nx.complete_graph(101)).html


def test_a_page_is_repeatable_and_is_saved_whole(tmp_path):
    page = plot.explore(KARATE, workers=1)
    assert page.html == plot.explore(KARATE, workers=3).html != plot.explore(KARATE, seed=1).html
    page.save(tmp_path / "page.html")
    assert (tmp_path / "page.html").read_bytes() == page.html.encode()
    assert pickle.loads(pickle.dumps(page)).html == page.html
    with pytest.raises(FileNotFoundError, match="nowhere"):
        page.save(tmp_path / "nowhere" / "page.html")


def test_every_script_is_in_the_page():
    assert sorted(_SCRIPTS) == sorted(path.stem for path in Path(plot.__file__).parent.glob("_web/*.js"))


def test_the_command_needs_no_matplotlib(tmp_path):
    code = "import sys; sys.modules['matplotlib'] = None; from gnfast._cli import main; sys.exit(main(sys.argv[1:]))"
    words = ["communities", "--example", "karate", "--plot", tmp_path / "page.html"]
    subprocess.run([sys.executable, "-c", code, *words], check=True, capture_output=True)
    assert "<title>karate</title>" in (tmp_path / "page.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("words", "summary", "k"),
    [
        ("communities", "34 nodes, 78 edges · Girvan-Newman", 5),
        ("communities -k 4", "k from 1 to 4", 4),
        ("communities -k 3 --plot-kind dendrogram", "k from 1 to 3", 3),
        ("communities --method leiden --seed 0", "a partition", 4),
        ("communities --method bigclam -k 2 --seed 0", "communities</p>", 2),
        ("betweenness --edges", "edge betweenness, exact", None),
        ("ego --users 0 --no-clean --seed 0", "16 nodes, 18 edges", None),
    ],
)
def test_commands(command, tmp_path, words, summary, k):
    command(*words.split(), "--example", "karate", "--plot", tmp_path / "page.HTML")
    html = (tmp_path / "page.HTML").read_text(encoding="utf-8")
    assert summary in html
    if k:
        hierarchy = data_of(html)["hierarchy"]
        assert hierarchy["counts"][hierarchy["start"]] == k


def test_a_file_name_stays_text_in_the_title(command, tmp_path):
    (tmp_path / "a&b $script.txt").write_text("1 2\n2 3\n")
    command("betweenness", tmp_path / "a&b $script.txt", "--plot", tmp_path / "page.html")
    assert "<h1>a&amp;b $script.txt</h1>" in (tmp_path / "page.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("result", "message"),
    [
        (lambda: gnfast.girvan_newman(KARATE), "result is of a graph with 34 nodes, but this one has 6"),
        (lambda: gnfast.girvan_newman(BARBELL[1:]), "result is of a graph with other edges"),
        (lambda: gnfast.edge_betweenness([*BARBELL[1:], (0, 5)]), "result is of a graph with other edges"),
        (lambda: gnfast.leiden([(u + 1, v + 1) for u, v in BARBELL]), "result: 6 is not a node"),
        (lambda: [{0, 9}], "result: 9 is not a node"),
        (lambda: 3, "result must be a Dendrogram, Partition, Cover or Scores, got int"),
    ],
)
def test_bad_results(result, message):
    with pytest.raises(GraphError, match=message):
        plot.explore(BARBELL, result())


def test_a_pickled_page_opens():
    page = pickle.loads((Path(__file__).parents[1] / "saved" / "page-1.pickle").read_bytes())
    assert (type(page), page.html) == (plot.Page, "<!doctype html><title>saved</title>")
