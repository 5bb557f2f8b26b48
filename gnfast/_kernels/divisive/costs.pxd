# Idea: a model of what sampling and the exact method cost, and an account of the difference. It counts work and never
#   reads the clock, so that a seed always gives one result. Costs are in nanoseconds of the machine that the model
#   was fitted on; only their ratios matter.
# Invariant: sampling stakes at most a small part of one exact pass, half of the most that it has saved, and a small
#   part of what the exact method has cost since sampling last gave up. So it never loses much, and it returns to a
#   component once the run has proved long enough to pay for the sample.
from libc.math cimport INFINITY, pow
from libc.stdint cimport int32_t, int64_t

from gnfast._kernels.brandes.blocks cimport Component, block_csr
from gnfast._kernels.base.csr cimport CSR, degree

cdef enum:
    ARC_COST = 4
    ARC_COST_WITH_LENGTHS = 25
    DRAW_COST = 1000
    SURVEY_COST = 60  # an edge
    RISK_PERCENT = 15
    STAKE_PERCENT = 10


# A sampled component, and what the exact method would cost there.
cdef struct Part:
    int32_t n
    int32_t m
    double reach  # a guess at the share of the pairs that lie within the cutoff
    int32_t block_size  # of the largest block
    double sweep_cost  # of one of its sources
    double pass_cost
    bint leaving  # for the exact method, at the next survey


cdef struct Account:
    double spent  # on sampling
    int64_t draws
    double draw_cost  # lately
    double avoided  # of the exact method's updates
    double most_saved
    double lately_saved  # by redrawing in place of updating; it stays below a pass, so old savings hide no loss
    double pass_cost  # of all sampled components
    double side_share  # of a block's nodes that an update would search from, as lately measured
    double measured_at  # the value of `spent` then
    double price  # of the next attempt, once sampling has given up


cdef inline Account new_account() noexcept nogil:
    return Account(spent=0, draws=0, draw_cost=DRAW_COST, avoided=0, most_saved=0, lately_saved=0, pass_cost=0,
                   side_share=0.25, measured_at=-INFINITY, price=INFINITY)


cdef inline double sweep_cost(const CSR* csr) noexcept nogil:
    """Of one source of the exact method."""
    return 100.0 * csr.n + 12.0 * csr.m if csr.length != NULL else 8.0 * csr.n + 0.3 * csr.m


cdef inline double guess_reach(CSR csr, double cutoff) noexcept nogil:
    """The share of the nodes in a ball, if the graph branched like a tree with its degrees."""
    cdef double squares = 0, total_length = 0 if csr.length != NULL else csr.m
    cdef int32_t i
    for i in range(csr.n):
        squares += <double>degree(&csr, i) * degree(&csr, i)
    if csr.length != NULL:
        for i in range(csr.m):
            total_length += csr.length[i]
    cdef double hops = cutoff / total_length * csr.m, branching = max(1.0, squares / (2.0 * csr.m) - 1)
    return min(1.0, 2.0 * csr.m / csr.n * max(hops, pow(branching, hops - 1)) / csr.n)


cdef inline Part describe(const Component* component, double cutoff) noexcept nogil:
    cdef double reach = 1 if cutoff == INFINITY else guess_reach(block_csr(component, 0), cutoff)
    cdef Part part = Part(component.n, component.m, reach, 0, 0, 0, False)
    cdef CSR csr
    cdef int32_t block
    cdef double cost
    for block in range(component.blocks):
        csr = block_csr(component, block)
        cost = sweep_cost(&csr)
        part.pass_cost += cost * csr.n
        if csr.n > max(part.block_size, 2):
            part.block_size, part.sweep_cost = csr.n, cost
    return part


cdef inline double update_cost(const Account* account, const Part* part) noexcept nogil:
    return (account.side_share * part.block_size + 8) * part.sweep_cost


cdef inline bint is_worth_sampling(const Account* account, const Part* part, int32_t support) noexcept nogil:
    """Whether a removal should cost a quarter of a typical update, or less. Exact answers are worth that much."""
    cdef double draw_cost = max(<double>DRAW_COST, min(account.draw_cost, 0.4 * part.sweep_cost))
    cdef double update = part.block_size * part.reach / 4 * part.sweep_cost * part.reach
    if RISK_PERCENT / 100.0 * part.pass_cost * part.reach < SURVEY_COST * <double>part.m:
        return False
    return 4 * support * draw_cost < update * part.reach


cdef inline double book_draws(Account* account, int64_t draws, double arcs, bint lengths) noexcept nogil:
    """Take in the totals so far, and return what was spent since the last time."""
    cdef double spent = DRAW_COST * <double>draws + arcs * (ARC_COST_WITH_LENGTHS if lengths else ARC_COST)
    cdef double cost = spent - account.spent, memory = min(account.draws, <int64_t>512)
    if draws > account.draws:
        account.draw_cost = (memory * account.draw_cost + cost) / (memory + draws - account.draws)
    account.spent, account.draws = spent, draws
    return cost


cdef inline double allowance(const Account* account, double share_in_range) noexcept nogil:
    """What may still be spent on a larger sample."""
    cdef double risk = RISK_PERCENT / 100.0 * account.pass_cost * share_in_range
    return account.avoided - account.spent - account.most_saved / 2 + risk


cdef inline void book_removal(Account* account, double update, double redraws) noexcept nogil:
    account.avoided += update
    account.most_saved = max(account.most_saved, account.avoided - account.spent)
    account.lately_saved = min(account.lately_saved + update - redraws, account.pass_cost)


cdef inline bint is_losing(const Account* account) noexcept nogil:
    return account.lately_saved < -RISK_PERCENT / 300.0 * account.pass_cost


cdef inline void give_up(Account* account, double sample_size) noexcept nogil:
    """Price the next attempt: twice the sample, an exact pass in case it fails too, and more than the last one."""
    cdef double last = account.price if account.price < INFINITY else 0
    account.price = max(2 * sample_size * account.draw_cost + account.pass_cost, 2 * last)
    account.lately_saved = 0


cdef inline bint can_try_again(const Account* account, double exact_work) noexcept nogil:
    return STAKE_PERCENT / 100.0 * exact_work >= account.price


cdef inline void stake(Account* account) noexcept nogil:
    account.avoided, account.most_saved = account.spent + account.price - account.pass_cost, 0
