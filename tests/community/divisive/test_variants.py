"""The published variants of Girvan-Newman."""

import math

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gnfast
from gnfast import metrics
from gnfast._community.divisive import rounds as _rounds

import oracles
from graphs import groups_with_trees, pairs, small_graphs, values_for

pytestmark = [pytest.mark.kernel, pytest.mark.filterwarnings("ignore:stopped at")]

MIN_SIZE = {
    "gn-2a": lambda n, m: 1,
    "gnm": lambda n, m: 1,
    "gn-2b": lambda n, m: math.log2(n + m),
    "gn-3a": lambda n, m: 1,
    "gn-3b": lambda n, m: math.log2(n + m),
    "gnc": lambda n, m: math.sqrt(m),
}
SAMPLING = ["gn-3a", "gn-3b", "gnc"]


@pytest.mark.parametrize("method", MIN_SIZE)
@given(st.data())
def test_each_variant_follows_its_written_rule(monkeypatch, method, data):
    """The samplers get exact scores here, so that the rest of their rule can be checked removal by removal."""
    monkeypatch.setattr(_rounds.Rounds, "_sampled_scores", _rounds.Rounds._exact_scores)
    drawn = data.draw(small_graphs(most=14))
    options = {
        "length": drawn.length,
        "strength": data.draw(values_for(drawn.edges)),
        "cutoff": data.draw(st.sampled_from([None, None, 2])),
        "alpha": data.draw(st.sampled_from([None, None, 0.1, 1.7])),
        "min_size": data.draw(st.sampled_from([None, None, 2])),
        "k": data.draw(st.none() | st.integers(len(oracles.components(drawn.n, drawn.edges)), drawn.n)),
    }
    tree = gnfast.girvan_newman(drawn.graph, method=method, **options)
    options["alpha"] = options["alpha"] or 1
    options["min_size"] = options["min_size"] or MIN_SIZE[method](drawn.n, len(drawn.edges))
    expected = oracles.girvan_newman(drawn.n, drawn.edges, **options)
    assert list(zip(tree.removed, tree.rounds, strict=True)) == [(edge, number) for edge, _, number in expected]


@pytest.mark.parametrize("method", SAMPLING)
def test_sampled_scores_estimate_the_exact_ones(method):
    """Only connected pairs are drawn, so the many small components cost no accuracy."""
    edges = [*groups_with_trees(3, 30).edges, *((1000 + i, 2000 + i) for i in range(300))]
    exact = gnfast.edge_betweenness(edges)
    tree = gnfast.girvan_newman(edges, 302, method=method, epsilon=0.01, seed=0)
    first = tree.rounds == 0
    assert tree.scores[first] == pytest.approx([exact[edge] for edge in tree.removed[: first.sum()]], abs=0.01 * 6078)


@pytest.mark.parametrize(("method", "draws"), [("gn-3a", 2122), ("gn-3b", 2122), ("gnc", 211)])
def test_the_samplers_draw_the_fixed_number(method, draws):
    """The longest path has 4 to 7 edges, and each draw is worth the same part of the 21 pairs."""
    tree = gnfast.girvan_newman(pairs(nx.cycle_graph(7)), 2, method=method, min_size=1, seed=0)
    counts = tree.scores[tree.rounds == 0] * draws / 21
    assert counts == pytest.approx(counts.round())


@pytest.mark.parametrize("method", SAMPLING)
def test_a_seed_gives_one_result_for_any_workers(method):
    graph = groups_with_trees(4, 40)
    runs = [
        gnfast.girvan_newman(graph, 4, method=method, seed=s, workers=w).removed for s, w in ((1, 1), (1, 3), (2, 1))
    ]
    assert runs[0] == runs[1] != runs[2]


@pytest.mark.parametrize("method", ["gn-2b", "gn-3b", "gnc", "exact", "sampled"])
@pytest.mark.parametrize("graph", [nx.star_graph(40), nx.path_graph(40), nx.complete_graph(15)], ids=str)
def test_the_size_guard_ends_and_warns(graph, method):
    with pytest.warns(UserWarning, match="short of k=12.*min_size=4"):
        tree = gnfast.girvan_newman(graph, 12, method=method, min_size=4, seed=0)
    assert min(map(len, tree.cut(max(tree.modularities)))) >= 4


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "by_2a", "by_2b"),
    [
        ("karate", 66, 100),
        ("dolphins", 65, 100),
        ("polbooks", 92, 92),
        ("food", 61, 61),
        ("power", 67, 66),
        ("facebook", 54, 68),
    ],
)
def test_agreement_with_the_exact_method_on_real_graphs(real, name, by_2a, by_2b):
    exact, *variants = (gnfast.girvan_newman(real(name), 2, method=m).cut(2) for m in ("exact", "gn-2a", "gn-2b"))
    assert [100 * metrics.similarity(exact, cut) for cut in variants] == pytest.approx([by_2a, by_2b], abs=1)
