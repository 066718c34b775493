/* Resamples through a cubic B-spline as wide as the output's spacing, so that the result hardly
 * depends on the input's rate. It is also a low-pass, 3 dB down at 0.23 of the output's rate.
 *
 * Samples are any int16_t. Weights are Q12 and sums 32 bits. The output is rounded to the nearest,
 * and saturates.
 */
#ifndef CX_RESAMPLE_H
#define CX_RESAMPLE_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Writes the n samples at first, first + spacing and so on. Both are in Q16 samples of x, with
 * 0.75 <= spacing <= 16 and positions below 8192. x must reach two spacings beyond either end.
 */
void cx_resample(const int16_t *x, uint32_t first, uint32_t spacing, int16_t *out, size_t n);

#ifdef __cplusplus
}
#endif
#endif
