/* Eight doubles, in as many SIMD registers as the instruction set of the build needs. Every operation rounds each lane
 * as a scalar one would, and `vec_total` adds in one order, so all forms agree bit for bit. Memory is aligned to 64
 * bytes.
 *
 * vec_min(a, b)          b in the lanes where a is NaN
 * vec_where_le(a, b, x)  x in the lanes where a <= b, and 0 in the others
 * vec_any_lt(a, b)       not 0 if a < b in some lane */
#ifndef GNFAST_VECTORS_H
#define GNFAST_VECTORS_H

#if defined(_MSC_VER)
#include <intrin.h>
#define VEC_INLINE static __forceinline
VEC_INLINE int lowest_bit(unsigned long bits) { unsigned long bit; _BitScanForward(&bit, bits); return (int)bit; }
#else
#define VEC_INLINE static inline __attribute__((always_inline))
#define lowest_bit __builtin_ctz
#endif

/* The register, its operations, and EACH, which applies a statement to the registers of a vector. FOLD combines the
 * lanes of a vector: i with i + 4, then with i + 2, then with i + 1. */
#define FOLD_2(op, two) _mm_cvtsd_f64(_mm_##op##_sd(two, _mm_unpackhi_pd(two, two)))
#define FOLD_4(op, four) FOLD_2(op, _mm_##op##_pd(_mm256_castpd256_pd128(four), _mm256_extractf128_pd(four, 1)))

#if defined(GNFAST_AVX512)
#include <immintrin.h>
typedef struct { __m512d r[1]; } Vec;
#define EACH(apply) apply(0)
#define REG(op) _mm512_##op##_pd
#define REG_WHERE_LE(a, b, x) _mm512_maskz_mov_pd(_mm512_cmp_pd_mask(a, b, _CMP_LE_OQ), x)
#define REG_ANY_LT(a, b) _mm512_cmp_pd_mask(a, b, _CMP_LT_OQ)
#define FOLD(op, r) FOLD_4(op, _mm256_##op##_pd(_mm512_castpd512_pd256(r[0]), _mm512_extractf64x4_pd(r[0], 1)))

#elif defined(GNFAST_AVX2)
#include <immintrin.h>
typedef struct { __m256d r[2]; } Vec;
#define EACH(apply) apply(0) apply(1)
#define REG(op) _mm256_##op##_pd
#define REG_WHERE_LE(a, b, x) _mm256_and_pd(_mm256_cmp_pd(a, b, _CMP_LE_OQ), x)
#define REG_ANY_LT(a, b) _mm256_movemask_pd(_mm256_cmp_pd(a, b, _CMP_LT_OQ))
#define FOLD(op, r) FOLD_4(op, REG(op)(r[0], r[1]))

#elif defined(__SSE2__) || (defined(_M_X64) && !defined(_M_ARM64EC))
#include <emmintrin.h>
typedef struct { __m128d r[4]; } Vec;
#define EACH(apply) apply(0) apply(1) apply(2) apply(3)
#define REG(op) _mm_##op##_pd
#define REG_WHERE_LE(a, b, x) _mm_and_pd(_mm_cmple_pd(a, b), x)
#define REG_ANY_LT(a, b) _mm_movemask_pd(_mm_cmplt_pd(a, b))
#define FOLD(op, r) FOLD_2(op, REG(op)(REG(op)(r[0], r[2]), REG(op)(r[1], r[3])))

#elif defined(__aarch64__) || defined(_M_ARM64)
#include <arm_neon.h>
typedef struct { float64x2_t r[4]; } Vec;
#define EACH(apply) apply(0) apply(1) apply(2) apply(3)
#define REG(op) neon_##op
#define neon_load vld1q_f64
#define neon_store vst1q_f64
#define neon_set1 vdupq_n_f64
#define neon_add vaddq_f64
#define neon_sub vsubq_f64
#define neon_mul vmulq_f64
#define neon_div vdivq_f64
#define neon_min vminnmq_f64
#define neon_max vmaxq_f64
#define REG_WHERE_LE(a, b, x) vreinterpretq_f64_u64(vandq_u64(vcleq_f64(a, b), vreinterpretq_u64_f64(x)))
#define REG_ANY_LT(a, b) (vmaxvq_u32(vreinterpretq_u32_u64(vcltq_f64(a, b))) != 0)
#define FOLD(op, r) v##op##vq_f64(REG(op)(REG(op)(r[0], r[2]), REG(op)(r[1], r[3])))

#else
typedef struct { double r[8]; } Vec;
#define EACH(apply) apply(0) apply(1) apply(2) apply(3) apply(4) apply(5) apply(6) apply(7)
#define REG(op) scalar_##op
VEC_INLINE double scalar_load(const double *from) { return *from; }
VEC_INLINE void scalar_store(double *to, double a) { *to = a; }
VEC_INLINE double scalar_set1(double a) { return a; }
VEC_INLINE double scalar_add(double a, double b) { return a + b; }
VEC_INLINE double scalar_sub(double a, double b) { return a - b; }
VEC_INLINE double scalar_mul(double a, double b) { return a * b; }
VEC_INLINE double scalar_div(double a, double b) { return a / b; }
VEC_INLINE double scalar_min(double a, double b) { return a < b ? a : b; }
VEC_INLINE double scalar_max(double a, double b) { return a > b ? a : b; }
#define REG_WHERE_LE(a, b, x) (a <= b ? x : 0)
#define REG_ANY_LT(a, b) (a < b)
#define FOLD_PAIRS(op, r, i) REG(op)(REG(op)(r[i], r[i + 4]), REG(op)(r[i + 2], r[i + 6]))
#define FOLD(op, r) REG(op)(FOLD_PAIRS(op, r, 0), FOLD_PAIRS(op, r, 1))
#endif

#define LANE(i) (i * (int)(sizeof(a.r[0]) / sizeof(double)))
#define EACH_LOAD(i) a.r[i] = REG(load)(from + LANE(i));
#define EACH_STORE(i) REG(store)(to + LANE(i), a.r[i]);
#define EACH_SET(i) a.r[i] = REG(set1)(value);
#define EACH_ADD(i) a.r[i] = REG(add)(a.r[i], b.r[i]);
#define EACH_SUB(i) a.r[i] = REG(sub)(a.r[i], b.r[i]);
#define EACH_MUL(i) a.r[i] = REG(mul)(a.r[i], b.r[i]);
#define EACH_DIV(i) a.r[i] = REG(div)(a.r[i], b.r[i]);
#define EACH_MIN(i) a.r[i] = REG(min)(a.r[i], b.r[i]);
#define EACH_MAX(i) a.r[i] = REG(max)(a.r[i], b.r[i]);
#define EACH_WHERE_LE(i) x.r[i] = REG_WHERE_LE(a.r[i], b.r[i], x.r[i]);
#define EACH_ANY_LT(i) any |= REG_ANY_LT(a.r[i], b.r[i]);

VEC_INLINE Vec vec_load(const double *from) { Vec a; EACH(EACH_LOAD) return a; }
VEC_INLINE void vec_store(double *to, Vec a) { EACH(EACH_STORE) }
VEC_INLINE Vec vec_set(double value) { Vec a; EACH(EACH_SET) return a; }
VEC_INLINE Vec vec_add(Vec a, Vec b) { EACH(EACH_ADD) return a; }
VEC_INLINE Vec vec_sub(Vec a, Vec b) { EACH(EACH_SUB) return a; }
VEC_INLINE Vec vec_mul(Vec a, Vec b) { EACH(EACH_MUL) return a; }
VEC_INLINE Vec vec_div(Vec a, Vec b) { EACH(EACH_DIV) return a; }
VEC_INLINE Vec vec_min(Vec a, Vec b) { EACH(EACH_MIN) return a; }
VEC_INLINE Vec vec_max(Vec a, Vec b) { EACH(EACH_MAX) return a; }
VEC_INLINE Vec vec_where_le(Vec a, Vec b, Vec x) { EACH(EACH_WHERE_LE) return x; }
VEC_INLINE int vec_any_lt(Vec a, Vec b) { int any = 0; EACH(EACH_ANY_LT) return any; }
VEC_INLINE double vec_total(Vec a) { return FOLD(add, a.r); }
VEC_INLINE double vec_least(Vec a) { return FOLD(min, a.r); }
VEC_INLINE double vec_most(Vec a) { return FOLD(max, a.r); }
#endif
