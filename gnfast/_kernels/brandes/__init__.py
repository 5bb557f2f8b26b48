"""Exact betweenness: Brandes' algorithm on SIMD lanes, block by block."""
