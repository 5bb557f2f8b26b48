"""Betweenness over a contraction hierarchy, which puts lengths and directions on SIMD lanes."""
