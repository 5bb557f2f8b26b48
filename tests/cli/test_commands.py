"""`gnfast communities` and `gnfast betweenness`."""

import csv
import io
import signal
import subprocess
import sys
import time

import networkx as nx
import numpy as np
import pytest

import gnfast
from gnfast._results.methods import METHODS

from graphs import groups_with_trees

KARATE = gnfast.Graph(nx.karate_club_graph().edges)
PROGRAM = [sys.executable, "-m", "gnfast"]
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")


def table(text):
    return list(csv.reader(io.StringIO(text)))


def groups_of(text):
    header, *rows = table(text)
    assert header == ["node", "community"]
    return [{int(node) for node, group in rows if group == name} for name in {group for _, group in rows} - {""}]


@pytest.fixture
def roads(tmp_path):
    (tmp_path / "roads.csv").write_text("from,to,km\n0,1,1\n1,2,10\n2,3,2\n")
    return tmp_path / "roads.csv"


def test_the_best_cut_is_the_default(command):
    printed = command("communities", "--example", "karate")
    assert gnfast.girvan_newman(KARATE).best() == groups_of(printed.out)
    assert "5 communities, modularity 0.4013" in printed.err


@pytest.mark.parametrize("method", METHODS)
def test_each_divisive_method_gives_what_python_gives(command, method):
    printed = command("communities", "--example", "karate", "-k", 2, "--method", method, "--seed", 3)
    assert gnfast.girvan_newman(KARATE, 2, method=method, seed=3).cut(2) == groups_of(printed.out)


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ("--method louvain --resolution 2", lambda: gnfast.louvain(KARATE, resolution=2, seed=1)),
        ("--method louvain-v2", lambda: gnfast.louvain(KARATE, recluster=1, seed=1)),
        ("--method leiden", lambda: gnfast.leiden(KARATE, seed=1)),
        ("--method leiden -k 7 --iterations none", lambda: gnfast.leiden(KARATE, k=7, iterations=None, seed=1)),
        (
            "--method leiden --max-size 4 --iterations 1",
            lambda: gnfast.leiden(KARATE, max_size=4, iterations=1, seed=1),
        ),
        (
            "--method louvain --objective cpm --resolution 0.2",
            lambda: gnfast.louvain(KARATE, objective="cpm", resolution=0.2, seed=1),
        ),
        ("--method bigclam -k 2", lambda: gnfast.bigclam(KARATE, 2, seed=1)),
        ("-k 5 --refine", lambda: gnfast.louvain(KARATE, initial=gnfast.girvan_newman(KARATE).cut(5), seed=1)),
        (
            "--cutoff 2 --ties all --min-size 3",
            lambda: gnfast.girvan_newman(KARATE, cutoff=2, ties="all", min_size=3).best(),
        ),
    ],
)
def test_options_reach_their_methods(command, words, expected):
    assert expected() == groups_of(command("communities", "--example", "karate", "--seed", 1, *words.split()).out)


def test_leiden_follows_directions_and_signs_when_asked_to(command, tmp_path):
    path = tmp_path / "arcs.txt"
    path.write_text("0 1 1\n1 2 1\n2 0 1\n3 4 1\n4 5 1\n5 3 1\n2 3 -1\n")
    leiden = "communities", path, "--method", "leiden"
    assert f"quality {18 / 49:.6g} " in command(*leiden, "--follow-directions").err
    assert "--follow-directions uses them" in command(*leiden, "--directed").err
    assert "--signed" in command(*leiden, "--strength", status=2).err
    assert "modularity 0.5000" in command(*leiden, "--signed", "--strength").err


def test_weights_are_used_only_when_asked_for(command, roads):
    assert "--length km" in command("communities", roads).err
    assert sorted(groups_of(command("communities", roads, "-k", 2, "--strength", "km").out), key=len) == [
        {0},
        {1, 2, 3},
    ]
    assert "--length" not in command("betweenness", roads, "--length", "km").err


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ("", lambda: gnfast.betweenness(KARATE)),
        ("--edges --normalized --cutoff 2", lambda: gnfast.edge_betweenness(KARATE, normalized=True, cutoff=2)),
        ("--directed --endpoints", lambda: gnfast.betweenness(gnfast.Graph(KARATE, directed=True), endpoints=True)),
        ("--sources 0,1 --targets 33 9", lambda: gnfast.betweenness(KARATE, sources=[0, 1], targets=[33, 9])),
        (
            "--approximate paths --samples 50",
            lambda: gnfast.approximate_betweenness(KARATE, method="paths", samples=50, seed=1),
        ),
        (
            "--approximate sources --samples 5 --edges",
            lambda: gnfast.approximate_edge_betweenness(KARATE, samples=5, seed=1),
        ),
    ],
)
def test_betweenness_gives_what_python_gives(command, words, expected):
    header, *rows = table(command("betweenness", "--example", "karate", "--seed", 1, *words.split()).out)
    assert header == (["source", "target"] if "--edges" in words else ["node"]) + ["betweenness"]
    assert [float(row[-1]) for row in rows] == pytest.approx(expected().array)


def test_top_scores_go_to_a_file(command, tmp_path):
    assert command("betweenness", "--example", "karate", "--top", 2, "-o", tmp_path / "top.csv").out == ""
    assert [row[0] for row in table((tmp_path / "top.csv").read_text())] == ["node", "0", "33"]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("communities", "give either a FILE"),
        ("communities absent.txt", "absent.txt"),
        ("communities --example karate -k 35", "k=35 is impossible"),
        ("communities --example karate -k many", "'many'"),
        ("communities --example karate --alpha 2", "alpha belongs to"),
        ("communities --example karate --method louvain -k 2", "-k does not go with"),
        ("communities --example karate --method louvain --max-size 2", "--max-size does not go with"),
        ("communities --example karate --method leiden --iterations all", "or 'none'"),
        ("communities --example karate --length", "not a column"),
        ("betweenness --example karate --samples 5", "needs --approximate"),
        ("betweenness --example karate --sources 99", "'99' is not a node"),
        ("betweenness --example karate --edges --endpoints", "does not go with"),
        ("cluster", "invalid choice"),
    ],
)
def test_bad_input_is_one_line_and_status_2(command, words, cause):
    assert cause in command(*words.split(), status=2).err


def test_standard_input():
    run = subprocess.run([*PROGRAM, "betweenness", "-"], input="a b\nb c\n", capture_output=True, text=True, check=True)
    assert [(node, float(score)) for node, score in table(run.stdout)[1:]] == [("a", 0), ("b", 1), ("c", 0)]


@posix
def test_a_closed_pipe_is_no_error(tmp_path):
    gnfast.write([(0, leaf) for leaf in range(1, 100_000)], tmp_path / "star.txt")
    with subprocess.Popen([*PROGRAM, "betweenness", tmp_path / "star.txt"], stdout=-1, stderr=-1, text=True) as run:
        assert run.stdout.readline() == "node,betweenness\n"
        run.stdout.close()
        assert (run.stderr.read().count("\n"), run.wait()) == (1, 0)


def test_the_batched_method_carries_on_from_its_checkpoint(command, tmp_path):
    graph, saved = groups_with_trees(4, 100), tmp_path / "run.json"
    gnfast.write(graph, tmp_path / "groups.txt")
    run = ("communities", tmp_path / "groups.txt", "--method", "batched", "--seed", 1, "--checkpoint", saved)
    assert " 2 communities" in command(*run, "--samples", 16, "-k", 2).err
    expected = gnfast.girvan_newman(tmp_path / "groups.txt", 2, method="batched", samples=16, seed=1)
    assert gnfast.Dendrogram.load(saved).scores.tolist() == expected.scores.tolist()
    notes = command(*run, "--samples", 16, "-k", 4).err
    assert "carrying on" in notes
    assert " 4 communities" in notes


def test_a_run_of_hours_is_announced(command, tmp_path):
    gnfast.write(np.random.default_rng(0).integers(0, 40_000, (200_000, 2)), tmp_path / "large.txt")
    assert "--method batched" in command("communities", tmp_path / "large.txt", "--time-limit", 0).err
    assert "--method batched" not in command("communities", "--example", "karate").err


@posix
@pytest.mark.parametrize("stop", ["SIGINT", "SIGTERM"])
def test_a_checkpoint_survives_a_signal_and_is_picked_up(command, tmp_path, stop):
    graph, saved = groups_with_trees(5, 250), tmp_path / "run.json"
    gnfast.write(graph, tmp_path / "graph.txt")
    words = ["communities", tmp_path / "graph.txt", "-k", "5", "--checkpoint", saved]
    with subprocess.Popen([*PROGRAM, *words, "--workers", "1"], stdout=-1, stderr=-1, text=True) as run:
        while not saved.exists() and run.poll() is None:
            time.sleep(0.005)
        time.sleep(0.1)
        run.send_signal(getattr(signal, stop))
        out, err = run.communicate()
    assert (run.returncode, out) == (128 + getattr(signal, stop), "")
    assert f"stopped after {len(gnfast.Dendrogram.load(saved).removed)} removals" in err
    printed, whole = command(*words), gnfast.girvan_newman(graph, 5)
    assert "carrying on" in printed.err
    assert (whole.cut(5), whole.removed) == (groups_of(printed.out), gnfast.Dendrogram.load(saved).removed)


def test_the_checkpoint_of_another_run_is_left_alone(command, roads, tmp_path):
    command("communities", roads, "--checkpoint", tmp_path / "run.json")
    before = (tmp_path / "run.json").read_bytes()
    error = command("communities", "--example", "karate", "--checkpoint", tmp_path / "run.json", status=2).err
    assert "run.json: cannot resume on another graph" in error
    assert (tmp_path / "run.json").read_bytes() == before
