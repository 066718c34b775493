/* The suppression ratio as Cortexity measures it: the greater of cx_suppression and the share in
 * lulls. Below a half it has no value if there is interference, which may be hiding more.
 */
#ifndef CX_SUPPRESSOR_H
#define CX_SUPPRESSOR_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "cx_interference.h"
#include "cx_suppression.h"

#ifdef __cplusplus
extern "C" {
#endif

/* What one channel carries from window to window. Zero it to begin. For a window without a signal,
 * set may_be_blanked and clear among_bursts.
 */
typedef struct {
    bool may_be_blanked; /* the last window clipped, was silent or had no signal */
    bool among_bursts;   /* it was part of burst suppression */
} cx_suppression_memory;

/* The work on one window. Channels may share it. */
typedef struct {
    cx_status status; /* once a step has returned true: as from cx_suppression */
    cx_q16 ratio;     /* with CX_OK */
    cx_tone tone;     /* from here on, all private */
    cx_quiet quiet;
    cx_suppression_memory *memory;
    const int16_t *x;
    size_t n;
    uint8_t stage;
} cx_suppressor;

/* The rate is taken to be twice quiet->shortest, and the workspace is cx_tone_points of it. The
 * limit is below 2^16, and the floor is set here. `clipped` tells whether any sample is. x must not
 * change until a step returns true.
 */
void cx_suppressor_begin(cx_suppressor *work, cx_suppression_memory *memory, const int16_t *x,
                         size_t n, const cx_quiet *quiet, bool clipped, cx_point *workspace);

/* Does at most two passes over the window. */
bool cx_suppressor_step(cx_suppressor *work);

#ifdef __cplusplus
}
#endif
#endif
