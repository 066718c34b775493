/* What the learned models see of a window: ten features of its last 2 s, resampled to 64 Hz so
 * that every amplifier looks alike. docs/seizures.md defines them.
 *
 * Samples are any int16_t, and nothing can overflow. Features are Q8, and numpy gives the same
 * bits.
 */
#ifndef CX_FEATURES_H
#define CX_FEATURES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "cx_spectrum.h"
#include "cx_status.h"

#ifdef __cplusplus
extern "C" {
#endif

#define CX_FEATURE_BITS 8
#define CX_FEATURE_RATE_HZ 64
#define CX_FEATURE_MIN_RATE_HZ 100
#define CX_FEATURE_SAMPLES 124
#define CX_FEATURE_POINTS 128
#define CX_FEATURE_MAX_WINDOW 8192

/* The first two are shapes, which no gain changes. The rest are sizes: log2 of an amplitude. */
typedef enum {
    CX_FEATURE_RHYTHM,
    CX_FEATURE_ENTROPY,
    CX_FEATURE_LINE_LENGTH,
    CX_FEATURE_SUSTAINED,
    CX_FEATURE_1_TO_3_HZ,
    CX_FEATURE_3_TO_6_HZ,
    CX_FEATURE_6_TO_10_HZ,
    CX_FEATURE_10_TO_16_HZ,
    CX_FEATURE_16_TO_26_HZ,
    CX_FEATURE_STILLEST,
    CX_FEATURES
} cx_feature;

/* One more value follows the features. Its bits tell what in the window no brain made. */
enum { CX_INTERFERENCE = CX_FEATURES };
enum { CX_SQUARE_WAVE = 1, CX_SPIKE = 2, CX_TONE = 4 };

/* The work on one window. Channels may share it. */
typedef struct {
    int16_t values[CX_INTERFERENCE + 1];
    int16_t samples[CX_FEATURE_SAMPLES]; /* from here on, all private */
    union {
        int32_t wide[CX_FEATURE_SAMPLES];
        cx_point points[CX_FEATURE_POINTS];
    } space;
    cx_spectrum spectrum;
    const int16_t *x;
    uint32_t position, spacing;
    int32_t energy, trough, rebound;
    uint16_t n, rate_hz;
    uint8_t stage, done, dropped;
} cx_features;

/* The rate is in microhertz. Returns CX_BAD_RATE unless it is CX_FEATURE_MIN_RATE_HZ to
 * CX_MAX_RATE_HZ, or CX_BAD_LENGTH unless n is from 2 s to CX_FEATURE_MAX_WINDOW samples.
 */
cx_status cx_features_check(size_t n, uint32_t rate);

/* The arguments must pass cx_features_check, and x must not change until a step returns true. */
void cx_features_begin(cx_features *features, const int16_t *x, size_t n, uint32_t rate);

/* Does at most three passes over the window, or a dozen over 124 samples. Returns true when
 * `values` is complete.
 */
bool cx_features_step(cx_features *features);

/* All steps at once. Returns what cx_features_check does. */
cx_status cx_features_measure(cx_features *features, const int16_t *x, size_t n, uint32_t rate);

#ifdef __cplusplus
}
#endif
#endif
