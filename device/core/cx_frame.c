#include "cx_frame.h"

#include "cx_hints.h"

#define CRC_START UINT32_MAX
#define CRC_OF_GOOD_FRAME 0xDEBB20E3U /* the register after any message and its own CRC */
#define FULL_GROUP 0xFF

/* zlib's CRC-32, four bits at a time: the table takes 64 bytes of flash instead of 1024. */
static uint32_t add_to_crc(uint32_t crc, uint8_t byte) {
    static const uint32_t table[16] = {0x00000000, 0x1DB71064, 0x3B6E20C8, 0x26D930AC,
                                       0x76DC4190, 0x6B6B51F4, 0x4DB26158, 0x5005713C,
                                       0xEDB88320, 0xF00F9344, 0xD6D6A3E8, 0xCB61B38C,
                                       0x9B64C2B0, 0x86D3D2D4, 0xA00AE278, 0xBDBDF21C};
    crc ^= byte;
    crc = (crc >> 4) ^ table[crc & 15];
    return (crc >> 4) ^ table[crc & 15];
}

uint32_t cx_crc(const uint8_t *bytes, size_t n) {
    uint32_t crc = CRC_START;
    for (size_t i = 0; i < n; i++) {
        crc = add_to_crc(crc, bytes[i]);
    }
    return ~crc;
}

static uint32_t after(const cx_writer *writer, uint32_t position) {
    return position + 1 < writer->size ? position + 1 : 0;
}

CX_WITHIN void emit(cx_writer *writer, uint8_t byte) {
    writer->ring[writer->cursor] = byte;
    writer->cursor = after(writer, writer->cursor);
}

static void open_group(cx_writer *writer) {
    writer->code_at = writer->cursor;
    writer->code = 1;
    emit(writer, 0);
}

void cx_put_byte(cx_writer *writer, uint8_t byte) {
    writer->crc = add_to_crc(writer->crc, byte);
    if (byte != 0) {
        emit(writer, byte);
        writer->code++;
    }
    if (byte == 0 || writer->code == FULL_GROUP) {
        writer->ring[writer->code_at] = writer->code;
        open_group(writer);
    }
}

size_t cx_writer_room(const cx_writer *writer) {
    uint32_t taken = writer->taken;
    return (taken > writer->cursor ? taken : taken + writer->size) - writer->cursor - 1;
}

void cx_writer_begin(cx_writer *writer, cx_frame_type type) {
    emit(writer, 0);
    open_group(writer);
    writer->crc = CRC_START;
    cx_put_byte(writer, CX_PROTOCOL_VERSION);
    cx_put_byte(writer, (uint8_t)type);
    cx_put(writer, writer->sequence, 2);
    writer->sequence = (uint16_t)(writer->sequence + (type != CX_MESSAGE_REPLY));
}

void cx_put(cx_writer *writer, uint32_t value, unsigned bytes) {
    for (; bytes > 0; bytes--, value >>= 8) {
        cx_put_byte(writer, (uint8_t)value);
    }
}

void cx_put64(cx_writer *writer, uint64_t value) {
    cx_put(writer, (uint32_t)value, 4);
    cx_put(writer, (uint32_t)(value >> 32), 4);
}

void cx_put_text(cx_writer *writer, const char *text) {
    for (unsigned i = 0; i < CX_MAX_TEXT; i++) {
        cx_put_byte(writer, (uint8_t)*text);
        text += *text != '\0';
    }
}

void cx_writer_end(cx_writer *writer) {
    cx_put(writer, ~writer->crc, CX_FRAME_CRC);
    writer->ring[writer->code_at] = writer->code;
    emit(writer, 0);
    writer->finished = writer->cursor;
}

void cx_writer_repeat(cx_writer *writer, uint32_t age, uint32_t n) {
    uint32_t from = writer->cursor + (writer->cursor >= age ? 0 : writer->size) - age;
    for (; n > 0; n--, from = after(writer, from)) {
        emit(writer, writer->ring[from]);
    }
    writer->finished = writer->cursor;
}

size_t cx_writer_take(cx_writer *writer, uint8_t *bytes, size_t capacity) {
    size_t n = 0;
    uint32_t finished = writer->finished;
    for (uint32_t first = writer->taken; n < capacity && first != finished;) {
        size_t piece = (first < finished ? finished : writer->size) - first;
        piece = piece < capacity - n ? piece : capacity - n;
        const volatile uint8_t *from = writer->ring + first;
        uint8_t *to = bytes + n;
        n += piece;
        first = after(writer, first + (uint32_t)piece - 1);
        do {
            piece--;
            to[piece] = from[piece];
        } while (piece != 0);
        writer->taken = first;
    }
    return n;
}

void cx_reader_reset(cx_reader *reader) {
    reader->length = 0;
    reader->crc = CRC_START;
    reader->left = 0;
    reader->zero_due = false;
    reader->ready = false;
}

/* A length beyond the capacity marks a frame that does not fit. */
static void store(cx_reader *reader, uint8_t byte) {
    if (reader->length < reader->capacity) {
        reader->frame[reader->length] = byte;
        reader->crc = add_to_crc(reader->crc, byte);
    }
    reader->length += reader->length <= reader->capacity;
}

static void close_frame(cx_reader *reader) {
    if (reader->left == 0 && reader->length >= CX_FRAME_HEAD + CX_FRAME_CRC &&
        reader->length <= reader->capacity && reader->crc == CRC_OF_GOOD_FRAME) {
        reader->length -= CX_FRAME_CRC;
        reader->ready = true;
    } else {
        cx_reader_reset(reader);
    }
}

size_t cx_reader_feed(cx_reader *reader, const uint8_t *bytes, size_t n) {
    size_t used = 0;
    while (used < n && !reader->ready) {
        uint8_t byte = bytes[used++];
        if (byte == 0) {
            close_frame(reader);
        } else if (reader->left > 0) {
            store(reader, byte);
            reader->left--;
        } else {
            if (reader->zero_due) {
                store(reader, 0);
            }
            reader->left = (uint8_t)(byte - 1);
            reader->zero_due = byte != FULL_GROUP;
        }
    }
    return used;
}

uint32_t cx_get(const uint8_t **at, unsigned bytes) {
    uint32_t value = 0;
    for (unsigned i = 0; i < bytes; i++) {
        value |= (uint32_t)*(*at)++ << (8 * i);
    }
    return value;
}

uint64_t cx_get64(const uint8_t **at) {
    uint64_t low = cx_get(at, 4);
    return low | (uint64_t)cx_get(at, 4) << 32;
}
