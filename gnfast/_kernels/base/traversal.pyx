# Idea: lanes fill when the sources of a batch reach most nodes at the same time. Neighbours in the preorder of a
#   breadth-first tree share a near ancestor, and so most of their ways out; starting the deeper ones earlier brings
#   them to it together. Hanging each node from its best-connected parent makes the families large.
# Cost: O(n + m).
from gnfast._kernels.base.csr cimport degree


cdef int32_t search_from(const CSR* csr, int32_t root, int32_t* order, int32_t size, int32_t* depth) noexcept nogil:
    """Append what `root` reaches to the `size` nodes of `order`, and return their new number. Depth -1 is unseen."""
    cdef int32_t node, place, head = size
    order[size], depth[root] = root, 0
    size += 1
    while head < size < csr.n:
        for place in range(csr.span[order[head]].begin, csr.span[order[head]].end):
            node = csr.arcs[place].to
            if depth[node] < 0:
                order[size], depth[node] = node, depth[order[head]] + 1
                size += 1
        head += 1
    return size


cdef void breadth_first(const CSR* csr, int32_t* order, int32_t* depth) noexcept nogil:
    """Order all nodes by searches from the largest hub, and then from whatever is left. `order` has n + 1 places."""
    cdef int32_t node, root, hub = 0, size = 0
    for node in range(csr.n):
        depth[node] = -1
        if degree(csr, node) > degree(csr, hub):
            hub = node
    for root in range(-1, csr.n):
        node = hub if root < 0 else root
        if depth[node] < 0:
            size = search_from(csr, node, order, size, depth)


cdef void to_tree_order(const CSR* csr, int32_t* order, int32_t count, const int32_t* depth,
                        int32_t* scratch) noexcept nogil:
    """Turn a breadth-first `order` of an undirected graph, which lists all parents of its nodes, into a preorder.

    `scratch` has 3n places.
    """
    cdef int32_t* parent = scratch
    cdef int32_t* size = scratch + csr.n  # of the node's subtree, and later the next free place in it
    cdef int32_t* by_depth = size + csr.n
    cdef int32_t i, node, other, place, arcs, most, best, next_root = 0
    for i in range(count):
        node = by_depth[i] = order[i]
        best, most, size[node] = -1, -1, 1
        for place in range(csr.span[node].begin, csr.span[node].end):
            other = csr.arcs[place].to
            arcs = degree(csr, other) if depth[other] < depth[node] else -1
            best, most = other if arcs > most else best, max(arcs, most)
        parent[node] = best
    for i in range(count - 1, -1, -1):
        if parent[by_depth[i]] >= 0:
            size[parent[by_depth[i]]] += size[by_depth[i]]
    for i in range(count):
        node = by_depth[i]
        if parent[node] < 0:
            place, next_root = next_root, next_root + size[node]
        else:
            place = size[parent[node]]
            size[parent[node]] += size[node]
        order[place], size[node] = node, place + 1
