/* One channel's complexity, for firmware of your own: push counts, and poll for a reading.
 *
 * It filters the counts, keeps the window, and reuses the work that overlapping windows share.
 * Its values are those of cx_filter_step, cx_lz_count and cx_higuchi on the same counts.
 * Calls on one meter must not interrupt each other.
 */
#ifndef CX_METER_H
#define CX_METER_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "cx_filter.h"
#include "cx_higuchi.h"
#include "cx_lz.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct {
    cx_filter_corners corners;
    int32_t low, high; /* the ADC's least and greatest counts, at which it has clipped */
    int shift;         /* see cx_filter_init */
    size_t window;     /* in samples */
    size_t hop;        /* from one window's start to the next one's, 1 to `window` */
    cx_threshold threshold;
    cx_ties ties;
    unsigned kmin, kmax;
} cx_meter_settings;

/* Words of memory, as a constant for a static array. */
#define CX_METER_WORDS(window, kmax) (2 * (kmax) + CX_LZ_FAST_WORDS(window) + ((window) + 1) / 2)

typedef struct {
    cx_status status; /* CX_UNDEFINED if the window has no dimension, as when it is flat */
    bool clipped;     /* a sample reached the limit of the ADC or of the filter */
    uint32_t phrases;
    cx_q16 lz;
    cx_q16 dimension; /* 0 unless the status is CX_OK */
} cx_reading;

typedef enum {
    CX_METER_WAITING, /* for more counts */
    CX_METER_BUSY,    /* poll again */
    CX_METER_READY    /* a reading was written */
} cx_meter_state;

typedef struct {
    union {
        cx_higuchi_fit fit; /* all private */
        int32_t cut;
        cx_lz_counter counter;
    } work;
    cx_filter filter;
    cx_filter_coefficients coefficients;
    cx_meter_settings settings;
    cx_reading reading;
    cx_increments *kept;
    uint32_t *workspace;
    int16_t *samples;
    size_t held, clipped_until;
    unsigned k;
    uint8_t stage;
    bool follows;
} cx_meter;

/* For an ADS1299 at gain 24, and a rate in microhertz: 0.3 to 70 Hz, or no low-pass below a rate of
 * 150 Hz, and windows of 2000 samples 1000 apart.
 */
cx_meter_settings cx_meter_defaults(uint32_t rate);

/* `memory` needs no initial value, and is the meter's from now on. Returns what cx_filter_design,
 * cx_filter_init or cx_higuchi_check does, CX_BAD_OPTION for the hop, the
 * threshold, the ties or low >= high, or CX_NO_MEMORY for fewer words than CX_METER_WORDS.
 */
cx_status cx_meter_init(cx_meter *meter, const cx_meter_settings *settings, uint32_t *memory,
                        size_t words);

/* Returns how many of the n counts it took. It stops when a window is full, and takes no more until
 * a poll has given that window's reading.
 */
size_t cx_meter_push(cx_meter *meter, const int32_t *counts, size_t n);

/* Does a slice of work: at most four passes over the window, or a bounded piece of the parse. */
cx_meter_state cx_meter_poll(cx_meter *meter, cx_reading *reading);

/* Call it when samples were lost, so that no window spans the gap. It forgets all that it holds. */
void cx_meter_restart(cx_meter *meter);

#ifdef __cplusplus
}
#endif
#endif
