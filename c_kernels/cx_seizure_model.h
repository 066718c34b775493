/* The learned seizure detector, for one channel: a weighted sum of how far its features have risen
 * above their own past. It needs no known gain. docs/seizures.md defines it.
 *
 * It takes the features of a window of 2 s every second. A score above 0 is a vote for a seizure;
 * cx_alarm_judge turns the votes of all channels into events. Nothing can overflow, whatever the
 * weights, and numpy gives the same bits.
 */
#ifndef CX_SEIZURE_MODEL_H
#define CX_SEIZURE_MODEL_H

#include <stdbool.h>
#include <stdint.h>

#include "cx_features.h"
#include "cx_fixed.h"

#ifdef __cplusplus
extern "C" {
#endif

#define CX_PAST_LEARNING 26 /* sound windows before the first score */
#define CX_PAST_BITS 12
#define CX_WEIGHT_BITS 8

/* What the model weighs. Each feature but the last has a fast and a slow average of its rise. */
typedef enum {
    CX_PAST_FAST = 0,
    CX_PAST_SLOW = 9,
    CX_PAST_SPREAD = 18,  /* how far the line length usually lies from its baseline */
    CX_PAST_TROUBLE = 19, /* how lately windows were distrusted */
    CX_PAST_TERMS = 20
} cx_past_term;

/* One channel's memory. Zero it to begin. */
typedef struct {
    int32_t baselines[CX_FEATURES]; /* private */
    int16_t terms[CX_PAST_TERMS];   /* Q12 */
    uint16_t seen;                  /* private */
} cx_past;

typedef struct {
    int16_t weights[CX_PAST_TERMS]; /* both Q8 */
    int16_t bias;
} cx_seizure_model;

/* Learns from the `values` of a cx_features. Returns whether the window may be scored: not while
 * the channel is learning, nor if its amplifier seems to have stalled or to give a test signal.
 */
bool cx_past_add(cx_past *past, const int16_t *features);

/* Call it in place of cx_past_add for a window that is clipped, flat or incomplete. */
void cx_past_distrust(cx_past *past);

cx_q16 cx_seizure_score(const cx_past *past, const cx_seizure_model *model);

#ifdef __cplusplus
}
#endif
#endif
