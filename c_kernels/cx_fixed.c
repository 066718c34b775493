#include "cx_fixed.h"

#include "cx_product.h"

#define TOP_BIT (UINT32_C(1) << 31)

int64_t cx_log2_q30(uint64_t value) {
    int32_t whole = 63;
    for (; whole > 7 && value >> 56 == 0; whole -= 8) {
        value <<= 8;
    }
    for (; whole > 0 && value >> 63 == 0; whole--) {
        value <<= 1;
    }

    /* Squaring a number in [1, 2) doubles its logarithm, which brings the next bit to the top. */
    uint32_t mantissa = (uint32_t)(value >> 32);
    uint32_t fraction = 0;
    for (uint32_t bit = mantissa == TOP_BIT ? 0 : TOP_BIT / 2; bit != 0; bit >>= 1) {
        uint32_t top = cx_square_top(mantissa);
        if (top >= TOP_BIT) {
            fraction |= bit;
            mantissa = top;
        } else {
            mantissa = top << 1 | mantissa * mantissa >> 31;
        }
    }
    return ((int64_t)whole << 30) + (fraction + 1) / 2;
}

int64_t cx_divide(int64_t numerator, int64_t denominator, unsigned bits) {
    uint64_t digits = (uint64_t)(numerator < 0 ? -numerator : numerator);
    uint64_t remainder = 0;
    uint64_t quotient = 0;

    /* Long division, carried one bit further for the rounding. Leading zeros go a byte at a time.
     */
    unsigned left = 64 + bits + 1;
    for (; left > 8 && remainder < (uint64_t)denominator >> 8; left -= 8) {
        remainder = remainder << 8 | digits >> 56;
        digits <<= 8;
    }
    for (; left > 0; left--) {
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
