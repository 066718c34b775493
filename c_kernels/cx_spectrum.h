/* The power spectrum of a Hann-tapered segment, by a radix-2 Fourier transform in place.
 *
 * Samples are any int16_t. They are scaled to 14 bits and each pass halves them, so nothing can
 * overflow. Rounding leaves noise some 55 dB below the power of the segment, over all bins
 * together.
 */
#ifndef CX_SPECTRUM_H
#define CX_SPECTRUM_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define CX_SPECTRUM_MAX_BITS 10

typedef struct {
    int16_t real, imaginary;
} cx_point;

typedef struct {
    cx_point *points;
    uint8_t bits, passes; /* private */
    int8_t gain;          /* the samples were multiplied by 2^gain, from -2 to 13 */
} cx_spectrum;

/* Takes n samples less their mean, in the middle of 2^bits points. Needs 1 <= n <= 2^bits, and
 * 1 <= bits <= CX_SPECTRUM_MAX_BITS. The points need no initial value.
 */
void cx_spectrum_begin(cx_spectrum *spectrum, const int16_t *x, size_t n, cx_point *points,
                       unsigned bits);

/* Does one pass over the points. Returns true once the transform is complete. */
bool cx_spectrum_step(cx_spectrum *spectrum);

/* The power in the bins from `first` to before `end`, which is below 2^28. Bin k lies at
 * k / 2^bits of the rate.
 */
uint32_t cx_spectrum_power(const cx_spectrum *spectrum, size_t first, size_t end);

/* The same without the gain, in Q16 and below 2^48, so that segments can be summed. */
uint64_t cx_spectrum_unscaled_power(const cx_spectrum *spectrum, size_t first, size_t end);

#ifdef __cplusplus
}
#endif
#endif
