from libc.stdint cimport int32_t


cdef inline int32_t root(int32_t* parent, int32_t v) noexcept nogil:
    while parent[v] != v:
        parent[v] = parent[parent[v]]
        v = parent[v]
    return v


cdef inline int32_t join(int32_t* parent, int32_t u, int32_t v) noexcept nogil:
    """Merge the trees of u and v under the lower of their roots, and return it."""
    u, v = root(parent, u), root(parent, v)
    parent[max(u, v)] = min(u, v)
    return min(u, v)
