#include "cx_rice.h"

#include "cx_hints.h"

#define COUNT_BITS (8 * CX_COUNT_SIZE)

typedef struct {
    cx_writer *writer;
    uint32_t bits, held;
} bit_writer;

static void put_zeros(bit_writer *out, uint32_t count) {
    for (out->held += count; out->held >= 8; out->held -= 8) {
        cx_put(out->writer, out->bits, 1);
        out->bits >>= 8;
    }
}

/* At most 25 bits. */
static void put_bits(bit_writer *out, uint32_t value, uint32_t count) {
    out->bits |= (value & ((1U << count) - 1)) << out->held;
    put_zeros(out, count);
}

/* Walks down one channel's counts, from the oldest row. */
typedef struct {
    const volatile uint32_t *at, *last; /* `last` begins the ring's last row */
    size_t down, back;
    uint32_t count;
} column;

static column first_row(const cx_queue *queue, uint32_t word) {
    const volatile uint32_t *at = cx_queue_row(queue, 0) + word;
    size_t back = (size_t)(queue->slots - 1) * queue->row_words;
    return (column){at, queue->words + back, queue->row_words, back, *at};
}

/* The step to the next row, modulo 2^24, with 0, -1, 1, -2 ... numbered 0, 1, 2, 3 ... */
CX_WITHIN uint32_t folded_step(column *c) {
    c->at = c->at < c->last ? c->at + c->down : c->at - c->back;
    uint32_t count = *c->at;
    uint32_t step = (count - c->count) << (32 - COUNT_BITS);
    c->count = count;
    return (step << 1 ^ (0U - (step >> 31))) >> (32 - COUNT_BITS);
}

/* With low bits for about the mean, the unary parts add up to no more than two bits a row. */
static uint32_t low_bits(const cx_queue *queue, uint32_t rows, uint32_t word) {
    column counts = first_row(queue, word);
    uint64_t sum = 0;
    for (uint32_t row = 1; row < rows; row++) {
        sum += folded_step(&counts);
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
        column counts = first_row(queue, word);
        bits += COUNT_BITS + CX_RICE_PARAMETER_BITS + (rows - 1) * (1 + low);
        for (uint32_t row = 1; row < rows; row++) {
            bits += folded_step(&counts) >> low;
        }
    }
    return bits < rows * (queue->row_words - CX_ROW_COUNTS) * COUNT_BITS;
}

void cx_rice_put(cx_writer *writer, const cx_queue *queue, uint32_t rows) {
    bit_writer out = {writer, 0, 0};
    put_bits(&out, rows, 16);
    for (uint32_t word = CX_ROW_COUNTS; word < queue->row_words; word++) {
        uint32_t low = low_bits(queue, rows, word);
        column counts = first_row(queue, word);
        put_bits(&out, counts.count, COUNT_BITS);
        put_bits(&out, low, CX_RICE_PARAMETER_BITS);
        for (uint32_t row = 1; row < rows; row++) {
            uint32_t step = folded_step(&counts);
            put_zeros(&out, step >> low);
            put_bits(&out, step << 1 | 1, low + 1);
        }
    }
    put_zeros(&out, 7);
}
