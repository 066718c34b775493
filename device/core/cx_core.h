/* The firmware core: all that a port needs of it. It has no I/O, heap, float or global state.
 *
 *   ADC interrupt      cx_core_push, cx_core_skip, cx_core_finish
 *   UART interrupt     cx_core_transmit
 *   main loop          cx_core_receive, then cx_core_step; sleep when that returns CX_STEP_IDLE
 *
 * Each of the three may be the main loop instead. They must run on one processor core.
 */
#ifndef CX_CORE_H
#define CX_CORE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "cx_board.h"
#include "cx_protocol.h"

/* The kernels that the core runs, which a port may call too. */
#include "cx_depth.h"
#include "cx_filter.h"
#include "cx_runs.h"
#include "cx_seizure.h"
#include "cx_suppression.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Bytes for one frame coming in and three going out. */
#define CX_LINK_MEMORY(max_payload)                                                                \
    ((max_payload) + CX_FRAME_HEAD + CX_FRAME_CRC + 3 * CX_WIRE_SIZE(max_payload))

/* Bytes for a stream of Lempel-Ziv and Higuchi, with one rule. */
#define CX_STREAM_MEMORY(channels, window, queue_rows)                                             \
    (sizeof(int16_t) * (channels) * (window) + CX_LZ_FAST_WORDS(window) * sizeof(uint32_t) +       \
     sizeof(uint32_t) * ((queue_rows) + 1) * (2 + (channels)) +                                    \
     (channels) * (164 + 2 * sizeof(void *)) + 125 + 15 * sizeof(void *))

/* Bytes for the tagged blocks that a host may add unasked, and the options that precede them. */
#define CX_TAG_MEMORY(channels)                                                                    \
    (CX_OPTIONS_HEAD + CX_OPTIONS_ENTRY * (size_t)(channels) + CX_TAG_ROOM)

/* cx_core_memory as a constant for static arrays, for Lempel-Ziv and Higuchi. Add the board's
 * backlog, and CX_EXTRAS_MEMORY for the other measures.
 */
#define CX_CORE_MEMORY(channels, window, queue_rows, max_payload)                                  \
    (CX_STREAM_MEMORY(channels, window, queue_rows) + CX_LINK_MEMORY(max_payload) +                \
     CX_TAKES_TAGS(channels, max_payload) * CX_TAG_MEMORY(channels))

/* Bytes that a stream takes for all other measures at once, with every grid and rule. Add twice
 * the board's start_room.
 */
#define CX_EXTRAS_MEMORY(channels, window) (4096 + (channels) * (320 + ((size_t)(window) + 7) / 8))

typedef enum {
    CX_STEP_IDLE = 0, /* nothing to do until a sample or a byte comes, or bytes have gone out */
    CX_STEP_WORKED = 1,
    CX_STEP_START_ADC = 2, /* start, or restart, at cx_core_rate before the next step */
    CX_STEP_STOP_ADC = 3
} cx_step;

/* Room for the core's own state, which only the core reads. */
typedef struct {
    uint8_t bytes[256];
    void *pointers[27];
    uint64_t alignment;
} cx_core;

/* Bytes of memory with which the core can run every measure on so many channels at such a window.
 */
size_t cx_core_memory(const cx_board *board, size_t channels, size_t window);

/* `board` and `memory` must outlive the core. The host may start any stream that fits the memory.
 * Returns CX_BAD_OPTION if the board breaks a limit in cx_board.h, or CX_NO_MEMORY.
 */
cx_status cx_core_init(cx_core *core, const cx_board *board, uint64_t *memory, size_t bytes);

/* Does one bounded slice of work. now_us is the device's clock, which must not wrap. */
cx_step cx_core_step(cx_core *core, uint64_t now_us);

/* False if a step would be idle. An interrupt that pushed a row or took bytes need not then wake
 * the main loop, which spares it all but a few turns for each block of samples.
 */
bool cx_core_may_work(const cx_core *core);

/* Returns how many bytes it took. Offer the rest again after a step. */
size_t cx_core_receive(cx_core *core, const uint8_t *bytes, size_t n);

/* Moves up to `capacity` bytes that are due on the line to `bytes`, and returns how many. */
size_t cx_core_transmit(cx_core *core, uint8_t *bytes, size_t capacity);

/* The rate that the host asked for, in microhertz. */
uint32_t cx_core_rate(const cx_core *core);

/* The cx_adc_signal that the host asked for. */
uint8_t cx_core_signal(const cx_core *core);

/* The `step` of cx_reference.h that the host asked for, or 0. */
uint32_t cx_core_reference_step(const cx_core *core);

/* The inputs that the ADC's stream uses: bit i is input i. */
uint32_t cx_core_inputs(const cx_core *core);

/* The level that the trigger pin should have. Look after each step. */
bool cx_core_trigger(const cx_core *core);

/* Hands over one count for each of the board's inputs, saturating it to 24 bits. Bit i of lead_off
 * is input i. time_us is the low 32 bits of the clock. Never waits: a row that finds the queue full
 * becomes a counted gap. Does nothing while no stream uses the ADC.
 */
void cx_core_push(cx_core *core, const int32_t *counts, uint32_t lead_off, uint32_t time_us);

/* How many rows can be pushed now without a gap. */
size_t cx_core_room(const cx_core *core);

/* Puts a marker on the next row that is pushed. It may be called from any interrupt. */
void cx_core_mark(cx_core *core);

/* Counts rows that the ADC made but the port could not read. A gap must stay under 2^32 rows. */
void cx_core_skip(cx_core *core, uint32_t rows);

/* Ends the ADC's stream once the queue is empty, for a cx_end other than CX_END_NONE. */
void cx_core_finish(cx_core *core, uint8_t reason);

#ifdef __cplusplus
}
#endif
#endif
