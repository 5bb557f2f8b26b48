"""Every cut of a result in a few arrays, with colours that last from one cut to the next."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from gnfast._kernels.base import union_find
from gnfast._results.dendrogram import Dendrogram
from gnfast._results.members import Members
from gnfast._results.partition import Partition
from gnfast.plot._colours import PALETTE, Colouring

Integers: TypeAlias = NDArray[np.integer[Any]]


@dataclass(frozen=True)
class Hierarchy:
    """Communities numbered in the order of their birth, so that those below `counts[step]` are alive at a step.

    When one splits, its largest part keeps the number. A node's `leaf` is its community at the last step, or -1. At an
    earlier step it is in the nearest ancestor of its leaf that is alive.
    """

    counts: Integers
    leaf: Integers
    parent: Integers  # -1 for those of the first step
    size: Integers  # at the last step
    quality: list[float] | None = None  # the modularity of each step
    best: int = 0
    overlaps: dict[int, list[int]] = field(default_factory=dict)  # node -> its communities, if it has several

    @classmethod
    def of_dendrogram(cls, tree: Dendrogram) -> Hierarchy:
        ends, removed = tree._graph._ends, tree._removals.edges
        count, groups = union_find.components(tree._graph.n, np.delete(ends, removed, axis=0))
        # Undo the splits, the last first. The smaller side of each is the community that it gave birth to.
        link, size, absorbed = list(range(count)), np.bincount(groups, minlength=count).tolist(), []
        for pair in groups[ends[removed[tree._replay.places[::-1]]]].tolist():
            kept, born = sorted((_root(link, group) for group in pair), key=lambda root: (-size[root], root))
            link[born], size[kept] = kept, size[kept] + size[born]
            absorbed.append(born)
        roots = sorted((group for group in range(count) if link[group] == group), key=lambda root: -size[root])
        by_birth = np.array(roots + absorbed[::-1], dtype=np.intp)
        number = np.argsort(by_birth)
        parent = number[np.array(link, dtype=np.intp)[by_birth]]
        parent[: len(roots)] = -1
        counts, leaf = np.array(list(tree.modularities)), number[groups]
        quality, best = list(tree.modularities.values()), len(tree.best()) - len(roots)
        return cls(counts, leaf, parent, np.bincount(leaf, minlength=count), quality, best)

    @classmethod
    def of_partition(cls, partition: Partition) -> Hierarchy:
        """The partition, and then those of its levels that divide it further and further."""
        steps, leaf, parent = [partition], partition.membership.astype(np.intp), np.full(len(partition), -1)
        for level in reversed(partition.levels):
            above = np.empty(len(level), dtype=np.intp)
            above[level.membership] = leaf
            if len(level) > len(parent) and np.array_equal(above[level.membership], leaf):
                is_born = np.ones(len(level), dtype=bool)
                is_born[np.unique(above, return_index=True)[1]] = False  # a level lists its largest first
                leaf = np.where(is_born, len(parent) + np.cumsum(is_born) - 1, above)[level.membership]
                parent = np.concatenate([parent, above[is_born]])
                steps.append(level)
        counts = np.array([len(step) for step in steps])
        return cls(counts, leaf, parent, np.bincount(leaf), [step.modularity for step in steps])

    @classmethod
    def of_members(cls, members: Members) -> Hierarchy:
        """One step, whose communities may overlap."""
        is_shared = np.bincount(members.nodes, minlength=members.n)[members.nodes] > 1
        overlaps: dict[int, list[int]] = {}
        for node, group in zip(members.nodes[is_shared].tolist(), members.groups[is_shared].tolist(), strict=True):
            overlaps.setdefault(node, []).append(group)
        leaf, parent = Colouring.of(members).fill, np.full(members.count, -1)
        return cls(np.array([members.count]), leaf, parent, members.sizes, overlaps=overlaps)

    def owners(self, step: int) -> Integers:
        """The community of each leaf at this step."""
        owner = np.arange(len(self.parent))
        while (unborn := owner >= self.counts[step]).any():
            owner[unborn] = self.parent[owner[unborn]]
        return owner

    @cached_property
    def _size_at_birth(self) -> list[int]:
        size: list[int] = self.size.tolist()
        for community, parent in reversed(list(enumerate(self.parent.tolist()))):
            if parent >= 0:
                size[parent] += size[community]
        return size

    def colours(self, links: Integers) -> Integers:
        """A place in the palette for each community, given the pairs of leaves that edges join.

        A newborn community avoids its parent's colour, then its older neighbours' (the more, the larger they are).
        Of the colours that are left it takes the least used, so none repeats before all have served.
        """
        count, size = len(self.parent), np.array(self._size_at_birth, dtype=np.float64)
        younger, older = np.divmod(self._neighbours(links), max(count, 1))
        starts = np.searchsorted(younger, np.arange(count + 1))
        colour, used = np.zeros(count, dtype=np.intp), np.zeros(len(PALETTE))
        for community, parent in enumerate(self.parent.tolist()):
            near = older[starts[community] : starts[community + 1]]
            clash = np.bincount(colour[near], size[near], len(PALETTE)).astype(np.float64)
            if parent >= 0:
                clash[colour[parent]] = np.inf
            colour[community] = np.lexsort((used, clash))[0]
            used[colour[community]] += size[community]
        return colour

    def _neighbours(self, links: Integers) -> Integers:
        """The pairs of communities that touch at some step, ascending, each as younger * count + older."""
        count, found = len(self.parent), []
        one, other = links.astype(np.int64).T
        while True:
            apart = (one != other) & (one >= 0) & (other >= 0)
            found.append(np.unique((np.maximum(one, other) * count + np.minimum(one, other))[apart]))
            if not apart.any():
                return np.unique(np.concatenate(found))
            younger, other = np.divmod(found[-1], count)
            one = self.parent[younger]


def _root(link: list[int], group: int) -> int:
    while link[group] != group:  # the smaller side is always linked, so the walk is short
        group = link[group]
    return group
