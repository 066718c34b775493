/* Halves a sample rate through a half-band FIR filter. From 250 Hz, it is flat within 0.01 dB up to
 * 47 Hz, and 60 dB down from 78 Hz. Counts are 24 bits, the sum is exact in 64, and the result is
 * rounded to the nearest.
 */
#ifndef CX_DECIMATOR_H
#define CX_DECIMATOR_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define CX_DECIMATOR_TAPS 31
#define CX_DECIMATOR_DELAY 15

/* A ring of counts, in three bytes each. It needs no initial value. */
typedef struct {
    int16_t upper[CX_DECIMATOR_TAPS]; /* all private */
    uint8_t lower[CX_DECIMATOR_TAPS];
    uint8_t newest;
} cx_decimator;

void cx_decimator_add(cx_decimator *decimator, int32_t count);

/* Ask after every second count, once there have been CX_DECIMATOR_TAPS. If one of the two counts
 * that the result stands for is at a 24-bit rail, so is the result: clipping stays visible.
 */
int32_t cx_decimator_result(const cx_decimator *decimator);

#ifdef __cplusplus
}
#endif
#endif
