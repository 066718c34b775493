/* A running stream: takes rows from the queue, and sends samples, checkpoints and windows in the
 * order of the signal.
 */
#ifndef CX_STREAM_H
#define CX_STREAM_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "cx_analysis.h"
#include "cx_frame.h"
#include "cx_queue.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Bytes for a stream without extras. Pass a window of 0 for one that sends only samples. */
#define CX_STREAM_MEMORY(channels, window, queue_rows)                                             \
    ((channels) * (sizeof(cx_channel) + sizeof(int16_t) * (window) + CX_CONFIG_ENTRY) +            \
     sizeof(uint32_t) *                                                                            \
         (((queue_rows) + 1) * (CX_ROW_COUNTS + (channels)) + CX_LZ_WORDS(window)) +               \
     CX_CONFIG_HEAD)

typedef struct {
    cx_config config;
    cx_queue queue;
    cx_analysis analysis;
    uint64_t index; /* of the next sample to leave the queue */
    uint64_t window_start;
    uint64_t next_checkpoint;
    uint64_t gap_end;
    cx_channel *channels;
    uint8_t *settings; /* as the host sent them */
    cx_rule_state rule;
    bool reported_level, marker_sent, overrun;
    uint16_t max_payload;
    uint8_t analysed, reported; /* channels done with the window or checkpoint at hand */
    volatile uint8_t ending;    /* a cx_end: no more rows will come */
    uint8_t ended;              /* a cx_end: all has been sent */
} cx_stream;

size_t cx_stream_memory(const cx_config *config, const cx_board *board, const uint8_t *settings);

/* `memory` is aligned for uint64_t. `settings` is the payload that `config` was read from. */
void cx_stream_begin(cx_stream *stream, const cx_config *config, const cx_board *board,
                     const uint8_t *settings, void *memory);

/* Does one slice of work and writes at most one frame. Returns false if there is nothing to do
 * until rows arrive or the writer drains.
 */
bool cx_stream_step(cx_stream *stream, cx_writer *writer, uint64_t now_us);

#ifdef __cplusplus
}
#endif
#endif
