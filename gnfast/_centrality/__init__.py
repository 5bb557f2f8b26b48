"""Exact and sampled betweenness."""
