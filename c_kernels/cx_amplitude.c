#include "cx_amplitude.h"

#include "cx_higuchi.h"

#define Q30_TO_Q16 14

static cx_status log_ratio(uint64_t sum, uint32_t divisor, cx_q16 *value) {
    if (sum == 0) {
        return CX_UNDEFINED;
    }
    int64_t log = cx_log2_q30(sum) - cx_log2_q30(divisor);
    *value = (cx_q16)((log + (1 << (Q30_TO_Q16 - 1))) >> Q30_TO_Q16);
    return CX_OK;
}

cx_status cx_log_line_length(const int16_t *x, size_t n, cx_q16 *value) {
    if (n < CX_MIN_SAMPLES || n > CX_MAX_SAMPLES) {
        return CX_BAD_LENGTH;
    }
    return log_ratio(cx_higuchi_increments(CX_PATH_PLAIN, x, n, 1).shorter, (uint32_t)n - 1, value);
}

cx_status cx_log_variance(const int16_t *x, size_t n, cx_q16 *value) {
    if (n < CX_MIN_SAMPLES || n > CX_MAX_SAMPLES) {
        return CX_BAD_LENGTH;
    }
    const int16_t *end = x + n;
    int32_t sum = 0;
    uint64_t squares = 0;
    do {
        sum += *x;
        squares += (uint32_t)(*x * *x);
    } while (++x != end);
    return log_ratio(n * squares - (uint64_t)((int64_t)sum * sum), (uint32_t)n * (uint32_t)n,
                     value);
}
