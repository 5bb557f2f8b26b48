# Idea: choose between searching the plain graph and walking a hierarchy. A few trial searches tell what the plain way
#   would cost, and the contraction goes on only while it promises to cost less.
# Invariant: the choice counts work and never reads the clock. It depends on the job alone: not on the workers, on the
#   instruction set or on the part. Costs are nanoseconds of the machine that they were fitted on; only ratios matter.
# Cost: where the hierarchy loses, a few searches and the cheap start of a contraction.
from libc.float cimport DBL_MAX
from libc.math cimport INFINITY, fmod
from libc.stdlib cimport calloc, free

from gnfast._kernels.base.common cimport NO_MEMORY, OK, STOPPED, atomic_fetch_add, atomic_llong, atomic_load
from gnfast._kernels.base.csr cimport CSR
from gnfast._kernels.brandes.dijkstra cimport Ball, measure_ball
from gnfast._kernels.brandes.dispatch cimport kernel_in_use
from gnfast._kernels.brandes.job cimport ALL_NODES, EDGES, INTERRUPTED, OUT_OF_MEMORY, SWEPT, Outcome
from gnfast._kernels.hierarchy.contraction cimport Budget, Contraction, contract, release_contraction
from gnfast._kernels.hierarchy.pairs cimport LANES, list_pairs
from gnfast._kernels.hierarchy.steps cimport arrange, count_paths

cdef enum:
    LEAST_SEARCHES = 32
    LEAST_SWEEPS = 16  # batches of a graph without lengths
    LEAST_DEPTH = 8  # in a smaller world the lanes of a sweep share their levels, and nothing beats it
    SEARCH_TRIALS = 12
    SWEEP_TRIALS = 4
    SEARCH_NODE_COST = 60
    SEARCH_ARC_COST = 10
    USEFUL_ARCS = 12  # a node; further ones seldom shorten a way, and cost less
    IDLE_ARC_COST = 2
    SWEEP_VISIT_COST = 20
    SWEEP_STEP_COST = 20
    WALK_NODE_COST = 40
    WALK_STEP_COST = 40
    WALK_ROW_STEP_COST = 90  # where few nodes can borrow a row: among ties, or at the rim of a cutoff
    WALK_SOURCE_COST = 400
    # These two count double, since they have one thread.
    CONTRACTION_COST = 7  # of a unit of its work
    ARRANGING_COST = 900  # of all else that a node costs before and after the walks
    LEAST_WORK = 130  # of the contraction, and
    LEAST_STEPS = 2  # of the walks, for a node of even the easiest graph
    FREE_HEIGHT = 1 << 16  # a worker's rows may take 2 kB for so many nodes, and for a quarter of the others

cdef enum Forced:
    NEITHER
    PLAIN
    HIERARCHY

cdef Forced forced = NEITHER
cdef atomic_llong chosen_so_far = 0


def force_search(name):
    """For tests and benchmarks: take this way wherever it gives the right answer. `None` restores the choice."""
    global forced
    forced = {None: NEITHER, "plain": PLAIN, "hierarchy": HIERARCHY}[name]


def hierarchies_chosen():
    """For tests and benchmarks: how many this process has chosen to walk."""
    return atomic_load(&chosen_so_far)


cdef bint may_use_hierarchy(const Job* job, int32_t searches) noexcept nogil:
    """A first test, which costs nothing."""
    if forced == PLAIN or (job.linear and job.credit == ALL_NODES):
        return False
    return forced == HIERARCHY or searches >= (LEAST_SEARCHES if job.csr.length != NULL else 32 * LEAST_SWEEPS)


cdef bint is_small_world(const Job* job, const int32_t* depth) noexcept nogil:
    """Judged by the hops from a hub."""
    cdef double total = 0
    cdef int32_t node
    for node in range(job.csr.n):
        total += depth[node]
    return forced == NEITHER and job.csr.length == NULL and min(total / job.csr.n, job.cutoff) < LEAST_DEPTH


cdef inline double spread(int trial) noexcept nogil:
    """Fractions of which the first few, however many, are spread evenly."""
    return fmod(0.5 + 0.618034 * trial, 1)


cdef inline double cost_of_search(double nodes, double arcs) noexcept nogil:
    cdef double useful = min(arcs, USEFUL_ARCS * nodes)
    return SEARCH_NODE_COST * nodes + SEARCH_ARC_COST * useful + IDLE_ARC_COST * (arcs - useful)


cdef Status measure_searches(const Job* job, const int32_t* sources, Dijkstra* dijkstra,
                             Forecast* forecast) noexcept nogil:
    """Fill in `search_cost` and `reach`, from the balls of some sources and of the batches around them."""
    cdef const CSR* csr = &job.csr
    cdef double arcs = (2 - csr.directed) * <double>csr.m, cost = 0, reach = 0
    cdef int32_t source, trials = 0, batches = 0, settled = 0
    cdef Ball ball
    cdef Status status
    forecast.search_cost, forecast.reach = cost_of_search(csr.n, arcs), 1
    if job.cutoff == INFINITY and not csr.directed and not job.linear:  # a block, which each source sees whole
        return OK
    while trials < min(<int32_t>SEARCH_TRIALS, forecast.sources // 16 + 1) and settled <= csr.n // 3:
        source = sources[<int32_t>(spread(trials) * forecast.sources)]
        status = measure_ball(job, dijkstra, source, 1, &ball)
        cost += cost_of_search(ball.nodes, ball.arcs)
        trials, settled = trials + 1, settled + ball.nodes
        if status == OK and ball.nodes < csr.n // 8 and trials % 3 == 1:  # the dearer trial, so made less often
            status = measure_ball(job, dijkstra, source, LANES, &ball)
            reach, batches = reach + ball.arcs / arcs, batches + 1
        elif ball.nodes >= csr.n // 8:
            reach, batches = reach + 1, batches + 1
        if status != OK:
            return status
    forecast.search_cost, forecast.reach = cost / trials, reach / batches
    return OK


cdef Status measure_sweeps(const Job* job, const int32_t* sources, Lanes* lanes, Forecast* forecast) noexcept nogil:
    """The same from batches of a graph without lengths. It leaves them at 0 if one does not fit the lanes."""
    cdef int count = min(forecast.sources, 32), trial, trials = min(<int>SWEEP_TRIALS, forecast.sources // 1024 + 1)
    cdef double cost = 0, reach = 0
    cdef double* unused = <double*>calloc(max(job.csr.n, job.csr.m), sizeof(double))
    cdef Outcome outcome = SWEPT if unused != NULL else OUT_OF_MEMORY
    for trial in range(trials):
        if outcome == SWEPT:
            outcome = kernel_in_use()(
                job, sources + <int32_t>(spread(trial) * (forecast.sources // 32)) * 32, count, lanes, unused
            )
        if outcome == SWEPT:
            cost += SWEEP_VISIT_COST * <double>lanes.levels[lanes.depth + 1].first_visit
            cost += SWEEP_STEP_COST * <double>lanes.levels[lanes.depth].first_step
            reach += <double>lanes.touched_count / job.csr.n
    free(unused)
    if outcome == SWEPT:
        forecast.search_cost, forecast.reach = cost / count / trials, min(1.0, 1.5 * reach / trials)
    return STOPPED if outcome == INTERRUPTED else NO_MEMORY if outcome == OUT_OF_MEMORY else OK


cdef Budget budget_of(const Job* job, const Forecast* forecast) noexcept nogil:
    cdef const CSR* csr = &job.csr
    cdef bint halved = not csr.directed and not job.linear and job.source_weight == job.target_weight
    cdef double visits = (forecast.sources + LANES - 1) // LANES * forecast.reach * (0.6 if halved else 1)  # a node
    cdef bint borrows = csr.length != NULL and job.cutoff == INFINITY and not job.linear
    cdef double fixed = (visits * WALK_NODE_COST + ARRANGING_COST * forecast.preparations) * csr.n
    cdef Budget budget
    fixed += <double>WALK_SOURCE_COST * forecast.sources
    budget.limit = INFINITY if forced == HIERARCHY else forecast.searches - fixed
    budget.work_cost = CONTRACTION_COST * forecast.preparations
    budget.step_cost = visits * (WALK_STEP_COST if borrows else WALK_ROW_STEP_COST)
    budget.stopping, budget.fraction, budget.span = job.stopping, NULL, 0
    return budget


cdef void set_resolution(const CSR* csr, Pairs* pairs) noexcept nogil:
    """Lengths that have a tolerance can be told apart only up to some distance."""
    cdef double shortest = INFINITY, summed = 0
    cdef int32_t edge
    pairs.resolved = INFINITY
    if csr.tolerance and csr.length != NULL:
        for edge in range(csr.m):
            shortest, summed = min(shortest, csr.length[edge]), summed + csr.length[edge]
        if shortest < 8 * csr.tolerance * min(summed, pairs.bound):
            pairs.resolved = shortest / (8 * csr.tolerance)
        pairs.margin = 2 * csr.tolerance * min(summed, pairs.bound, pairs.resolved)


cdef Status prepare(Job job, const Forecast* forecast, double* fraction, double span, Pairs* pairs,
                    bint* chosen) noexcept nogil:
    """Fill `pairs`, which starts as zeros and is to be released, if walking them wins. `fraction` grows by `span`."""
    # The NetworkX backend asks, by this cutoff, for ties as Dijkstra's sums round. The walks add in another order, so
    # their result stands only if no two paths come near a tie, as is usual on streets.
    pairs.forbids_ties = job.cutoff == DBL_MAX and job.csr.length != NULL and not job.csr.tolerance
    if pairs.forbids_ties:
        job.cutoff, job.csr.tolerance = INFINITY, 2.0 ** -43
    cdef const CSR* csr = &job.csr
    cdef Budget budget = budget_of(&job, forecast)
    cdef Contraction contraction
    chosen[0], budget.fraction, budget.span = False, fraction, span
    if budget.limit < (LEAST_WORK * budget.work_cost + LEAST_STEPS * budget.step_cost) * csr.n:
        return OK
    pairs.bound = min(job.cutoff * (1 + csr.tolerance), DBL_MAX)
    pairs.local = job.cutoff < INFINITY or forecast.reach < 0.25
    pairs.linear, pairs.of_nodes, pairs.endpoints = job.linear, job.credit != EDGES, job.credit == ALL_NODES
    cdef Status status = contract(csr, pairs.bound, csr.directed and job.cutoff == INFINITY and not job.linear,
                                  &budget, &contraction)
    if status == OK and contraction.complete and not arrange(csr, &contraction, pairs.bound, &pairs.hierarchy):
        status = NO_MEMORY
    release_contraction(&contraction)
    if status != OK or not contraction.complete or pairs.hierarchy.height > FREE_HEIGHT + csr.n // 4:
        return status
    set_resolution(csr, pairs)
    status = count_paths(&pairs.hierarchy, csr, job.stopping)
    if status != OK or pairs.hierarchy.most_paths > (1 if pairs.forbids_ties else 1e280):  # or near a double's range
        return status
    chosen[0] = list_pairs(pairs, csr.directed, job.source_weight, job.target_weight, job.factor)
    atomic_fetch_add(&chosen_so_far, chosen[0])
    return OK if chosen[0] else NO_MEMORY
