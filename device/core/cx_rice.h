/* Private: lossless compression of the queue's oldest rows, by Rice codes of their differences.
 * Each frame stands alone. docs/protocol.md gives the bits.
 */
#ifndef CX_RICE_H
#define CX_RICE_H

#include "cx_frame.h"
#include "cx_queue.h"

/* Chooses the number of low bits for each channel. Returns whether the rows are sure to take fewer
 * bytes this way than as they are.
 */
bool cx_rice_plan(const cx_queue *queue, uint32_t rows, uint8_t *low_bits);

void cx_rice_put(cx_writer *writer, const cx_queue *queue, uint32_t rows, const uint8_t *low_bits);

#endif
