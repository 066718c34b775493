#include "cx_filter.h"

#include "cx_hints.h"
#include "cx_product.h"

#define COEFFICIENT_BITS 30
#define BASELINE_BITS 36
#define SIGNAL_BITS 12
#define SIGNAL_MAX ((INT32_C(1) << 30) - 1)
#define HALF (INT64_C(1) << (COEFFICIENT_BITS - 1))

/* Returns the limit that a value of this sign passed. */
CX_WITHIN int32_t saturate(int32_t value, int32_t max, bool *saturated) {
    *saturated = true;
    return value >> 31 ^ max;
}

/* value / 2^bits, rounded down, for 16 to 33 bits. It shifts words, as a small processor does. */
CX_WITHIN int32_t to_signal(int64_t value, unsigned bits, bool *saturated) {
    int32_t high = (int32_t)(value >> 32);
    if (high >> (bits - 2) != high >> 31) {
        return saturate(high, SIGNAL_MAX, saturated);
    }
    return (int32_t)((uint32_t)high << (33 - bits) | (uint32_t)value >> (bits - 2) >> 1) >> 1;
}

/* The bilinear one-pole filter, arranged so that its only state is the offset that it removes. */
CX_WITHIN int64_t remove_baseline(cx_filter *filter, int32_t coefficient, int32_t count) {
    int64_t input = count * (INT64_C(1) << BASELINE_BITS);
    if (!filter->started && coefficient != 0) {
        filter->baseline = input;
    }
    int64_t excess = input - filter->baseline;
    int64_t half_move = cx_product(coefficient, (int32_t)((excess + HALF) >> COEFFICIENT_BITS));
    filter->baseline += 2 * half_move;
    return excess - half_move;
}

/* `history` has the section's last two inputs, and then its last two outputs. */
CX_APART int32_t run_section(const cx_biquad *section, int32_t (*history)[2], int32_t input,
                             bool *saturated) {
    int64_t sum = HALF + cx_product(section->b0, input + history[0][1]); /* b2 is always b0 */
    sum += cx_product(section->b1, history[0][0]);
    sum += cx_product(section->a1, -history[1][0]);
    sum += cx_product(section->a2, -history[1][1]);
    return to_signal(sum, COEFFICIENT_BITS, saturated);
}

CX_WITHIN void remember(int32_t *history, int32_t signal) {
    history[1] = history[0];
    history[0] = signal;
}

CX_WITHIN int32_t through(const cx_biquad *section, int32_t (*history)[2], int32_t input,
                          bool *saturated) {
    bool left_out = section->b0 == 1 << COEFFICIENT_BITS;
    int32_t output = left_out ? input : run_section(section, history, input, saturated);
    remember(history[0], input);
    return output;
}

cx_status cx_filter_init(cx_filter *filter, int shift) {
    if (shift < CX_MIN_SHIFT || shift > CX_MAX_SHIFT) {
        return CX_BAD_SHIFT;
    }
    *filter = (cx_filter){.shift = (int8_t)shift};
    return CX_OK;
}

int16_t cx_filter_step(cx_filter *filter, const cx_filter_coefficients *coefficients, int32_t count,
                       bool *saturated) {
    if (count >> 23 != count >> 31) {
        count = saturate(count, CX_MAX_COUNT, saturated);
    }
    int64_t centred = remove_baseline(filter, coefficients->highpass, count);
    unsigned bits = (unsigned)(BASELINE_BITS - SIGNAL_BITS + filter->shift);
    int64_t half = (int64_t)(UINT32_C(1) << (bits - 2)) * 2;
    int32_t signal = to_signal(centred + half, bits, saturated);

    int32_t (*history)[2] = filter->history;
    if (!filter->started) {
        for (int stage = 0; stage < 3; stage++) {
            history[stage][0] = history[stage][1] = signal;
        }
        filter->started = true;
    }
    signal = through(&coefficients->lowpass, history, signal, saturated);
    signal = through(&coefficients->notch, history + 1, signal, saturated);
    remember(history[2], signal);

    int32_t steps = ((signal >> (SIGNAL_BITS - 1)) + 1) >> 1;
    return (int16_t)(steps == (int16_t)steps ? steps : saturate(steps, INT16_MAX, saturated));
}
