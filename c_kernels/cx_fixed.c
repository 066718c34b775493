#include "cx_fixed.h"

#define TOP_BIT (UINT64_C(1) << 63)

int64_t cx_log2_q30(uint64_t value) {
    int64_t whole = 63;
    for (; whole > 0 && value < TOP_BIT; whole--) {
        value <<= 1;
    }

    /* Squaring a number in [1, 2) doubles its logarithm, which brings the next bit to the top. */
    uint32_t fraction = 0;
    for (int bit = 0; bit < 31; bit++) {
        uint64_t mantissa = value >> 32;
        value = mantissa * mantissa;
        fraction <<= 1;
        if (value >= TOP_BIT) {
            fraction |= 1;
        } else {
            value <<= 1;
        }
    }
    return (whole << 30) + (fraction + 1) / 2;
}

int64_t cx_divide(int64_t numerator, int64_t denominator, unsigned bits) {
    uint64_t digits = (uint64_t)(numerator < 0 ? -numerator : numerator);
    uint64_t remainder = 0;
    uint64_t quotient = 0;

    /* Long division, carried one bit further for the rounding. */
    for (unsigned i = 0; i < 64 + bits + 1; i++) {
        remainder = remainder << 1 | digits >> 63;
        digits <<= 1;
        quotient <<= 1;
        if (remainder >= (uint64_t)denominator) {
            remainder -= (uint64_t)denominator;
            quotient |= 1;
        }
    }
    int64_t rounded = (int64_t)((quotient + 1) >> 1);
    return numerator < 0 ? -rounded : rounded;
}
