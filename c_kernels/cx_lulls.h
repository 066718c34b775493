/* Lulls: suppression that noise, drift or a heartbeat keep from being a plain quiet run.
 * docs/depth.md defines them. cx_suppressor.h puts them to use.
 *
 * Samples are any int16_t. Nothing can overflow if the limit is below 2^16, and numpy gives the
 * same bits. Each call is one pass, and its arguments must be such as cx_suppression accepts.
 */
#ifndef CX_LULLS_H
#define CX_LULLS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "cx_suppression.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Whether the window holds a second or so of large waves. A blink is too few. */
bool cx_has_bursts(const int16_t *x, size_t n, const cx_quiet *quiet);

/* Writes how many samples lie in lulls. Among bursts, a livelier one counts too. Returns
 * CX_UNDEFINED if one is silent, and twice the shortest or longer.
 */
cx_status cx_lulls(const int16_t *x, size_t n, const cx_quiet *quiet, bool among_bursts,
                   size_t *samples);

#ifdef __cplusplus
}
#endif
#endif
