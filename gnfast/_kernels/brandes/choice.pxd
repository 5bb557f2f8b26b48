from libc.stdint cimport int32_t

from gnfast._kernels.base.common cimport Status
from gnfast._kernels.brandes.job cimport Dijkstra, Job, Lanes
from gnfast._kernels.hierarchy.pairs cimport Pairs


# What a job is expected to cost, in nanoseconds of the machine that the model was fitted on.
cdef struct Forecast:
    double searches  # what the hierarchy has to beat
    int32_t sources
    int preparations  # the parts of the job, each of which builds the hierarchy for itself
    double search_cost  # of one source
    double reach  # the share of the graph that a batch of near sources visits


cdef bint may_use_hierarchy(const Job* job, int32_t searches) noexcept nogil
cdef bint is_small_world(const Job* job, const int32_t* depth) noexcept nogil
cdef Status measure_searches(const Job* job, const int32_t* sources, Dijkstra* dijkstra,
                             Forecast* forecast) noexcept nogil
cdef Status measure_sweeps(const Job* job, const int32_t* sources, Lanes* lanes, Forecast* forecast) noexcept nogil
cdef Status prepare(Job job, const Forecast* forecast, double* fraction, double span, Pairs* pairs,
                    bint* chosen) noexcept nogil
