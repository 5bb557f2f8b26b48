"""Nothing is lost: saved runs, time limits, resuming, and the files of every release."""

import json
import pickle
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import gnfast
from gnfast import Dendrogram, GraphError, ego

import oracles
from graphs import groups_with_trees, parse, small_graphs, values_for

pytestmark = [pytest.mark.kernel, pytest.mark.filterwarnings("ignore:stopped at")]

SAVED = Path(__file__).parents[1] / "saved"  # written by released versions: never change these files
BOWTIE = [("a", "b", 1), ("a", "c", 2), ("b", "c", 1), ("c", 7, 1), (7, (8, 9), 3), (7, "é", 1), ((8, 9), "é", 1)]


def assert_equal_trees(one, other):
    assert (one.removed, one.rounds.tolist()) == (other.removed, other.rounds.tolist())
    assert_allclose(one.scores, other.scores, rtol=1e-9, atol=1e-9)
    assert dict(one.modularities) == dict(other.modularities)


@given(st.data())
def test_an_exact_run_resumed_from_a_file_equals_an_unbroken_one(tmp_path, data):
    drawn = data.draw(small_graphs(directed=data.draw(st.booleans()), most=14))
    options = {
        "length": drawn.length,
        "strength": data.draw(values_for(drawn.edges)),
        "ties": data.draw(st.sampled_from(["first", "all"])),
        "cutoff": data.draw(st.sampled_from([None, None, 2])),
        "min_size": data.draw(st.sampled_from([1, 1, 3])),
    }
    k = data.draw(st.integers(len(oracles.components(drawn.n, drawn.edges)), drawn.n))
    gnfast.girvan_newman(drawn.graph, k, **options).save(tmp_path / "run.json")
    resumed = gnfast.girvan_newman(drawn.graph, resume=Dendrogram.load(tmp_path / "run.json"), **options)
    assert_equal_trees(resumed, gnfast.girvan_newman(drawn.graph, **options))


def test_a_time_limit_returns_the_run_so_far():
    graph = groups_with_trees(5, 120)
    whole, tree, legs = gnfast.girvan_newman(graph), gnfast.girvan_newman(graph, time_limit=0), 1
    assert len(tree.removed) < graph.m
    while len(tree.removed) < graph.m:
        assert tree.removed == whole.removed[: len(tree.removed)]
        tree, legs = gnfast.girvan_newman(graph, time_limit=0.03 * legs, resume=tree), legs + 1
    assert_equal_trees(tree, whole)


@pytest.mark.parametrize("method", ["sampled", "gn-2a", "gn-2b", "gn-3b", "gnc"])
def test_the_other_methods_resume(method):
    graph = groups_with_trees(5, 40)
    begun = gnfast.girvan_newman(graph, 2, method=method, seed=1)
    resumed = gnfast.girvan_newman(graph, 4, method=method, resume=pickle.loads(pickle.dumps(begun)))
    assert resumed.removed[: len(begun.removed)] == begun.removed
    assert max(resumed.modularities) == 4
    levels = gnfast.iter_girvan_newman(graph, 4, method=method, resume=begun)
    assert [len(level) for level in levels] == [3, 4]


@pytest.mark.parametrize(
    ("graph", "options", "cause"),
    [
        ("0-1 1-2 2-3 3-0", {}, "another graph"),
        ("1-2 0-1 2-3", {}, "another graph"),
        ("0-1 1-2 2-3", {"length": [1, 2, 3]}, "another length"),
        ("0-1 1-2 2-3", {"strength": [1, 2, 3]}, "another strength"),
        ("0-1 1-2 2-3", {"cutoff": 2}, "cutoff=2"),
        ("0-1 1-2 2-3", {"method": "exact"}, "method='exact'"),
        ("0-1 1-2 2-3", {"seed": 2}, "another seed"),
        ("0-1 1-2 2-3", {"resume": "run.json"}, "Dendrogram.load"),
    ],
)
def test_resuming_something_else_is_an_error(graph, options, cause):
    begun = gnfast.girvan_newman(parse("0-1 1-2 2-3"), 2, method="sampled", seed=1)
    with pytest.raises(GraphError, match=cause):
        gnfast.girvan_newman(parse(graph), **{"method": "sampled", "resume": begun, **options})


@pytest.mark.parametrize("name", ["run.json", "run.json.gz", "run.xz"])
def test_labels_come_back_with_their_types(tmp_path, name):
    labels = [1, "1", 2.5, b"\xff", (1, ("a", 2)), frozenset({3}), 10**30, "\ud800\n", np.int64(4)]
    tree = gnfast.girvan_newman(list(combinations(labels, 2)), 3)
    tree.save(tmp_path / name)
    loaded = Dendrogram.load(tmp_path / name)
    assert_equal_trees(loaded, tree)
    assert loaded.cut(3) == tree.cut(3)


def test_a_label_that_json_cannot_hold_keeps_the_older_file(tmp_path):
    (tmp_path / "run.json").write_text("older")
    with pytest.raises(GraphError, match="cannot save the node"):
        gnfast.girvan_newman([(object(), 1)]).save(tmp_path / "run.json")
    assert (tmp_path / "run.json").read_text() == "older"


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"version": 99}, "format version 99.*upgrade"),
        ({"format": "other"}, "not a saved dendrogram"),
        ({"removed": [99]}, "removed must be"),
        ({"removed": [3, 3], "rounds": [0, 1], "scores": [1, 1]}, "repeat"),
        ({"rounds": []}, "rounds do not match"),
        ({"graph": {}}, "damaged"),
        ({"options": {"method": "exact"}}, "damaged"),
        ({"length": [-1] * 7}, "finite and positive"),
    ],
)
def test_a_damaged_file_is_named(tmp_path, change, cause):
    (tmp_path / "bad.json").write_text(json.dumps(json.loads((SAVED / "dendrogram-1.json").read_text()) | change))
    with pytest.raises(GraphError, match=f"bad.json.*{cause}"):
        Dendrogram.load(tmp_path / "bad.json")


def test_a_truncated_file_is_named(tmp_path):
    whole = (SAVED / "dendrogram-1.json").read_bytes()
    for size in range(0, len(whole), 20):
        (tmp_path / "short.json").write_bytes(whole[:size])
        with pytest.raises(GraphError, match=r"short\.json"):
            Dendrogram.load(tmp_path / "short.json")


def test_a_dendrogram_of_format_1_opens_and_resumes():
    tree = Dendrogram.load(SAVED / "dendrogram-1.json")
    assert (tree.removed, tree.scores.tolist()) == ([("c", 7)], [9])
    assert tree.cut(2) == [{"a", "b", "c"}, {7, (8, 9), "é"}]
    resumed = gnfast.girvan_newman(BOWTIE, strength="weight", resume=tree)
    assert_equal_trees(resumed, gnfast.girvan_newman(BOWTIE, strength="weight"))


def test_interactions_of_format_1_open():
    counts = ego.Interactions.load(SAVED / "interactions-1.json")
    assert (dict(counts), counts.rows, dict(counts.outliers)) == ({("a", 7): (2, 0, 1)}, 3, {("a", "b"): (9, 0, 0)})


def assert_attributes_of_the_club(node_data, edge_text, data):
    assert (node_data["club"][33], node_data["x"][33], set(edge_text["kind"])) == ("Officer", 16.5, {"tie"})
    assert data["weight"].sum() == 231


def test_dendrograms_and_pickles_of_format_2_open_and_resume(tmp_path):
    objects = pickle.loads((SAVED / "objects-2.pickle").read_bytes())
    graph, options = objects["graph"], {"method": "gn-2a", "length": "weight"}
    assert_attributes_of_the_club(graph.node_data, graph.edge_text, graph.data)
    assert_attributes_of_the_club(objects["node_data"], objects["edge_text"], objects["data"])
    for tree in (Dendrogram.load(SAVED / "dendrogram-2.json"), objects["gn-2a"]):  # stopped inside a round
        assert_equal_trees(gnfast.girvan_newman(graph, resume=tree, **options), gnfast.girvan_newman(graph, **options))
        tree.save(tmp_path / "again.json")
        assert json.loads((tmp_path / "again.json").read_text())["graph"]["node_data"].keys() == {"club", "x"}
    resumed = gnfast.girvan_newman(graph, 3, method="batched", samples=8, resume=objects["batched"])
    assert (resumed.cut(2), len(resumed.cut(3))) == (objects["batched"].cut(2), 3)


@pytest.mark.parametrize("again", [False, True])
@pytest.mark.parametrize("version", [1, 2])
def test_pickles_of_every_kind_open(version, again):
    objects = pickle.loads((SAVED / f"objects-{version}.pickle").read_bytes())
    objects = objects if version == 1 else objects["kinds of format 1"]
    graph, store, scores, tree, parts, cover, counts, cleaned, network = (
        pickle.loads(pickle.dumps(objects)) if again else objects
    )
    halves = [{"a", "b", "c"}, {7, (8, 9), "é"}]
    assert [(*edge, weight) for edge, weight in zip(graph.edges, graph.data["weight"], strict=True)] == BOWTIE
    assert (store.to_graph().edges, scores.top(1), scores.samples) == (graph.edges, [(("c", 7), 9)], None)
    assert tree.cut(2) == parts == parts.levels[-1] == halves
    assert parts.modularity == pytest.approx(5 / 14)
    assert (cover, cover.affiliation.shape) == ([{0, 1, 2, 3}, {3, 4, 5, 6}], (7, 2))
    assert (counts[7, "a"], counts.outliers["a", "b"]) == ((2, 0, 1), (9, 0, 0))
    assert (cleaned.graph.edges, len(cleaned.dropped)) == ((("c", 7),), 4)
    assert (network.ego, network.circles) == (0, [{1, 2}])
    assert_array_equal(network.features[1], [1, 0])


def test_a_pickle_from_a_later_release_asks_for_an_upgrade():
    function, (version, *state) = gnfast.Graph(BOWTIE).__reduce__()
    with pytest.raises(GraphError, match="upgrade gnfast"):
        function(version + 1, *state)
