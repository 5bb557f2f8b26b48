# The kernel of walk.pxd, compiled with the avx512 form of vectors.h.
from libc.stdint cimport uintptr_t

from gnfast._kernels.hierarchy.memory cimport Walk
from gnfast._kernels.hierarchy.walk cimport walk

cdef Walk entry = walk
ADDRESS = <uintptr_t>entry
