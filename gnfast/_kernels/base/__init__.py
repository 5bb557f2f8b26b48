"""What all kernels stand on: memory, threads, packed arcs, union-find and the hash-list."""
