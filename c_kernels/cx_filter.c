#include "cx_filter.h"

#include "cx_hints.h"
#include "cx_product.h"

#define COEFFICIENT_BITS 30
#define BASELINE_BITS 36
#define SIGNAL_BITS 12
#define SIGNAL_MAX ((INT32_C(1) << 30) - 1)

/* One copy, to save flash. */
CX_APART int64_t product(int32_t a, int32_t b) {
    return cx_product(a, b);
}

static int64_t round_off(int64_t value, int bits) {
    return (value + (INT64_C(1) << (bits - 1))) >> bits;
}

/* Limits a value to -max - 1 .. max. */
static int32_t saturate(int32_t value, int32_t max, bool *saturated) {
    if ((value < 0 ? ~value : value) > max) {
        *saturated = true;
        return value > 0 ? max : ~max;
    }
    return value;
}

static int32_t saturate_signal(int64_t value, bool *saturated) {
    int32_t narrow = (int32_t)value;
    if ((int32_t)(value >> 32) != narrow >> 31) {
        narrow = value > 0 ? INT32_MAX : INT32_MIN;
    }
    return saturate(narrow, SIGNAL_MAX, saturated);
}

/* The bilinear one-pole filter, arranged so that its only state is the offset that it removes. */
static int64_t remove_baseline(cx_filter *filter, int32_t coefficient, int32_t count) {
    int64_t input = count * (INT64_C(1) << BASELINE_BITS);
    if (!filter->started && coefficient != 0) {
        filter->baseline = input;
    }
    int64_t excess = input - filter->baseline;
    int64_t half_move = product(coefficient, (int32_t)round_off(excess, COEFFICIENT_BITS));
    filter->baseline += 2 * half_move;
    return excess - half_move;
}

static int32_t run_section(const cx_biquad *section, int32_t input, const int32_t *inputs,
                           const int32_t *outputs, bool *saturated) {
    if (section->b0 == 1 << COEFFICIENT_BITS) {
        return input; /* a stage that is left out costs no multiplications */
    }
    /* In both designs, b2 is b0. */
    int64_t sum = product(section->b0, input + inputs[1]) + product(section->b1, inputs[0]) -
                  product(section->a1, outputs[0]) - product(section->a2, outputs[1]);
    return saturate_signal(round_off(sum, COEFFICIENT_BITS), saturated);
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
    int32_t (*history)[2] = filter->history;
    int32_t stages[3];

    int64_t centred =
        remove_baseline(filter, coefficients->highpass, saturate(count, CX_MAX_COUNT, saturated));
    int64_t halves = centred >> (BASELINE_BITS - SIGNAL_BITS + filter->shift - 1);
    stages[0] = saturate_signal(round_off(halves, 1), saturated);
    if (!filter->started) {
        for (int stage = 0; stage < 3; stage++) {
            history[stage][0] = history[stage][1] = stages[0];
        }
        filter->started = true;
    }
    stages[1] = run_section(&coefficients->lowpass, stages[0], history[0], history[1], saturated);
    stages[2] = run_section(&coefficients->notch, stages[1], history[1], history[2], saturated);

    for (int stage = 0; stage < 3; stage++) {
        history[stage][1] = history[stage][0];
        history[stage][0] = stages[stage];
    }
    int32_t steps = (stages[2] + (1 << (SIGNAL_BITS - 1))) >> SIGNAL_BITS;
    return (int16_t)saturate(steps, INT16_MAX, saturated);
}
