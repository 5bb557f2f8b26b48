"""A published variant that is stopped anywhere, and resumed, equals an unbroken run."""

import json
import pickle
from functools import partial
from itertools import count

import pytest
from hypothesis import given
from hypothesis import strategies as st

import gnfast
from gnfast import Dendrogram, GraphError
from gnfast._community.divisive import rounds

import oracles
from graphs import groups_with_trees, small_graphs, values_for

pytestmark = [pytest.mark.kernel, pytest.mark.filterwarnings("ignore:stopped at")]

variants = pytest.mark.parametrize("method", ["gn-2a", "gn-2b", "gn-3a", "gn-3b", "gnm", "gnc"])
GRAPH = groups_with_trees(6, 25)


def record(tree):
    return tree.removed, tree.scores.tolist(), tree.rounds.tolist()


def ends_inside_a_round(part, whole):
    return whole.rounds[len(part.rounds) - 1] == whole.rounds[len(part.rounds)]


def through_a_file(tree, folder):
    tree.save(folder / "run.json")
    return Dendrogram.load(folder / "run.json")


@variants
@pytest.mark.parametrize("way", ["itself", "pickle", "file"])
def test_a_stop_at_each_k(tmp_path, method, way):
    divide = partial(gnfast.girvan_newman, GRAPH, method=method)
    whole, tree, inside = divide(seed=1), divide(1, seed=1), 0
    for k in list(whole.modularities)[1:7]:
        tree = divide(k, resume=tree)
        inside += ends_inside_a_round(tree, whole)
        if way != "itself":
            tree = pickle.loads(pickle.dumps(tree)) if way == "pickle" else through_a_file(tree, tmp_path)
    assert inside
    assert record(divide(resume=tree)) == record(whole)


@given(st.data())
def test_any_options_and_any_stops(tmp_path, data):
    drawn = data.draw(small_graphs(directed=data.draw(st.booleans()), most=16))
    options = {
        "method": data.draw(st.sampled_from(["gn-2a", "gn-2b", "gn-3b", "gnc"])),
        "length": drawn.length,
        "strength": data.draw(values_for(drawn.edges)),
        "cutoff": data.draw(st.sampled_from([None, None, 2])),
        "alpha": data.draw(st.sampled_from([None, 0.5, 3])),
        "min_size": data.draw(st.sampled_from([None, 2, 3])),
        "seed": 0,
    }
    goals = st.just("best") | st.integers(len(oracles.components(drawn.n, drawn.edges)), drawn.n)
    tree = None
    for k in data.draw(st.lists(goals, min_size=1, max_size=3)):
        tree = through_a_file(gnfast.girvan_newman(drawn.graph, k, resume=tree, **options), tmp_path)
    whole = gnfast.girvan_newman(drawn.graph, **options)
    assert record(gnfast.girvan_newman(drawn.graph, resume=tree, **options)) == record(whole)


@variants
def test_a_stop_at_the_best_cut(method):
    """The run looks beyond the cut that it returns, and must forget what it put back there."""
    graph = groups_with_trees(30, 12)
    divide = partial(gnfast.girvan_newman, graph, method=method, min_size=3, seed=1)
    assert record(divide(resume=divide("best"))) == record(divide())


@variants
def test_time_limits(threaded, method):
    divide = partial(gnfast.girvan_newman, groups_with_trees(8, 100), method=method, alpha=0.7, seed=1, workers=1)
    whole, tree = divide(), divide(time_limit=0)
    assert len(tree.removed) < len(whole.removed)
    for _ in range(3):
        tree = divide(time_limit=0.02, resume=tree)
    assert record(divide(resume=tree)) == record(whole)


@pytest.fixture
def interrupt(monkeypatch):
    """A function that arranges for Ctrl-C to arrive just before so many more edges have been offered."""

    offer = rounds.Rounds._offer

    def arrange(offers):
        calls = count(1)

        class Pool:
            def raise_if_stopped(self):
                if next(calls) == offers:
                    raise KeyboardInterrupt

        monkeypatch.setattr(rounds.Rounds, "_offer", lambda self, _, *rest: offer(self, Pool(), *rest))

    return arrange


@variants
def test_a_checkpoint_after_k_and_after_ctrl_c(command, interrupt, tmp_path, method):
    gnfast.write(GRAPH, tmp_path / "graph.txt")
    saved = tmp_path / "run.json"
    words = ["communities", tmp_path / "graph.txt", "--method", method, "--seed", 1, "--checkpoint", saved, "-k"]
    whole = gnfast.girvan_newman(gnfast.read(tmp_path / "graph.txt"), 60, method=method, seed=1)
    command(*words, 2)
    assert ends_inside_a_round(Dendrogram.load(saved), whole)
    for offers in (1, 30):
        interrupt(offers)
        command(*words, 60, status=130)
        assert len(Dendrogram.load(saved).removed) < len(whole.removed)
    command(*words, 60)
    assert record(Dendrogram.load(saved)) == record(whole)


def saved_entries(tmp_path):
    gnfast.girvan_newman(GRAPH, 2, method="gn-2b").save(tmp_path / "run.json")
    return json.loads((tmp_path / "run.json").read_text())


def test_a_variant_of_format_1_begins_a_new_round(tmp_path):
    entries = saved_entries(tmp_path)
    assert entries.pop("unfinished")
    del entries["unfinished_scores"]
    (tmp_path / "run.json").write_text(json.dumps(entries | {"version": 1}))
    begun = Dendrogram.load(tmp_path / "run.json")
    tree = gnfast.girvan_newman(GRAPH, 4, method="gn-2b", resume=begun)
    assert (tree.removed[: len(begun.removed)], len(tree.cut(4))) == (begun.removed, 4)
    assert not ends_inside_a_round(begun, tree)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda _: {"unfinished": [10**6]}, "unfinished must be"),
        (lambda old: {"unfinished": old["removed"][:1]}, "had its turn"),
        (lambda old: {"guarded": old["unfinished"][:1]}, "had its turn"),
        (lambda old: {"unfinished": old["unfinished"][:1] * 2}, "repeat"),
        (lambda _: {"unfinished_scores": []}, "unfinished_scores"),
        (lambda _: {"removed": [], "scores": [], "rounds": []}, "has removed an edge"),
        (lambda old: {"options": old["options"] | {"method": "exact", "alpha": None}}, "only a published variant"),
    ],
)
def test_a_damaged_round_is_named(tmp_path, change, cause):
    entries = saved_entries(tmp_path)
    (tmp_path / "run.json").write_text(json.dumps(entries | change(entries)))
    with pytest.raises(GraphError, match=f"run.json.*{cause}"):
        Dendrogram.load(tmp_path / "run.json")
