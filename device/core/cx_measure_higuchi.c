#include "cx_higuchi.h"
#include "cx_measure.h"

static cx_status check(const cx_config *config, const cx_grid *grid) {
    return cx_higuchi_check(grid->window, config->payload[CX_AT_KMIN], config->payload[CX_AT_KMAX]);
}

static cx_needs memory(const cx_config *config, const cx_grid *grid) {
    (void)config;
    (void)grid;
    return (cx_needs){.scratch = sizeof(cx_higuchi_fit)};
}

/* A slice for each scale. */
static bool step(cx_window *window) {
    cx_higuchi_fit *fit = window->scratch;
    if (window->stage == 0) {
        *fit = (cx_higuchi_fit){0};
    }
    unsigned k = window->config->payload[CX_AT_KMIN] + window->stage++;
    cx_higuchi_add(window->path, fit, window->x, window->n, k);
    if (k < window->config->payload[CX_AT_KMAX]) {
        return false;
    }
    if (cx_higuchi_result(fit, &window->values[CX_MEASURE_HIGUCHI]) != CX_OK) {
        window->flags |= 1U << CX_FLAG_UNDEFINED;
    }
    return true;
}

const cx_measurer cx_measure_higuchi = {
    .bits = CX_BIT(CX_MEASURE_HIGUCHI), .check = check, .memory = memory, .step = step};
