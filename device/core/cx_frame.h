/* Frames: a zero byte, COBS(version, type, sequence, payload, CRC-32), and a zero byte.
 * Both directions work a byte at a time, so neither needs a second copy of the frame.
 */
#ifndef CX_FRAME_H
#define CX_FRAME_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "cx_protocol.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Encodes into a ring. One interrupt may call cx_writer_take while the main loop writes. */
typedef struct {
    uint8_t code;
    uint16_t sequence; /* of the next frame that is no reply */
    volatile uint8_t *ring;
    uint32_t size;
    volatile uint32_t taken;    /* the next byte to send */
    volatile uint32_t finished; /* the end of the last whole frame */
    uint32_t cursor;
    uint32_t code_at; /* where the length of the open COBS group goes */
    uint32_t crc;
} cx_writer;

size_t cx_writer_room(const cx_writer *writer);

/* The caller has checked that there is room for CX_WIRE_SIZE of the payload. */
void cx_writer_begin(cx_writer *writer, cx_frame_type type);
void cx_put_byte(cx_writer *writer, uint8_t byte);
void cx_put(cx_writer *writer, uint32_t value, unsigned bytes);
void cx_put64(cx_writer *writer, uint64_t value);
void cx_put_text(cx_writer *writer, const char *text);
void cx_writer_end(cx_writer *writer);

/* Writes again the n bytes from the one that was written `age` bytes ago. */
void cx_writer_repeat(cx_writer *writer, uint32_t age, uint32_t n);

size_t cx_writer_take(cx_writer *writer, uint8_t *bytes, size_t capacity);

/* Decodes into a buffer. Damaged and oversized frames are dropped. */
typedef struct {
    uint8_t *frame;
    uint32_t capacity;
    uint32_t length;
    uint32_t crc;
    uint8_t left; /* bytes to come in this COBS group */
    bool zero_due;
    bool ready; /* `frame` holds a good frame, without its CRC, until cx_reader_reset */
} cx_reader;

void cx_reader_reset(cx_reader *reader);

/* Returns how many bytes it used: fewer than n if a frame became ready. */
size_t cx_reader_feed(cx_reader *reader, const uint8_t *bytes, size_t n);

/* zlib's CRC-32. */
uint32_t cx_crc(const uint8_t *bytes, size_t n);

/* Reads a little-endian number of 1 to 4 bytes, or of 8, and moves *at past it. */
uint32_t cx_get(const uint8_t **at, unsigned bytes);
uint64_t cx_get64(const uint8_t **at);

#ifdef __cplusplus
}
#endif
#endif
