/* Relative band powers: the share of each of five neighbouring bands in the power of them all.
 * The spectrum is Welch's, from segments that overlap by half and end with the window.
 *
 * Samples are any int16_t, and the sums cannot overflow. Shares are Q16, and numpy gives the same
 * bits. They are within 0.005 of float64 if the five bands hold a tenth of the power.
 */
#ifndef CX_BANDS_H
#define CX_BANDS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "cx_fixed.h"
#include "cx_spectrum.h"
#include "cx_status.h"

#ifdef __cplusplus
extern "C" {
#endif

#define CX_BANDS 5
#define CX_BAND_EDGES 6

/* A segment has 2^bits samples. Band b has its bins from edges[b] to before edges[b + 1]. */
typedef struct {
    uint16_t edges[CX_BAND_EDGES];
    uint8_t bits;
} cx_band_layout;

/* The work on one window. Channels may share it. */
typedef struct {
    uint64_t powers[CX_BANDS]; /* all private */
    uint64_t whole;
    cx_spectrum spectrum;
    const cx_band_layout *layout;
    const int16_t *x;
    uint16_t left;
    bool transforming;
} cx_bands;

/* Returns CX_BAD_OPTION unless 4 <= bits <= CX_SPECTRUM_MAX_BITS and the edges rise to at most one
 * past the middle bin. Returns CX_BAD_LENGTH unless 2^bits <= n <= CX_MAX_SAMPLES.
 */
cx_status cx_bands_check(size_t n, const cx_band_layout *layout);

/* The arguments must pass cx_bands_check, and must not change until a step returns true. The
 * workspace is 2^bits points.
 */
void cx_bands_begin(cx_bands *bands, const int16_t *x, size_t n, const cx_band_layout *layout,
                    cx_point *workspace);

/* Does at most two passes over a segment. Returns true when the powers are complete. */
bool cx_bands_step(cx_bands *bands);

/* Writes CX_BANDS shares, or returns CX_UNDEFINED if the bands hold under a thousandth of the
 * power, as then they hold little but rounding.
 */
cx_status cx_bands_result(const cx_bands *bands, cx_q16 *shares);

#ifdef __cplusplus
}
#endif
#endif
