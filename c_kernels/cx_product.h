/* Private: arithmetic that a small processor lacks.
 *
 * A Cortex-M0 has no instruction for the 64-bit product of 32-bit numbers, and the compiler's
 * routine does the work of a 64 by 64 bit product. There they are put together from 16-bit halves.
 */
#ifndef CX_PRODUCT_H
#define CX_PRODUCT_H

#include <stdint.h>

#include "cx_hints.h"

int64_t cx_product_of_halves(int32_t a, int32_t b);

static inline uint32_t cx_square_top_of_halves(uint32_t a) {
    uint32_t high = a >> 16;
    uint32_t low = a & 0xFFFF;
    return high * high + ((high * low + (low * low >> 17)) >> 15);
}

#if defined(__thumb__) && !defined(__thumb2__)
#define CX_HAVE_LONG_MULTIPLY 0
#else
#define CX_HAVE_LONG_MULTIPLY 1
#endif

CX_WITHIN int64_t cx_product(int32_t a, int32_t b) {
    return CX_HAVE_LONG_MULTIPLY ? (int64_t)a * b : cx_product_of_halves(a, b);
}

CX_WITHIN int16_t cx_limit16(int32_t value) {
    return (int16_t)(value == (int16_t)value ? value : value >> 31 ^ INT16_MAX);
}

/* The upper 32 bits of a * a. */
static inline uint32_t cx_square_top(uint32_t a) {
    return CX_HAVE_LONG_MULTIPLY ? (uint32_t)((uint64_t)a * a >> 32) : cx_square_top_of_halves(a);
}

#endif
