/* The correlation sum. All pairs at one lag share their differences, and a bin rises with the
 * difference, so the maximum over coordinates can be taken of bytes. Compilers vectorise both.
 */
#include <math.h>
#include <string.h>

#include "cx_host_orbit.h"

enum { TALLIES = 8 }; /* neighbouring pairs often share a bin, and would wait for one another */

static void bin_differences(const float *x, size_t lag, size_t count, uint8_t *__restrict bins) {
    const uint32_t one = 127U << 3;
    for (size_t i = 0; i < count; i++) {
        float size = fabsf(x[i + lag] - x[i]) + 1.0F;
        uint32_t bits = 0;
        memcpy(&bits, &size, sizeof bits);
        bins[i] = (uint8_t)((bits >> 20) - one);
    }
}

static void keep_larger(uint8_t *__restrict largest, const uint8_t *__restrict bins, size_t count) {
    for (size_t i = 0; i < count; i++) {
        largest[i] = bins[i] > largest[i] ? bins[i] : largest[i];
    }
}

static void tally(const uint8_t *bins, size_t count, int64_t tallies[TALLIES][CX_ORBIT_BINS]) {
    size_t i = 0;
    for (; i + TALLIES <= count; i += TALLIES) {
        for (size_t k = 0; k < TALLIES; k++) {
            tallies[k][bins[i + k]]++;
        }
    }
    for (; i < count; i++) {
        tallies[0][bins[i]]++;
    }
}

/* Half a step is added so that no rounding takes a multiple of the width into the bin below. */
static void bin_evenly(const float *x, size_t lag, size_t count, uint32_t width,
                       uint8_t *__restrict bins) {
    const double per_step = 1.0 / width;
    for (size_t i = 0; i < count; i++) {
        int32_t bin = (int32_t)(((double)fabsf(x[i + lag] - x[i]) + 0.5) * per_step);
        bins[i] = (uint8_t)(bin < CX_ORBIT_BINS ? bin : CX_ORBIT_BINS - 1);
    }
}

void cx_host_count_pairs(const float *x, size_t points, size_t dim, size_t delay, size_t theiler,
                         uint32_t width, uint8_t *scratch, int64_t counts[CX_ORBIT_BINS]) {
    int64_t tallies[TALLIES][CX_ORBIT_BINS] = {{0}};
    size_t reach = (dim - 1) * delay;
    uint8_t *bins = scratch;
    uint8_t *largest = scratch + points + reach;
    for (size_t lag = theiler + 1; lag < points; lag++) {
        size_t pairs = points - lag;
        if (width) {
            bin_evenly(x, lag, pairs + reach, width, bins);
        } else {
            bin_differences(x, lag, pairs + reach, bins);
        }
        memcpy(largest, bins, pairs);
        for (size_t axis = 1; axis < dim; axis++) {
            keep_larger(largest, bins + axis * delay, pairs);
        }
        tally(largest, pairs, tallies);
    }
    for (size_t k = 0; k < TALLIES; k++) {
        for (size_t bin = 0; bin < CX_ORBIT_BINS; bin++) {
            counts[bin] += tallies[k][bin];
        }
    }
}
