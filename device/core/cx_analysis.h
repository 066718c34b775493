/* Private: takes one channel's full window through its grid's measures, a slice at a time. */
#ifndef CX_ANALYSIS_H
#define CX_ANALYSIS_H

#include "cx_channel.h"
#include "cx_measure.h"

/* A measure that the stream runs. Its shared memory follows that of the last channel. */
typedef struct {
    const cx_measurer *measurer;
    uint8_t *memory;
    uint16_t own_size;
} cx_task;

typedef struct {
    uint8_t task_count;
    uint8_t task;   /* at hand */
    uint16_t held;  /* samples, with which the window ends */
    uint16_t spent; /* the oldest of them, which no later window needs */
    cx_window window;
    cx_channel *channel;
    const cx_task *tasks;
    uint32_t measures; /* of the grid */
} cx_analysis;

/* The first slice: sets the flags and the checksum. Set `channel`, `held` and `spent` beforehand,
 * and the window's `channel` and `values`, of which there are `value_count`.
 */
void cx_analysis_begin(cx_analysis *analysis, const cx_grid *grid, size_t value_count);

/* One further slice. Returns true once the channel's flags and values are complete, and the spent
 * samples are gone.
 */
bool cx_analysis_step(cx_analysis *analysis);

#endif
