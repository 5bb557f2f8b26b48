/* What the CPU and the operating system support, the hint for a busy wait, and which core a thread is on. */
#ifndef GNFAST_CPU_H
#define GNFAST_CPU_H

#if defined(_M_X64) && !defined(_M_ARM64EC)
#include <intrin.h>

static inline int cpu_has(unsigned leaf7_bits, unsigned saved_registers) {
    int info[4];
    __cpuid(info, 0);
    if (info[0] < 7) return 0;
    __cpuid(info, 1);
    if (!(info[2] >> 27 & 1) || (_xgetbv(0) & saved_registers) != saved_registers) return 0;
    __cpuidex(info, 7, 0);
    return ((unsigned)info[1] & leaf7_bits) == leaf7_bits;
}
/* BMI1, AVX2 and BMI2; then AVX-512 F, DQ, CD, BW and VL, all of which /arch:AVX512 may use. */
static inline int cpu_has_avx2(void) { return cpu_has(1u << 3 | 1u << 5 | 1u << 8, 0x06); }
static inline int cpu_has_avx512(void) { return cpu_has_avx2() && cpu_has(3u << 16 | 1u << 28 | 3u << 30, 0xe6); }
static inline void cpu_relax(void) { _mm_pause(); }

#elif defined(__x86_64__)

static inline int cpu_has_avx2(void) {
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi") && __builtin_cpu_supports("bmi2");
}
static inline int cpu_has_avx512(void) {
    return cpu_has_avx2() && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
           __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vl");
}
static inline void cpu_relax(void) { __builtin_ia32_pause(); }

#else

static inline int cpu_has_avx2(void) { return 0; }
static inline int cpu_has_avx512(void) { return 0; }

/* On most ARM cores YIELD does nothing, while ISB waits about as long as x86's PAUSE. */
#if defined(_M_ARM64) || defined(_M_ARM64EC)
#include <intrin.h>
static inline void cpu_relax(void) { __isb(_ARM64_BARRIER_SY); }
#elif defined(__aarch64__)
static inline void cpu_relax(void) { __asm__ __volatile__("isb" ::: "memory"); }
#else
static inline void cpu_relax(void) {}
#endif

#endif

#if defined(__linux__)
#include <sched.h>

static inline int cpu_current_core(void) { return sched_getcpu(); }

/* If the calling thread is on this core, move it to another that it may use. It stays free to come back. */
static inline void cpu_leave_core(int core) {
    cpu_set_t allowed, others;
    if (core < 0 || core != sched_getcpu() || sched_getaffinity(0, sizeof allowed, &allowed)) return;
    others = allowed;
    CPU_CLR(core, &others);
    if (CPU_COUNT(&others) && !sched_setaffinity(0, sizeof others, &others))
        sched_setaffinity(0, sizeof allowed, &allowed);
}

#else

static inline int cpu_current_core(void) { return -1; }
static inline void cpu_leave_core(int core) { (void)core; }

#endif
#endif
