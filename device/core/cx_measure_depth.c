#include "cx_depth.h"
#include "cx_kinds.h"

static int32_t pull(const cx_config *config) {
    return (int32_t)cx_config_option(config, CX_AT_PULL, 4);
}

/* Returns whether all are within the kernel's limit. */
static bool read_weights(const cx_config *config, cx_q16 *weights) {
    const int32_t most = CX_DEPTH_MAX_WEIGHT << CX_Q16_BITS;
    bool sound = true;
    for (size_t term = 0; term < CX_DEPTH_TERMS; term++) {
        weights[term] = (cx_q16)cx_config_option(config, CX_AT_WEIGHTS + 4 * term, 4);
        sound = sound && weights[term] >= -most && weights[term] <= most;
    }
    return sound;
}

static cx_status check(const cx_config *config, const cx_grid *grid) {
    cx_q16 weights[CX_DEPTH_TERMS];
    bool sound = read_weights(config, weights) && pull(config) >= CX_DEPTH_MIN_PULL &&
                 pull(config) <= INT32_C(1) << 30 &&
                 grid->measures & CX_BIT(CX_MEASURE_SUPPRESSION);
    return sound ? cx_depth_check(grid->window, config->corners.rate) : CX_BAD_OPTION;
}

static cx_needs memory(const cx_config *config, const cx_grid *grid) {
    (void)config;
    (void)grid;
    return (cx_needs){.own = sizeof(cx_depth_memory), .scratch = sizeof(cx_depth)};
}

static void age(cx_window *window) {
    cx_depth_age(window->own, pull(window->config));
}

static void conclude(cx_window *window) {
    cx_q16 weights[CX_DEPTH_TERMS];
    (void)read_weights(window->config, weights);
    cx_q16 suppression = window->values[CX_MEASURE_SUPPRESSION];
    cx_q16 index;
    if (cx_depth_result(window->scratch, weights, suppression, &index) == CX_OK) {
        window->values[CX_MEASURE_DEPTH] =
            cx_depth_average(window->own, pull(window->config), index);
    } else {
        window->flags |= 1U << CX_FLAG_UNDEFINED;
    }
}

static bool step(cx_window *window) {
    if (window->stage == 0) {
        window->stage++;
        age(window);
        if (window->flags != 0 || !cx_window_is_eeg(window)) {
            return true;
        }
        cx_depth_begin(window->scratch, window->x, window->n, window->config->corners.rate);
    }
    bool done = cx_depth_step(window->path, window->scratch);
    if (done) {
        conclude(window);
    }
    return done;
}

const cx_measurer cx_measure_depth = {
    .bits = CX_BIT(CX_MEASURE_DEPTH), .check = check, .memory = memory, .step = step, .skip = age};
