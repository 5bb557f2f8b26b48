# The memory that one thread walks in, and the type of a walk.
from libc.stdint cimport int32_t, int64_t, uint32_t
from libc.stdlib cimport free

from gnfast._kernels.hierarchy.pairs cimport LANES, Pairs


# A way into a node: from a row, over any nodes that borrow that row, and then by a step.
cdef struct Inflow:
    Row* origin
    double length
    double count
    int32_t step
    int32_t via  # the depth of the step's upper end; 0 in the climb


# A node, a lane a source. Its size is a multiple of 64 bytes.
cdef struct Row:
    double distance[LANES]
    double dependency[LANES]
    double count[LANES]  # of shortest paths; filled only once a tie needs it
    double turning[LANES]  # of a climbed node: the flow that climbs no further
    Inflow* first
    Inflow* end
    double nearest  # of the distances within the bound, or 0 if unknown
    double farthest
    double reached  # the weight of the sources within the bound
    double borrowers  # the weight, as targets, of the nodes that have borrowed it
    int32_t serial  # no other row of the batch has it
    int32_t node
    int32_t tied  # in some lane, two inflows may be shortest
    char _gap[64 - 2 * 8 - 4 * 8 - 3 * 4]


# A node of the descent, from when its subtree is entered until it is left.
cdef struct OpenNode:
    Inflow way  # its one inflow if it borrows a row, or else its own row at no length and with `via` 0
    double nearest  # infinite while no node of this depth is open
    double probe  # its distance in one lane; finite while it is open
    double flow  # that has left it, if it borrows
    int32_t node
    int32_t subtree_end
    int32_t above  # the depth of the next open node


cdef struct Visit:
    int32_t row  # in the climb, or 0
    int32_t arrival  # the latest step of the climb into the node, from 1


# A step of the climb, in the chain of those that share its upper end.
cdef struct Arrival:
    double nearest
    int32_t row  # of its lower end
    int32_t step
    int32_t earlier


cdef struct WalkMemory:
    # By node, in one allocation, and all 0 between walks.
    Visit* visits
    uint32_t* waiting  # a bit a node
    uint32_t* waiting_words  # a bit for each word of `waiting` that is not 0
    int64_t node_capacity
    int32_t* climbed
    int64_t climbed_capacity
    Arrival* arrivals
    int64_t arrival_capacity
    Inflow* inflows
    int64_t inflow_capacity
    OpenNode* open  # by depth
    int64_t open_capacity
    char* rows
    int64_t row_capacity


# Add the sums of `count` sources from place `first` on. False means no memory.
ctypedef bint (*Walk)(const Pairs* pairs, int32_t first, int count, WalkMemory* memory, double* sums) noexcept nogil


cdef inline void release_walk_memory(WalkMemory* memory) noexcept nogil:
    free(memory.visits)
    free(memory.climbed)
    free(memory.arrivals)
    free(memory.inflows)
    free(memory.open)
    free(memory.rows)
