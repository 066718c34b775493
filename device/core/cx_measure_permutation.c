#include "cx_measure.h"
#include "cx_permutation.h"

static unsigned order(const cx_config *config) {
    return cx_config_option(config, CX_AT_ORDER, 1);
}

static size_t delay(const cx_config *config) {
    return cx_config_option(config, CX_AT_DELAY, 2);
}

static cx_status check(const cx_config *config, const cx_grid *grid) {
    return cx_permutation_check(grid->window, order(config), delay(config));
}

/* The counters follow the kernel's state. */
static cx_needs memory(const cx_config *config, const cx_grid *grid) {
    (void)grid;
    size_t counters = sizeof(uint16_t) * cx_permutation_patterns(order(config));
    return (cx_needs){.scratch = (uint16_t)(sizeof(cx_permutation) + counters)};
}

static bool step(cx_window *window) {
    cx_permutation *state = window->scratch;
    if (window->stage == 0) {
        window->stage++;
        cx_permutation_begin(state, window->x, window->n, order(window->config),
                             delay(window->config), (uint16_t *)(state + 1));
    }
    return cx_permutation_step(state, &window->values[CX_MEASURE_PERMUTATION]);
}

const cx_measurer cx_measure_permutation = {
    .bits = CX_BIT(CX_MEASURE_PERMUTATION), .check = check, .memory = memory, .step = step};
