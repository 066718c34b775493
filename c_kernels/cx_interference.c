#include "cx_interference.h"

#include "cx_fixed.h"

#define CREST 6  /* a beat is so many times the mean step */
#define SPIKE 12 /* and a spike so many times the median step */
#define EDGE 3   /* an edge is so many times the range of the level on either side */
#define MIN_RATE_HZ 100
#define BACKGROUND_HZ 20
#define LOWEST_HZ 25
#define HIGHEST_HZ 65
#define SEGMENTS 4
#define PROMINENCE 16 /* over the neighbours, in one segment; more segments vary less */
#define REACH 5       /* bins from a line to its furthest neighbour */

/* A step spans about 20 ms, in which an amplifier follows any jump. */
static size_t lag_at(uint32_t rate) {
    return rate / 64 + 1;
}

static uint32_t magnitude(int32_t step) {
    return (uint32_t)(step < 0 ? -step : step);
}

bool cx_has_beats(const int16_t *x, size_t n, uint32_t rate) {
    size_t lag = lag_at(rate);
    size_t piece = 2 * (size_t)rate - 2 * lag;
    if (n < 2 * piece + lag) {
        return false;
    }
    for (; n >= piece + lag; n -= piece, x += piece) {
        uint32_t sum = 0;
        uint32_t most = 0;
        for (size_t i = 0; i < piece; i++) {
            uint32_t size = magnitude(x[i + lag] - x[i]);
            sum += size;
            most = size > most ? size : most;
        }
        if (most * piece / CREST <= sum) {
            return false;
        }
    }
    return true;
}

bool cx_has_spike(const int16_t *x, size_t n, uint32_t rate) {
    size_t lag = lag_at(rate);
    uint32_t most = 0;
    for (size_t i = lag; i < n; i++) {
        uint32_t size = magnitude(x[i] - x[i - lag]);
        most = size > most ? size : most;
    }
    size_t small = 0;
    for (size_t i = lag; i < n; i++) {
        small += SPIKE * magnitude(x[i] - x[i - lag]) < most;
    }
    return 2 * small + lag > n && most > 0;
}

static int32_t range_of(const int16_t *first, const int16_t *last) {
    int32_t lowest = *last;
    int32_t highest = *last;
    for (; first < last; first++) {
        lowest = *first < lowest ? *first : lowest;
        highest = *first > highest ? *first : highest;
    }
    return highest - lowest;
}

/* Of the step that begins at `at`. The level on either side is twice as long as it. */
static bool is_edge(const int16_t *at, size_t lag, int32_t size) {
    return size > EDGE * range_of(at - 2 * lag, at) &&
           size > EDGE * range_of(at + lag, at + 3 * lag);
}

bool cx_has_square_wave(const int16_t *x, size_t n, uint32_t rate) {
    size_t lag = lag_at(rate);
    if (n <= 5 * lag) {
        return false;
    }
    const int16_t *rise_at = x + 2 * lag;
    const int16_t *fall_at = rise_at;
    int32_t rise = 0;
    int32_t fall = 0;
    for (const int16_t *at = rise_at; at < x + n - 3 * lag; at++) {
        int32_t step = at[lag] - *at;
        if (step > rise) {
            rise = step;
            rise_at = at;
        } else if (step < fall) {
            fall = step;
            fall_at = at;
        }
    }
    return is_edge(rise_at, lag, rise) && is_edge(fall_at, lag, -fall);
}

static unsigned bits_for(uint32_t rate) {
    unsigned bits = 1;
    while (bits < CX_SPECTRUM_MAX_BITS && rate >> bits != 0) {
        bits++;
    }
    return bits;
}

size_t cx_tone_points(uint32_t rate) {
    return (size_t)1 << bits_for(rate);
}

static uint8_t bin_at(uint32_t hertz, uint32_t rate, unsigned bits) {
    return (uint8_t)cx_divide(2 * hertz < rate ? hertz : rate / 2, rate, bits);
}

void cx_tone_begin(cx_tone *tone, const int16_t *x, size_t n, uint32_t rate, cx_point *workspace) {
    unsigned bits = bits_for(rate);
    *tone = (cx_tone){.spectrum.points = workspace, .end = x + n, .bits = (uint8_t)bits};
    if (rate >= MIN_RATE_HZ && rate >> bits == 0 && n >> bits > 0) {
        tone->segments = (uint8_t)(n >> bits < SEGMENTS ? n >> bits : SEGMENTS);
        tone->taken = tone->segments;
        tone->first = bin_at(BACKGROUND_HZ, rate, bits);
        tone->lowest = bin_at(LOWEST_HZ, rate, bits);
        tone->highest = bin_at(HIGHEST_HZ, rate, bits);
    }
}

bool cx_tone_step(cx_tone *tone) {
    cx_spectrum *spectrum = &tone->spectrum;
    if (tone->segments == 0) {
        return true;
    }
    if (!tone->transforming) {
        size_t size = (size_t)1 << tone->bits;
        tone->end -= size;
        cx_spectrum_begin(spectrum, tone->end, size, spectrum->points, tone->bits);
        tone->transforming = true;
    } else if (cx_spectrum_step(spectrum)) {
        /* Past half the rate the bins mirror, which gives a line there its neighbours. */
        for (size_t bin = tone->first; bin <= tone->highest + (size_t)REACH; bin++) {
            tone->powers[bin - tone->first] += cx_spectrum_unscaled_power(spectrum, bin, bin + 1);
        }
        tone->transforming = false;
        tone->segments--;
    }
    return false;
}

static uint64_t three_about(const uint64_t *power) {
    return power[-1] + power[0] + power[1];
}

bool cx_tone_found(const cx_tone *tone) {
    if (tone->highest == 0) {
        return false;
    }
    uint64_t all = 0;
    for (size_t bin = tone->first; bin <= tone->highest; bin++) {
        all += tone->powers[bin - tone->first];
    }
    for (size_t bin = tone->lowest; bin <= tone->highest; bin++) {
        const uint64_t *power = &tone->powers[bin - tone->first];
        uint64_t line = three_about(power);
        uint64_t beside = three_about(power - (REACH - 1)) + three_about(power + (REACH - 1));
        if (line * tone->taken > PROMINENCE * beside && 4 * line > all) {
            return true;
        }
    }
    return false;
}
