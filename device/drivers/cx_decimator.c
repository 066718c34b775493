#include "cx_decimator.h"

#include "cx_filter.h"
#include "cx_product.h"

void cx_decimator_add(cx_decimator *decimator, int32_t count) {
    unsigned place = decimator->newest - 1U;
    place = place < CX_DECIMATOR_TAPS ? place : CX_DECIMATOR_TAPS - 1;
    decimator->upper[place] = (int16_t)(count >> 8);
    decimator->lower[place] = (uint8_t)count;
    decimator->newest = (uint8_t)place;
}

/* The count that is `older` than the middle one. */
static int32_t count_at(const cx_decimator *decimator, int older) {
    int place = decimator->newest + CX_DECIMATOR_DELAY + older;
    place -= place < CX_DECIMATOR_TAPS ? 0 : CX_DECIMATOR_TAPS;
    return decimator->upper[place] * 256 + decimator->lower[place];
}

int32_t cx_decimator_result(const cx_decimator *decimator) {
    /* Q16, at odd distances from the middle tap of 1/2: a Remez design whose sum is exactly 1. */
    static const int16_t taps[] = {20662, -6337, 3213, -1766, 950, -471, 202, -69};
    for (int older = 0; older < 2; older++) {
        int32_t count = count_at(decimator, older);
        if (count == CX_MIN_COUNT || count == CX_MAX_COUNT) {
            return count;
        }
    }
    int64_t sum = cx_product(count_at(decimator, 0) + 1, 32768);
    for (int distance = 1; distance <= CX_DECIMATOR_DELAY; distance += 2) {
        sum += cx_product(taps[distance / 2],
                          count_at(decimator, distance) + count_at(decimator, -distance));
    }
    return (int32_t)(sum >> 16);
}
