#include "cx_filter.h"

#define COEFFICIENT_BITS 30
#define BASELINE_BITS 36
#define SIGNAL_BITS 12
#define SIGNAL_MAX ((INT32_C(1) << 30) - 1)

static int64_t round_off(int64_t value, int bits) {
    return ((value >> (bits - 1)) + 1) >> 1;
}

/* Limits a value to -max - 1 .. max. */
static int32_t saturate(int64_t value, int32_t max, bool *saturated) {
    if (value > max || value < -max - 1) {
        *saturated = true;
        return value > 0 ? max : -max - 1;
    }
    return (int32_t)value;
}

/* The bilinear one-pole filter, arranged so that its only state is the offset that it removes. */
static int64_t remove_baseline(cx_filter *filter, int32_t coefficient, int32_t count) {
    int64_t input = count * (INT64_C(1) << BASELINE_BITS);
    if (!filter->started && coefficient != 0) {
        filter->baseline = input;
    }
    int64_t excess = input - filter->baseline;
    int64_t half_move = (int64_t)coefficient * (int32_t)round_off(excess, COEFFICIENT_BITS);
    filter->baseline += 2 * half_move;
    return excess - half_move;
}

static int32_t run_section(const cx_biquad *section, int32_t input, const int32_t *inputs,
                           const int32_t *outputs, bool *saturated) {
    if (section->b0 == 1 << COEFFICIENT_BITS) {
        return input; /* a stage that is left out costs no multiplications */
    }
    int64_t sum = (int64_t)section->b0 * input + (int64_t)section->b1 * inputs[0] +
                  (int64_t)section->b2 * inputs[1] - (int64_t)section->a1 * outputs[0] -
                  (int64_t)section->a2 * outputs[1];
    return saturate(round_off(sum, COEFFICIENT_BITS), SIGNAL_MAX, saturated);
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
    stages[0] = saturate(round_off(centred, BASELINE_BITS - SIGNAL_BITS + filter->shift),
                         SIGNAL_MAX, saturated);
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
    return (int16_t)saturate(round_off(stages[2], SIGNAL_BITS), INT16_MAX, saturated);
}
