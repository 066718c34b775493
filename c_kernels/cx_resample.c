#include "cx_resample.h"

#include "cx_fixed.h"
#include "cx_hints.h"
#include "cx_product.h"

#define ONE (INT32_C(1) << CX_Q16_BITS)
#define SIXTH_Q16 10923
#define WEIGHT_BITS 12
#define MOST_TAPS 65

/* From Q16, below 2, to Q16. */
CX_WITHIN uint32_t cube(uint32_t value) {
    uint32_t q14 = value >> 2;
    return (q14 * q14 >> 14) * q14 >> 12;
}

/* The spline, at `rest` Q16 spacings from its nearer end. */
CX_WITHIN uint32_t weight(int32_t rest) {
    if (rest <= 0) {
        return 0;
    }
    uint32_t sixfold = cube((uint32_t)rest);
    if (rest >> CX_Q16_BITS != 0) {
        sixfold -= 4 * cube((uint32_t)(rest - ONE));
    }
    return ((sixfold * SIXTH_Q16 >> 19) + 1) >> 1;
}

/* Distances are in Q16 spacings, and fall by `stride` from each sample to the next. */
CX_APART void weigh(int16_t *weights, const int16_t *end, int32_t distance, int32_t stride) {
    int32_t from_start = 2 * ONE - distance;
    int32_t to_end = 2 * ONE + distance;
    do {
        *weights++ = (int16_t)weight(from_start < to_end ? from_start : to_end);
        from_start += stride;
        to_end -= stride;
    } while (weights != end);
}

CX_APART int32_t weighted_sum(const int16_t *weights, size_t taps, const int16_t *x) {
    int32_t sum = 0;
    do {
        taps--;
        sum += weights[taps] * x[taps];
    } while (taps != 0);
    return sum;
}

/* 1 / spacing in Q16, to the nearest. */
static int32_t inverse(uint32_t spacing) {
    return (int32_t)((UINT32_MAX - (spacing - 1) / 2) / spacing + 1);
}

void cx_resample(const int16_t *x, uint32_t first, uint32_t spacing, int16_t *out, size_t n) {
    int32_t stride = inverse(spacing); /* spacings a sample */
    int16_t weights[MOST_TAPS];
    uint32_t weighed = 0; /* the offset for which they hold: at a whole spacing, it never changes */
    size_t taps = 0;
    for (uint32_t centre = first; n > 0; n--, centre += spacing) {
        uint32_t i = (centre - 2 * spacing + ONE - 1) >> CX_Q16_BITS;
        uint32_t offset = centre - (i << CX_Q16_BITS);
        if (offset != weighed) {
            weighed = offset;
            taps = ((offset + 2 * spacing) >> CX_Q16_BITS) + 1;
            int32_t distance = (int32_t)(cx_product((int32_t)offset, stride) >> CX_Q16_BITS);
            weigh(weights, weights + taps, distance, stride);
        }
        int64_t sum = cx_product(weighted_sum(weights, taps, x + i), stride);
        const int dropped = CX_Q16_BITS + WEIGHT_BITS;
        *out++ = cx_limit16((int32_t)((sum + (1 << (dropped - 1))) >> dropped));
    }
}
