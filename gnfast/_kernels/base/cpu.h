/* What the CPU and the operating system support, and the hint for a busy wait. */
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
#endif
