import math
import pickle
import time
from itertools import combinations, pairwise

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse import csr_array

import gnfast
from gnfast import GraphError, agm, metrics
from gnfast._community.bigclam import _Fit
from gnfast._kernels.base.threads import ThreadPool
from gnfast._kernels.bigclam.model import Model

pytestmark = pytest.mark.kernel

N, K, BACKGROUND = 9, 3, 1e-3
CLIQUES = [*combinations([0, 1, 2, 3], 2), *combinations([3, 4, 5, 6], 2)]
edge_sets = st.sets(st.sampled_from(list(combinations(range(N), 2))), min_size=1)
matrices = st.lists(st.sampled_from([0, 0, 0.05, 0.4, 1.3]), min_size=N * K, max_size=N * K).map(
    lambda values: np.reshape(values, (N, K)).astype(float)
)


def likelihood(edges, affiliation):
    """The definition, pair by pair."""
    products = affiliation @ affiliation.T
    joined = np.zeros(products.shape, dtype=bool)
    joined[tuple(np.transpose(list(edges)))] = True
    terms = np.where(joined | joined.T, np.log(-np.expm1(-products - BACKGROUND)), -products)
    return np.triu(terms, 1).sum()


def fit_of(edges, affiliation):
    pool = ThreadPool(1)
    fit = _Fit(len(affiliation), np.array(sorted(edges), dtype=np.int32), np.random.default_rng(0), pool)
    fit.model = Model(fit.network, affiliation.shape[1], BACKGROUND, 3.0, pool)
    for place, column in enumerate(affiliation.T):
        fit.model.fill(place, np.flatnonzero(column).astype(np.int32), column[column > 0])
    return fit


def assert_sweeps_climb(edges, affiliation):
    fit = fit_of(edges, affiliation)
    for _ in range(6):
        before = likelihood(edges, affiliation)
        gain = fit.model.sweep(fit.order, fit.colours)
        affiliation = csr_array(fit.model.sparse(), shape=affiliation.shape).toarray()
        assert gain >= 0
        assert likelihood(edges, affiliation) - before == pytest.approx(gain, abs=1e-7)
        assert 0 <= affiliation.min() <= affiliation.max() <= 3 + 1e-12


def chained(count, size, overlap):
    return [set(range(start, start + size)) for start in range(0, count * (size - overlap), size - overlap)]


def scattered(count, n, sizes, seed):
    rng = np.random.default_rng(seed)
    return [set(rng.choice(n, rng.integers(*sizes), replace=False).tolist()) for _ in range(count)]


@pytest.mark.parametrize(("product", "probability"), [(0.16, 0.148), (2.16, 0.885)])
def test_worked_probabilities(product, probability):
    slope = fit_of({(0, 1)}, np.array([[product], [1.0]])).model.gradient(0)[0]
    assert 1 / (1 + slope) == pytest.approx(probability, abs=0.001)  # d/dx log P = 1 / P - 1


@given(edge_sets, matrices, st.integers(0, N - 1))
def test_gradient_matches_differences(edges, affiliation, node):
    slopes = fit_of(edges, affiliation).model.gradient(node)
    for column in range(K):
        step = np.zeros((N, K))
        step[node, column] = 1e-7
        slope = (likelihood(edges, affiliation + step) - likelihood(edges, affiliation - step)) / 2e-7
        if column in slopes:
            assert slopes[column] == pytest.approx(slope, rel=1e-5, abs=1e-5)
        else:
            assert affiliation[node, column] == 0
            assert slope < 1e-5


@given(edge_sets, matrices)
def test_likelihood_never_falls(edges, affiliation):
    assert_sweeps_climb(edges, affiliation)


def test_likelihood_never_falls_with_large_batches():
    graph = agm.sample(chained(4, 200, 40), 0.03, seed=0)
    assert_sweeps_climb(graph.edges, np.random.default_rng(0).random((graph.n, 4)) ** 6)


@given(edge_sets, matrices, st.sampled_from([(1, 0.7), (2, 0.4), (-1, 0)]))
def test_loss_of_a_merger_matches_the_likelihoods(edges, affiliation, merger):
    other, scale = merger
    columns = [0, other] if other >= 0 else [0]
    summed = affiliation[:, columns].sum(axis=1)
    after = np.column_stack([np.delete(affiliation, columns, axis=1), scale * summed])
    loss = fit_of(edges, affiliation).model.merger_loss(0, other, scale, np.flatnonzero(summed).astype(np.int32))
    assert loss == pytest.approx(likelihood(edges, affiliation) - likelihood(edges, after), abs=1e-8)


@given(edge_sets)
def test_conductances_match_networkx(edges):
    peer = nx.Graph(edges)
    found = fit_of(edges, np.ones((N, 1))).seeds.conductances()
    for node in peer:
        around = {node, *peer[node]}
        assert found[node] == pytest.approx(nx.conductance(peer, around) if len(around) < len(peer) else 1)


@pytest.mark.parametrize("k", [2, 4, 7, None])
def test_two_cliques_give_no_empty_or_repeated_community(k):
    for seed in range(5):
        assert gnfast.bigclam(CLIQUES, k, seed=seed) == [{0, 1, 2, 3}, {3, 4, 5, 6}]


@pytest.mark.parametrize(
    ("truth", "probability", "noise"),
    [
        (chained(3, 40, 10), 0.5, 0),
        (chained(4, 60, 15), 0.3, 0.005),
        (chained(10, 100, 20), 0.1, 0),
        (chained(30, 10, 2), 0.8, 0),
        (scattered(25, 600, (20, 50), seed=0), 0.4, 0),
    ],
)
def test_planted_groups_are_recovered_with_k_given_or_chosen(truth, probability, noise):
    graph = agm.sample(truth, probability, epsilon=noise, seed=1)
    for k in (len(truth), None):
        cover = gnfast.bigclam(graph, k, seed=1, workers=1)
        assert min(metrics.similarity(truth, cover), metrics.similarity(cover, truth)) >= 0.9
        assert len(cover) == pytest.approx(len(truth), rel=0.1)


def test_any_number_of_workers_gives_the_same_affiliations():
    graph = agm.sample(chained(6, 150, 30), 0.25, seed=0)
    first, *others = (gnfast.bigclam(graph, 6, seed=2, workers=workers).affiliation for workers in (1, 2, 3))
    assert all(np.array_equal(first, other) for other in others)


def test_a_cover_follows_its_affiliations():
    graph = gnfast.Graph([(f"n{u}", f"n{v}") for u, v in [*CLIQUES, (7, 7)]])
    cover = pickle.loads(pickle.dumps(gnfast.bigclam(graph, 2, seed=0)))
    threshold = math.sqrt(-math.log(1 - 12 / 28))
    assert list(cover) == [{graph.nodes[v] for v in np.flatnonzero(f >= threshold)} for f in cover.affiliation.T]
    assert cover.unassigned == {"n7"}
    assert [cover.to_dict()[node] for node in ("n0", "n3", "n6", "n7")] == [(0,), (0, 1), (1,), ()]
    assert cover.to_pandas()["n3"].tolist() == [0, 1]
    assert metrics.similarity(cover.to_pandas(), cover) == 1
    assert repr(cover) == "<Cover of 8 nodes by 2 communities, 1 unassigned; sizes [4, 4]>"


@pytest.mark.parametrize("k", [None, 1, 2])
def test_odd_graphs(k):
    for size in (2, 3, 30):
        assert gnfast.bigclam(list(combinations(range(size), 2)), k, seed=0) == [set(range(size))]
    bare = gnfast.bigclam([(0, 0), (1, 1)], k)
    assert (list(bare), bare.unassigned, bare.affiliation.shape) == ([], {0, 1}, (2, 0))
    assert gnfast.bigclam([(0, leaf) for leaf in range(1, 40)], k, seed=0) == []  # no two leaves are joined
    assert np.isfinite(gnfast.bigclam(list(pairwise(range(40))), k, seed=0).affiliation).all()


def test_an_interrupt_stops_the_fit():
    def interrupt(fraction):
        if fraction > 0:
            times.append(time.perf_counter())
            raise KeyboardInterrupt

    times = []
    with pytest.raises(KeyboardInterrupt):
        gnfast.bigclam(agm.sample(chained(20, 300, 50), 0.1, seed=0), progress=interrupt)
    assert time.perf_counter() - times[0] < 0.5


@pytest.mark.parametrize(("k", "message"), [(0, "at least 1"), (2.5, "integer"), (8, "k is 8, .* only 7 nodes")])
def test_bad_k(k, message):
    with pytest.raises(GraphError, match=message):
        gnfast.bigclam(CLIQUES, k)
