/* Permutation entropy (Bandt and Pompe 2002), divided by log(order!). Equal samples are ranked by
 * position.
 *
 * Samples are any int16_t. Patterns are counted exactly, logarithms are Q30, and nothing can
 * overflow. The result is Q16, from 0 to 1, within one step of float64.
 */
#ifndef CX_PERMUTATION_H
#define CX_PERMUTATION_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "cx_fixed.h"
#include "cx_status.h"

#ifdef __cplusplus
extern "C" {
#endif

#define CX_MIN_ORDER 3
#define CX_MAX_ORDER 6

/* order!, the counters of workspace. They need no initial value. */
size_t cx_permutation_patterns(unsigned order);

/* Returns CX_BAD_LENGTH unless CX_MIN_SAMPLES <= n <= CX_MAX_SAMPLES, or CX_BAD_PATTERN unless
 * CX_MIN_ORDER <= order <= CX_MAX_ORDER, 1 <= delay and (order - 1) * delay < n.
 */
cx_status cx_permutation_check(size_t n, unsigned order, size_t delay);

/* Returns what cx_permutation_check does, or CX_NO_MEMORY. Writes *entropy only with CX_OK. */
cx_status cx_permutation_entropy(const int16_t *x, size_t n, unsigned order, size_t delay,
                                 uint16_t *workspace, size_t counters, cx_q16 *entropy);

/* The same in bounded steps. The arguments must pass cx_permutation_check, and x must not change
 * until cx_permutation_step returns true, which is when it writes *entropy.
 */
typedef struct {
    int64_t information; /* all private */
    const int16_t *x;
    uint16_t *counts;
    uint16_t vectors, counted, summed, delay;
    uint8_t order;
} cx_permutation;

void cx_permutation_begin(cx_permutation *state, const int16_t *x, size_t n, unsigned order,
                          size_t delay, uint16_t *workspace);

/* Counts up to 128 patterns, or takes up to 8 logarithms. */
bool cx_permutation_step(cx_permutation *state, cx_q16 *entropy);

#ifdef __cplusplus
}
#endif
#endif
