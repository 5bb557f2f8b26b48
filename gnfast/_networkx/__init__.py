"""The object that NetworkX loads through the `networkx.backends` entry point."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache, partial
from inspect import Signature, signature
from typing import Any

import networkx as nx

from gnfast._networkx import centrality, communities, declining

_Rule = Callable[[declining.Call], str | None]

_RULES: dict[Callable[..., Any], tuple[_Rule, ...]] = {
    centrality.betweenness_centrality: (declining.sample_size, declining.lengths),
    centrality.edge_betweenness_centrality: (
        declining.sample_size,
        declining.sampled_edge_scale,
        declining.edge_keys,
        declining.lengths,
    ),
    centrality.betweenness_centrality_subset: (declining.targets, declining.lengths),
    centrality.edge_betweenness_centrality_subset: (declining.targets, declining.edge_keys, declining.lengths),
    communities.girvan_newman: (declining.edge_choice,),
    communities.edge_betweenness_partition: (declining.directions, declining.number_of_sets, declining.lengths),
    communities.louvain_communities: (declining.search_settings, declining.strengths),
    communities.louvain_partitions: (declining.search_settings, declining.strengths),
    communities.leiden_communities: (declining.search_settings, declining.strengths),
    communities.leiden_partitions: (declining.search_settings, declining.strengths),
    communities.modularity: (declining.modularity_terms,),
}
_FUNCTIONS = {function.__name__: function for function in _RULES}

_SEEDED = "expects the partition that NetworkX's own order of visits reaches for one seed"
_TWO_LEVELS = "expects a second level on a short path, where ours has the result at the first"
_EXPECTED_FAILURES = {
    "test_louvain.py::test_karate_club_partition": _SEEDED,
    "test_louvain.py::test_undirected_selfloops": _SEEDED,
    "test_louvain.py::test_none_weight_param": _SEEDED,
    "test_louvain.py::test_petersen": _SEEDED,
    "test_leiden.py::test_expected_stable_across_code_changes_cpm": _SEEDED,
    "test_leiden.py::test_expected_stable_across_code_changes_qmod": _SEEDED,
    "test_leiden.py::test_cpm_node_weights_on_G": _SEEDED,
    "test_leiden.py::test_directed_weights_matter[modularity]": _SEEDED,
    "test_leiden.py::test_resolution_kwarg_cpm[Graph]": "expects more communities at one resolution than at a near one",
    "test_leiden.py::test_partitions_yields_copy": _TWO_LEVELS,
    "test_leiden.py::test_comms_change_after_aggregation": _TWO_LEVELS,
    "test_louvain.py::test_directed_partition": "expects the same communities, in the order of NetworkX's own visits",
    "test_louvain.py::test_multigraph": "expects two differently weighted graphs to agree, by a lucky seed",
}


class Backend:
    """NetworkX finds the functions as attributes, under their own names."""

    def __init__(self) -> None:
        vars(self).update((name, partial(_serve, function)) for name, function in _FUNCTIONS.items())

    def can_run(self, name: str, args: Sequence[Any], kwargs: Mapping[str, Any]) -> bool | str:
        """True, or the reason why not. It consumes no iterator and draws no random number."""
        function = _FUNCTIONS.get(name)
        if function is None:
            return f"gnfast has no {name}"
        try:
            call = _arguments(function, args, kwargs)
        except TypeError as error:
            return str(error)
        if not isinstance(call["G"], nx.Graph):
            return "G is not a NetworkX graph"
        return next(filter(None, (rule(call) for rule in _RULES[function])), True)

    def convert_from_nx(self, graph: Any, **options: Any) -> Any:
        """The graph itself: each call reads it anew, since NetworkX's cache misses `G[u][v]["weight"] = 2`.

        NetworkX is about to store the result in the dict that is detached here. So it never warns of a cache hit,
        and nothing of ours is pickled or copied with the graph.
        """
        (getattr(graph, "__networkx_cache__", None) or {}).get("backends", {}).pop("gnfast", None)
        return graph

    def convert_to_nx(self, result: Any, *, name: str | None = None) -> Any:
        return result

    def on_start_tests(self, items: Iterable[Any]) -> None:
        """NetworkX's test suite calls this with its tests."""
        import pytest

        for item in items:
            if reason := _EXPECTED_FAILURES.get(f"{item.path.name}::{item.name}"):
                item.add_marker(pytest.mark.xfail(reason=reason, raises=(AssertionError, IndexError, StopIteration)))


def _serve(function: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Any:
    return function(**_arguments(function, args, kwargs))


def _arguments(function: Callable[..., Any], args: Sequence[Any], kwargs: Mapping[str, Any]) -> dict[str, Any]:
    """A call's arguments by name, in the places and with the defaults that the installed NetworkX gives them."""
    name = function.__name__
    parameters = _shared_signature(function, getattr(nx, name, None) or getattr(nx.community, name))
    if parameters is None:
        raise TypeError(f"{name} has other parameters in NetworkX {nx.__version__} than gnfast knows")
    call = parameters.bind(*args, **kwargs)
    call.apply_defaults()
    return call.arguments


@cache
def _shared_signature(ours: Callable[..., Any], theirs: Callable[..., Any]) -> Signature | None:
    """NetworkX's parameters and then our further ones, unless it has one that we lack, or lacks one that we need."""
    known = signature(ours).parameters
    given = {name: one for name, one in signature(theirs).parameters.items() if not name.startswith("backend")}
    further = [one.replace(kind=one.KEYWORD_ONLY) for name, one in known.items() if name not in given]
    if given.keys() - known.keys() or any(one.default is one.empty for one in further):
        return None
    return Signature([*given.values(), *further])


backend = Backend()
