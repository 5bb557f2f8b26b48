# Idea: every objective is the weight inside communities, less a price that is bilinear in their volumes. So one
#   moving loop serves them all, and only a node's volumes and their coefficients differ:
#     modularity (Newman and Girvan 2004)                  the degree
#     directed modularity (Leicht and Newman 2008)         the out- and the in-degree
#     signed modularity (Gómez, Jensen and Arenas 2009)    those, of the positive and then of the negative edges
#     CPM (Traag, Van Dooren and Nesterov 2011)            1
# Invariant: `evaluate` sums in the order of the edges and nodes, so equal partitions have equal values, to the bit.
# Cost: O(n + m) a call.
from libc.math cimport frexp, ldexp
from libc.string cimport memset

import numpy as np

cdef enum:
    BRIEF_EDGES = 100000

cdef double LARGEST_COEFFICIENT = 1e280  # times two volumes, it is still finite


cdef void prepare(Objective* objective, Edges* edges) noexcept nogil:
    """Scale the strengths, and fill in what follows from them and from the options."""
    cdef double weight, largest = 0, positive = 0, negative = 0
    cdef int64_t edge
    cdef int exponent = 0
    if edges.strength == NULL:
        edges.factors[0] = edges.factors[1] = 1
        positive = edges.m
    else:
        for edge in range(edges.m):
            largest = max(largest, fabs(edges.strength[edge]))
        frexp(largest, &exponent)
        edges.factors[0], edges.factors[1] = ldexp(1, -(exponent // 2)), ldexp(1, exponent // 2 - exponent)
        for edge in range(edges.m):
            weight = strength_of(edges, edge)
            positive += max(weight, 0.0)
            negative -= min(weight, 0.0)
    objective.strength[0], objective.strength[1] = positive, negative
    objective.terms = 1 if objective.cpm else (1 + objective.directed) * (1 + objective.is_signed)
    objective.width = objective.terms + (objective.max_size > 0 and not objective.cpm)
    objective.tolerance = 1e-11 * (1.0 if objective.cpm else min(max(1.0, objective.resolution), 1e270))
    set_coefficients(objective, edges, 1)


cdef void set_coefficients(Objective* objective, const Edges* edges, double boost) noexcept nogil:
    """For `boost` times the resolution."""
    cdef double coefficient, strength
    cdef int term, negative
    for term in range(objective.terms):
        negative = term >> objective.directed
        strength = objective.strength[negative] * (1 if objective.directed else 2)
        if objective.cpm:  # with directions, a pair counts both ways
            coefficient = objective.resolution * edges.factors[0] * edges.factors[1] * (1 + objective.directed)
        else:
            coefficient = objective.resolution / strength if strength else 0
        objective.coefficient[term] = min(boost * coefficient, LARGEST_COEFFICIENT) * (-1 if negative else 1)


cdef void fill_volumes(const Objective* objective, const Edges* edges, double* volume) noexcept nogil:
    cdef int64_t edge, v, width = objective.width, term
    cdef double weight
    memset(volume, 0, edges.n * width * sizeof(double))
    if objective.cpm or objective.max_size:
        for v in range(edges.n):
            volume[v * width + width - 1] = 1
    if objective.cpm:
        return
    for edge in range(edges.m):
        weight = strength_of(edges, edge)
        term = (weight < 0) << objective.directed
        volume[edges.ends[2 * edge] * width + term] += fabs(weight)
        volume[edges.ends[2 * edge + 1] * width + term + objective.directed] += fabs(weight)


cdef double evaluate(
    const Objective* objective, const Edges* edges, const double* volume, const int32_t* groups, double* total
) noexcept nogil:
    """The objective's value for `groups`, numbers below n. `total` is room for the volumes of n groups."""
    cdef const int32_t* ends = edges.ends
    cdef int64_t edge, v, width = objective.width, count = 0
    cdef int negative, term
    cdef double inner = 0, price = 0, strength = objective.strength[0] + objective.strength[1]
    cdef double[2] products = [0, 0]
    cdef double* own
    if edges.strength == NULL:
        for edge in range(edges.m):
            count += groups[ends[2 * edge]] == groups[ends[2 * edge + 1]]
        inner = count
    else:
        for edge in range(edges.m):
            inner += strength_of(edges, edge) * (groups[ends[2 * edge]] == groups[ends[2 * edge + 1]])
    memset(total, 0, edges.n * width * sizeof(double))
    for v in range(edges.n):
        add_volumes(width, total + groups[v] * width, volume + v * width, 1)
    for v in range(edges.n):  # a group counts at its first node, and is empty from then on
        own = total + groups[v] * width
        for negative in range(1 + (objective.is_signed and not objective.cpm)):
            term = negative << objective.directed
            products[negative] += own[term] * (own[0] - 1 if objective.cpm else own[term + objective.directed])
            own[term] = 0
    if objective.cpm:
        price = products[0] if objective.directed else products[0] / 2
        return inner / edges.factors[0] / edges.factors[1] - objective.resolution * price
    for negative in range(2):
        if products[negative]:
            price += (1 - 2 * negative) * products[negative] / (objective.strength[negative] * strength)
    return inner / strength - objective.resolution * (price if objective.directed else price / 4) if strength else 0


cdef void describe(
    Objective* objective, Edges* edges, int32_t n, const int32_t[:, ::1] ends, const double[::1] strength
) noexcept:
    """Fill `edges`, and `prepare` an objective whose options are set."""
    edges.n, edges.m = n, ends.shape[0]
    edges.ends = <int32_t*>&ends[0, 0] if edges.m else NULL
    edges.strength = <double*>&strength[0] if edges.m and strength is not None else NULL
    if edges.m < BRIEF_EDGES:  # taking the GIL back can cost more than this
        prepare(objective, edges)
        return
    with nogil:
        prepare(objective, edges)


def quality(const int32_t[:, ::1] ends, const double[::1] strength, const int32_t[::1] groups, tuple options):
    """The objective's value for `groups`, a number below n for each node. Negative strengths need `signed`."""
    cdef Objective objective = objective_of(options, 0)
    cdef Edges edges
    cdef double value
    if groups.shape[0] == 0:
        return 0.0
    describe(&objective, &edges, groups.shape[0], ends, strength)
    cdef double[:, ::1] volumes = np.empty((2, <int64_t>edges.n * objective.width))
    with nogil:
        fill_volumes(&objective, &edges, &volumes[0, 0])
        value = evaluate(&objective, &edges, &volumes[0, 0], &groups[0], &volumes[1, 0])
    return value


def bilinear_form(int32_t n, const int32_t[:, ::1] ends, const double[::1] strength, tuple options):
    """The edges' scaled strengths, the nodes' volumes, and a matrix `price`. It needs an edge.

    Merging two communities gains in proportion to the strength between them, less `volume_a @ price @ volume_b`.
    """
    cdef Objective objective = objective_of(options, 0)
    cdef Edges edges
    cdef int64_t i
    describe(&objective, &edges, n, ends, strength)
    cdef double[::1] scaled = np.empty(edges.m)
    cdef double[:, ::1] volume = np.empty((n, objective.terms)), price = np.zeros((objective.terms, objective.terms))
    with nogil:
        fill_volumes(&objective, &edges, &volume[0, 0])
        for i in range(edges.m):
            scaled[i] = strength_of(&edges, i)
        for i in range(objective.terms):
            price[0 if objective.cpm else i ^ objective.directed, i] = objective.coefficient[i]
    return np.asarray(scaled), np.asarray(volume), np.asarray(price)
