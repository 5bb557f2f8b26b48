"""`Graph`, the ways to make one, and the lengths and strengths that a call takes from it."""

from gnfast._graph.edge_data import EdgeData
from gnfast._graph.graph import Graph

__all__ = ["EdgeData", "Graph"]  # released pickles name them here
