#include "cx_rice.h"

#define COUNT_BITS (8 * CX_COUNT_SIZE)

typedef struct {
    cx_writer *writer;
    uint32_t bits, held;
} bit_writer;

/* Puts `zeros`, and then the `count` bits of a value, which are at most 25. */
static void put_bits(bit_writer *out, uint32_t zeros, uint32_t value, uint32_t count) {
    uint32_t bits = out->bits;
    uint32_t held = out->held + zeros;
    for (; held >= 8; held -= 8, bits >>= 8) {
        cx_put_byte(out->writer, (uint8_t)bits);
    }
    out->bits = bits | value << held;
    out->held = held + count;
}

/* A step between two of a column's counts, modulo 2^24, with 0, -1, 1, -2 ... as 0, 1, 2, 3 ... */
CX_WITHIN uint32_t folded_step(int32_t from, int32_t to) {
    int32_t step = (int32_t)((uint32_t)to - (uint32_t)from);
    return ((uint32_t)step << 1 ^ (uint32_t)(step >> 31)) >> (32 - COUNT_BITS);
}

CX_APART uint64_t sum_of_steps(cx_column counts, uint32_t rows) {
    uint64_t sum = 0;
    for (int32_t count = cx_column_take(&counts); --rows != 0;) {
        int32_t next = cx_column_take(&counts);
        sum += folded_step(count, next);
        count = next;
    }
    return sum;
}

/* With low bits for about the mean, the unary parts add up to no more than two bits a row. */
bool cx_rice_plan(const cx_queue *queue, uint32_t rows, uint8_t *low_bits) {
    uint32_t bits = 16 + 7; /* the number of rows, and the padding */
    for (uint32_t word = CX_ROW_COUNTS; word < queue->row_words; word++) {
        uint64_t unary = sum_of_steps(cx_queue_column(queue, word), rows);
        uint32_t low = 0;
        for (; unary >= 2 * (uint64_t)rows; unary >>= 1) {
            low++;
        }
        *low_bits++ = (uint8_t)low;
        bits += COUNT_BITS + CX_RICE_PARAMETER_BITS + (rows - 1) * (1 + low) + (uint32_t)unary;
    }
    return bits < rows * (queue->row_words - CX_ROW_COUNTS) * COUNT_BITS;
}

void cx_rice_put(cx_writer *writer, const cx_queue *queue, uint32_t rows, const uint8_t *low_bits) {
    bit_writer out = {writer, rows, 16};
    for (uint32_t word = CX_ROW_COUNTS; word < queue->row_words; word++) {
        uint32_t low = *low_bits++;
        cx_column counts = cx_queue_column(queue, word);
        int32_t count = cx_column_take(&counts);
        put_bits(&out, 0, (uint32_t)count >> (32 - COUNT_BITS), COUNT_BITS);
        put_bits(&out, 0, low, CX_RICE_PARAMETER_BITS);
        for (uint32_t row = 1; row < rows; row++) {
            int32_t next = cx_column_take(&counts);
            uint32_t step = folded_step(count, next);
            uint32_t high = step >> low;
            put_bits(&out, high, (step - (high << low)) << 1 | 1, low + 1);
            count = next;
        }
    }
    put_bits(&out, 7, 0, 0);
}
