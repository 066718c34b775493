/* From ADC counts to the 16-bit samples that the measures take: a first-order high-pass, a
 * second-order Butterworth low-pass and a mains notch, each optional.
 *
 *   input       counts, saturated to 24 bits
 *   high-pass   subtracts a baseline held as Q36 counts in 64 bits, so an offset as large as the
 *               input range leaves no residue even at 0.01 Hz
 *   sections    direct form I; Q30 coefficients, Q12 steps, a 64-bit accumulator
 *   output      steps of 2^shift counts, as int16_t
 *
 * Every rounding is to the nearest, halves upward. Signals between the stages saturate at 8 times
 * the output range, which keeps the accumulator from overflowing, and the output saturates at its
 * own. Nothing wraps. The filter starts as if its first input had always been there, so an
 * electrode's offset causes no transient.
 */
#ifndef CX_FILTER_H
#define CX_FILTER_H

#include <stdbool.h>
#include <stdint.h>

#include "cx_status.h"

#ifdef __cplusplus
extern "C" {
#endif

#define CX_MIN_COUNT (-8388608)
#define CX_MAX_COUNT 8388607

#define CX_MICROHERTZ 1000000
#define CX_MIN_HIGHPASS_UHZ 10000
#define CX_MAX_HIGHPASS_PERCENT 20
#define CX_MIN_LOWPASS_PERCENT 1
#define CX_MIN_NOTCH_UHZ 10000000
#define CX_MAX_CORNER_PERCENT 49
#define CX_NOTCH_WIDTH_UHZ 4000000

/* Frequencies in microhertz. A corner of 0 leaves its stage out. Percentages are of the rate. */
typedef struct {
    uint32_t rate;
    uint32_t highpass; /* -3 dB; CX_MIN_HIGHPASS_UHZ to CX_MAX_HIGHPASS_PERCENT */
    uint32_t lowpass;  /* -3 dB; CX_MIN_LOWPASS_PERCENT to CX_MAX_CORNER_PERCENT */
    uint32_t notch;    /* centre; CX_MIN_NOTCH_UHZ to CX_MAX_CORNER_PERCENT */
} cx_filter_corners;

/* y[n] = b0 x[n] + b1 x[n-1] + b2 x[n-2] - a1 y[n-1] - a2 y[n-2]. The signs are scipy's. */
typedef struct {
    int32_t b0, b1, b2, a1, a2;
} cx_biquad;

/* Q30. One set serves any number of channels. */
typedef struct {
    int32_t highpass; /* K / (1 + K), with K = tan(pi * corner / rate) */
    cx_biquad lowpass;
    cx_biquad notch;
} cx_filter_coefficients;

/* One channel's memory. */
typedef struct {
    int64_t baseline;
    int32_t history[3][2]; /* the last two outputs of each stage, newest first */
    int8_t shift;
    bool started;
} cx_filter;

/* Designs the stages in integers, each coefficient within 16 steps of Q30 of the exact one.
 * Returns CX_BAD_RATE, CX_BAD_HIGHPASS, CX_BAD_LOWPASS or CX_BAD_NOTCH.
 */
cx_status cx_filter_design(const cx_filter_corners *corners, cx_filter_coefficients *coefficients);

/* Readies a channel; call it again after a break in the signal. A negative shift keeps fractions
 * of a count, which suits a 12-bit ADC. For an ADS1299 at gain 24, a shift of 3 gives steps of
 * 0.18 uV and a range of +-5.9 mV. Returns CX_BAD_SHIFT outside CX_MIN_SHIFT..CX_MAX_SHIFT.
 */
cx_status cx_filter_init(cx_filter *filter, int shift);

/* Filters one sample, with coefficients from cx_filter_design. Sets *saturated if any stage
 * saturated, and never clears it.
 */
int16_t cx_filter_step(cx_filter *filter, const cx_filter_coefficients *coefficients, int32_t count,
                       bool *saturated);

#ifdef __cplusplus
}
#endif
#endif
