# Types and tiny helpers that every kernel shares.
from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.stdlib cimport calloc, realloc


# Read one only with `atomic_load`: clang rejects the cast with which Cython would turn it into a Python int.
cdef extern from "<stdatomic.h>" nogil:
    ctypedef long long atomic_llong
    long long atomic_load(atomic_llong* value)
    void atomic_store(atomic_llong* value, long long new)
    long long atomic_exchange(atomic_llong* value, long long new)
    long long atomic_fetch_add(atomic_llong* value, long long step)
    bint atomic_compare_exchange_weak(atomic_llong* value, long long* expected, long long new)


# What a function without the GIL returns; `ThreadPool.check` turns it into an exception.
cdef enum Status:
    OK = 0
    STOPPED = 1
    NO_MEMORY = 2
    LENGTH_TOO_SMALL = 3  # a length is lost in the rounding of a distance


cdef struct Arc:
    int32_t to
    int32_t edge


cdef inline void* allocate(size_t count, size_t size) except NULL nogil:
    """Zeroed memory, or MemoryError."""
    cdef void* memory = calloc(count + 1, size)
    if memory == NULL:
        with gil:
            raise MemoryError(f"cannot allocate {count * size:,} bytes")
    return memory


cdef inline bint reserve(void* pointer, int64_t* capacity, int64_t wanted, size_t size) noexcept nogil:
    """Let the array whose pointer is stored at `pointer` hold `wanted` items. On failure it stays as it was."""
    if wanted <= capacity[0]:
        return True
    wanted = max(wanted, capacity[0] + capacity[0] // 2)
    cdef void* grown = realloc((<void**>pointer)[0], wanted * size)
    if grown == NULL:
        return False
    (<void**>pointer)[0] = grown
    capacity[0] = wanted
    return True


cdef inline uint64_t mix(uint64_t bits) noexcept nogil:
    """The finalizer of SplitMix64 (Steele, Lea and Flood 2014): every input bit moves every output bit."""
    bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9ULL
    bits = (bits ^ (bits >> 27)) * 0x94d049bb133111ebULL
    return bits ^ (bits >> 31)


cdef inline uint64_t random_stream(uint64_t seed, uint64_t item) noexcept nogil:
    """The state of a generator that belongs to one item of work, whichever thread takes it."""
    return mix(seed ^ mix(item + 1))


cdef inline uint64_t random_bits(uint64_t* state) noexcept nogil:
    state[0] += 0x9e3779b97f4a7c15ULL
    return mix(state[0])


cdef inline double random_unit(uint64_t* state) noexcept nogil:
    return (random_bits(state) >> 11) * (1.0 / 9007199254740992.0)


cdef inline int32_t random_below(uint64_t* state, int32_t bound) noexcept nogil:
    return <int32_t>(random_unit(state) * bound)
