"""The page as a reader meets it, in Chromium. `GNFAST_BROWSER` names the browser, and makes a missing one a failure."""

import csv
import io
import os
import shutil
from contextlib import ExitStack

import networkx as nx
import numpy as np
import pytest

import gnfast
from gnfast import Graph, plot

KARATE = Graph(list(nx.karate_club_graph().edges))
# Three triangles in a row, at coordinates, so that a test can tell where each node and edge is drawn.
CHAIN = Graph(
    [(0, 1), (0, 2), (1, 2), (2, 3), (3, 4), (3, 5), (4, 5), (5, 6), (6, 7), (6, 8), (7, 8), (8, 9), (7, 9)],
    node_data={
        "x": [0, 0, 1, 3, 4, 5, 7, 8, 8, 9],
        "y": [0, 4, 2, 2, 4, 2, 2, 0, 4, 2],
        "town": ["Ayr", None, *"cdefghij"],
    },
)
MARGIN = 36
SETTLED = "() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))"


@pytest.fixture(scope="module")
def browser():
    wanted = os.environ.get("GNFAST_BROWSER")
    names = [wanted] if wanted else ["chromium", "chromium-browser", "google-chrome"]
    path = next(filter(None, map(shutil.which, names)), None)
    if wanted:
        assert path, f"GNFAST_BROWSER is {wanted}, which is not installed"
        from playwright import sync_api
    elif path:
        sync_api = pytest.importorskip("playwright.sync_api")
    else:
        pytest.skip("needs a browser: install Chromium, or name one of its kind in GNFAST_BROWSER")
    with sync_api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture(scope="module")
def shared_tab(browser):
    return browser.new_page(viewport={"width": 1000, "height": 640}, reduced_motion="reduce", offline=True)


@pytest.fixture
def visit(shared_tab, tmp_path):
    """Open a file's text. Afterwards there must have been no error, no dialog and no request."""
    trouble, path = [], tmp_path / "page.html"
    listeners = {
        "pageerror": lambda error: trouble.append(error),
        "console": lambda message: trouble.append(message.text),
        "dialog": lambda dialog: (trouble.append(dialog.message), dialog.dismiss()),
        "request": lambda request: request.url == path.as_uri() or trouble.append(request.url),
    }

    def open_it(page):
        path.write_text(getattr(page, "html", page), encoding="utf-8")
        shared_tab.mouse.move(0, 0)
        shared_tab.goto(path.as_uri())
        shared_tab.evaluate(SETTLED)
        return shared_tab

    with ExitStack() as stack:
        for event, listener in listeners.items():
            shared_tab.on(event, listener)
            stack.callback(shared_tab.remove_listener, event, listener)
        yield open_it
    assert trouble == []


def text(tab, selector):
    tab.evaluate(SETTLED)
    return tab.inner_text(selector)


def sizes(tab):
    return [int(size.replace(",", "")) for size in tab.locator("#ranking span:last-child").all_text_contents()]


def downloaded(tab):
    with tab.expect_download() as download:
        tab.dispatch_event("#download", "click")
    return list(csv.reader(io.StringIO(download.value.path().read_bytes().decode(), newline="")))


def cut_of(tab):
    return {int(node): int(community) for node, community in downloaded(tab)[1:]}


def find(tab, label):
    tab.fill("#search", label)
    tab.keyboard.press("Enter")
    return text(tab, "#card")


def pixels_of(tab, points):
    """Where points of CHAIN's map are on the canvas, and the canvas's corner in the window."""
    box = tab.locator("#graph").bounding_box()
    size = np.array([box["width"], box["height"]])
    return size / 2 + (points - np.array([4.5, 2])) * (1, -1) * min((size - 2 * MARGIN) / (9, 4)), (box["x"], box["y"])


def nodes_at():
    return np.column_stack([CHAIN.node_data["x"], CHAIN.node_data["y"]])


def colours_at(tab, pixels):
    tab.evaluate(SETTLED)
    script = """(pixels) => {
        const { width, height } = graph;
        const copy = new OffscreenCanvas(width, height).getContext("2d", { willReadFrequently: true });
        copy.drawImage(graph, 0, 0);
        return pixels.map(([x, y]) => [...copy.getImageData(x, y, 1, 1).data.slice(0, 3)]);
    }"""
    return list(map(tuple, tab.evaluate(script, np.asarray(pixels).tolist())))


def node_colours(tab, beside=(7, 0)):
    return colours_at(tab, pixels_of(tab, nodes_at())[0] + beside)  # beside the label


def edge_colours(tab):
    middles = nodes_at()[np.array(CHAIN.edges)].mean(axis=1)
    return dict(zip(CHAIN.edges, colours_at(tab, pixels_of(tab, middles)[0]), strict=True))


def is_faint(colour):
    return 195 < min(colour) < 250 and max(colour) - min(colour) < 12


def test_it_opens_at_the_best_cut_and_the_arrow_keys_go_through_every_k(visit):
    tree = gnfast.girvan_newman(KARATE)
    tab = visit(plot.explore(KARATE, tree))
    assert (text(tab, "#k"), text(tab, "#q"), sizes(tab)) == ("5", "0.4013", [12, 10, 6, 5, 1])
    slider = tab.locator("input[type=range]")
    assert [slider.get_attribute("min"), slider.input_value(), slider.get_attribute("max")] == ["1", "5", "34"]
    slider.press("Home")
    state = "[k.textContent, q.textContent, [...ranking.children].map((row) => +row.lastChild.lastChild.textContent)]"
    for k in range(1, 35):
        assert tab.evaluate(state) == [str(k), f"{tree.modularities[k]:z.4f}", list(map(len, tree.cut(k)))]
        tab.keyboard.press("ArrowRight")
    for k in (2, 19):
        slider.fill(str(k))
        assert cut_of(tab) == tree.cut(k).to_dict()
    tab.click("#best")
    tab.keyboard.press("ArrowLeft")  # wherever the focus is
    assert text(tab, "#k") == "4"


def test_the_curve_marks_the_cut_and_moves_it(visit):
    tree = gnfast.girvan_newman(KARATE)
    tab = visit(plot.explore(KARATE, tree))
    points = np.array([point.split(",") for point in tab.get_attribute("#line", "d")[1:].split("L")], dtype=float)
    assert np.corrcoef(points[:, 1], list(tree.modularities.values()))[0, 1] < -0.9999
    assert float(tab.get_attribute("#marker", "cx")) == pytest.approx(points[4, 0], abs=0.1)
    tab.click("#curve", position={"x": points[11, 0] / 300 * tab.locator("#curve").bounding_box()["width"], "y": 50})
    assert text(tab, "#k") == "12"


def test_a_split_recolours_only_its_smaller_part_and_removed_edges_are_faint(visit):
    tree = gnfast.girvan_newman(CHAIN)
    tab, before = visit(plot.explore(CHAIN, tree)), None
    for k in range(1, 11):
        tab.fill("#slider", str(k))
        colours = node_colours(tab)
        assert {frozenset(v for v in range(10) if colours[v] == one) for one in colours} == set(tree.cut(k))
        gone = next(i for i in range(14) if len(components_without(tree.removed[:i])) == k)
        assert {edge for edge, colour in edge_colours(tab).items() if is_faint(colour)} == set(tree.removed[:gone])
        if before:
            parts = set(tree.cut(k)) - set(tree.cut(k - 1))
            changed = frozenset(v for v in range(10) if colours[v] != before[v])
            assert changed in parts
            assert len(changed) == min(map(len, parts))
        before = colours


def components_without(edges):
    return list(nx.connected_components(nx.restricted_view(nx.Graph(CHAIN.edges), [], edges)))


def test_hover_pan_and_zoom(visit):
    tab = visit(plot.explore(CHAIN, [{0, 1, 2}, {3, 4, 5}, {6, 7, 8, 9}]))
    pixels, corner = pixels_of(tab, nodes_at())
    tab.mouse.move(*pixels[0] + corner)
    assert text(tab, "#card").split("\n") == [
        "0", "community", "#0 (3 nodes)", "degree", "2", "x", "0", "y", "0", "town", "Ayr",
    ]  # fmt: skip
    tab.mouse.move(*pixels[1] + corner)
    assert "town" not in text(tab, "#card")

    def label_at(pixel):
        tab.mouse.move(*pixel + corner)
        tab.evaluate(SETTLED)
        return tab.inner_text("#card b") if tab.is_visible("#card") else None

    tab.mouse.down()
    tab.mouse.move(*pixels[1] + corner + (25, 60))
    tab.mouse.up()
    assert (label_at(pixels[4]), label_at(pixels[4] + (25, 60))) == (None, "4")
    tab.mouse.wheel(0, -200)
    assert label_at(pixels[4] + (25, 60)) == "4"  # what is under the pointer stays there
    assert label_at(pixels[4] + (25, 60) + (pixels[5] - pixels[4]) * np.exp(200 / 450)) == "5"
    tab.click("#fit")
    assert label_at(pixels[9]) == "9"


def test_choosing_a_community_dims_the_others(visit):
    tab = visit(plot.explore(CHAIN, gnfast.girvan_newman(CHAIN)))
    before = node_colours(tab)
    tab.click("#ranking li:first-child button")
    tab.click("#zoom-in")
    tab.keyboard.press("Escape")
    assert node_colours(tab) == before
    tab.click("#ranking li:first-child button")
    shifted = pixels_of(tab, nodes_at() - (3.5, 0))[0] + (7, 0)  # the community's middle is now the canvas's
    chosen, other = colours_at(tab, shifted[[7, 4]])
    assert chosen == before[7]
    assert min(other) > 200


def test_search_prefers_the_whole_label_and_ignores_case_and_accents(visit):
    tab = visit(plot.explore([("Zoë Smith", "Annabel"), ("Annabel", "Ann"), ("Annabel", "Joanna")]))
    tab.fill("#search", "ann")
    assert tab.locator("#matches .name").all_text_contents() == ["Ann", "Annabel", "Joanna"]
    tab.keyboard.press("ArrowDown")
    tab.keyboard.press("Enter")
    assert text(tab, "#card b") == "Annabel"
    assert find(tab, "ZOE").startswith("Zoë Smith")
    tab.fill("#search", "nobody")
    assert text(tab, "#matches") == "No node has such a label."


def test_labels_stay_text_and_none_runs_as_a_formula(visit):
    markup = ["</script><img src=x onerror=alert(1)>", "<!--<script>", "$policy", "\u2028&amp;", "__proto__"]
    formulas = ["=1+1", "+cmd", "-2+3", "@SUM(A1)", "\t=1", ' =2, "3"']
    labels = [*markup, *formulas, "a\r=1", "a;=1", -7]
    graph = Graph([(labels[0], label) for label in labels[1:]], nodes=labels, node_data={markup[0]: markup[:1] * 14})
    tab = visit(plot.explore(graph))
    tab.fill("#slider", "14")
    assert find(tab, markup[0]).count(markup[0]) == 3
    assert tab.locator("img").count() == 0
    rows = downloaded(tab)[1:]
    assert [name for name, _ in rows if name.lstrip()[0] in "=+-@"] == ["-7"]
    assert [name.strip("'") for name, _ in rows] == list(map(str, labels))


def test_a_partition_has_its_levels_on_the_slider(visit):
    graph = Graph(list(nx.ring_of_cliques(40, 4).edges))
    partition = gnfast.louvain(graph, seed=0)
    tab = visit(plot.explore(graph, partition))
    assert int(tab.get_attribute("#slider", "max")) == len(partition.levels) > 1
    for level in reversed(partition.levels):
        assert (text(tab, "#k"), text(tab, "#q")) == (str(len(level)), f"{level.modularity:.4f}")
        assert cut_of(tab) == level.to_dict()
        tab.keyboard.press("ArrowRight")


def test_a_node_in_two_communities_shows_both(visit):
    tab = visit(plot.explore(CHAIN, [{0, 1, 2, 3}, {3, 4, 5, 6, 7}]))
    right, left = node_colours(tab), node_colours(tab, (-7, 0))
    assert {right[3], left[3]} == {right[0], right[4]}
    assert right[9] == (180, 180, 180)
    assert (sizes(tab), tab.is_visible("#slider"), tab.is_visible("#quality")) == ([5, 4], False, False)
    assert [row for row in downloaded(tab) if row[0] in "39"] == [["3", "0"], ["3", "1"], ["9", ""]]


def test_communities_from_a_column_go_by_their_names(visit):
    tab = visit(plot.explore(nx.karate_club_graph(), "club"))
    assert tab.locator("#ranking .name").all_text_contents() == ["#0 Mr. Hi", "#1 Officer"]


def test_scores_colour_the_edges_or_the_nodes(visit):
    scores = gnfast.edge_betweenness(CHAIN)
    tab = visit(plot.explore(CHAIN, scores))
    colours = edge_colours(tab)
    assert sorted(colours, key=lambda edge: sum(colours[edge]))[:2] == [edge for edge, _ in scores.top(2)]
    assert {(int(u), int(v)): float(score) for u, v, score in downloaded(tab)[1:]} == scores
    pixel, corner = pixels_of(tab, np.array([2, 2]))
    tab.mouse.move(*pixel + corner)
    assert text(tab, "#card").split() == ["2", "\N{EN DASH}", "3", "betweenness", "21"]

    scores = gnfast.betweenness(CHAIN)
    colours = node_colours(visit(plot.explore(CHAIN, scores)))
    assert np.argsort([-sum(colour) for colour in colours], kind="stable").tolist() == (
        np.argsort(scores.array, kind="stable").tolist()
    )
    tab.click("#ranking li:first-child button")
    assert text(tab, "#card b") == str(scores.top(1)[0][0])


def test_past_its_size_it_draws_communities_and_says_so(visit, monkeypatch):
    tree = gnfast.girvan_newman(CHAIN)
    assert text(visit(plot.explore(CHAIN, tree)), "#note") == ""
    monkeypatch.setattr("gnfast.plot._page_data.MAX_NODES", 9)
    tab = visit(plot.explore(CHAIN, tree))
    assert "over 9 nodes or 250,000 edges, so its communities are drawn in place of its nodes" in text(tab, "#note")
    box = tab.locator("#graph").bounding_box()
    row = [(x, box["height"] / 2 - 25) for x in range(0, int(box["width"]), 4)]
    for k in (3, 2):
        tab.fill("#slider", str(k))
        colours = colours_at(tab, row)
        assert len({one for one in colours if colours.count(one) > 10 and max(one) - min(one) > 60}) == k
        assert cut_of(tab) == tree.cut(k).to_dict()
    assert "#0 (6 nodes)" in find(tab, "4")
    for scores in (gnfast.betweenness(CHAIN), gnfast.edge_betweenness(CHAIN)):
        visit(plot.explore(CHAIN, scores)).click("#ranking li:first-child button")
        assert sorted(float(row[-1]) for row in downloaded(tab)[1:]) == sorted(scores.values())


def test_play_runs_from_the_first_cut_to_the_best(visit):
    tab = visit(plot.explore(CHAIN))
    tab.click("#play")
    assert (tab.inner_text("#play"), tab.inner_text("#k")) == ("Pause", "1")
    tab.get_by_role("button", name="Play").wait_for()
    assert text(tab, "#k") == "3"


def test_a_notebook_shows_two_pages_side_by_side(visit):
    tab = visit("".join(plot.explore(graph)._repr_html_() for graph in (KARATE, CHAIN)))
    first, second = tab.frames[1:]
    first.press("#slider", "ArrowRight")
    assert (first.inner_text("#k"), second.inner_text("#k")) == ("6", "3")
    with tab.expect_download() as download:
        first.click("#download")
    assert download.value.suggested_filename == "communities-6.csv"


@pytest.mark.parametrize("graph", [Graph([]), Graph([(1, 1)]), Graph([(1, 2)], nodes=[1, 2, 3], directed=True)])
def test_the_smallest_graphs_show(visit, graph):
    for result in (None, gnfast.leiden(graph), [], gnfast.edge_betweenness(graph)):
        tab = visit(plot.explore(graph, result))
        tab.mouse.click(300, 300)
        assert text(tab, ".heading p").startswith(f"{graph.n} node")
        assert "NaN" not in tab.inner_html("aside")
