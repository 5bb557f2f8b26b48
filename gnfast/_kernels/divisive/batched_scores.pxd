from libc.stdint cimport int32_t, uint64_t

from gnfast._kernels.base.common cimport Status
from gnfast._kernels.brandes.blocks cimport Component
from gnfast._kernels.brandes.scorer cimport Buffer, Scorer


cdef struct Estimate:
    Component* component  # its `score` takes the result
    float* average  # by edge, over the rounds: the square root of its score for each node of the component
    double memory  # the weight of `average`, where the new sample's is 1
    double cutoff
    int32_t samples  # the sources that were asked for
    int32_t sources  # more under a cutoff; `estimate_scores` updates it
    uint64_t seed


cdef Status estimate_scores(Scorer scorer, Estimate* estimate, Buffer* buffer, int worker) noexcept nogil
