/* Measures one channel's full window, a slice at a time. No slice is more than four passes over the
 * window, or a bounded piece of the Lempel-Ziv parse.
 */
#ifndef CX_ANALYSIS_H
#define CX_ANALYSIS_H

#include <stdbool.h>
#include <stdint.h>

#include "cx_channel.h"
#include "cx_extras.h"
#include "cx_higuchi.h"
#include "cx_lz.h"
#include "cx_runs.h"

#ifdef __cplusplus
extern "C" {
#endif

/* NOLINTNEXTLINE(bugprone-tagged-union-member-count): `stage` is the tag, not `path` */
typedef struct {
    union { /* of the stage at hand */
        cx_higuchi_fit fit;
        int32_t cut;
        cx_runs_parser runs;
        cx_lz_parser words;
    } work;
    cx_extras *extras; /* or NULL */
    uint32_t *bits;    /* CX_LZ_WORDS(window) of workspace */
    cx_path path;
    uint8_t stage; /* 0 between windows */
    uint8_t k;
} cx_analysis;

/* Does one slice. Returns true once the channel's flags
 * and values are complete and its window has moved on by a hop.
 */
bool cx_analysis_step(cx_analysis *analysis, const cx_config *config, cx_channel *channel,
                      size_t number);

/* One of the stream's measures, of a channel's last window. */
int32_t cx_analysis_value(const cx_analysis *analysis, const cx_channel *channel, size_t number,
                          unsigned measure);

#ifdef __cplusplus
}
#endif
#endif
