#include "cx_host_filter.h"

#include <math.h>

static void start(cx_host_filter *filter, double sample) {
    filter->baseline = filter->pull != 0 ? sample : 0;
    for (size_t stage = 0; stage < 3; stage++) {
        filter->history[stage][0] = filter->history[stage][1] = sample - filter->baseline;
    }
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

void cx_host_filter_run(cx_host_filter *filter, const double *samples, size_t n, double *filtered) {
    cx_host_filter state = *filter; /* a copy cannot alias the samples, so it stays in registers */
    for (size_t i = 0; i < n; i++) {
        if (!state.started) {
            start(&state, samples[i]);
        }
        double output = step(&state, samples[i]);
        state.started = isfinite(output);
        filtered[i] = state.started ? output : NAN;
    }
    *filter = state;
}
