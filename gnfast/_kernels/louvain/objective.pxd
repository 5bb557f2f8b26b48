from libc.float cimport DBL_MIN
from libc.math cimport copysign, fabs
from libc.stdint cimport int32_t, int64_t

cdef enum:
    MOST_TERMS = 4


# A graph as it comes in.
cdef struct Edges:
    int32_t n
    int32_t m
    int32_t* ends
    double* strength  # NULL where all are 1
    double[2] factors  # their product, a power of two that may itself overflow, keeps sums of strengths finite


cdef struct Objective:
    bint cpm
    bint directed
    bint is_signed
    double resolution
    int32_t max_size  # 0 for no limit
    # `prepare` fills in the rest.
    int terms  # the volumes of a node that have a price
    int width  # all its volumes; the last one counts nodes, with `cpm` or `max_size`
    double[MOST_TERMS] coefficient
    double[2] strength  # the sum of the positive strengths, and that of the negative ones without their sign
    double tolerance  # the least gain that counts, for a degree of 1


cdef void describe(
    Objective* objective, Edges* edges, int32_t n, const int32_t[:, ::1] ends, const double[::1] strength
) noexcept
cdef void prepare(Objective* objective, Edges* edges) noexcept nogil
cdef void set_coefficients(Objective* objective, const Edges* edges, double boost) noexcept nogil
cdef void fill_volumes(const Objective* objective, const Edges* edges, double* volume) noexcept nogil
cdef double evaluate(
    const Objective* objective, const Edges* edges, const double* volume, const int32_t* groups, double* total
) noexcept nogil


cdef inline Objective objective_of(tuple options, int32_t max_size) except *:
    """From (resolution, cpm, directed, signed)."""
    cdef Objective objective
    objective.resolution, objective.cpm, objective.directed, objective.is_signed = options
    objective.max_size = max_size
    return objective


cdef inline bint volume_is_degree(const Objective* objective) noexcept nogil:
    return objective.width == 1 and not objective.cpm


cdef inline double strength_of(const Edges* edges, int64_t edge) noexcept nogil:
    """Scaled, and 0 only if it was 0."""
    if edges.strength == NULL:
        return 1
    cdef double given = edges.strength[edge], scaled = given * edges.factors[0] * edges.factors[1]
    return scaled if fabs(scaled) >= DBL_MIN or given == 0 else copysign(DBL_MIN, given)


cdef inline double expected(const Objective* objective, const double* volume, const double* other) noexcept nogil:
    """The weight that the objective asks for between two disjoint sets of nodes with these volumes."""
    cdef double weight = 0
    cdef int term
    if objective.terms == 1:
        return objective.coefficient[0] * volume[0] * other[0]
    for term in range(objective.terms):
        weight += objective.coefficient[term] * volume[term ^ objective.directed] * other[term]
    return weight


cdef inline bint fits(const Objective* objective, const double* volume, const double* other) noexcept nogil:
    return objective.max_size == 0 or volume[objective.width - 1] + other[objective.width - 1] <= objective.max_size


cdef inline void add_volumes(int width, double* total, const double* volume, double sign) noexcept nogil:
    cdef int term
    total[0] += sign * volume[0]
    for term in range(1, width):
        total[term] += sign * volume[term]


cdef inline void clear_volumes(int width, double* total) noexcept nogil:
    cdef int term
    total[0] = 0
    for term in range(1, width):
        total[term] = 0
