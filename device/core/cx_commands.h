/* Private: carries out the host's commands. */
#ifndef CX_COMMANDS_H
#define CX_COMMANDS_H

#include "cx_device.h"

typedef struct {
    const uint8_t *payload;
    size_t size;
    uint16_t sequence;
    uint8_t version, type;
} cx_command;

/* The frame that is ready in the reader. */
static inline cx_command cx_read_command(const cx_reader *reader) {
    const uint8_t *frame = reader->frame;
    return (cx_command){.payload = frame + CX_FRAME_HEAD,
                        .size = reader->length - CX_FRAME_HEAD,
                        .sequence = (uint16_t)(frame[2] | frame[3] << 8),
                        .version = frame[0],
                        .type = frame[1]};
}

/* The caller adds the body, and ends the frame. */
cx_writer *cx_begin_reply(cx_device *device, const cx_command *asked, int status);

/* A whole reply with no body, or a refusal with its limit. */
void cx_reply(cx_device *device, const cx_command *asked, int status, uint32_t limit);

/* Obeys and answers the reader's frame. Returns false, having done nothing, if it must wait for
 * room in the writer or the queue.
 */
bool cx_obey(cx_device *device, uint32_t now_us);

#endif
