/* Turns a window of doubles into bits, exactly as comparing with numpy's threshold does.
 *
 * The samples are first graded into 16 bits, in a way that keeps their order. The integer kernels
 * then settle all but the peers: the few that share the threshold's grade.
 */
#ifndef CX_SPLIT_H
#define CX_SPLIT_H

#include <stdbool.h>

#include "cx_threshold.h"

size_t cx_split_bytes(size_t n);

/* Splits CX_MIN_SAMPLES to CX_MAX_SAMPLES at their median or midpoint, into (n + 31) / 32 words.
 * `space` is from malloc(cx_split_bytes(n)). False if a sample or the threshold is not finite.
 */
bool cx_split(cx_path path, const double *x, size_t n, cx_threshold threshold, cx_ties ties,
              void *space, uint32_t *bits);

#endif
