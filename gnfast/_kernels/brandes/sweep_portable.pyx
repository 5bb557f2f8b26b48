# The kernel of sweep.pxd, compiled with the portable form of lanes.h.
from libc.stdint cimport uintptr_t

from gnfast._kernels.brandes.job cimport Sweep
from gnfast._kernels.brandes.sweep cimport sweep

cdef Sweep entry = sweep
ADDRESS = <uintptr_t>entry
