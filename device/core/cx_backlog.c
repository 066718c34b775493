#include "cx_backlog.h"

/* The byte that was written `age` bytes ago, 1 being the latest. */
static uint8_t written(const cx_writer *writer, uint32_t age) {
    uint32_t cursor = writer->cursor;
    return writer->ring[cursor >= age ? cursor - age : cursor + writer->size - age];
}

/* Undoes COBS for the head of the frame whose first byte after the zero is so old. */
static uint32_t head_of(const cx_writer *writer, uint32_t age) {
    uint32_t head = 0;
    uint32_t next_code = written(writer, age);
    for (uint32_t i = 1; i <= CX_FRAME_HEAD; i++) {
        uint32_t byte = written(writer, age - i);
        if (i == next_code) {
            next_code += byte;
        } else {
            head |= byte << (8 * (i - 1));
        }
    }
    return head;
}

bool cx_backlog_resend(cx_writer *writer, uint16_t *sequence) {
    uint16_t nearest = (uint16_t)(writer->sequence - *sequence);
    uint32_t length = 0;
    for (uint32_t age = 1; age < writer->size; age++) {
        if (written(writer, age) != 0) {
            length++;
            continue;
        }
        uint32_t head = length > CX_FRAME_HEAD ? head_of(writer, age - 1) : 0;
        if ((uint8_t)(head >> 8) > CX_MESSAGE_REPLY) {
            uint16_t ahead = (uint16_t)((head >> 16) - *sequence);
            if (ahead == 0) {
                cx_writer_repeat(writer, age, length + 2);
                return true;
            }
            nearest = ahead < nearest ? ahead : nearest;
        }
        length = 0;
    }
    *sequence = (uint16_t)(*sequence + nearest);
    return false;
}
