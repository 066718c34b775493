#include "cx_kinds.h"
#include "cx_suppression.h"

/* A monitor that blanks its signal begins by clipping it, so the floor of a living signal is
 * higher in a window that clipped, and after one that clipped, was silent or had no signal.
 */
typedef struct {
    bool may_be_blanked;
} own_state;

static cx_quiet quiet_of(const cx_config *config, size_t channel) {
    return (cx_quiet){.limit =
                          cx_config_option(config, CX_AT_QUIET + channel * CX_OPTIONS_ENTRY, 2),
                      .shortest = (uint16_t)cx_config_option(config, CX_AT_SHORTEST, 2),
                      .block = (uint8_t)cx_config_option(config, CX_AT_BLOCK, 1),
                      .floor_percent = CX_FLOOR_PERCENT};
}

static cx_status check(const cx_config *config, const cx_grid *grid) {
    (void)grid;
    cx_quiet quiet = quiet_of(config, 0);
    return quiet.block > 0 && quiet.block <= quiet.shortest / 2 ? CX_OK : CX_BAD_OPTION;
}

static cx_needs memory(const cx_config *config, const cx_grid *grid) {
    (void)config;
    (void)grid;
    return (cx_needs){.own = sizeof(own_state)};
}

static void skip(cx_window *window) {
    ((own_state *)window->own)->may_be_blanked = true;
}

static bool step(cx_window *window) {
    if (!cx_window_is_eeg(window)) {
        return true;
    }
    own_state *own = window->own;
    cx_quiet quiet = quiet_of(window->config, window->channel);
    if (own->may_be_blanked || window->clipped) {
        quiet.floor_percent = CX_WARY_FLOOR_PERCENT;
    }
    own->may_be_blanked = window->clipped;
    cx_q16 *ratio = &window->values[CX_MEASURE_SUPPRESSION];
    if (cx_suppression(window->x, window->n, &quiet, ratio) != CX_OK) {
        window->flags |= 1U << CX_FLAG_UNDEFINED;
        own->may_be_blanked = true;
    }
    return true;
}

const cx_measurer cx_measure_suppression = {.bits = CX_BIT(CX_MEASURE_SUPPRESSION),
                                            .check = check,
                                            .memory = memory,
                                            .step = step,
                                            .skip = skip};
