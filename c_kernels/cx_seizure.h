/* A seizure detector: a lasting rise in amplitude over a slowly adapting baseline, in enough
 * channels. It needs no known gain. docs/seizures.md defines it.
 *
 * Measures are Q16, as their kernels give them, and the baseline is Q24. Nothing can overflow.
 * All times are counts of windows. Zero each struct to begin.
 */
#ifndef CX_SEIZURE_H
#define CX_SEIZURE_H

#include <stdbool.h>
#include <stdint.h>

#include "cx_fixed.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct {
    cx_q16 strong, weak; /* rises, in octaves, from 0 to 16 */
    uint16_t learn;      /* before a channel may vote */
    uint16_t memory;     /* of the baseline: at least `learn`, and 1 */
    uint16_t strong_for; /* how long a strong rise must last, */
    uint16_t weak_for;   /* or a weak one; both at least 1 */
    uint16_t refractory; /* from an event's end to the next alarm */
    uint8_t quorum;      /* channels that must agree, if so many have a signal */
} cx_detector;

typedef struct {
    int32_t amplitude, spread, entropy; /* all private */
    uint16_t seen;
} cx_baseline;

typedef enum { CX_RISE_NONE, CX_RISE_WEAK, CX_RISE_STRONG } cx_rise;

/* Judges one channel's window, and learns from it. Leave out windows that cannot be trusted. */
cx_rise cx_baseline_judge(cx_baseline *baseline, const cx_detector *detector,
                          cx_q16 log_line_length, cx_q16 log_variance, cx_q16 entropy);

/* How many channels have a signal, and how many rose at least weakly, and strongly. */
typedef struct {
    uint8_t present, weak, strong;
} cx_votes;

typedef struct {
    uint32_t since_onset;        /* windows after the first that rose */
    uint32_t since_rise;         /* windows after the last that rose */
    uint16_t strong, weak, rest; /* private */
    bool ongoing;
} cx_alarm;

/* Call it after each window of all channels. Returns whether `ongoing` has changed. */
bool cx_alarm_judge(cx_alarm *alarm, const cx_detector *detector, const cx_votes *votes);

#ifdef __cplusplus
}
#endif
#endif
