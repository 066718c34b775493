/* Rows of samples on their way from the ADC's interrupt to the main loop.
 * One writer and one reader on the same processor core need no lock.
 */
#ifndef CX_QUEUE_H
#define CX_QUEUE_H

#include <stdbool.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The words of a row. Index and time are the low 32 bits; a jump in the index is a gap. The
 * lowest bit of the time is set if the row has a marker.
 */
typedef enum { CX_ROW_INDEX, CX_ROW_TIME, CX_ROW_LEAD_OFF, CX_ROW_COUNTS } cx_row_word;

typedef struct {
    volatile uint32_t *words;
    uint32_t row_words;
    uint32_t slots; /* one more than the rows it can hold */
    volatile uint32_t head, tail;
    volatile uint32_t next_index;
    volatile bool marks_next;
} cx_queue;

uint32_t cx_queue_rows(const cx_queue *queue);
uint32_t cx_queue_room(const cx_queue *queue);

/* The writer, given room, starts a row, fills in its counts and commits it. */
volatile uint32_t *cx_queue_start_row(cx_queue *queue, uint32_t time_us, uint32_t lead_off);
void cx_queue_commit(cx_queue *queue);

/* The reader looks at the row that is `later` after the oldest, and drops the oldest rows. */
const volatile uint32_t *cx_queue_row(const cx_queue *queue, uint32_t later);
void cx_queue_drop(cx_queue *queue, uint32_t rows);

#ifdef __cplusplus
}
#endif
#endif
