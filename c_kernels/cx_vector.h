/* Private: the inner loops that a vector path supplies (cx_avx2.c, cx_neon.c, cx_simd32.c).
 *
 * A build holds at most one vector path. Define CX_PLAIN_ONLY to leave it out.
 */
#ifndef CX_VECTOR_H
#define CX_VECTOR_H

#include <stddef.h>
#include <stdint.h>

#if defined(CX_PLAIN_ONLY)
#elif defined(__x86_64__) || defined(_M_X64)
#define CX_HAVE_AVX2
#define CX_HAVE_VECTOR
#elif (defined(__aarch64__) && !defined(__AARCH64EB__)) || defined(_M_ARM64)
#define CX_HAVE_NEON
#define CX_HAVE_VECTOR
#elif defined(__ARM_FEATURE_SIMD32) && !defined(__ARMEB__) && (__GNUC__ >= 10 || defined(__clang__))
#define CX_HAVE_SIMD32 /* known when compiling, so CX_PATH_PLAIN takes it too */
#endif

/* Marks a function that may use AVX2. */
#if defined(CX_HAVE_AVX2) && (defined(__GNUC__) || defined(__clang__))
#define AVX2 __attribute__((target("avx2")))
#else
#define AVX2
#endif

#define CX_VECTOR_SAMPLES 16U
#define CX_VECTOR_CANDIDATES 512U

/* The 32 bits from bit `position` on. Reads the following word too. */
static inline uint32_t cx_bits_at(const uint32_t *bits, uint32_t position) {
    const uint32_t *word = bits + position / 32;
    uint32_t skipped = position % 32;
    return (word[0] >> skipped) | (word[1] << 1 << (31 - skipped));
}

#ifdef CX_HAVE_SIMD32
/* Like sum_of_rises in cx_higuchi.c, for the sub-series at x and at x + 1. Needs x < last. */
void cx_simd32_rises(const int16_t *x, const int16_t *last, size_t k, uint32_t *rises);
#endif

#ifdef CX_HAVE_VECTOR
/* How many of the first 16 * groups samples are below `cut`. At most 4095 groups. */
size_t cx_vector_count_below(const int16_t *x, size_t groups, int16_t cut);

/* Fills whole words of `bits`, setting bit i where x[i] >= cut. */
void cx_vector_binarise(const int16_t *x, size_t words, int16_t cut, uint32_t *bits);

/* Like longest_match in cx_lz.c, over 512 candidates. */
uint32_t cx_vector_longest_match(const uint32_t *bits, uint32_t first, uint32_t start,
                                 uint32_t limit, uint32_t aligned);

/* sums[c] = sum over r < rows of |x[r * stride + c + lag] - x[r * stride + c]|, for c < 16. */
void cx_vector_column_sums(const int16_t *x, size_t lag, size_t stride, size_t rows,
                           uint32_t *sums);
#endif

#endif
