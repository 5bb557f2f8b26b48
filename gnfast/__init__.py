"""Fast betweenness centrality and community detection."""

import sys as _sys
from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

from gnfast._utils.errors import GraphError

__version__ = "0.2.0"
__all__ = [
    "Cover",
    "Dendrogram",
    "EdgeStore",
    "Graph",
    "GraphError",
    "Partition",
    "Scores",
    "agm",
    "approximate_betweenness",
    "approximate_edge_betweenness",
    "as_graph",
    "betweenness",
    "bigclam",
    "edge_betweenness",
    "ego",
    "girvan_newman",
    "iter_girvan_newman",
    "leiden",
    "louvain",
    "metrics",
    "modularity",
    "plot",
    "read",
    "simd",
    "vertex_diameter",
    "write",
]

# Stored pickles of functions and classes name the module that held them in 0.1.0. This one has all those names.
for _old in (
    "_approximate", "_betweenness", "_bigclam", "_convert", "_cover", "_dendrogram", "_edge_store", "_girvan_newman",
    "_io.reading", "_louvain", "_modularity", "_simd",
):  # fmt: skip
    _sys.modules[f"{__name__}.{_old}"] = _sys.modules[__name__]

if _TYPE_CHECKING:
    from gnfast import agm, ego, metrics, plot
    from gnfast._centrality.approximate import approximate_betweenness, approximate_edge_betweenness, vertex_diameter
    from gnfast._centrality.exact import betweenness, edge_betweenness
    from gnfast._community.bigclam import bigclam
    from gnfast._community.divisive.girvan_newman import girvan_newman, iter_girvan_newman
    from gnfast._community.louvain import leiden, louvain
    from gnfast._community.modularity import modularity
    from gnfast._graph.edge_store import EdgeStore
    from gnfast._graph.graph import Graph, as_graph
    from gnfast._graph.reading import read
    from gnfast._io.writing import write
    from gnfast._results.cover import Cover
    from gnfast._results.dendrogram import Dendrogram
    from gnfast._results.partition import Partition
    from gnfast._results.scores import Scores
    from gnfast._runtime.simd import simd
else:
    _HOMES = {
        "_centrality.approximate": ("approximate_betweenness", "approximate_edge_betweenness", "vertex_diameter"),
        "_centrality.exact": ("betweenness", "edge_betweenness"),
        "_community.bigclam": ("bigclam",),
        "_community.divisive.girvan_newman": ("girvan_newman", "iter_girvan_newman"),
        "_community.louvain": ("leiden", "louvain"),
        "_community.modularity": ("modularity",),
        "_graph.edge_store": ("EdgeStore",),
        "_graph.graph": ("Graph", "as_graph"),
        "_graph.reading": ("read",),
        "_io.writing": ("write",),
        "_results.cover": ("Cover",),
        "_results.dendrogram": ("Dendrogram",),
        "_results.partition": ("Partition",),
        "_results.scores": ("Scores",),
        "_runtime.simd": ("simd",),
    }

    def __getattr__(name: str) -> object:
        """Load each name on first use, to keep the import light."""
        if name in ("agm", "ego", "metrics", "plot"):
            return _import_module(f"gnfast.{name}")
        for home, names in _HOMES.items():
            if name in names:
                value = globals()[name] = getattr(_import_module(f"gnfast.{home}"), name)
                return value
        raise AttributeError(f"module 'gnfast' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
