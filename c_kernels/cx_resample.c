#include "cx_resample.h"

#include "cx_fixed.h"

#define ONE (INT32_C(1) << CX_Q16_BITS)
#define SIXTH_Q16 10923
#define WEIGHT_BITS 12

/* From Q16, below 2, to Q16. */
static uint32_t cube(uint32_t value) {
    uint32_t q14 = value >> 2;
    return (q14 * q14 >> 14) * q14 >> 12;
}

/* The spline at a distance in Q16 spacings. */
static int32_t weight(int32_t distance) {
    int32_t rest = 2 * ONE - (distance < 0 ? -distance : distance);
    if (rest <= 0) {
        return 0;
    }
    uint32_t sixfold = cube((uint32_t)rest) - (rest > ONE ? 4 * cube((uint32_t)(rest - ONE)) : 0);
    return (int32_t)((sixfold * SIXTH_Q16 + (UINT32_C(1) << 19)) >> 20);
}

void cx_resample(const int16_t *x, uint32_t first, uint32_t spacing, int16_t *out, size_t n) {
    int32_t stride = (int32_t)cx_divide(ONE, spacing, CX_Q16_BITS); /* spacings a sample */
    for (uint32_t centre = first; n > 0; n--, centre += spacing) {
        uint32_t i = (centre - 2 * spacing + ONE - 1) >> CX_Q16_BITS;
        uint32_t last = (centre + 2 * spacing) >> CX_Q16_BITS;
        int32_t distance =
            (int32_t)((int64_t)(centre - (i << CX_Q16_BITS)) * stride >> CX_Q16_BITS);
        int32_t sum = 0;
        for (; i <= last; i++, distance -= stride) {
            sum += weight(distance) * x[i];
        }
        const int dropped = CX_Q16_BITS + WEIGHT_BITS;
        int32_t value = (int32_t)(((int64_t)sum * stride + (1 << (dropped - 1))) >> dropped);
        *out++ = (int16_t)(value > INT16_MAX ? INT16_MAX : value < INT16_MIN ? INT16_MIN : value);
    }
}
