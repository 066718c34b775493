/* Private: lossless compression of the queue's oldest rows, by Rice codes of their differences.
 * Each frame stands alone. docs/protocol.md gives the bits.
 */
#ifndef CX_RICE_H
#define CX_RICE_H

#include "cx_frame.h"
#include "cx_queue.h"

/* Whether the rows take fewer bytes this way than as they are. */
bool cx_rice_is_shorter(const cx_queue *queue, uint32_t rows);

void cx_rice_put(cx_writer *writer, const cx_queue *queue, uint32_t rows);

#endif
