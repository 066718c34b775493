/* Rows of samples on their way from the ADC's interrupt to the main loop.
 * One writer and one reader on the same processor core need no lock.
 */
#ifndef CX_QUEUE_H
#define CX_QUEUE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "cx_hints.h"

#ifdef __cplusplus
extern "C" {
#endif

/* The words of a row. Index and time are the low 32 bits; a jump in the index is a gap. The
 * lowest bit of the time is set if the row has a marker. A count has 24 bits, and the top bit of
 * its word differs from its sign if its lead is off.
 */
typedef enum { CX_ROW_INDEX, CX_ROW_TIME, CX_ROW_COUNTS } cx_row_word;

typedef struct {
    volatile bool marks_next;
    volatile uint32_t *words;
    uint32_t row_words;
    uint32_t slots; /* one more than the rows it can hold */
    volatile uint32_t head, tail;
    volatile uint32_t next_index;
    uint32_t lead_off; /* of the row that is being written */
} cx_queue;

uint32_t cx_queue_rows(const cx_queue *queue);
uint32_t cx_queue_room(const cx_queue *queue);

/* The writer, given room, starts a row, fills in its counts and commits it. */
volatile uint32_t *cx_queue_start_row(cx_queue *queue, uint32_t time_us, uint32_t lead_off);
void cx_queue_commit(cx_queue *queue);

/* The reader looks at the row that is `later` after the oldest, and drops the oldest rows. */
const volatile uint32_t *cx_queue_row(const cx_queue *queue, uint32_t later);
uint32_t cx_queue_lead_off(const cx_queue *queue, const volatile uint32_t *row);
void cx_queue_drop(cx_queue *queue, uint32_t rows);

/* Walks down one word of the rows, from the oldest. */
typedef struct {
    const volatile uint32_t *at, *end;
    size_t down, back;
} cx_column;

cx_column cx_queue_column(const cx_queue *queue, uint32_t word);

/* Gives the count at hand times 256, and moves down. */
CX_WITHIN int32_t cx_column_take(cx_column *column) {
    uint32_t word = *column->at;
    column->at += column->down;
    if (column->at >= column->end) {
        column->at -= column->back;
    }
    return (int32_t)(word << 8);
}

#ifdef __cplusplus
}
#endif
#endif
