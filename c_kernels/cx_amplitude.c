#include "cx_amplitude.h"

#define Q30_TO_Q16 14

static cx_status log_ratio(uint64_t sum, size_t n, uint32_t divisor, cx_q16 *value) {
    if (n < CX_MIN_SAMPLES || n > CX_MAX_SAMPLES) {
        return CX_BAD_LENGTH;
    }
    if (sum == 0) {
        return CX_UNDEFINED;
    }
    int64_t log = cx_log2_q30(sum) - cx_log2_q30(divisor);
    *value = (cx_q16)((log + (1 << (Q30_TO_Q16 - 1))) >> Q30_TO_Q16);
    return CX_OK;
}

cx_status cx_log_line_length(const int16_t *x, size_t n, cx_q16 *value) {
    uint32_t sum = 0;
    for (size_t i = 1; i < n; i++) {
        int32_t step = x[i] - x[i - 1];
        sum += (uint32_t)(step < 0 ? -step : step);
    }
    return log_ratio(sum, n, (uint32_t)n - 1, value);
}

cx_status cx_log_variance(const int16_t *x, size_t n, cx_q16 *value) {
    /* Unsigned, so that a length which is then refused overflows nothing. */
    uint64_t sum = 0;
    uint64_t squares = 0;
    for (size_t i = 0; i < n; i++) {
        sum += (uint64_t)x[i];
        squares += (uint32_t)(x[i] * x[i]);
    }
    return log_ratio(n * squares - sum * sum, n, (uint32_t)n * (uint32_t)n, value);
}
