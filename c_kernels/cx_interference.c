#include "cx_interference.h"

#include "cx_fixed.h"

#define CREST 6 /* a spike is so many times the mean step */
#define MIN_RATE_HZ 100
#define BACKGROUND_HZ 20
#define LOWEST_HZ 25
#define HIGHEST_HZ 65
#define SEGMENTS 4
#define PROMINENCE 16 /* over the neighbours, in one segment; more segments vary less */
#define REACH 5       /* bins from a line to its furthest neighbour */

bool cx_has_beats(const int16_t *x, size_t n, uint32_t rate) {
    size_t lag = rate / 64 + 1;
    size_t piece = 2 * (size_t)rate - 2 * lag;
    if (n < 2 * piece + lag) {
        return false;
    }
    for (; n >= piece + lag; n -= piece, x += piece) {
        uint32_t sum = 0;
        uint32_t most = 0;
        for (size_t i = 0; i < piece; i++) {
            int32_t step = x[i + lag] - x[i];
            uint32_t size = (uint32_t)(step < 0 ? -step : step);
            sum += size;
            most = size > most ? size : most;
        }
        if (most * piece / CREST <= sum) {
            return false;
        }
    }
    return true;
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
