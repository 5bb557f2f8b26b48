from libc.stdint cimport int32_t

from gnfast._kernels.brandes.blocks cimport Component
from gnfast._kernels.base.common cimport Status
from gnfast._kernels.brandes.scorer cimport Scorer


cdef enum Effect:
    REMOVED
    SPLIT
    PUT_BACK  # it would have split off fewer than `min_size` nodes


cdef Status score_afresh(Scorer scorer, Component* component, double cutoff, int worker) noexcept nogil
cdef Status forget_far_side(Scorer scorer, Component* component, int32_t lost, int worker) noexcept nogil
cdef Status remove_edge(Scorer scorer, Component* component, int32_t edge, double cutoff, int32_t min_size, int worker,
                        Effect* effect) noexcept nogil
