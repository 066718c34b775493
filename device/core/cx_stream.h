/* Private: a running stream. It takes rows from the queue, and sends samples, checkpoints and
 * windows in the order of the signal.
 */
#ifndef CX_STREAM_H
#define CX_STREAM_H

#include "cx_analysis.h"
#include "cx_frame.h"
#include "cx_queue.h"
#include "cx_rule.h"

/* Here and in the core's other structs, the narrowest fields come first. A Cortex-M0 reaches a byte
 * in one instruction only within 32 bytes of the start, and a word within 128.
 */
typedef struct {
    volatile uint8_t ending; /* a cx_end: no more rows will come */
    uint8_t ended;           /* a cx_end: all has been sent */
    uint8_t value_count;
    uint8_t analysed, reported; /* channels done with the window or checkpoint at hand */
    uint8_t saved_tasks;        /* done with the states at hand */
    bool analysing, states_due, pin, reported_pin, marker_sent, overrun;
    uint16_t max_payload;
    volatile uint16_t awaited_rows; /* the queue must have, if nothing else is to do; or 0 */
    uint64_t index;                 /* of the next sample to leave the queue */
    uint64_t held_from;             /* the index of the oldest sample that the channels keep */
    uint64_t window_end;
    uint64_t next_checkpoint;
    uint64_t samples_until; /* those from here on are not sent */
    uint64_t gap_end;
    cx_grid *grids;
    cx_grid *due; /* the one whose window ends next, at window_end */
    cx_channel *channels;
    cx_rule *rules;
    int32_t *values;          /* value_count for each channel, of its last window */
    uint32_t windows_unsaved; /* of grid 0, since the last states were sent */
    cx_queue queue;
    cx_config config;
    cx_analysis analysis;
} cx_stream;

/* Starts on `memory`, which is aligned for uint64_t and has at least the bytes that cx_lay_out
 * gives. */
void cx_stream_begin(cx_stream *stream, const cx_config *config, const cx_board *board,
                     void *memory, void *memory_end);

/* Does one slice of work and writes at most one frame. Returns false if there is nothing to do
 * until rows arrive or the writer drains.
 */
bool cx_stream_step(cx_stream *stream, cx_writer *writer, uint64_t now_us);

#endif
