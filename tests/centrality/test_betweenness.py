import math

import igraph
import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import gnfast
from gnfast import GraphError
from gnfast._kernels.brandes.dispatch import supported_kernels, use_kernel

import oracles
from graphs import diamonds, groups_with_trees, pairs, parse, small_graphs

pytestmark = pytest.mark.kernel


def close(ours, expected):
    assert_allclose(np.asarray(ours), np.array(list(expected), dtype=float), rtol=1e-10, atol=1e-10)


@pytest.mark.parametrize("directed", [False, True])
@given(st.data())
def test_every_combination_of_arguments_matches_the_oracle(kernel, directed, data):
    drawn = data.draw(small_graphs(directed))
    subset = st.none() | st.sets(st.integers(0, drawn.n - 1))
    options = {
        "cutoff": data.draw(st.none() | st.sampled_from([0, 0.3, 1, 2, 2.5, 3])),
        "sources": data.draw(subset),
        "targets": data.draw(subset),
    }
    peer = oracles.peer_of(drawn.n, drawn.edges, drawn.length, directed)
    for endpoints in (False, True):
        by_node, by_edge = oracles.betweenness(peer, endpoints=endpoints, **options)
        ours = gnfast.betweenness(drawn.graph, length=drawn.length, endpoints=endpoints, **options)
        close(ours, (by_node[node] for node in range(drawn.n)))
    ours = gnfast.edge_betweenness(drawn.graph, length=drawn.length, **options)
    close(ours, (by_edge[i] for i in range(len(drawn.edges))))


@pytest.mark.parametrize("cutoff", [None, 4])
@pytest.mark.parametrize("with_lengths", [False, True])
@pytest.mark.parametrize("directed", [False, True])
def test_larger_graphs_match_igraph(kernel, directed, with_lengths, cutoff):
    graph = gnfast.Graph(groups_with_trees(5, 70, inner=2).edges, directed=directed)
    peer = igraph.Graph(list(graph.edges), directed=directed)
    length = np.random.default_rng(0).integers(1, 4, graph.m).tolist() if with_lengths else None
    subsets = [{}] if cutoff else [{}, {"sources": range(0, graph.n, 3), "targets": range(0, graph.n, 2)}]
    for subset in subsets:
        ours, theirs = {"length": length, "cutoff": cutoff, **subset}, {"weights": length, "cutoff": cutoff, **subset}
        close(gnfast.betweenness(graph, **ours), peer.betweenness(**theirs))
        close(gnfast.edge_betweenness(graph, **ours), peer.edge_betweenness(**theirs))


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("n", [1, 2, 3, 30])
def test_normalized_scores_match_networkx(n, directed):
    peer = nx.gnm_random_graph(n, 2 * n, seed=n, directed=directed)
    for endpoints in (False, True):
        ours = gnfast.betweenness(peer, normalized=True, endpoints=endpoints)
        assert dict(ours) == pytest.approx(nx.betweenness_centrality(peer, endpoints=endpoints))
    assert dict(gnfast.edge_betweenness(peer, normalized=True)) == pytest.approx(nx.edge_betweenness_centrality(peer))


@pytest.mark.parametrize("options", [{}, {"cutoff": 5}, {"length": "weight"}])
def test_kernels_and_workers_agree_bit_for_bit(options):
    edges = groups_with_trees(6, 150).edges
    graph = gnfast.Graph(edges, data={"weight": np.random.default_rng(0).random(len(edges)) + 0.5})
    default, results = gnfast.simd(), []
    try:
        for name in supported_kernels():
            use_kernel(name)
            results += [gnfast.edge_betweenness(graph, workers=workers, **options).array for workers in (1, 2, 5)]
    finally:
        use_kernel(default)
    for result in results[1:]:
        assert_array_equal(result, results[0])


@pytest.mark.parametrize(
    ("edges", "options", "nodes"),
    [
        ("0-1:0.1 1-2:0.2 0-2:0.3 2-3:1", {}, [0, 1, 2, 0]),
        ("0-1:10000000000 1-2:10000000000 0-2:20000000001", {}, [0, 1, 0]),
        ("0-1:1e-12 1-2:1e-12 0-2:3e-12", {}, [0, 1, 0]),
        ("0-1:1e300 1-2:1e300 0-2:2e300", {}, [0, 0.5, 0]),
        ("0-1:1e-300 1-2:2e-300 0-2:3e-300", {}, [0, 0.5, 0]),
        (f"0-1:{1 / 3} 1-2:{1 / 7} 0-2:{10 / 21}", {}, [0, 0.5, 0]),
        ("0-1:1 1-2:1e-20", {}, [0, 1, 0]),
        ("0-1:0.1 1-2:0.1", {"cutoff": 0.2}, [0, 1, 0]),
        ("0-1:0.1 1-2:0.2", {"cutoff": 0.3}, [0, 1, 0]),
        ("0-1:0.1 1-2:0.2", {"cutoff": 0.29}, [0, 0, 0]),
        ("0-1:1 1-2:1 2-3:1 3-4:1", {"cutoff": 2}, [0, 1, 1, 1, 0]),
        ("0-1:1 1-2:1 2-3:1 3-4:1", {"cutoff": 0}, [0, 0, 0, 0, 0]),
    ],
)
def test_lengths_and_cutoffs_at_the_edges_of_rounding(edges, options, nodes):
    close(gnfast.betweenness(parse(edges), length="weight", **options), nodes)


def test_known_edge_scores():
    close(gnfast.edge_betweenness(parse("0-1 0-2 1-2 2-3 3-4 3-5 4-5")), [1, 4, 4, 9, 4, 4, 1])
    close(gnfast.edge_betweenness(parse("0-1 0-3 0-5 1-2 2-3 3-4 4-5")), [4, 11 / 3, 4, 8 / 3, 4, 4, 8 / 3])
    close(gnfast.edge_betweenness(parse("0-1 1-2 2-3 3-4"), cutoff=2), [2, 3, 3, 2])
    close(gnfast.edge_betweenness(parse("0-0 0-1")), [0, 1])
    assert len(gnfast.edge_betweenness([])) == len(gnfast.betweenness([])) == 0


def test_a_length_that_rounding_would_lose_is_refused():
    with pytest.raises(GraphError, match="too little to tell paths apart"):
        gnfast.betweenness(parse("0-1:1 1-2:1e-20 0-2:1"), length="weight")


@pytest.mark.parametrize("value", [-1, math.nan, math.inf, None])
@pytest.mark.parametrize("function", [gnfast.betweenness, gnfast.approximate_edge_betweenness, gnfast.girvan_newman])
def test_a_bad_length_names_its_edge(function, value):
    with pytest.raises(GraphError, match="edge 1-2"):
        function([(0, 1, 1), (1, 2, value)], length="weight")


@pytest.mark.parametrize("count", [70, 1030])
@pytest.mark.parametrize("options", [{}, {"cutoff": 2500}, {"directed": True}], ids=str)
def test_path_counts_beyond_any_integer_or_double(kernel, count, options):
    """A cutoff or directions keep the chain from falling apart into blocks."""
    graph = gnfast.Graph(diamonds(count), directed=options.get("directed"))
    joints = gnfast.betweenness(graph, cutoff=options.get("cutoff")).array[3:-1:3]
    close(joints, (9 * i * (count - i) + (not graph.directed) for i in range(1, count)))


def test_a_large_star_does_not_overflow_the_divisor():
    star = [(0, leaf) for leaf in range(1, 50_000)]
    assert gnfast.betweenness(star)[0] == 1_249_925_001
    assert gnfast.betweenness(star, normalized=True)[0] == 1


def test_a_lattice_whose_lanes_share_little(kernel):
    edges = pairs(nx.grid_2d_graph(30, 45))
    close(gnfast.edge_betweenness(edges), igraph.Graph(edges).edge_betweenness())


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "top"),
    [("facebook", 1398484.5628), ("power", 3184761.4962), ("hep-th", 217594.9107), ("pgp", 1600897.3590)],
)
def test_top_scores_of_real_graphs(real, name, top):
    assert gnfast.edge_betweenness(real(name)).top(1)[0][1] == pytest.approx(top, abs=1e-4)


def test_the_pairs_within_a_cutoff_on_hep_th(real):
    def pairs_within(cutoff):
        with_ends, inner = (gnfast.betweenness(real("hep-th"), cutoff=cutoff, endpoints=on).array for on in (1, 0))
        return round((with_ends - inner).sum() / 2)

    assert (pairs_within(3), pairs_within(4)) == (376_431, 1_340_125)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"cutoff": -1}, "cutoff must be"),
        ({"cutoff": math.nan}, "cutoff must be"),
        ({"sources": [7]}, "sources.*7"),
        ({"targets": "ab"}, "collection of nodes"),
        ({"length": "km"}, "'km' is not a column"),
        ({"length": [1, 2, 3]}, "length"),
        ({"workers": 0}, "workers must be"),
        ({"progress": "yes"}, "progress must be"),
    ],
)
def test_bad_arguments_are_named(options, cause):
    with pytest.raises(GraphError, match=cause):
        gnfast.betweenness([(0, 1), (1, 2)], **options)
