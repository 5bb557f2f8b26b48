"""The time to lay out, draw and save a picture, and to move the slider of a page."""

import argparse
import os
import shutil
import statistics

import pytest
from harness import cached, load, timed

import gnfast
from gnfast._cli.pictures import save_plot


@pytest.mark.parametrize(("name", "ending"), [("facebook", "png"), ("facebook", "svg"), ("tech-RL-caida", "png")])
def test_communities(name, ending, ours, tables, tmp_path):
    pytest.importorskip("matplotlib")
    graph, path = gnfast.Graph(load(name)[0]), tmp_path / f"out.{ending}"
    parts = gnfast.louvain(graph, seed=0)
    args = argparse.Namespace(plot=path)
    _, seconds = ours(lambda: save_plot(args, lambda ax: gnfast.plot.communities(graph, parts, ax=ax)), once=True)
    assert path.stat().st_size > 10_000
    tables.add("Pictures of communities", f"{name}, {ending}", seconds=seconds, kB=path.stat().st_size / 1000)


# From a key's press until the frame that shows the new cut has been drawn and the browser is ready for the next.
TIME_A_STEP = """() => {
    window.step = new Promise((done) => addEventListener("keydown", (event) => {
        requestAnimationFrame(() => requestAnimationFrame(() => done(performance.now() - event.timeStamp)));
    }, { once: true }));
}"""


@pytest.mark.parametrize(("name", "density"), [("facebook", 1), ("facebook", 2), ("tech-RL-caida", 1)])
def test_a_step_of_the_slider(name, density, tables, tmp_path):
    """In headless Chromium without a graphics card. `density` is the screen's pixels to a CSS pixel."""
    sync_api = pytest.importorskip("playwright.sync_api")
    if not (browser := shutil.which(os.environ.get("GNFAST_BROWSER", "chromium"))):
        pytest.skip("needs Chromium")
    graph, path = gnfast.Graph(load(name)[0]), tmp_path / "page.html"
    method = "exact" if name == "facebook" else "sampled"
    tree = cached(f"page-{name}", lambda: gnfast.girvan_newman(graph, 12, method=method, seed=0))
    _, seconds = timed(lambda: gnfast.plot.explore(graph, tree).save(path), 0)
    steps = []
    with sync_api.sync_playwright() as playwright:
        window = {"viewport": {"width": 1280, "height": 800}, "device_scale_factor": density}
        tab = playwright.chromium.launch(executable_path=browser).new_page(**window)
        tab.goto(path.as_uri())
        tab.fill("#slider", "12")
        tab.wait_for_timeout(1000)
        for k in [*range(11, 0, -1), *range(2, 13)]:
            key = "ArrowLeft" if k < int(tab.inner_text("#k")) else "ArrowRight"
            tab.evaluate(TIME_A_STEP)
            tab.keyboard.press(key)
            steps.append(float(tab.evaluate("step")))
            assert tab.inner_text("#k") == str(k)
    cells = {"median_ms": statistics.median(steps), "slowest_ms": max(steps), "kB": path.stat().st_size / 1000}
    tables.add("A step of the page's slider", f"{name}, density {density}", **cells, seconds_to_make=seconds)
