/* A depth index from 0 to 100: a weighted sum of five measures of a window's last 8 s at 125 Hz,
 * held down by the suppression ratio, then averaged over time. docs/depth.md defines it.
 *
 * Samples are any int16_t. Measures, weights and the index are Q16; weights lie within +-4096, and
 * then nothing can overflow. The index is within 0.05 of float64 on the same resampled signal.
 */
#ifndef CX_DEPTH_H
#define CX_DEPTH_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "cx_fixed.h"
#include "cx_higuchi.h"
#include "cx_lz.h"
#include "cx_permutation.h"
#include "cx_status.h"

#ifdef __cplusplus
extern "C" {
#endif

#define CX_DEPTH_RATE_HZ 125
#define CX_DEPTH_MIN_RATE_HZ 100
#define CX_DEPTH_SAMPLES 1000
#define CX_DEPTH_MIN_SAMPLES 240
#define CX_DEPTH_WORDS 76 /* CX_LZ_FAST_WORDS of those samples */
#define CX_DEPTH_MAX_WINDOW 8192
#define CX_DEPTH_MAX_WEIGHT 4096
#define CX_DEPTH_MIN_PULL 32768

typedef enum {
    CX_DEPTH_CONSTANT,
    CX_DEPTH_PERMUTATION,
    CX_DEPTH_LZ,
    CX_DEPTH_HIGUCHI,
    CX_DEPTH_SLOPE_LZ,
    CX_DEPTH_SPIKINESS,
    CX_DEPTH_TERMS
} cx_depth_term;

/* The work on one window. Channels may share it. */
typedef struct {
    union {
        cx_permutation permutation; /* all private */
        cx_higuchi_fit fit;
        cx_lz_counter counter;
    } kernel;
    cx_q16 terms[CX_DEPTH_TERMS];
    uint32_t workspace[CX_DEPTH_WORDS];
    const int16_t *x;
    uint32_t position, spacing;
    uint16_t n, done;
    uint16_t counts[6];
    uint8_t stage;
    bool undefined;
    int16_t samples[CX_DEPTH_SAMPLES];
} cx_depth;

/* The rate is in microhertz. Returns CX_BAD_DEPTH unless it is CX_DEPTH_MIN_RATE_HZ to
 * CX_MAX_RATE_HZ, and n is at least 2 s and at most CX_DEPTH_MAX_WINDOW samples.
 */
cx_status cx_depth_check(size_t n, uint32_t rate);

/* The arguments must pass cx_depth_check, and x must not change until a step returns true. */
void cx_depth_begin(cx_depth *depth, const int16_t *x, size_t n, uint32_t rate);

/* Does at most a few passes over 1000 samples. Returns true when the measures are complete. */
bool cx_depth_step(cx_path path, cx_depth *depth);

/* The window's own index. Returns CX_UNDEFINED if one of the measures is. */
cx_status cx_depth_result(const cx_depth *depth, const cx_q16 *weights, cx_q16 suppression,
                          cx_q16 *index);

/* One channel's exponential average, in which windows without an index have no weight. Zero it to
 * begin. After each window, call cx_depth_age, and cx_depth_average if the window has an index.
 * `pull` is 1 - exp(-hop / time constant), in Q30, and at least CX_DEPTH_MIN_PULL.
 */
typedef struct {
    int64_t sum; /* both private */
    int32_t weight;
} cx_depth_memory;

void cx_depth_age(cx_depth_memory *memory, int32_t pull);
cx_q16 cx_depth_average(cx_depth_memory *memory, int32_t pull, cx_q16 index);

#ifdef __cplusplus
}
#endif
#endif
