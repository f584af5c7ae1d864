/* The vector loops of the first-order LP solvers, in single precision. Their bounds are recomputed
 * in double precision, so these only have to be fast. A KERNEL's length is a multiple of eight. */
#ifndef CARDCUT_LP_KERNELS_H
#define CARDCUT_LP_KERNELS_H

#include <math.h>

#include "kernels.h"

#define EIGHT for (int lane = 0; lane < 8; lane++)
#define TOTAL_OF_EIGHT(x) (((x[0] + x[4]) + (x[2] + x[6])) + ((x[1] + x[5]) + (x[3] + x[7])))

/* out = matrix * vector, for rows that are interleaved in slices of eight */
KERNEL void sliced_product(float *__restrict out, const float *vector, const long long *starts,
                           const int *columns, const float *coefficients, ptrdiff_t slices) {
    for (ptrdiff_t slice = 0; slice < slices; slice++, out += 8) {
#ifdef __GNUC__
        typedef float Eight __attribute__((vector_size(32), aligned(4), may_alias));
        Eight sums = {0};
        for (long long at = starts[slice]; at < starts[slice + 1]; at += 8) {
            const int *c = columns + at;
            Eight picked = {vector[c[0]], vector[c[1]], vector[c[2]], vector[c[3]],
                            vector[c[4]], vector[c[5]], vector[c[6]], vector[c[7]]};
            sums += picked * *(const Eight *)(coefficients + at);
        }
        *(Eight *)out = sums;
#else
        EIGHT out[lane] = 0;
        for (long long at = starts[slice]; at < starts[slice + 1]; at += 8)
            EIGHT out[lane] += coefficients[at + lane] * vector[columns[at + lane]];
#endif
    }
}

/* A projected gradient step, its reflection, and the average of that with the anchor */
KERNEL void halpern_step(float *__restrict current, float *__restrict stepped,
                         float *__restrict reflected, const float *anchor, const float *product,
                         const float *constant, const float *step_size, const float *lower,
                         float upper, float anchor_weight, ptrdiff_t length) {
    for (ptrdiff_t i = 0; i < length; i++) {
        float next = current[i] + step_size[i] * (constant[i] + product[i]);
        next = next > lower[i] ? next : lower[i];
        next = next < upper ? next : upper;
        float mirrored = 2 * next - current[i];
        float mixed = mirrored + anchor_weight * (anchor[i] - mirrored);
        stepped[i] = next;
        reflected[i] = mirrored;
        current[i] = mixed * mixed > 1e-24f ? mixed : 0; /* subnormal numbers would be slow */
    }
}

#define SUM_OVER(length, term)                                     \
    double sums[8] = {0};                                          \
    for (ptrdiff_t first = 0; first < length; first += 8) EIGHT {  \
        ptrdiff_t i = first + lane;                                \
        sums[lane] += term;                                        \
    }                                                              \
    return TOTAL_OF_EIGHT(sums);

KERNEL double sum_of_products(const float *a, const float *b, ptrdiff_t length) {
    SUM_OVER(length, (double)a[i] * b[i])
}

KERNEL double sum_of_positive_parts(const float *a, const float *b, ptrdiff_t length) {
    SUM_OVER(length, 0.5f * (a[i] + b[i] + fabsf(a[i] + b[i])))
}

#if defined(__SSE2__) || defined(_M_X64)
#include <emmintrin.h>
#define CARDCUT_SSE2
#endif

/* The nearest number from 0 to 1. A branch here would be mispredicted, and compilers make one. */
static inline float clipped(float value) {
#ifdef CARDCUT_SSE2
    return _mm_cvtss_f32(_mm_min_ss(_mm_max_ss(_mm_set_ss(value), _mm_setzero_ps()), _mm_set_ss(1)));
#else
    return fminf(fmaxf(value, 0), 1);
#endif
}

/* A sparse row times the clipped vector */
static inline float clipped_product(const int *columns, const float *coefficients, ptrdiff_t length,
                                    const float *vector) {
    float sum = 0;
    ptrdiff_t at = 0;
#ifdef CARDCUT_SSE2
    __m128 sums = _mm_setzero_ps();
    for (; at + 4 <= length; at += 4) {
        const int *c = columns + at;
        __m128 picked = _mm_setr_ps(vector[c[0]], vector[c[1]], vector[c[2]], vector[c[3]]);
        picked = _mm_min_ps(_mm_max_ps(picked, _mm_setzero_ps()), _mm_set1_ps(1));
        sums = _mm_add_ps(sums, _mm_mul_ps(picked, _mm_loadu_ps(coefficients + at)));
    }
    sums = _mm_add_ps(sums, _mm_movehl_ps(sums, sums));
    sum = _mm_cvtss_f32(_mm_add_ss(sums, _mm_shuffle_ps(sums, sums, 1)));
#endif
    for (; at < length; at++) sum += coefficients[at] * clipped(vector[columns[at]]);
    return sum;
}

#endif
