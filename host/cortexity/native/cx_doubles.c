#include "cx_doubles.h"

#include <float.h>
#include <math.h>
#include <string.h>

#include "cx_measures_avx2.h"

/* A compiler may not reorder a sum of doubles, so these loops keep several for it to vectorise. */
#define LANES 8
#define DIGITS 8
#define RADIX 256

CX_WIDENED static double sum(const double *x, size_t n, double factor) {
    double lanes[LANES] = {0};
    double total = 0;
    for (; n >= LANES; n -= LANES, x += LANES) {
        for (size_t lane = 0; lane < LANES; lane++) {
            lanes[lane] += x[lane] * factor;
        }
    }
    for (size_t lane = 0; lane < LANES; lane++) {
        total += lanes[lane] + (lane < n ? x[lane] * factor : 0);
    }
    return total;
}

bool cx_doubles_finite(const double *x, size_t n) {
    return sum(x, n, 0) == 0;
}

static double larger(double a, double b) {
    return a > b ? a : b;
}

CX_WIDENED double cx_doubles_largest_magnitude(const double *x, size_t n) {
    double lanes[LANES] = {0};
    double largest = 0;
    for (; n >= LANES; n -= LANES, x += LANES) {
        for (size_t lane = 0; lane < LANES; lane++) {
            lanes[lane] = larger(lanes[lane], fabs(x[lane]));
        }
    }
    for (size_t lane = 0; lane < LANES; lane++) {
        largest = larger(largest, larger(lanes[lane], lane < n ? fabs(x[lane]) : 0));
    }
    return largest;
}

CX_WIDENED double cx_doubles_centre(const double *x, size_t n, double *centred) {
    double unit = ldexp(1, ilogb(larger(cx_doubles_largest_magnitude(x, n), DBL_MIN)));
    double factor = 1 / unit;
    double first = x[0] * factor;
    for (size_t i = 0; i < n; i++) {
        centred[i] = x[i] * factor - first;
    }
    double mean = sum(centred, n, 1) / (double)n;
    for (size_t i = 0; i < n; i++) {
        centred[i] -= mean;
    }
    return unit;
}

/* One byte of a whole number that sorts as the value does. Sorting by bytes has no bad case. */
static size_t digit_of(double value, size_t digit) {
    const uint64_t sign = UINT64_C(1) << 63;
    uint64_t bits = 0;
    memcpy(&bits, &value, sizeof bits);
    uint64_t negative = 0 - (bits >> 63);
    /* Negating, unlike inverting, keeps the low bytes of round numbers at 0. */
    uint64_t key = sign + (((bits & ~sign) ^ negative) - negative);
    return (size_t)(key >> (8 * digit)) % RADIX;
}

void cx_doubles_order(const double *x, size_t n, uint32_t *order, uint32_t *spare) {
    uint32_t counts[DIGITS][RADIX] = {{0}};
    for (size_t i = 0; i < n; i++) {
        order[i] = (uint32_t)i;
        for (size_t digit = 0; digit < DIGITS; digit++) {
            counts[digit][digit_of(x[i], digit)]++;
        }
    }
    for (size_t digit = 0; digit < DIGITS; digit++) {
        uint32_t *next = counts[digit];
        if (next[digit_of(x[0], digit)] == n) {
            continue;
        }
        for (uint32_t value = 0, start = 0; value < RADIX; value++) {
            uint32_t count = next[value];
            next[value] = start;
            start += count;
        }
        for (size_t i = 0; i < n; i++) {
            spare[next[digit_of(x[order[i]], digit)]++] = order[i];
        }
        memcpy(order, spare, n * sizeof *order);
    }
}

double cx_doubles_select(const double *x, size_t n, size_t rank, double *spare) {
    for (size_t digit = DIGITS; digit-- > 0 && n > 1; x = spare) {
        uint32_t counts[RADIX] = {0};
        for (size_t i = 0; i < n; i++) {
            counts[digit_of(x[i], digit)]++;
        }
        size_t wanted = 0;
        while (rank >= counts[wanted]) {
            rank -= counts[wanted++];
        }
        size_t kept = 0;
        for (size_t i = 0; i < n; i++) {
            double value = x[i];
            spare[kept] = value;
            kept += digit_of(value, digit) == wanted;
        }
        n = kept;
    }
    return x[0];
}
