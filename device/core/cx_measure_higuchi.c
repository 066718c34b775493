#include "cx_higuchi.h"
#include "cx_measure.h"

/* Scales whose sums a window leaves to the next. Each takes 8 bytes a channel. */
#define SHARED_SCALES 8

static cx_status check(const cx_config *config, const cx_grid *grid) {
    return cx_higuchi_check(grid->window, config->payload[CX_AT_KMIN], config->payload[CX_AT_KMAX]);
}

static cx_needs memory(const cx_config *config, const cx_grid *grid) {
    (void)config;
    (void)grid;
    return (cx_needs){.own = SHARED_SCALES * sizeof(cx_increments),
                      .scratch = sizeof(cx_higuchi_fit)};
}

/* Sums of zero stand for none: if they were real, working them out again does no harm. */
static void skip(cx_window *window) {
    cx_increments *kept = window->own;
    for (size_t i = 0; i < SHARED_SCALES; i++) {
        kept[i] = (cx_increments){0, 0};
    }
}

/* A slice for each scale. */
static bool step_higuchi(cx_window *window) {
    cx_higuchi_fit *fit = window->scratch;
    if (window->stage == 0) {
        *fit = (cx_higuchi_fit){0};
    }
    cx_overlap overlap = {0};
    if (window->stage < SHARED_SCALES) {
        cx_increments *kept = (cx_increments *)window->own + window->stage;
        overlap = (cx_overlap){window->hop, (kept->longer | kept->shorter) != 0, kept};
    }
    unsigned k = window->config->payload[CX_AT_KMIN] + window->stage++;
    cx_higuchi_add_overlapping(window->path, fit, window->x, window->n, k, &overlap);
    if (k < window->config->payload[CX_AT_KMAX]) {
        return false;
    }
    if (cx_higuchi_result(fit, &window->values[CX_MEASURE_HIGUCHI]) != CX_OK) {
        window->flags |= 1U << CX_FLAG_UNDEFINED;
    }
    return true;
}

const cx_measurer cx_measure_higuchi = {.bits = CX_BIT(CX_MEASURE_HIGUCHI),
                                        .check = check,
                                        .memory = memory,
                                        .step = step_higuchi,
                                        .skip = skip};
