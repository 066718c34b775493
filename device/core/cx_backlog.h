/* Private: frames stay in the writer's ring until they are overwritten, and so can be sent again.
 */
#ifndef CX_BACKLOG_H
#define CX_BACKLOG_H

#include "cx_frame.h"

/* Sends the stream's frame of that sequence number again; the caller has checked the room. If it is
 * gone, returns false and moves *sequence on to the next frame that the ring has or will have.
 * It takes at most one pass over the ring.
 */
bool cx_backlog_resend(cx_writer *writer, uint16_t *sequence);

#endif
