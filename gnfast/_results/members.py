"""The one conversion of a `communities` argument, in any of its forms."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, repeat
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from gnfast._edges.columns import plain_values
from gnfast._edges.labels import Labels
from gnfast._graph.graph import Graph
from gnfast._results.partition import Communities, Partition
from gnfast._utils.errors import GraphError
from gnfast._utils.messages import warn
from gnfast._utils.types import CommunitiesLike, Indices, Label


@dataclass(frozen=True)
class Members:
    """Who is in which community, as distinct pairs `(nodes[i], groups[i])`. A community may be empty."""

    labels: Labels | None  # None for a membership array, whose nodes are only places
    nodes: NDArray[np.integer[Any]]
    groups: NDArray[np.integer[Any]]
    count: int  # of communities
    ordered: bool  # whether the nodes are numbered as in some graph

    @property
    def n(self) -> int:
        return len(self.nodes if self.labels is None else self.labels)

    @cached_property
    def sizes(self) -> NDArray[np.intp]:
        return np.bincount(self.groups, minlength=self.count)

    def matrix(self) -> Any:
        """A sparse array of nodes x communities, with a 1 for each member."""
        from scipy.sparse import csr_array

        return csr_array((np.ones(len(self.nodes)), (self.nodes, self.groups)), shape=(self.n, self.count))

    def over(self, labels: Labels, argument: str) -> Members:
        """The same communities with their nodes numbered as in `labels`, which must hold them all."""
        nodes = self.nodes
        if self.labels is None:
            if self.n != len(labels):
                raise GraphError(f"{argument} has {self.n} entries, but the graph has {len(labels)} nodes")
        elif not same_labels(self.labels, labels):
            nodes = labels.locate(self.labels.take(nodes), argument)
        return Members(labels, nodes, self.groups, self.count, ordered=True)


def same_labels(one: Labels, other: Labels) -> bool:
    if isinstance(one.values, np.ndarray) and isinstance(other.values, np.ndarray):
        return np.array_equal(one.values, other.values)
    return one is other or one.items == other.items


def as_members(communities: CommunitiesLike, argument: str = "communities", *, gaps: bool = False) -> Members:
    """Read any form of communities. Those of a dict or a membership array are ordered as `_numbered` says.

    With `gaps`, a node whose community is missing is in the group -1.
    """
    if isinstance(communities, Partition):
        membership = communities.membership
        return Members(communities._labels, np.arange(len(membership)), membership, len(communities), ordered=True)
    if isinstance(communities, Communities):  # a cover, which is built on this module
        return cast(Members, vars(communities)["_members"])
    if hasattr(communities, "items"):  # a dict, or a pandas Series
        return _members_of_mapping(list(communities.items()), argument, gaps)
    if isinstance(communities, str | bytes) or not isinstance(communities, Iterable):
        raise GraphError(f"{argument} must be a list of sets, a dict or a membership array, got {communities!r}")
    groups = np.atleast_1d(communities).tolist() if isinstance(communities, np.ndarray) else list(communities)
    if groups and all(isinstance(group, int | float | str | np.generic) or is_no_community(group) for group in groups):
        return Members(None, np.arange(len(groups)), *_numbered(groups, argument, gaps), ordered=True)
    try:
        if any(isinstance(group, str | bytes) for group in groups):
            raise TypeError("a string is no community")
        groups = [dict.fromkeys(group.tolist() if isinstance(group, np.ndarray) else group) for group in groups]
    except TypeError as error:
        raise GraphError(f"{argument} must be a list of sets of hashable labels: {error}") from None
    labels = Labels(list(dict.fromkeys(chain.from_iterable(groups))))
    places = np.repeat(np.arange(len(groups)), np.fromiter(map(len, groups), dtype=np.intp))
    return Members(labels, labels.locate(chain.from_iterable(groups), argument), places, len(groups), ordered=False)


def named_column(graph: Graph, communities: CommunitiesLike, argument: str = "communities") -> CommunitiesLike:
    """If `communities` names a column of `node_data`, a dict of the nodes that have a value there. Else it is kept."""
    if not isinstance(communities, str):
        return communities
    values = plain_values(graph._node_column(communities, argument))
    return {label: value for label, value in zip(graph.nodes, values, strict=True) if value is not None}


def members_in(graph: Graph, communities: CommunitiesLike, argument: str = "communities") -> Members:
    """Any form of communities, a name in `node_data` included, with the nodes numbered as in `graph`."""
    return as_members(named_column(graph, communities, argument), argument).over(graph._labels, argument)


def is_no_community(name: Any) -> bool:
    """Whether `name` marks a gap, as a join of tables leaves them."""
    is_nan = isinstance(name, float | np.floating) and name != name
    return bool(is_nan or name is None or type(name).__name__ in ("NAType", "NaTType"))


def as_membership(graph: Graph, communities: CommunitiesLike, argument: str = "communities") -> Indices:
    """A number below n for each node of `graph`, from any form of disjoint communities that covers it."""
    if isinstance(communities, Partition) and communities._labels is graph._labels:
        return communities.membership
    members = members_in(graph, communities, argument)
    counts = np.bincount(members.nodes, minlength=graph.n)
    for is_wrong, where in ((counts > 1, "more than one community"), (counts == 0, "no community")):
        if is_wrong.any():
            raise GraphError(f"{argument}: the node {graph.nodes[is_wrong.argmax()]!r} is in {where}")
    _, first_places, groups = np.unique(members.groups, return_index=True, return_inverse=True)
    if not isinstance(communities, Partition):  # by first appearance, so that their names change no result
        groups = np.argsort(np.argsort(first_places))[groups]
    membership = np.empty(graph.n, dtype=np.int32)
    membership[members.nodes] = groups
    return membership


def as_start(graph: Graph, initial: CommunitiesLike) -> Indices:
    """As `as_membership`, for a graph that may have changed: nodes without a community are alone, with a warning."""
    if isinstance(initial, Partition) and initial._labels is graph._labels:
        return initial.membership
    members = as_members(named_column(graph, initial, "initial"), "initial", gaps=True)
    gone = []
    if members.labels is None or same_labels(members.labels, graph._labels):
        nodes = members.over(graph._labels, "initial").nodes
    else:
        places = np.fromiter(map(graph._labels.index.get, members.labels.items, repeat(-1)), np.intp)
        nodes, gone = places[members.nodes], members.labels.take(np.flatnonzero(places < 0))
    is_kept = (nodes >= 0) & (members.groups >= 0)
    counts = np.bincount(nodes[is_kept], minlength=graph.n)
    if (counts > 1).any():
        raise GraphError(f"initial: the node {graph.nodes[counts.argmax()]!r} is in more than one community")
    new = graph._labels.take(np.flatnonzero(counts == 0))
    if new or gone:
        warn(f"initial: {_some(new)} in no community, and will start alone; {_some(gone)} not in the graph")
    groups = members.count + np.arange(graph.n)
    groups[nodes[is_kept]] = members.groups[is_kept]
    return np.unique(groups, return_inverse=True)[1].astype(np.int32)


def _some(nodes: list[Label]) -> str:
    if len(nodes) == 1:
        return f"1 node ({nodes[0]!r}) is"
    return f"{len(nodes):,} nodes ({nodes[0]!r}, ...) are" if nodes else "0 nodes are"


def _members_of_mapping(pairs: list[tuple[Label, Any]], argument: str, gaps: bool) -> Members:
    for label, community in pairs:
        if isinstance(community, set | list) or (isinstance(community, frozenset) and label not in community):
            raise GraphError(
                f"{argument}: a dict maps each node to one community, but {label!r} has a collection; "
                "for a dict of named sets, pass its .values()"
            )
    try:
        pairs = list(dict.fromkeys(pairs))  # a Series may list a node more than once
    except TypeError as error:
        raise GraphError(f"{argument} must map nodes to hashable names of communities: {error}") from None
    labels = Labels(list(dict(pairs)))
    nodes = labels.locate((label for label, _ in pairs), argument)
    return Members(labels, nodes, *_numbered([name for _, name in pairs], argument, gaps), ordered=False)


def _numbered(names: list[Any], argument: str, gaps: bool) -> tuple[NDArray[np.intp], int]:
    """The place of each name, and their count. As with labels, integers ascend and others keep their first place."""
    distinct = list(dict.fromkeys(names))
    if gaps and any(map(is_no_community, distinct)):
        places = np.full(len(names), -1)
        given = [place for place, name in enumerate(names) if not is_no_community(name)]
        places[given], count = _numbered([names[place] for place in given], argument, False)
        return places, count
    for gap in filter(is_no_community, distinct):
        raise GraphError(
            f"{argument}: the community of a node is missing ({'NaN' if isinstance(gap, float) else gap}); "
            "leave that node out, or give it a community"
        )
    if all(isinstance(name, int | np.integer) for name in distinct):
        distinct.sort()
    return Labels(distinct).locate(names, argument).astype(np.intp), len(distinct)
