/* Line length and variance, as base-2 logarithms: their range is too wide for any one Q format.
 *
 * Samples are any int16_t. The sums are exact and cannot overflow, and each result is within one
 * step of Q16, which is 0.001 % of the measure. Each call is one pass, and needs no workspace.
 * It returns CX_BAD_LENGTH unless CX_MIN_SAMPLES <= n <= CX_MAX_SAMPLES, or CX_UNDEFINED for a
 * constant, and writes its result only with CX_OK.
 */
#ifndef CX_AMPLITUDE_H
#define CX_AMPLITUDE_H

#include <stddef.h>
#include <stdint.h>

#include "cx_fixed.h"
#include "cx_status.h"

#ifdef __cplusplus
extern "C" {
#endif

/* log2 of the mean of |x[i + 1] - x[i]|. */
cx_status cx_log_line_length(const int16_t *x, size_t n, cx_q16 *value);

/* log2 of the mean of (x[i] - mean)^2. */
cx_status cx_log_variance(const int16_t *x, size_t n, cx_q16 *value);

#ifdef __cplusplus
}
#endif
#endif
