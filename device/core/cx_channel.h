/* Private: one channel's filter, its samples, and where each kind of trouble was last seen.
 *
 * The samples run from the start of the oldest window that any grid is filling, so every window
 * lies in one piece at their end.
 */
#ifndef CX_CHANNEL_H
#define CX_CHANNEL_H

#include "cx_config.h"

typedef struct {
    uint16_t troubled[CX_FLAG_UNDEFINED]; /* by flag, how many samples were held when last seen */
    uint16_t run;                         /* of equal counts, up to flat_run */
    uint16_t age;                         /* samples since the filter started, up to settle */
    uint16_t flags;                       /* of the last window */
    uint16_t
        clips_at; /* after so many samples comes a bit for each; 0 if no clipping is tolerated */
    cx_channel_config config;
    int32_t previous; /* count */
    int16_t *samples;
    cx_filter filter;
} cx_channel;

/* Notes a gap or a loose lead, and starts the filter afresh. Here and below, `held` is how many
 * samples the channel holds with the ones at hand: 0 if they fall between two windows.
 */
void cx_channel_interrupt(cx_channel *channel, cx_flag cause, uint16_t held);

/* Filters a count into the samples, and notes any trouble with it. */
void cx_channel_add(cx_channel *channel, const cx_config *config, uint16_t held, int32_t count);

/* The flags of all trouble from the sample at `first` on. */
uint16_t cx_channel_flags(const cx_channel *channel, size_t first);

/* How many samples from `first` on clipped. The channel must have `clips_at`. */
size_t cx_channel_clipped(const cx_channel *channel, size_t first, size_t held);

/* Lets go of the oldest n samples, which are at most those held. */
void cx_channel_drop(cx_channel *channel, size_t n, size_t held);

#endif
