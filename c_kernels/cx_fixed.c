#include "cx_fixed.h"

#include "cx_product.h"

#define TOP_BIT (UINT32_C(1) << 31)

int64_t cx_product_of_halves(int32_t a, int32_t b) {
    int32_t a_low = a & 0xFFFF;
    int32_t b_low = b & 0xFFFF;
    int32_t first = (a >> 16) * b_low + (int32_t)((uint32_t)a_low * (uint32_t)b_low >> 16);
    int32_t second = (b >> 16) * a_low + (first & 0xFFFF);
    int32_t high = (a >> 16) * (b >> 16) + (first >> 16) + (second >> 16);
    return (int64_t)((uint64_t)(uint32_t)high << 32 | (uint32_t)((uint32_t)a * (uint32_t)b));
}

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
    if (mantissa == TOP_BIT) {
        return (int64_t)whole << 30;
    }
    uint32_t fraction = 1; /* a mark that reaches the top after 31 bits */
    do {
        uint32_t top = cx_square_top(mantissa);
        fraction <<= 1;
        if (top >= TOP_BIT) {
            fraction++;
        } else {
            top = top << 1 | mantissa * mantissa >> 31;
        }
        mantissa = top;
    } while (fraction < TOP_BIT);
    return ((int64_t)whole << 30) + (fraction - TOP_BIT + 1) / 2;
}

int64_t cx_divide(int64_t numerator, int64_t denominator, unsigned bits) {
    uint64_t digits = (uint64_t)(numerator < 0 ? -numerator : numerator);
    uint64_t remainder = 0;

    /* Long division, carried one bit further for the rounding. Leading zeros go a byte at a time.
     * The quotient moves into `digits` from below, as the numerator moves out.
     */
    unsigned left = 64 + bits + 1;
    for (; left > 8 && remainder < (uint64_t)denominator >> 8; left -= 8) {
        remainder = remainder << 8 | digits >> 56;
        digits <<= 8;
    }
    for (; left > 0; left--) {
        remainder = remainder << 1 | digits >> 63;
        digits <<= 1;
        if (remainder >= (uint64_t)denominator) {
            remainder -= (uint64_t)denominator;
            digits |= 1;
        }
    }
    int64_t rounded = (int64_t)((digits + 1) >> 1);
    return numerator < 0 ? -rounded : rounded;
}
