/* Private: the bytes of what a stream sends. Each call writes one frame, or skips one sequence
 * number if cx_can_send is false.
 */
#ifndef CX_MESSAGES_H
#define CX_MESSAGES_H

#include "cx_stream.h"

/* Whether the largest frame fits and still leaves room for the largest reply. */
bool cx_can_send(const cx_stream *stream, const cx_writer *writer);

void cx_send_samples(const cx_stream *stream, cx_writer *writer, uint32_t rows, uint64_t now_us);
void cx_send_gap(const cx_stream *stream, cx_writer *writer);
void cx_send_trigger(const cx_stream *stream, cx_writer *writer);
void cx_send_marker(const cx_stream *stream, cx_writer *writer);
void cx_send_seizure(const cx_stream *stream, cx_writer *writer);
void cx_send_end(const cx_stream *stream, cx_writer *writer);
void cx_send_rules(const cx_stream *stream, cx_writer *writer);

/* What a measure keeps for a channel, or for all of them if `channel` is their count. */
void cx_send_state(const cx_stream *stream, cx_writer *writer, const cx_task *task,
                   uint8_t channel);

/* These send as many channels from `first` on as fit, and return the first one left. */
uint8_t cx_send_checkpoint(const cx_stream *stream, cx_writer *writer, uint8_t first);
uint8_t cx_send_windows(const cx_stream *stream, cx_writer *writer, uint8_t first);

#endif
