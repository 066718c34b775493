#include "cx_queue.h"

static uint32_t wrap(const cx_queue *queue, uint32_t slot) {
    return slot < queue->slots ? slot : slot - queue->slots;
}

static volatile uint32_t *row_at(const cx_queue *queue, uint32_t slot) {
    return queue->words + (size_t)slot * queue->row_words;
}

uint32_t cx_queue_rows(const cx_queue *queue) {
    uint32_t head = queue->head;
    return wrap(queue, head + queue->slots - queue->tail);
}

uint32_t cx_queue_room(const cx_queue *queue) {
    return queue->slots - 1 - cx_queue_rows(queue);
}

volatile uint32_t *cx_queue_start_row(cx_queue *queue, uint32_t time_us, uint32_t lead_off) {
    volatile uint32_t *row = row_at(queue, queue->head);
    row[CX_ROW_INDEX] = queue->next_index;
    row[CX_ROW_TIME] = time_us & ~1U;
    if (queue->marks_next) {
        queue->marks_next = false;
        row[CX_ROW_TIME] = time_us | 1U;
    }
    queue->lead_off = lead_off;
    return row + CX_ROW_COUNTS;
}

void cx_queue_commit(cx_queue *queue) {
    uint32_t word = CX_ROW_COUNTS;
    for (uint32_t off = queue->lead_off; off != 0 && word < queue->row_words; off >>= 1, word++) {
        volatile uint32_t *count = row_at(queue, queue->head) + word;
        *count = *count ^ off << 31;
    }
    queue->next_index = queue->next_index + 1;
    queue->head = wrap(queue, queue->head + 1);
}

const volatile uint32_t *cx_queue_row(const cx_queue *queue, uint32_t later) {
    return row_at(queue, wrap(queue, queue->tail + later));
}

uint32_t cx_queue_lead_off(const cx_queue *queue, const volatile uint32_t *row) {
    uint32_t mask = 0;
    const volatile uint32_t *at = row + queue->row_words;
    do {
        uint32_t count = *--at;
        mask = mask << 1 | (count ^ count << 8) >> 31;
    } while (at != row + CX_ROW_COUNTS);
    return mask;
}

cx_column cx_queue_column(const cx_queue *queue, uint32_t word) {
    size_t back = (size_t)queue->slots * queue->row_words;
    return (cx_column){cx_queue_row(queue, 0) + word, queue->words + back, queue->row_words, back};
}

void cx_queue_drop(cx_queue *queue, uint32_t rows) {
    queue->tail = wrap(queue, queue->tail + rows);
}
