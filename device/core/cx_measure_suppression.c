#include "cx_kinds.h"
#include "cx_suppressor.h"

typedef struct {
    cx_suppressor suppressor;
    cx_point points[];
} work;

/* Without this block, only plain quiet runs count, as they did for the first release's hosts. */
static bool wants_lulls(const cx_config *config) {
    const uint8_t *block;
    return CX_BUILT_TAGS != 0 && cx_config_tagged(config, CX_MEASURE_SUPPRESSION, &block) > 0;
}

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
    (void)grid;
    cx_needs needs = {.own = sizeof(cx_suppression_memory)};
    if (wants_lulls(config)) {
        size_t points = cx_tone_points(2U * quiet_of(config, 0).shortest);
        needs.scratch = (uint16_t)(sizeof(work) + points * sizeof(cx_point));
    }
    return needs;
}

static void skip(cx_window *window) {
    *(cx_suppression_memory *)window->own = (cx_suppression_memory){.may_be_blanked = true};
}

static bool plain_runs(cx_window *window) {
    cx_suppression_memory *own = window->own;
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

static bool with_lulls(cx_window *window) {
    work *own = window->scratch;
    if (window->stage == 0) {
        window->stage++;
        cx_quiet quiet = quiet_of(window->config, window->channel);
        cx_suppressor_begin(&own->suppressor, window->own, window->x, window->n, &quiet,
                            window->clipped, own->points);
    }
    if (!cx_suppressor_step(&own->suppressor)) {
        return false;
    }
    if (own->suppressor.status == CX_OK) {
        window->values[CX_MEASURE_SUPPRESSION] = own->suppressor.ratio;
    } else {
        window->flags |= 1U << CX_FLAG_UNDEFINED;
    }
    return true;
}

static bool step(cx_window *window) {
    if (!cx_window_is_eeg(window)) {
        return true;
    }
    return wants_lulls(window->config) ? with_lulls(window) : plain_runs(window);
}

const cx_measurer cx_measure_suppression = {.bits = CX_BIT(CX_MEASURE_SUPPRESSION),
                                            .check = check,
                                            .memory = memory,
                                            .step = step,
                                            .skip = skip};
