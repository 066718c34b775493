#include "cx_host_filter.h"

#include <math.h>

static void start(cx_host_filter *filter, double sample) {
    filter->baseline = filter->pull != 0 ? sample : 0;
    for (size_t stage = 0; stage < 3; stage++) {
        filter->history[stage][0] = filter->history[stage][1] = sample - filter->baseline;
    }
    filter->run = 0;
}

static double section(const double *terms, double x, const double *inputs, const double *outputs) {
    return terms[0] * x + terms[1] * inputs[0] + terms[2] * inputs[1] - terms[3] * outputs[0] -
           terms[4] * outputs[1];
}

static double step(cx_host_filter *filter, double sample) {
    double excess = sample - filter->baseline;
    double outputs[3];
    filter->baseline += 2 * filter->pull * excess;
    outputs[0] = excess * (1 - filter->pull);
    outputs[1] = section(filter->lowpass, outputs[0], filter->history[0], filter->history[1]);
    outputs[2] = section(filter->notch, outputs[1], filter->history[1], filter->history[2]);
    for (size_t stage = 0; stage < 3; stage++) {
        filter->history[stage][1] = filter->history[stage][0];
        filter->history[stage][0] = outputs[stage];
    }
    return outputs[2];
}

static uint8_t judge(cx_host_filter *filter, double sample, double filtered) {
    filter->run = sample == filter->previous ? filter->run + 1 : 1;
    filter->previous = sample;
    filter->age++;
    return (uint8_t)((unsigned)(filter->run >= filter->flat_run) << CX_FLAG_FLAT |
                     (unsigned)(sample <= filter->low || sample >= filter->high)
                         << CX_FLAG_CLIPPED |
                     (unsigned)(fabs(filtered) > filter->artefact) << CX_FLAG_ARTEFACT |
                     (unsigned)(filter->age <= filter->settle) << CX_FLAG_SETTLING);
}

void cx_host_filter_run(cx_host_filter *filter, double *samples, size_t n, uint8_t *flags) {
    cx_host_filter state = *filter; /* a copy cannot alias the samples, so it stays in registers */
    for (size_t i = 0; i < n; i++) {
        if (state.age == 0) {
            start(&state, samples[i]);
        }
        double filtered = step(&state, samples[i]);
        if (isfinite(filtered)) {
            flags[i] = judge(&state, samples[i], filtered);
            samples[i] = filtered;
        } else {
            state.age = 0;
            flags[i] = 1U << CX_FLAG_GAP;
            samples[i] = NAN;
        }
    }
    *filter = state;
}
