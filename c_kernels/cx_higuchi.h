/* Higuchi's fractal dimension: the least-squares slope of log L(k) on log(1 / k), k = kmin..kmax.
 *
 * Samples are any int16_t. The sums of increments are exact in 32 bits. Logarithms are Q30 and the
 * fit runs in 64 bits; none can overflow within the limits. The result is Q16, rounded to the
 * nearest, within 1e-4 of float64 (1e-5 when kmax >= 2 * kmin). No workspace is needed.
 */
#ifndef CX_HIGUCHI_H
#define CX_HIGUCHI_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "cx_fixed.h"
#include "cx_path.h"
#include "cx_status.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Returns CX_BAD_LENGTH unless CX_MIN_SAMPLES <= n <= CX_MAX_SAMPLES, CX_BAD_K unless
 * 1 <= kmin < kmax <= CX_MAX_K, and CX_TOO_SHORT_FOR_K unless n >= 2 * kmax.
 */
cx_status cx_higuchi_check(size_t n, unsigned kmin, unsigned kmax);

/* Returns what cx_higuchi_check does, or CX_UNDEFINED if some L(k) is 0, as for a constant or a
 * strict alternation. Writes *dimension only with CX_OK.
 */
cx_status cx_higuchi(cx_path path, const int16_t *x, size_t n, unsigned kmin, unsigned kmax,
                     cx_q16 *dimension);

/* Sums of |x[i + k] - x[i]|. Of the k sub-series, the first (n - k) % k have one increment more
 * than the others, so L(k) weighs them differently. Needs 1 <= k, 2 * k <= n <= CX_MAX_SAMPLES.
 */
typedef struct {
    uint32_t longer;
    uint32_t shorter;
} cx_increments;

cx_increments cx_higuchi_increments(cx_path path, const int16_t *x, size_t n, size_t k);

/* The same fit in bounded steps, one pass over the window each. Zero the struct, add each k from
 * kmin to kmax in order, then ask for the result. The arguments must pass cx_higuchi_check.
 */
typedef struct {
    int64_t first_x, first_y; /* all private */
    int64_t sum_x, sum_y, sum_xx, sum_xy;
    uint32_t points;
    bool undefined;
} cx_higuchi_fit;

void cx_higuchi_add(cx_path path, cx_higuchi_fit *fit, const int16_t *x, size_t n, unsigned k);

/* What a window leaves to the next, for one k of one channel. */
typedef struct {
    size_t hop;          /* from each window's start to the next one's */
    bool follows;        /* the last call with `kept` was for the window one hop before this */
    cx_increments *kept; /* needs no initial value */
} cx_overlap;

/* cx_higuchi_add for windows that overlap. It saves the work on a hop's samples, or on the overlap
 * if that is shorter: half of it all at a hop of n / 2.
 */
void cx_higuchi_add_overlapping(cx_path path, cx_higuchi_fit *fit, const int16_t *x, size_t n,
                                unsigned k, const cx_overlap *overlap);

cx_status cx_higuchi_result(const cx_higuchi_fit *fit, cx_q16 *dimension);

#ifdef __cplusplus
}
#endif
#endif
