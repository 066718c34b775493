/* One channel: its filter, its window, and when each kind of trouble was last seen. */
#ifndef CX_CHANNEL_H
#define CX_CHANNEL_H

#include <stdbool.h>
#include <stdint.h>

#include "cx_config.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct {
    cx_filter filter;
    uint64_t trouble_ends[CX_FLAG_UNDEFINED]; /* by flag, the index after the last such sample */
    int16_t *window;
    cx_channel_config config;
    int32_t previous;            /* count */
    uint16_t run;                /* of equal counts, up to flat_run */
    uint16_t age;                /* samples since the filter started, up to settle */
    int32_t values[CX_MEASURES]; /* of the last window */
    uint16_t flags;
} cx_channel;

/* Notes a gap or a loose lead that ends before index `end`, and starts the filter afresh. */
void cx_channel_interrupt(cx_channel *channel, cx_flag cause, uint64_t end);

/* Filters the count at `index` and notes any trouble with it. */
int16_t cx_channel_filter(cx_channel *channel, const cx_config *config, uint64_t index,
                          int32_t count);

/* The flags of all trouble seen from index `start` on. */
uint16_t cx_channel_flags(const cx_channel *channel, uint64_t start);

#ifdef __cplusplus
}
#endif
#endif
