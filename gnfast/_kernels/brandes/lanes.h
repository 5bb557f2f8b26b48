/* Operations on a row of `width` doubles (8, 16 or 32), one lane a source. Rows are aligned to 64 bytes, and bit i
 * of `mask` selects lane i. The build chooses the form. All forms add in one order, so they agree bit for
 * bit. `width` is a constant at every call, and the loops unroll. */
#ifndef GNFAST_LANES_H
#define GNFAST_LANES_H
#include <stdint.h>

#if defined(_MSC_VER)
#include <intrin.h>
#define LANES_INLINE static __forceinline
#else
#define LANES_INLINE static inline __attribute__((always_inline))
#endif

LANES_INLINE void lanes_prefetch(int width, const double *row) {
#if defined(__GNUC__)
    for (int i = 0; i < width; i += 8) __builtin_prefetch(row + i);
#endif
}

/* lanes_add:    sum += row                                       in the masked lanes
 * lanes_divide: sum += factor * weights / divisor                in the masked lanes
 * lanes_flow:   sum += row, and returns the total of row * paths in the masked lanes */

#define LANES_NIBBLE(on, i) {(i) & 1 ? on : 0, (i) & 2 ? on : 0, (i) & 4 ? on : 0, (i) & 8 ? on : 0}
#define LANES_NIBBLES4(on, i) LANES_NIBBLE(on, i), LANES_NIBBLE(on, i + 1), LANES_NIBBLE(on, i + 2), LANES_NIBBLE(on, i + 3)
#define LANES_NIBBLES(on) {LANES_NIBBLES4(on, 0), LANES_NIBBLES4(on, 4), LANES_NIBBLES4(on, 8), LANES_NIBBLES4(on, 12)}

#if defined(GNFAST_AVX512)
#include <immintrin.h>

LANES_INLINE void lanes_clear(int width, double *row) {
    for (int i = 0; i < width; i += 8) _mm512_store_pd(row + i, _mm512_setzero_pd());
}

LANES_INLINE void lanes_add(int width, double *sum, const double *row, uint32_t mask) {
    for (int i = 0; i < width; i += 8) {
        __m512d old = _mm512_load_pd(sum + i);
        _mm512_store_pd(sum + i, _mm512_mask_add_pd(old, (__mmask8)(mask >> i), old, _mm512_load_pd(row + i)));
    }
}

LANES_INLINE void lanes_divide(int width, double *sum, double factor, const double *weights, const double *divisor,
                               uint32_t mask) {
    for (int i = 0; i < width; i += 8) {
        __m512d dividend = _mm512_mul_pd(_mm512_set1_pd(factor), _mm512_loadu_pd(weights + i));
        __m512d quotient = _mm512_maskz_div_pd((__mmask8)(mask >> i), dividend, _mm512_load_pd(divisor + i));
        _mm512_store_pd(sum + i, _mm512_add_pd(_mm512_load_pd(sum + i), quotient));
    }
}

LANES_INLINE double lanes_flow(int width, double *sum, const double *row, const double *paths, uint32_t mask) {
    __m512d flow = _mm512_setzero_pd();
    for (int i = 0; i < width; i += 8) {
        __m512d part = _mm512_maskz_load_pd((__mmask8)(mask >> i), row + i);
        __m512d product = _mm512_mul_pd(part, _mm512_load_pd(paths + i));
        _mm512_store_pd(sum + i, _mm512_add_pd(part, _mm512_load_pd(sum + i)));
        flow = i ? _mm512_add_pd(flow, product) : product;
    }
    __m256d four = _mm256_add_pd(_mm512_castpd512_pd256(flow), _mm512_extractf64x4_pd(flow, 1));
    __m128d two = _mm_add_pd(_mm256_castpd256_pd128(four), _mm256_extractf128_pd(four, 1));
    return _mm_cvtsd_f64(_mm_add_sd(two, _mm_unpackhi_pd(two, two)));
}

#elif defined(GNFAST_AVX2)
#include <immintrin.h>

static const _Alignas(64) int64_t lanes_on[16][4] = LANES_NIBBLES(-1);

LANES_INLINE __m256d lanes_select(__m256d values, uint32_t mask) {
    return _mm256_and_pd(values, _mm256_castsi256_pd(_mm256_load_si256((const __m256i *)lanes_on[mask & 15])));
}

/* Lanes i to i + 3 of a row, with 0 outside the mask. A shift puts each lane's bit where the load looks for it. */
LANES_INLINE __m256d lanes_load(const double *row, uint32_t mask, int i) {
    __m256i shifts = _mm256_setr_epi64x(31 - i, 30 - i, 29 - i, 28 - i);
    return _mm256_maskload_pd(row + i, _mm256_sllv_epi64(_mm256_set1_epi32((int)mask), shifts));
}

LANES_INLINE void lanes_clear(int width, double *row) {
    for (int i = 0; i < width; i += 4) _mm256_store_pd(row + i, _mm256_setzero_pd());
}

LANES_INLINE void lanes_add(int width, double *sum, const double *row, uint32_t mask) {
    for (int i = 0; i < width; i += 4) {
        __m256d part = lanes_load(row, mask, i);
        _mm256_store_pd(sum + i, _mm256_add_pd(part, _mm256_load_pd(sum + i)));
    }
}

LANES_INLINE void lanes_divide(int width, double *sum, double factor, const double *weights, const double *divisor,
                               uint32_t mask) {
    for (int i = 0; i < width; i += 4) {
        __m256d dividend = _mm256_mul_pd(_mm256_set1_pd(factor), _mm256_loadu_pd(weights + i));
        __m256d quotient = lanes_select(_mm256_div_pd(dividend, _mm256_load_pd(divisor + i)), mask >> i);
        _mm256_store_pd(sum + i, _mm256_add_pd(quotient, _mm256_load_pd(sum + i)));
    }
}

LANES_INLINE double lanes_flow(int width, double *sum, const double *row, const double *paths, uint32_t mask) {
    __m256d flow[2] = {_mm256_setzero_pd(), _mm256_setzero_pd()};
    for (int i = 0; i < width; i += 4) {
        __m256d part = lanes_load(row, mask, i);
        __m256d product = _mm256_mul_pd(part, _mm256_load_pd(paths + i));
        _mm256_store_pd(sum + i, _mm256_add_pd(part, _mm256_load_pd(sum + i)));
        flow[i / 4 % 2] = i >= 8 ? _mm256_add_pd(flow[i / 4 % 2], product) : product;
    }
    __m256d four = _mm256_add_pd(flow[0], flow[1]);
    __m128d two = _mm_add_pd(_mm256_castpd256_pd128(four), _mm256_extractf128_pd(four, 1));
    return _mm_cvtsd_f64(_mm_add_sd(two, _mm_unpackhi_pd(two, two)));
}

#elif defined(__aarch64__)
/* The portable kernel on ARM, where GCC leaves most of the plain loops below scalar. */
#include <arm_neon.h>

static const uint64_t lanes_on[4][2] = {{0, 0}, {UINT64_MAX, 0}, {0, UINT64_MAX}, {UINT64_MAX, UINT64_MAX}};

LANES_INLINE float64x2_t lanes_select(float64x2_t values, uint32_t mask) {
    return vreinterpretq_f64_u64(vandq_u64(vreinterpretq_u64_f64(values), vld1q_u64(lanes_on[mask & 3])));
}

LANES_INLINE void lanes_clear(int width, double *row) {
    for (int i = 0; i < width; i += 2) vst1q_f64(row + i, vdupq_n_f64(0));
}

LANES_INLINE void lanes_add(int width, double *sum, const double *row, uint32_t mask) {
    for (int i = 0; i < width; i += 2)
        vst1q_f64(sum + i, vaddq_f64(lanes_select(vld1q_f64(row + i), mask >> i), vld1q_f64(sum + i)));
}

LANES_INLINE void lanes_divide(int width, double *sum, double factor, const double *weights, const double *divisor,
                               uint32_t mask) {
    for (int i = 0; i < width; i += 2) {
        float64x2_t quotient = vdivq_f64(vmulq_n_f64(vld1q_f64(weights + i), factor), vld1q_f64(divisor + i));
        vst1q_f64(sum + i, vaddq_f64(lanes_select(quotient, mask >> i), vld1q_f64(sum + i)));
    }
}

LANES_INLINE double lanes_flow(int width, double *sum, const double *row, const double *paths, uint32_t mask) {
    float64x2_t flow[4];
    for (int i = 0; i < width; i += 2) {
        float64x2_t part = lanes_select(vld1q_f64(row + i), mask >> i);
        float64x2_t product = vmulq_f64(part, vld1q_f64(paths + i));
        vst1q_f64(sum + i, vaddq_f64(part, vld1q_f64(sum + i)));
        flow[i / 2 % 4] = i >= 8 ? vaddq_f64(flow[i / 2 % 4], product) : product;
    }
    return vaddvq_f64(vaddq_f64(vaddq_f64(flow[0], flow[2]), vaddq_f64(flow[1], flow[3])));
}

#else
/* Multiplying by 0 or 1 lets compilers vectorize these for any CPU. It turns an infinite path count into NaN in
 * lanes outside the mask, which is harmless: the sweep discards a batch with either. */
static const double lanes_on[16][4] = LANES_NIBBLES(1);

LANES_INLINE void lanes_clear(int width, double *row) {
    for (int i = 0; i < width; i++) row[i] = 0;
}

LANES_INLINE void lanes_add(int width, double *__restrict sum, const double *__restrict row, uint32_t mask) {
    for (int i = 0; i < width; i += 4)
        for (int j = 0; j < 4; j++) sum[i + j] += row[i + j] * lanes_on[mask >> i & 15][j];
}

LANES_INLINE void lanes_divide(int width, double *__restrict sum, double factor, const double *__restrict weights,
                               const double *__restrict divisor, uint32_t mask) {
    for (int i = 0; i < width; i += 4)
        for (int j = 0; j < 4; j++) {
            double on = lanes_on[mask >> i & 15][j];
            sum[i + j] += factor * weights[i + j] * on / (divisor[i + j] + (1 - on));
        }
}

LANES_INLINE double lanes_flow(int width, double *__restrict sum, const double *__restrict row,
                               const double *__restrict paths, uint32_t mask) {
    double flow[8] = {0};
    for (int i = 0; i < width; i += 4)
        for (int j = 0; j < 4; j++) {
            double part = row[i + j] * lanes_on[mask >> i & 15][j];
            sum[i + j] += part;
            flow[i % 8 + j] += part * paths[i + j];
        }
    return ((flow[0] + flow[4]) + (flow[2] + flow[6])) + ((flow[1] + flow[5]) + (flow[3] + flow[7]));
}

#endif
#endif
