"""People and jobs at the nodes, and the forms that `sources` and `targets` take."""

from collections import Counter
from fractions import Fraction
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import gnfast
from gnfast import GraphError

import oracles
from graphs import groups_with_trees, parse, small_graphs

pytestmark = pytest.mark.kernel

PATH = parse("0-1 1-2 2-3")
FUNCTIONS = [gnfast.betweenness, gnfast.edge_betweenness]
ESTIMATES = [gnfast.approximate_betweenness, gnfast.approximate_edge_betweenness]


@given(st.data())
def test_masses_match_the_list_of_paths(kernel, data):
    drawn = data.draw(small_graphs(directed=data.draw(st.booleans())))
    masses = st.lists(st.sampled_from([0, 0.1, 1, 3, 250]), min_size=drawn.n, max_size=drawn.n)
    mass, target_mass = data.draw(masses), data.draw(st.none() | masses)
    cutoff, endpoints = data.draw(st.sampled_from([None, 2])), data.draw(st.booleans())
    sources = data.draw(st.none() | st.sets(st.integers(0, drawn.n - 1)))
    peer, by_node, by_edge = oracles.peer_of(*drawn), Counter(), Counter()
    for s, t, paths in oracles.shortest_paths(peer, cutoff):
        share = Fraction(mass[s]) * Fraction((target_mass or mass)[t]) / len(paths) / (1 if drawn.directed else 2)
        for path in paths if sources is None or s in sources else []:
            by_node.update(dict.fromkeys(path if endpoints else path[1:-1], share))
            by_edge.update({peer[u][v]["index"]: share for u, v in pairwise(path)})
    options = {"length": drawn.length, "cutoff": cutoff, "sources": sources, "mass": mass, "target_mass": target_mass}
    nodes = gnfast.betweenness(drawn.graph, endpoints=endpoints, **options).array
    edges = gnfast.edge_betweenness(drawn.graph, **options).array
    assert_allclose(nodes, [float(by_node[v]) for v in range(drawn.n)], rtol=1e-11, atol=1e-9)
    assert_allclose(edges, [float(by_edge[e]) for e in range(len(edges))], rtol=1e-11, atol=1e-9)
    assert nodes.min() >= 0
    assert gnfast.betweenness(drawn.graph, endpoints=endpoints, normalized=True, **options).array.max() <= 1 + 1e-9


@pytest.mark.parametrize(
    "mass",
    [
        [10, 1, 1, 2],
        np.array([10, 1, 1, 2]),
        {3: 2, 0: 10, 1: 1, 2: 1},
        pd.Series([2, 10, 1, 1], index=[3, 0, 1, 2]),
        "people",
    ],
    ids=["list", "array", "dict", "Series", "name"],
)
def test_every_form_of_mass(mass):
    graph = gnfast.Graph(PATH, node_data={"people": [10, 1, 1, 2]})
    assert gnfast.betweenness(graph, mass=mass).array.tolist() == [0, 30, 22, 0]


def test_a_node_left_out_has_no_mass():
    assert gnfast.edge_betweenness(PATH, mass={0: 4}, target_mass={2: 3}).array.tolist() == [6, 6, 0]
    assert gnfast.edge_betweenness(PATH, target_mass={0: 2}).array.tolist() == [3, 2, 1]
    assert gnfast.edge_betweenness(PATH, mass={}, normalized=True).array.tolist() == [0, 0, 0]


@pytest.mark.parametrize("value", [3, 0.7, 1e-200, 1e200])
@pytest.mark.parametrize("function", [*FUNCTIONS, *ESTIMATES])
def test_equal_masses_normalize_to_none(function, value):
    graph = groups_with_trees(2, 30)
    options = {"normalized": True} | ({"samples": 9, "seed": 1} if function in ESTIMATES else {})
    with_mass = function(graph, mass=np.full(graph.n, value), **options)
    assert_allclose(with_mass.array, function(graph, **options).array, rtol=1e-11, atol=1e-14)


@pytest.mark.parametrize("two_masses", [False, True])
@pytest.mark.parametrize(("exact", "estimate"), list(zip(FUNCTIONS, ESTIMATES, strict=True)))
def test_estimates_with_masses_are_unbiased(exact, estimate, two_masses):
    graph, mass = gnfast.Graph(parse("0-1 1-2 2-3 3-4 4-5 1-4 5-6")), [40, 1, 0, 3, 2, 1, 5]
    options = {"mass": mass, "target_mass": mass[::-1] if two_masses else None}
    runs = np.array([estimate(graph, samples=3, seed=seed, **options).array for seed in range(500)])
    truth = exact(graph, **options).array
    assert (np.abs(runs.mean(axis=0) - truth) <= 4 * runs.std(axis=0) / 500**0.5 + 1e-9).all()
    assert_allclose(estimate(graph, samples=7, seed=0, **options).array, truth, atol=1e-9)


def test_masses_give_the_same_bits_for_any_workers():
    graph = groups_with_trees(4, 150)
    mass = np.random.default_rng(0).random(graph.n)
    assert_array_equal(*(gnfast.betweenness(graph, mass=mass, workers=workers).array for workers in (1, 3)))


@pytest.mark.parametrize(
    ("mass", "cause"),
    [
        ([1, -1, 1, 1], "mass of the node 1 is -1"),
        ({2: float("nan")}, "node 2 is missing or NaN"),
        ({2: None}, "node 2 is missing or NaN"),
        ([1, 1, 1, np.inf], "node 3 is inf"),
        ({0: "many"}, "node 0 is 'many'"),
        ({0: 10**400}, "node 0 is 1000"),
        ({9: 1}, "mass: 9 is not a node"),
        (pd.Series([1, 2], index=[1, 1]), "node 1 more than once"),
        ([1, 2], "4 numbers"),
        (5, "4 numbers"),
        ("people", "not a column"),
        ([1e200] * 4, "overflow"),
    ],
)
def test_bad_masses_are_named(mass, cause):
    with pytest.raises(GraphError, match=cause):
        gnfast.betweenness(PATH, mass=mass)


def test_paths_take_no_masses():
    with pytest.raises(GraphError, match="method 'sources'"):
        gnfast.approximate_betweenness(PATH, method="paths", mass=[1, 1, 1, 1])


@pytest.mark.parametrize(
    "mask",
    [np.array([False, False, True, True]), [False, False, True, True], pd.Series([True, True], index=[3, 2])],
    ids=["array", "list", "Series"],
)
def test_a_mask_chooses_its_nodes(mask):
    assert gnfast.edge_betweenness(PATH, sources=mask) == gnfast.edge_betweenness(PATH, sources=[2, 3])


def test_booleans_that_are_nodes_stay_nodes():
    assert gnfast.edge_betweenness([(True, "a"), ("a", False)], sources=[True]).array.tolist() == [1, 0.5]


@pytest.mark.filterwarnings("error")
def test_a_dict_of_sources_points_to_mass():
    plain = gnfast.betweenness(PATH, sources=dict.fromkeys([0, 1]))
    with pytest.warns(UserWarning, match="mass="):
        assert gnfast.betweenness(PATH, sources={0: 10, 1: 4}) == plain


def test_masses_on_the_command_line(command, tmp_path):
    (tmp_path / "edges.txt").write_text("0 1\n1 2\n2 3\n")
    (tmp_path / "nodes.csv").write_text("id,people,jobs\n0,10,0\n1,1,0\n2,1,0\n3,2,4\n")
    words = "betweenness", tmp_path / "edges.txt", "--nodes", tmp_path / "nodes.csv", "--mass", "people"
    for more, scores in [((), [0, 30, 22, 0]), (("--target-mass", "jobs"), [0, 20, 22, 0])]:
        assert [float(line.split(",")[1]) for line in command(*words, *more).out.splitlines()[-4:]] == scores
