#include "cx_decimator.h"

#include "cx_filter.h"

void cx_decimator_add(cx_decimator *decimator, int32_t count) {
    for (int i = CX_DECIMATOR_TAPS - 1; i > 0; i--) {
        decimator->counts[i] = decimator->counts[i - 1];
    }
    decimator->counts[0] = count;
}

int32_t cx_decimator_result(const cx_decimator *decimator) {
    /* Q16, at odd distances from the middle tap of 1/2: a Remez design whose sum is exactly 1. */
    static const int32_t taps[] = {20662, -6337, 3213, -1766, 950, -471, 202, -69};
    const int32_t *middle = decimator->counts + CX_DECIMATOR_DELAY;
    for (int i = 0; i < 2; i++) {
        if (middle[i] == CX_MIN_COUNT || middle[i] == CX_MAX_COUNT) {
            return middle[i];
        }
    }
    int64_t sum = (int64_t)(middle[0] + 1) * 32768;
    for (int distance = 1; distance <= CX_DECIMATOR_DELAY; distance += 2) {
        sum += (int64_t)taps[distance / 2] * (middle[distance] + middle[-distance]);
    }
    return (int32_t)(sum >> 16);
}
