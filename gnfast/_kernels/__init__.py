"""Typed Cython kernels. Each file opens with its idea, its invariant and its cost."""
