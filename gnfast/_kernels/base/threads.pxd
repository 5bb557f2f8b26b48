cimport cython
from cpython.pythread cimport PyThread_type_lock
from libc.stdint cimport int64_t

from gnfast._kernels.base.common cimport Status, atomic_llong, atomic_load

# One item of a parallel loop. `worker` is below `ThreadPool.size`, and no two items run with the same one at once.
ctypedef Status (*Task)(void* context, int64_t item, int worker) noexcept nogil


@cython.final
cdef class ThreadPool:
    cdef readonly int size
    cdef public double fraction  # of the work that is done; the kernel writes it, the calling thread shows it
    cdef atomic_llong stopping
    cdef PyThread_type_lock alarm
    cdef char _gap[64]  # keeps the flag that every kernel polls off the cache line that every item writes
    cdef Task task
    cdef void* context
    cdef int64_t count
    cdef atomic_llong unclaimed
    cdef atomic_llong unfinished
    cdef atomic_llong failure
    cdef atomic_llong leading_core  # where the leading thread was last seen, or -1

    cdef Status run(self, Task task, void* context, int64_t count) noexcept nogil
    cdef bint take(self, int worker) noexcept nogil
    cdef void wait(self, int64_t* spins) noexcept nogil
    cdef int check(self, Status status) except -1

    cdef inline bint stopped(self) noexcept nogil:
        return atomic_load(&self.stopping) != 0
