/* One channel: its filter, its window, and when each kind of trouble was last seen. */
#ifndef CX_CHANNEL_H
#define CX_CHANNEL_H

#include <stdbool.h>
#include <stdint.h>

#include "cx_config.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Flags of a window that lacks samples, and of one that has nothing to measure. */
#define CX_BROKEN (1U << CX_FLAG_GAP | 1U << CX_FLAG_LEAD_OFF)
#define CX_NO_SIGNAL (CX_BROKEN | 1U << CX_FLAG_FLAT)

typedef struct {
    cx_filter filter;
    int16_t *window;
    cx_channel_config config;
    int32_t previous;                  /* count */
    uint16_t run;                      /* of equal counts, up to flat_run */
    uint16_t age;                      /* samples since the filter started, up to settle */
    int32_t values[CX_BASIC_MEASURES]; /* of the last window */
    uint16_t flags;
    uint16_t troubled[CX_FLAG_UNDEFINED]; /* by flag, how far into the window it was last seen */
} cx_channel;

/* Notes a gap or a loose lead, and starts the filter afresh. Here and below, `filled` is how many
 * samples the window has with the ones at hand: 0 if they fall between two windows.
 */
void cx_channel_interrupt(cx_channel *channel, cx_flag cause, uint16_t filled);

/* Filters a count into the window, and notes any trouble with it. */
void cx_channel_add(cx_channel *channel, const cx_config *config, uint16_t filled, int32_t count);

/* The flags of all trouble in the window. */
uint16_t cx_channel_flags(const cx_channel *channel);

/* Moves the full window on by a hop. */
void cx_channel_slide(cx_channel *channel, const cx_config *config);

#ifdef __cplusplus
}
#endif
#endif
