#include "cx_bands.h"
#include "cx_measure.h"

#define BLOCK_SIZE (1 + 2 * CX_BAND_EDGES)

typedef struct {
    cx_bands bands;
    cx_band_layout layout;
    cx_point points[];
} work;

/* Without a sound block it has no bits, which the kernel refuses. */
static cx_band_layout layout_of(const cx_config *config) {
    cx_band_layout layout = {0};
    const uint8_t *at;
    if (cx_config_tagged(config, CX_MEASURE_DELTA, &at) == BLOCK_SIZE) {
        layout.bits = *at++;
        for (size_t edge = 0; edge < CX_BAND_EDGES; edge++) {
            layout.edges[edge] = (uint16_t)cx_get(&at, 2);
        }
    }
    return layout;
}

#define BITS ((CX_BIT(CX_BANDS) - 1) << CX_MEASURE_DELTA)

static cx_status check(const cx_config *config, const cx_grid *grid) {
    cx_band_layout layout = layout_of(config);
    return (grid->measures & BITS) == BITS ? cx_bands_check(grid->window, &layout) : CX_BAD_OPTION;
}

static cx_needs memory(const cx_config *config, const cx_grid *grid) {
    (void)grid;
    size_t points = sizeof(cx_point) << layout_of(config).bits;
    return (cx_needs){.scratch = (uint16_t)(sizeof(work) + points)};
}

static bool step(cx_window *window) {
    work *own = window->scratch;
    if (window->stage == 0) {
        window->stage++;
        own->layout = layout_of(window->config);
        cx_bands_begin(&own->bands, window->x, window->n, &own->layout, own->points);
    }
    if (!cx_bands_step(&own->bands)) {
        return false;
    }
    if (cx_bands_result(&own->bands, &window->values[CX_MEASURE_DELTA]) != CX_OK) {
        window->flags |= 1U << CX_FLAG_UNDEFINED;
    }
    return true;
}

const cx_measurer cx_measure_relative_powers = {
    .bits = BITS, .check = check, .memory = memory, .step = step};
