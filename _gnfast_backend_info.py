"""What NetworkX reads about the backend at `import networkx`. It lies outside gnfast so that it imports nothing."""

_PARAMETERS = {
    "workers : int, optional": "Threads; by default, all the cores that the process may use.",
    "progress : bool or callable, optional": "True for a bar, or a callable that is given the fraction done.",
}
_LENGTHS = "Weights must be positive ints or floats, named by an attribute."
_TIES = "Of the edges tied within a relative 1e-9, the first in ``G.edges`` goes first."
_SEEDS = "No weight may be negative. A seed gives gnfast's own partition."
_LEIDEN = f"{_SEEDS} ``theta`` changes nothing: the refinement takes the best gain."
_NOTES = {
    "betweenness_centrality": _LENGTHS,
    "edge_betweenness_centrality": _LENGTHS,
    "betweenness_centrality_subset": _LENGTHS,
    "edge_betweenness_centrality_subset": _LENGTHS,
    "girvan_newman": f"``most_valuable_edge`` must be None. {_TIES}",
    "edge_betweenness_partition": f"{_LENGTHS} {_TIES}",
    "louvain_communities": _SEEDS,
    "louvain_partitions": _SEEDS,
    "leiden_communities": _LEIDEN,
    "leiden_partitions": _LEIDEN,
}


def get_info() -> dict[str, object]:
    functions = {name: {"additional_docs": note, "additional_parameters": _PARAMETERS} for name, note in _NOTES.items()}
    return {
        "backend_name": "gnfast",
        "project": "gnfast",
        "package": "gnfast",
        "short_summary": "Betweenness and community detection on native, multithreaded kernels.",
        "functions": {**functions, "modularity": {}},
    }
