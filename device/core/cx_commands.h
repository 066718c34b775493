/* Private: carries out the host's commands. */
#ifndef CX_COMMANDS_H
#define CX_COMMANDS_H

#include "cx_device.h"

/* Obeys and answers the reader's frame. Returns false, having done nothing, if it must wait for
 * room in the writer or the queue.
 */
bool cx_obey(cx_device *device, uint32_t now_us);

#endif
