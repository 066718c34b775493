#include "cx_features.h"

#include "cx_fixed.h"
#include "cx_hints.h"
#include "cx_interference.h"
#include "cx_resample.h"

#define N CX_FEATURE_SAMPLES
#define OCTAVE (1 << CX_FEATURE_BITS)
#define MICROHERTZ UINT32_C(1000000)
#define RESAMPLED_A_STEP 16
#define STILL_PIECE 6  /* samples: a tenth of a second */
#define THIRD 41       /* of the steps between the samples */
#define WIDE_BITS 3    /* below a step, in the high-pass */
#define NARROW_BITS 11 /* so that 124 products fit 32 bits */
#define LAGS 39        /* up to 0.6 s */
#define LAGS_A_STEP 13
#define POINT_BITS 7
#define PATTERNS 8
#define FIRST_FAST_BIN 32  /* 16 Hz */
#define LOWEST_TONE_BIN 46 /* 23 Hz */
#define LAST_BIN (CX_FEATURE_POINTS / 2)

typedef enum { INSPECT, RESAMPLE, STILLEST, HIGH_PASS, ENTROPY, RHYTHM, TAPER, TRANSFORM } stage;

static const uint8_t BAND_EDGES[] = {2, 6, 12, 20, 32, 52}; /* bins of 0.5 Hz */

static uint32_t magnitude(int32_t value) {
    return (uint32_t)(value < 0 ? -value : value);
}

/* log2 in Q8, within 0.015, by a parabola. It takes 0 for 1. */
static int32_t octaves(uint32_t value) {
    int32_t whole = 31;
    for (value |= value == 0; value >> 31 == 0; value <<= 1) {
        whole--;
    }
    int32_t part = (int32_t)(value >> 23) - OCTAVE;
    return whole * OCTAVE + part + (part * (OCTAVE - part) * 89 >> 16);
}

static uint32_t spacing_of(uint32_t rate) {
    return (uint32_t)cx_divide(rate, (int64_t)CX_FEATURE_RATE_HZ * MICROHERTZ, CX_Q16_BITS);
}

cx_status cx_features_check(size_t n, uint32_t rate) {
    if (rate < CX_FEATURE_MIN_RATE_HZ * MICROHERTZ || rate > CX_MAX_RATE_HZ * MICROHERTZ) {
        return CX_BAD_RATE;
    }
    /* The spline reaches two spacings beyond either end. */
    bool fits = n >= 1 && n <= CX_FEATURE_MAX_WINDOW &&
                (uint32_t)(n - 1) << CX_Q16_BITS >= (N + 3) * spacing_of(rate);
    return fits ? CX_OK : CX_BAD_LENGTH;
}

void cx_features_begin(cx_features *features, const int16_t *x, size_t n, uint32_t rate) {
    features->x = x;
    features->spacing = spacing_of(rate);
    features->position = ((uint32_t)(n - 1) << CX_Q16_BITS) - (N + 1) * features->spacing;
    features->n = (uint16_t)n;
    features->rate_hz = (uint16_t)cx_divide(rate, MICROHERTZ, 0);
    features->done = 0;
    features->stage = INSPECT;
}

/* This comes before resampling, which blunts edges and spikes. */
static void inspect(cx_features *features) {
    size_t first = features->position >> CX_Q16_BITS;
    const int16_t *x = features->x + first;
    size_t n = features->n - first;
    int square = cx_has_square_wave(x, n, features->rate_hz) ? CX_SQUARE_WAVE : 0;
    int spike = cx_has_spike(x, n, features->rate_hz) ? CX_SPIKE : 0;
    features->values[CX_INTERFERENCE] = (int16_t)(square | spike);
}

static stage resample(cx_features *features) {
    size_t left = (size_t)N - features->done;
    size_t n = left < RESAMPLED_A_STEP ? left : RESAMPLED_A_STEP;
    cx_resample(features->x, features->position, features->spacing,
                features->samples + features->done, n);
    features->position += RESAMPLED_A_STEP * features->spacing;
    features->done = (uint8_t)(features->done + n);
    return n == left ? STILLEST : RESAMPLE;
}

/* An amplifier that has saturated, or is recovering, draws a line without a bend. */
static int32_t stillest(const int16_t *x) {
    uint32_t least = UINT32_MAX;
    for (size_t first = 0; first + STILL_PIECE + 2 <= N; first += STILL_PIECE) {
        uint32_t bends = 0;
        for (size_t i = first; i < first + STILL_PIECE; i++) {
            bends += magnitude(x[i] - 2 * x[i + 1] + x[i + 2]);
        }
        least = bends < least ? bends : least;
    }
    return octaves(least) - octaves(STILL_PIECE);
}

/* The median step of the weakest third, which clicks and heartbeats hardly raise. */
static int32_t sustained(const int32_t *wide) {
    uint32_t least = UINT32_MAX;
    for (const int32_t *end = wide + N - 1; wide < end; wide += THIRD) {
        uint32_t sorted[THIRD];
        for (size_t i = 0; i < THIRD; i++) {
            uint32_t step = magnitude(wide[i + 1] - wide[i]);
            size_t place = i;
            for (; place > 0 && sorted[place - 1] > step; place--) {
                sorted[place] = sorted[place - 1];
            }
            sorted[place] = step;
        }
        least = sorted[THIRD / 2] < least ? sorted[THIRD / 2] : least;
    }
    return octaves(least) - WIDE_BITS * OCTAVE;
}

/* Replaces the samples by what lies above 1.4 Hz, in at most NARROW_BITS. */
static void high_pass(cx_features *features) {
    int16_t *x = features->samples;
    int32_t *wide = features->space.wide;
    uint32_t length = 0;
    uint32_t all_bits = 0;
    wide[0] = 0;
    for (size_t i = 1; i < N; i++) {
        int32_t step = (x[i] - x[i - 1]) * (1 << WIDE_BITS) - ((wide[i - 1] + 4) >> 3);
        wide[i] = wide[i - 1] + step;
        length += magnitude(step);
        all_bits |= magnitude(wide[i]);
    }
    features->values[CX_FEATURE_LINE_LENGTH] =
        (int16_t)(octaves(length) - octaves((N - 1) << WIDE_BITS));
    features->values[CX_FEATURE_SUSTAINED] = (int16_t)sustained(wide);

    unsigned dropped = 0;
    while (all_bits >> dropped >> NARROW_BITS != 0) {
        dropped++;
    }
    for (size_t i = 0; i < N; i++) {
        x[i] = (int16_t)(wide[i] >> dropped);
    }
    features->dropped = (uint8_t)dropped;
}

/* Permutation entropy of order 3, in bits and times 3, so that it spans as much as a size does. */
static int32_t entropy(const int16_t *x) {
    uint8_t counts[PATTERNS] = {0};
    for (size_t i = 0; i + 2 < N; i++) {
        counts[(x[i + 1] < x[i]) << 2 | (x[i + 2] < x[i]) << 1 | (x[i + 2] < x[i + 1])]++;
    }
    int32_t sum = (N - 2) * octaves(N - 2);
    for (size_t pattern = 0; pattern < PATTERNS; pattern++) {
        sum -= counts[pattern] * octaves(counts[pattern]);
    }
    return (int32_t)cx_divide(3 * (int64_t)sum, N - 2, 0);
}

CX_APART int32_t correlation(const int16_t *x, size_t lag) {
    const int16_t *later = x + lag;
    int32_t sum = 0;
    size_t i = N - lag;
    do {
        i--;
        sum += x[i] * later[i];
    } while (i != 0);
    return sum;
}

/* Twice the greatest rise of the autocorrelation from an earlier trough. */
static stage rhythm(cx_features *features) {
    for (unsigned step = 0; step < LAGS_A_STEP; step++) {
        int32_t sum = correlation(features->samples, features->done);
        if (features->done++ == 0) {
            features->energy = features->trough = sum;
            features->rebound = 0;
        } else if (sum < features->trough) {
            features->trough = sum;
        } else if (sum - features->trough > features->rebound) {
            features->rebound = sum - features->trough;
        }
    }
    if (features->done < LAGS) {
        return RHYTHM;
    }
    features->values[CX_FEATURE_RHYTHM] =
        (int16_t)cx_divide(features->rebound, features->energy + 1, CX_FEATURE_BITS + 1);
    return TAPER;
}

static void sum_bands(cx_features *features) {
    int32_t scale = (features->dropped - WIDE_BITS - features->spectrum.gain) * OCTAVE;
    for (size_t band = 0; band + 1 < sizeof BAND_EDGES; band++) {
        uint32_t power =
            cx_spectrum_power(&features->spectrum, BAND_EDGES[band], BAND_EDGES[band + 1]);
        features->values[CX_FEATURE_1_TO_3_HZ + band] = (int16_t)(octaves(power) / 2 + scale);
    }
}

/* Only a tone that is left after resampling can move the features, so fainter hum does not count.
 */
static bool has_tone(const cx_spectrum *spectrum) {
    uint32_t fast = cx_spectrum_power(spectrum, FIRST_FAST_BIN, LAST_BIN + 1);
    for (size_t bin = LOWEST_TONE_BIN; bin < LAST_BIN; bin++) {
        if (5 * cx_spectrum_power(spectrum, bin - 1, bin + 2) > 3 * fast) {
            return true;
        }
    }
    return false;
}

bool cx_features_step(cx_features *features) {
    stage next = (stage)(features->stage + 1);
    switch ((stage)features->stage) {
    case INSPECT:
        inspect(features);
        break;
    case RESAMPLE:
        next = resample(features);
        break;
    case STILLEST:
        features->values[CX_FEATURE_STILLEST] = (int16_t)stillest(features->samples);
        break;
    case HIGH_PASS:
        high_pass(features);
        break;
    case ENTROPY:
        features->values[CX_FEATURE_ENTROPY] = (int16_t)entropy(features->samples);
        features->done = 0;
        break;
    case RHYTHM:
        next = rhythm(features);
        break;
    case TAPER:
        cx_spectrum_begin(&features->spectrum, features->samples, N, features->space.points,
                          POINT_BITS);
        break;
    case TRANSFORM:
        if (!cx_spectrum_step(&features->spectrum)) {
            return false;
        }
        sum_bands(features);
        if (has_tone(&features->spectrum)) {
            features->values[CX_INTERFERENCE] |= CX_TONE;
        }
        return true;
    }
    features->stage = (uint8_t)next;
    return false;
}

cx_status cx_features_measure(cx_features *features, const int16_t *x, size_t n, uint32_t rate) {
    cx_status status = cx_features_check(n, rate);
    if (status == CX_OK) {
        cx_features_begin(features, x, n, rate);
        while (!cx_features_step(features)) {
        }
    }
    return status;
}
