/* The path for a Cortex-M4 and its like, which work on both halves of a word at once. */
#include "cx_vector.h"

#ifdef CX_HAVE_SIMD32
#include <arm_acle.h>

#include "cx_hints.h"

/* Two samples at any alignment, made unsigned. */
CX_WITHIN uint32_t pair_at(const int16_t *x) {
    typedef struct __attribute__((packed, may_alias)) {
        uint32_t word;
    } unaligned;
    return ((const unaligned *)x)->word ^ 0x80008000U;
}

/* Adds the rises as whole words and their upper halves apart, which saves widening. */
typedef struct {
    uint32_t level, words, upper;
} climb;

CX_WITHIN climb step_to(climb c, const int16_t *x) {
    uint32_t level = pair_at(x);
    uint32_t rises = __uqsub16(level, c.level);
    return (climb){level, c.words + rises, c.upper + (rises >> 16)};
}

void cx_simd32_rises(const int16_t *x, const int16_t *last, size_t k, uint32_t *rises) {
    climb c = {pair_at(x), 0, 0};
    do {
        c = step_to(step_to(c, x + k), x + 2 * k);
        c = step_to(step_to(c, x + 3 * k), x + 4 * k);
        x += 4 * k;
    } while (x != last);
    rises[0] = c.words - (c.upper << 16);
    rises[1] = c.upper;
}
#endif
