#include "cx_host_filter.h"

#include <math.h>

#include "cx_hints.h"
#include "cx_measures_avx2.h"

/* Each output waits for the last, so a processor can filter several channels in the time of one. */
#define LANES 4

typedef struct {
    double baseline[LANES];
    double history[3][2][LANES];
} lanes;

static void start(cx_host_filter *filter, double sample) {
    filter->baseline = filter->pull != 0 ? sample : 0;
    for (size_t stage = 0; stage < 3; stage++) {
        filter->history[stage][0] = filter->history[stage][1] = sample - filter->baseline;
    }
}

CX_WITHIN void load(lanes *state, size_t lane, const cx_host_filter *filter) {
    state->baseline[lane] = filter->baseline;
    for (size_t stage = 0; stage < 3; stage++) {
        state->history[stage][0][lane] = filter->history[stage][0];
        state->history[stage][1][lane] = filter->history[stage][1];
    }
}

CX_WITHIN void store(const lanes *state, size_t lane, cx_host_filter *filter) {
    filter->baseline = state->baseline[lane];
    for (size_t stage = 0; stage < 3; stage++) {
        filter->history[stage][0] = state->history[stage][0][lane];
        filter->history[stage][1] = state->history[stage][1][lane];
    }
}

CX_WITHIN double section(const double *terms, double x, const lanes *state, size_t stage,
                         size_t lane) {
    const double (*inputs)[LANES] = state->history[stage];
    const double (*outputs)[LANES] = state->history[stage + 1];
    return terms[0] * x + terms[1] * inputs[0][lane] + terms[2] * inputs[1][lane] -
           terms[3] * outputs[0][lane] - terms[4] * outputs[1][lane];
}

CX_WITHIN double step(const cx_host_filter *design, lanes *state, size_t lane, double sample) {
    double excess = sample - state->baseline[lane];
    double outputs[3];
    state->baseline[lane] += 2 * design->pull * excess;
    outputs[0] = excess * (1 - design->pull);
    outputs[1] = section(design->lowpass, outputs[0], state, 0, lane);
    outputs[2] = section(design->notch, outputs[1], state, 1, lane);
    for (size_t stage = 0; stage < 3; stage++) {
        state->history[stage][1][lane] = state->history[stage][0][lane];
        state->history[stage][0][lane] = outputs[stage];
    }
    return outputs[2];
}

static void run_one(cx_host_filter *filter, const double *samples, size_t n, double *filtered) {
    cx_host_filter own = *filter; /* a copy cannot alias the samples, so it stays in registers */
    lanes state;
    load(&state, 0, &own);
    for (size_t i = 0; i < n; i++) {
        if (!own.started) {
            start(&own, samples[i]);
            load(&state, 0, &own);
        }
        double output = step(&own, &state, 0, samples[i]);
        own.started = isfinite(output);
        filtered[i] = own.started ? output : NAN;
    }
    store(&state, 0, &own);
    *filter = own;
}

/* It looks for no gaps. A value that is not finite stays in the state, and so shows at the end. */
CX_WIDENED static void run_lanes(cx_host_filter *filters, const double *samples, size_t n,
                                 double *filtered) {
    const cx_host_filter design = filters[0];
    lanes state;
    for (size_t lane = 0; lane < LANES; lane++) {
        if (!filters[lane].started) {
            start(&filters[lane], samples[lane * n]);
        }
        load(&state, lane, &filters[lane]);
    }
    for (size_t i = 0; i < n; i++) {
        double values[LANES];
        for (size_t lane = 0; lane < LANES; lane++) {
            values[lane] = samples[lane * n + i];
        }
#pragma GCC unroll 1
        for (size_t lane = 0; lane < LANES; lane++) {
            values[lane] = step(&design, &state, lane, values[lane]);
        }
        for (size_t lane = 0; lane < LANES; lane++) {
            filtered[lane * n + i] = values[lane];
        }
    }
    for (size_t lane = 0; lane < LANES; lane++) {
        if (isfinite(filtered[lane * n + n - 1])) {
            store(&state, lane, &filters[lane]);
            filters[lane].started = true;
        } else {
            run_one(&filters[lane], samples + lane * n, n, filtered + lane * n);
        }
    }
}

void cx_host_filter_run(cx_host_filter *filters, size_t channels, const double *samples, size_t n,
                        double *filtered) {
    size_t channel = 0;
    for (; n > 0 && channel + LANES <= channels; channel += LANES) {
        run_lanes(filters + channel, samples + channel * n, n, filtered + channel * n);
    }
    for (; channel < channels; channel++) {
        run_one(filters + channel, samples + channel * n, n, filtered + channel * n);
    }
}
