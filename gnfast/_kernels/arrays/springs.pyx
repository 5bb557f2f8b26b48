# Idea: a spring layout. Nodes repel with mass x mass / distance; edges, the centre of a node's group and the origin
#   attract like springs. Far nodes repel as one (Barnes and Hut 1986), from a tree of halved boxes.
# Invariant: cells are in preorder, so a walk needs no stack. Forces are read from the positions of the previous step,
#   so the result does not depend on the threads.
# Cost: O(n log n + m) a step; 140 bytes a node.
cimport cython
from libc.math cimport sqrt
from libc.stdint cimport int32_t, int64_t
from libc.stdlib cimport free

from gnfast._kernels.base.common cimport OK, STOPPED, Status, allocate
from gnfast._kernels.base.threads cimport ThreadPool

import numpy as np

cdef enum:
    LEAF = 8
    BODIES_PER_ITEM = 256

cdef double OPENING = 0.8  # a cell acts as one body when its squared size is below this share of the squared distance
cdef double SOFTENING = 1e-4
cdef double MOMENTUM = 0.7


cdef struct Body:
    double at[2]
    double mass
    int32_t node


cdef struct Cell:
    double at[2]
    double mass
    double reach  # the squared distance within which it must be opened
    int32_t first, last  # its bodies
    int32_t after  # the first cell that is not beneath it


@cython.final
cdef class Simulation:
    cdef double[:, ::1] at, force, velocity, centre
    cdef const double[::1] mass, weight
    cdef double[::1] stiffness, share
    cdef const int32_t[:, ::1] ends
    cdef const int32_t[::1] group
    cdef double gravity, cohesion
    cdef Body* bodies
    cdef Cell* cells
    cdef int32_t n, cell_count
    cdef ThreadPool pool

    def __cinit__(self, at, mass, ends, weight, group, double gravity, double cohesion, ThreadPool pool):
        """Moves `at`, the positions of at least one node, in place."""
        self.at, self.mass, self.ends, self.weight, self.group = at, mass, ends, weight, group
        self.gravity, self.cohesion, self.pool, self.n = gravity, cohesion, pool, len(at)
        self.force, self.velocity, self.centre = np.zeros_like(at), np.zeros_like(at), np.zeros((group.max() + 1, 2))
        self.share = mass / np.bincount(group, mass)[group]
        self.stiffness = np.bincount(ends.ravel(), np.repeat(weight, 2), self.n) + (gravity + cohesion) * mass
        self.bodies = <Body*>allocate(self.n, sizeof(Body))
        self.cells = <Cell*>allocate(2 * <size_t>self.n, sizeof(Cell))
        cdef int32_t i
        for i in range(self.n):
            self.bodies[i].node, self.bodies[i].mass = i, self.mass[i]

    def __dealloc__(self):
        free(self.bodies)
        free(self.cells)

    cdef void divide(self, int32_t first, int32_t last) noexcept nogil:
        cdef Cell* cell = &self.cells[self.cell_count]
        cdef double low[2]
        cdef double high[2]
        cdef int32_t i, axis, middle = first
        self.cell_count += 1
        cell.first, cell.last, cell.mass = first, last, 0
        for i in range(first, last):
            cell.mass += self.bodies[i].mass
        for axis in range(2):
            low[axis] = high[axis] = self.bodies[first].at[axis]
            cell.at[axis] = 0
            for i in range(first, last):
                low[axis] = min(low[axis], self.bodies[i].at[axis])
                high[axis] = max(high[axis], self.bodies[i].at[axis])
                cell.at[axis] += self.bodies[i].at[axis] * self.bodies[i].mass
            cell.at[axis] /= cell.mass
        axis = high[1] - low[1] > high[0] - low[0]
        cell.reach = (high[axis] - low[axis]) ** 2 / OPENING
        if last - first > LEAF and cell.reach > SOFTENING and not self.pool.stopped():
            for i in range(first, last):
                if 2 * self.bodies[i].at[axis] < low[axis] + high[axis]:
                    self.bodies[i], self.bodies[middle] = self.bodies[middle], self.bodies[i]
                    middle += 1
            self.divide(first, middle)
            self.divide(middle, last)
        cell.after = self.cell_count

    cdef void repel(self, const Body* body) noexcept nogil:
        cdef double x = 0, y = 0, dx, dy, push
        cdef int32_t place = 0, i
        cdef const Cell* cell
        while place < self.cell_count:
            cell = &self.cells[place]
            dx, dy = body.at[0] - cell.at[0], body.at[1] - cell.at[1]
            if dx * dx + dy * dy > cell.reach:
                push = cell.mass / (dx * dx + dy * dy + SOFTENING)
                x, y, place = x + push * dx, y + push * dy, cell.after
                continue
            place += 1
            if cell.after == place:
                for i in range(cell.first, min(cell.last, cell.first + LEAF)):
                    dx, dy = body.at[0] - self.bodies[i].at[0], body.at[1] - self.bodies[i].at[1]
                    push = self.bodies[i].mass / (dx * dx + dy * dy + SOFTENING)
                    x, y = x + push * dx, y + push * dy
        self.force[body.node, 0], self.force[body.node, 1] = x * body.mass, y * body.mass

    cdef Status step(self, double limit) noexcept nogil:
        cdef int32_t i, u, v, axis
        cdef double pull, speed
        self.centre[:, :] = 0
        for i in range(self.n):
            for axis in range(2):
                self.bodies[i].at[axis] = self.at[self.bodies[i].node, axis]
                self.centre[self.group[i], axis] += self.share[i] * self.at[i, axis]
        self.cell_count = 0
        self.divide(0, self.n)
        if self.pool.run(repel_item, <void*>self, (self.n + BODIES_PER_ITEM - 1) // BODIES_PER_ITEM) != OK:
            return STOPPED
        for i in range(self.ends.shape[0]):
            u, v = self.ends[i, 0], self.ends[i, 1]
            for axis in range(2):
                pull = self.weight[i] * (self.at[v, axis] - self.at[u, axis])
                self.force[u, axis] += pull
                self.force[v, axis] -= pull
            if i & 0xffff == 0 and self.pool.stopped():
                return STOPPED
        for i in range(self.n):
            for axis in range(2):
                pull = self.cohesion * (self.centre[self.group[i], axis] - self.at[i, axis])
                pull = self.force[i, axis] + self.mass[i] * (pull - self.gravity * self.at[i, axis])
                self.velocity[i, axis] = MOMENTUM * self.velocity[i, axis] + 0.5 * pull / self.stiffness[i]
            speed = sqrt(self.velocity[i, 0] ** 2 + self.velocity[i, 1] ** 2)
            for axis in range(2):
                if speed > limit:
                    self.velocity[i, axis] *= limit / speed
                self.at[i, axis] += self.velocity[i, axis]
        return OK

    def cool(self, const double[::1] limits, double fraction):
        """Take a step for each of `limits`, in which no node moves further. The steps are a `fraction` of all work."""
        cdef Status status = OK
        cdef Py_ssize_t i
        with nogil:
            for i in range(limits.shape[0]):
                if status == OK:
                    status = self.step(limits[i])
                    self.pool.fraction += fraction / limits.shape[0]
        self.pool.check(status)


cdef Status repel_item(void* context, int64_t item, int worker) noexcept nogil:
    cdef int64_t i
    for i in range(item * BODIES_PER_ITEM, min((item + 1) * BODIES_PER_ITEM, <int64_t>(<Simulation>context).n)):
        (<Simulation>context).repel(&(<Simulation>context).bodies[i])
    return OK
