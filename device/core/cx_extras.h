/* The measures beyond Lempel-Ziv and Higuchi, and the seizure detector. A stream that asks for none
 * of them gives them no memory and no time.
 */
#ifndef CX_EXTRAS_H
#define CX_EXTRAS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "cx_channel.h"
#include "cx_depth.h"
#include "cx_permutation.h"
#include "cx_seizure.h"
#include "cx_suppression.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct {
    cx_depth_memory depth;
    cx_baseline baseline;
    int32_t values[CX_MEASURES - CX_BASIC_MEASURES];
    uint8_t *clips;   /* a ring with a bit for each sample of the window, or NULL */
    uint16_t cursor;  /* in the ring */
    uint16_t clipped; /* bits set in it */
    uint16_t quiet;   /* the limit of suppression */
    bool wary;        /* the last window was clipped, silent, or had no signal */
} cx_extra_channel;

typedef struct {
    cx_permutation permutation;
    cx_extra_config config;
    cx_alarm alarm;
    cx_votes votes;
    cx_extra_channel *channels;
    void *workspace;
    uint8_t stage; /* 0 between windows */
    bool clipped;  /* any sample of the window at hand */
    bool voted;    /* any channel, on the windows at hand */
    bool news;     /* the alarm has changed, and the host has not been told */
} cx_extras;

/* Bytes that a stream takes for all of them at once, as a constant for static arrays. */
#define CX_EXTRAS_MEMORY(channels, window)                                                         \
    (sizeof(cx_extras) + sizeof(cx_depth) + CX_EXTRAS_HEAD + 8 +                                   \
     (channels) * (sizeof(cx_extra_channel) + ((window) + 7) / 8 + CX_EXTRAS_ENTRY))

/* A multiple of 8, and 0 unless config->has_extras. `settings` is the payload of START. */
size_t cx_extras_memory(const cx_config *config, const uint8_t *settings);

/* `memory` is aligned for uint64_t. Returns NULL unless config->has_extras. */
cx_extras *cx_extras_begin(const cx_config *config, const uint8_t *settings, void *memory);

/* Call it for each sample that enters a channel's window. */
void cx_extras_note(cx_extra_channel *own, size_t window, bool clipped);

/* Does one slice of a channel's window, whose flags are set. Returns true once that is done. */
bool cx_extras_step(cx_extras *extras, cx_path path, const cx_config *config, cx_channel *channel,
                    size_t number);

/* Counts the votes, after the last channel's window. Returns false if none could be trusted. */
bool cx_extras_decide(cx_extras *extras);

#ifdef __cplusplus
}
#endif
#endif
