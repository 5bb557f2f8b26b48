"""Released means kept: the names, signatures and flags of every release, and the paths that its pickles name."""

import json
import pickle
from pathlib import Path

import pytest

import gnfast

import interface

SAVED = Path(__file__).parent / "saved"  # written by released versions: never change these files
RELEASES = sorted(path.stem.removeprefix("interface-") for path in SAVED.glob("interface-*.json"))


def released(version, part):
    return json.loads((SAVED / f"interface-{version}.json").read_text())[part]


def positional(parameters):
    return [name for name, (kind, _) in parameters.items() if kind.startswith("POSITIONAL")]


def test_the_present_version_is_pinned():
    assert gnfast.__version__ in RELEASES


@pytest.mark.parametrize("version", RELEASES)
def test_released_calls_still_work(version):
    now = interface.signatures()
    for name, then in released(version, "signatures").items():
        assert name in now
        if then is not None:
            assert {parameter: now[name].get(parameter) for parameter in then} == then, name
            assert positional(now[name])[: len(positional(then))] == positional(then), name
            added = [entry for parameter, entry in now[name].items() if parameter not in then]
            assert all(default is not None or kind.startswith("VAR") for kind, default in added), name


@pytest.mark.parametrize("version", RELEASES)
def test_released_flags_still_work(version):
    now, before = interface.flags(), released(version, "flags")
    for flag, then in before.items():
        assert (now[flag]["values"], now[flag]["default"]) == (then["values"], then["default"]), flag
        assert now[flag]["required"] <= then["required"], flag
        if now[flag]["choices"] is not None:
            assert set(then["choices"]) <= set(now[flag]["choices"]), flag
    assert [flag for flag in now if now[flag]["required"] and flag not in before] == []


@pytest.mark.parametrize("version", RELEASES)
def test_pickled_functions_and_classes_resolve(version):
    """A pickle names a function by its module, as in a stored `partial(gnfast.leiden, seed=0)`."""
    stored = pickle.loads((SAVED / f"names-{version}.pickle").read_bytes())
    now = dict(interface.public_objects())
    assert stored == {name: now[name] for name in stored}
    assert len(stored) >= 35


def test_pickled_parts_of_results_open():
    parts = pickle.loads((SAVED / "parts-1.pickle").read_bytes())
    assert {name: values.tolist() for name, values in parts["data"].items()} == {"weight": [1, 2, 3]}
    assert list(parts["conflicting data"]) == ["weight"]
    with pytest.raises(gnfast.GraphError, match="repeated with different values"):
        parts["conflicting data"]["weight"]
    assert (type(parts["error"]), str(parts["error"])) == (gnfast.GraphError, "why")
    assert dict(parts["node scores"]) == dict(parts["items"]) == {"a": 0, "b": 2, "c": 2, "d": 0}
    assert parts["estimate"].samples == 2
    assert parts["method"](2) == [{"a", "b"}, {"c", "d"}]
    assert (parts["directed"].directed, parts["directed"].edges) == (True, ((0, 1), (1, 0)))
    assert dict(parts["outliers"]) == {("a", "b"): (9, 0, 0)}
    assert tuple(parts["precision_recall_f"]) == (1, 1, 1)
    for method, tree in parts["trees"].items():
        resumed = gnfast.girvan_newman(parts["graph"], 4, method=method, min_size=1, resume=tree)
        assert (resumed.removed[0], len(resumed.cut(4))) == (tree.removed[0], 4)
