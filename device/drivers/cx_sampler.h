/* Joins an ADC driver to the core. A reading that is missed, garbled or late becomes a counted gap,
 * and a second without a good one ends the stream with the fault's name.
 */
#ifndef CX_SAMPLER_H
#define CX_SAMPLER_H

#include "cx_adc.h"
#include "cx_core.h"
#include "cx_decimator.h"
#include "cx_reference.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct {
    cx_adc adc;               /* the port sets driver, bus and options */
    cx_core *core;            /* and this */
    cx_decimator *decimators; /* and this: max_channels of them, for a driver with its own rate */
    volatile bool running;    /* the port may read this; the rest is private */
    cx_adc_findings findings;
    cx_input input;
    uint32_t period; /* Q16 microseconds between readings */
    uint32_t tick_us, tick_fraction;
    uint32_t edge_us;
    volatile uint32_t good_us;
    volatile uint8_t fault;
    uint8_t fresh;                             /* counts in the decimators since the last gap */
    uint16_t lead_off[CX_DECIMATOR_DELAY + 2]; /* newest first, to delay it as the counts are */
    uint16_t marks;                            /* a bit for each reading, likewise */
    bool marker_level, has_edge, decimates, has_result, odd;
    cx_reference *reference; /* the port sets this too, or a loose reference is not looked for */
} cx_sampler;

/* Fills in the board's inputs and rates; call it before cx_core_init. Returns NULL, or a constant
 * sentence that says why the options are refused.
 */
const char *cx_sampler_describe(cx_sampler *sampler, cx_board *board);

/* Call this in place of cx_core_step. It also starts and stops the ADC. */
cx_step cx_sampler_step(cx_sampler *sampler, uint64_t now_us);

/* Reads the ADC. Call it for each data-ready, or each tick of a timer that runs at cx_core_rate,
 * with the time of that edge. It may run in an interrupt. Edges that it never hears of are counted.
 */
void cx_sampler_ready(cx_sampler *sampler, uint32_t edge_us);

/* For a port that paces the ADC by a clock: reads it if that is due, and returns when to call
 * again. Needs `running`.
 */
uint32_t cx_sampler_tick(cx_sampler *sampler);

#ifdef __cplusplus
}
#endif
#endif
