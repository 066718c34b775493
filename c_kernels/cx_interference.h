/* Interference that would pass for brain activity. cx_suppressor.h looks for beats and tones, which
 * docs/depth.md defines, and cx_features.h for spikes and square waves, which docs/states.md does.
 *
 * Samples are any int16_t, and the rate is in Hz. Nothing can overflow, and numpy gives the same
 * answers.
 */
#ifndef CX_INTERFERENCE_H
#define CX_INTERFERENCE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "cx_spectrum.h"

#ifdef __cplusplus
extern "C" {
#endif

#define CX_TONE_BINS 100

/* Whether each 2 s of the window has a sharp spike, as from a heart, single wrong samples or a
 * square wave. The window needs two such pieces. It takes one pass.
 */
bool cx_has_beats(const int16_t *x, size_t n, uint32_t rate);

/* Whether one step is far larger than most, as from a heart or a wrong sample. It takes two passes.
 */
bool cx_has_spike(const int16_t *x, size_t n, uint32_t rate);

/* Whether the steepest rise and the steepest fall both join two level stretches, as in an
 * amplifier's test signal. It takes one pass.
 */
bool cx_has_square_wave(const int16_t *x, size_t n, uint32_t rate);

/* The search for a line in the spectrum from 25 to 65 Hz: mains hum, or the current that measures
 * impedance. Channels may share it.
 */
typedef struct {
    uint64_t powers[CX_TONE_BINS]; /* all private */
    cx_spectrum spectrum;
    const int16_t *end;
    uint8_t first, lowest, highest, segments, taken, bits;
    bool transforming;
} cx_tone;

/* The points of workspace that the search needs: at most 2^CX_SPECTRUM_MAX_BITS. */
size_t cx_tone_points(uint32_t rate);

/* It finds nothing unless the rate is 100 to 1023 Hz, and n is at least cx_tone_points. x must not
 * change until a step returns true.
 */
void cx_tone_begin(cx_tone *tone, const int16_t *x, size_t n, uint32_t rate, cx_point *workspace);

/* Does at most two passes over the points. Returns true once cx_tone_found may be asked. */
bool cx_tone_step(cx_tone *tone);

bool cx_tone_found(const cx_tone *tone);

#ifdef __cplusplus
}
#endif
#endif
