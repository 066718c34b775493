/* A learned classifier of states, such as waking and deep sleep. Each class has a weighted sum of
 * an epoch's mean features, and the greatest wins. It needs no known gain. docs/states.md defines
 * it.
 *
 * Nothing can overflow, whatever the weights, and numpy gives the same class.
 */
#ifndef CX_STATES_H
#define CX_STATES_H

#include <stdint.h>

#include "cx_features.h"

#ifdef __cplusplus
extern "C" {
#endif

#define CX_MAX_STATES 8
#define CX_NO_STATE (CX_MAX_STATES)

/* One channel's sums. Zero it at the start of each epoch, which has up to 65535 windows. */
typedef struct {
    int32_t sums[CX_FEATURES];
    uint16_t sound, spoiled; /* windows */
} cx_epoch;

/* A size is weighed less the line length, so that the gain drops out. The line length's own place
 * holds the constant 1. All weights have one scale, which does not matter.
 */
typedef struct {
    int16_t weights[CX_FEATURES];
} cx_state_class;

/* Takes the `values` of a cx_features. A window with interference is left out. */
void cx_epoch_add(cx_epoch *epoch, const int16_t *features);

/* The number of the class that wins, from 0. Of equals it is the first. It is CX_NO_STATE if most
 * of the epoch was left out.
 */
unsigned cx_epoch_state(const cx_epoch *epoch, const cx_state_class *classes, unsigned count);

#ifdef __cplusplus
}
#endif
#endif
