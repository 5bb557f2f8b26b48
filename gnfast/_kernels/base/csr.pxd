cimport cython
from libc.stdint cimport int32_t, int64_t

from gnfast._kernels.base.common cimport Arc, reserve


cdef struct Span:
    int32_t begin
    int32_t end


# A graph as traversals walk it: the arcs of a node lie side by side. It owns nothing, and has no self-loops.
cdef struct CSR:
    int32_t n
    int32_t m
    Span* span
    Arc* arcs
    const double* length  # by edge; NULL for 1
    double tolerance  # distances this close, relatively, are equal; 0 when lengths are integers
    bint directed


cdef enum Direction:
    FORWARD = 1
    BACKWARD = 2
    BOTH = 3


cdef void lay_arcs(CSR* csr, const int32_t* ends, Direction direction) noexcept nogil


@cython.final
cdef class Adjacency:
    cdef CSR csr
    cdef const double[::1] lengths


cdef inline void drop_arc(CSR* csr, int32_t node, int32_t edge) noexcept nogil:
    """Take the arc of `edge` out of the node's span. It is left just beyond the span's end."""
    cdef Arc* arc = csr.arcs + csr.span[node].begin
    while arc.edge != edge:
        arc += 1
    csr.span[node].end -= 1
    arc[0], csr.arcs[csr.span[node].end] = csr.arcs[csr.span[node].end], arc[0]


cdef inline void restore_arc(CSR* csr, int32_t node) noexcept nogil:
    """Undo the node's last `drop_arc`."""
    csr.span[node].end += 1


cdef inline int32_t degree(const CSR* csr, int32_t node) noexcept nogil:
    return csr.span[node].end - csr.span[node].begin


# Dijkstra's queue: a binary heap that keeps outdated entries, which the caller skips.
cdef struct Reached:
    double distance
    int32_t node


cdef struct Queue:
    Reached* items
    int64_t size
    int64_t capacity


cdef inline bint enqueue(Queue* queue, double distance, int32_t node) noexcept nogil:
    cdef int64_t place = queue.size
    if not reserve(&queue.items, &queue.capacity, place + 1, sizeof(Reached)):
        return False
    queue.size += 1
    while place and queue.items[(place - 1) >> 1].distance > distance:
        queue.items[place] = queue.items[(place - 1) >> 1]
        place = (place - 1) >> 1
    queue.items[place].distance, queue.items[place].node = distance, node
    return True


cdef inline Reached dequeue(Queue* queue) noexcept nogil:
    cdef Reached* items = queue.items
    cdef int64_t size = queue.size - 1, place = 0, child = 1, left, right, goes_right, grandchild
    cdef Reached nearest = items[0], last = items[size]
    queue.size = size
    while 2 * child + 4 < size:  # two levels at a time, whose three comparisons need not wait for each other
        left, right = 2 * child + 1, 2 * child + 3
        left += items[left + 1].distance < items[left].distance
        right += items[right + 1].distance < items[right].distance
        goes_right = items[child + 1].distance < items[child].distance
        grandchild = left + ((right - left) & -goes_right)
        if items[grandchild].distance >= last.distance:
            break
        items[place] = items[child + goes_right]
        items[child + goes_right] = items[grandchild]
        place, child = grandchild, 2 * grandchild + 1
    while child < size:  # items[size] is still readable, and picking it ends the loop
        child += items[child + 1].distance < items[child].distance
        if items[child].distance >= last.distance:
            break
        items[place] = items[child]
        place, child = child, 2 * child + 1
    items[place] = last
    return nearest
