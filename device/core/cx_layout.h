/* Private: where each part of a stream lies in the memory that the port gave. */
#ifndef CX_LAYOUT_H
#define CX_LAYOUT_H

#include "cx_stream.h"

/* Returns the bytes that a stream needs. Unless `stream` is NULL, it also points the stream's parts
 * into `memory`, which has so many bytes, all zero, and fills them in from a copy of the payload.
 */
size_t cx_lay_out(cx_stream *stream, const cx_config *config, const cx_board *board, void *memory);

#endif
