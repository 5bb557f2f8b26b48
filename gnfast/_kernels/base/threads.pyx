# Idea: a parallel loop cheap enough for jobs of a few microseconds. Python lends the threads: one leads and calls
#   `run`, the others sit in `serve`, spinning for a moment after each item and then napping.
# Invariant: items are claimed in ascending order, and `run` returns only when all have ended. It never waits for a
#   thread that has claimed nothing, so a busy machine slows a loop down but cannot stall it.
# Cost: two atomic operations an item.
cimport cython
from cpython.pythread cimport (
    WAIT_LOCK, PyThread_acquire_lock, PyThread_allocate_lock, PyThread_free_lock, PyThread_release_lock,
)

from gnfast._kernels.base.common cimport (
    LENGTH_TOO_SMALL, NO_MEMORY, OK, STOPPED, atomic_compare_exchange_weak, atomic_exchange, atomic_fetch_add,
    atomic_store,
)

from _thread import allocate_lock, start_new_thread

from gnfast._utils.errors import GraphError


cdef extern from "pythread.h" nogil:
    int PyThread_acquire_lock_timed(PyThread_type_lock lock, long long microseconds, int interruptible)

cdef extern from "base/cpu.h" nogil:
    void cpu_relax()
    int cpu_current_core()
    void cpu_leave_core(int core)

cdef enum:
    SPINS_BEFORE_NAP = 16000
    SPINS_BETWEEN_LOOKS = 1024  # at which core the thread is on
    LONGEST_NAP_MICROSECONDS = 1000


class Stopped(Exception):
    """Unwinds the leading thread after `ThreadPool.stop`. The caller never sees it."""


@cython.final
cdef class Thread:
    """Runs `work` at once. `threading.Thread` waits for its start: slowly, and for ever if it finds no memory."""

    cdef object work, value, error, running
    cdef bint ended

    def __init__(self, work):
        self.work, self.running = work, allocate_lock()
        self.running.acquire()
        try:
            start_new_thread(self._live, (self.running.release,))
        except RuntimeError as error:
            raise MemoryError(f"cannot start a thread: {error}") from error

    def _live(self, release):
        try:
            self.value = self.work()
        except BaseException as error:
            self.error = error
        finally:
            self.work, self.ended = None, True
            release()

    def join(self, double seconds):
        """Whether it has ended, after waiting at most so long."""
        return self.ended or self.running.acquire(True, seconds)

    def result(self):
        try:
            if self.error is not None:
                raise self.error
            return self.value
        finally:
            self.error = None  # its traceback holds this object


@cython.final
cdef class ThreadPool:
    def __cinit__(self, int size):
        self.size = size
        atomic_store(&self.leading_core, -1)
        self.alarm = PyThread_allocate_lock()
        if self.alarm == NULL:
            raise MemoryError("cannot allocate a lock")
        PyThread_acquire_lock(self.alarm, WAIT_LOCK)  # a nap is a timed wait for it; `stop` releases it

    def __dealloc__(self):
        if self.alarm != NULL:
            PyThread_free_lock(self.alarm)

    def stop(self):
        """Make running kernels return STOPPED, and send the serving threads home."""
        if not atomic_exchange(&self.stopping, 1):
            PyThread_release_lock(self.alarm)

    def raise_if_stopped(self):
        """For Python code on the leading thread, between kernels."""
        self.check(OK)

    def lead(self, work):
        """Call `work` with this pool, on the thread that will call `run`."""
        atomic_store(&self.leading_core, cpu_current_core())
        return work(self)

    def serve(self, int worker):
        cdef int64_t spins = 0
        with nogil:
            while not self.stopped():
                if self.take(worker):
                    spins = 0
                    continue
                # Linux may start or wake a thread on the leader's core while another is idle, and leave it there
                # for longer than a small graph takes.
                if spins % SPINS_BETWEEN_LOOKS == 0 or spins >= SPINS_BEFORE_NAP:
                    cpu_leave_core(atomic_load(&self.leading_core))
                self.wait(&spins)

    cdef Status run(self, Task task, void* context, int64_t count) noexcept nogil:
        """Call `task` for each item below `count`, as worker 0. After a failure or a stop, the rest are skipped."""
        cdef int64_t spins = 0, item
        cdef Status status
        if self.size == 1 or count <= 1:
            for item in range(count):
                status = STOPPED if self.stopped() else task(context, item, 0)
                if status != OK:
                    return status
            return OK
        if atomic_load(&self.leading_core) != cpu_current_core():
            atomic_store(&self.leading_core, cpu_current_core())
        self.task, self.context, self.count = task, context, count
        atomic_store(&self.unfinished, count)
        atomic_store(&self.unclaimed, count)
        while self.take(0):
            pass
        while atomic_load(&self.unfinished):
            self.wait(&spins)
        return <Status>atomic_exchange(&self.failure, OK)

    cdef bint take(self, int worker) noexcept nogil:
        cdef long long left = atomic_load(&self.unclaimed)
        cdef Status status
        while left and not atomic_compare_exchange_weak(&self.unclaimed, &left, left - 1):
            pass
        if not left:
            return False
        # Read only after the claim, which keeps the loop from ending and the next one from starting.
        status = STOPPED if self.stopped() else self.task(self.context, self.count - left, worker)
        left = 0
        if status != OK:
            atomic_store(&self.failure, status)
            left = atomic_exchange(&self.unclaimed, 0)
        atomic_fetch_add(&self.unfinished, -1 - left)
        return True

    cdef void wait(self, int64_t* spins) noexcept nogil:
        """One turn of a waiting loop; `spins` starts at 0."""
        spins[0] += 1
        if spins[0] < SPINS_BEFORE_NAP:
            cpu_relax()
        elif PyThread_acquire_lock_timed(
            self.alarm, min(20 * (spins[0] - SPINS_BEFORE_NAP + 1), <int64_t>LONGEST_NAP_MICROSECONDS), 0
        ) == 1:
            PyThread_release_lock(self.alarm)

    cdef int check(self, Status status) except -1:
        if status == NO_MEMORY:
            raise MemoryError("not enough memory for this graph; fewer workers need less")
        if status == LENGTH_TOO_SMALL:
            raise GraphError(
                "the shortest length is under 1e-12 of a distance in the graph, too little to tell paths apart; "
                "round the lengths, or raise the smallest"
            )
        if status == STOPPED or self.stopped():
            raise Stopped
        return 0
