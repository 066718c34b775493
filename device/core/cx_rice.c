#include "cx_rice.h"

#define COUNT_BITS (8 * CX_COUNT_SIZE)

typedef struct {
    cx_writer *writer;
    uint32_t bits, held;
} bit_writer;

/* At most 24 bits. */
static void put_bits(bit_writer *out, uint32_t value, uint32_t count) {
    out->bits |= (value & ((1U << count) - 1)) << out->held;
    for (out->held += count; out->held >= 8; out->held -= 8) {
        cx_put(out->writer, out->bits, 1);
        out->bits >>= 8;
    }
}

/* The step up to a row, modulo 2^24, with 0, -1, 1, -2 ... numbered 0, 1, 2, 3 ... */
static uint32_t folded_step(const cx_queue *queue, uint32_t row, uint32_t word) {
    uint32_t step = cx_queue_row(queue, row)[word] - cx_queue_row(queue, row - 1)[word];
    return (step << 1 ^ (0U - (step >> (COUNT_BITS - 1) & 1))) & ((1U << COUNT_BITS) - 1);
}

/* With low bits for about the mean, the unary parts add up to no more than two bits a row. */
static uint32_t low_bits(const cx_queue *queue, uint32_t rows, uint32_t word) {
    uint64_t sum = 0;
    for (uint32_t row = 1; row < rows; row++) {
        sum += folded_step(queue, row, word);
    }
    uint32_t bits = 0;
    for (; (sum >>= 1) >= rows; bits++) {
    }
    return bits;
}

bool cx_rice_is_shorter(const cx_queue *queue, uint32_t rows) {
    uint32_t bits = 16 + 7; /* the number of rows, and the padding */
    for (uint32_t word = CX_ROW_COUNTS; word < queue->row_words; word++) {
        uint32_t low = low_bits(queue, rows, word);
        bits += COUNT_BITS + CX_RICE_PARAMETER_BITS;
        for (uint32_t row = 1; row < rows; row++) {
            bits += (folded_step(queue, row, word) >> low) + 1 + low;
        }
    }
    return bits < rows * (queue->row_words - CX_ROW_COUNTS) * COUNT_BITS;
}

void cx_rice_put(cx_writer *writer, const cx_queue *queue, uint32_t rows) {
    bit_writer out = {writer, 0, 0};
    put_bits(&out, rows, 16);
    for (uint32_t word = CX_ROW_COUNTS; word < queue->row_words; word++) {
        uint32_t low = low_bits(queue, rows, word);
        put_bits(&out, cx_queue_row(queue, 0)[word], COUNT_BITS);
        put_bits(&out, low, CX_RICE_PARAMETER_BITS);
        for (uint32_t row = 1; row < rows; row++) {
            uint32_t step = folded_step(queue, row, word);
            for (uint32_t high = step >> low; high > 0; high--) {
                put_bits(&out, 0, 1);
            }
            put_bits(&out, 1, 1);
            put_bits(&out, step, low);
        }
    }
    put_bits(&out, 0, 7);
}
