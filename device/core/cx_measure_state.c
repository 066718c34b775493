/* The state of an epoch, which is this measure's window. It is measured in equal pieces. */
#include "cx_fixed.h"
#include "cx_kinds.h"
#include "cx_states.h"

#define BLOCK_HEAD 4

typedef struct {
    cx_features features;
    cx_epoch epoch;
    cx_state_class classes[CX_MAX_STATES];
    uint16_t length; /* of a piece */
    uint8_t pieces;  /* that are left */
    uint8_t count;   /* of the classes */
} work;

/* The classes' names follow their weights, for the host alone. */
static cx_status check(const cx_config *config, const cx_grid *grid) {
    const uint8_t *at;
    size_t size = cx_config_tagged(config, CX_MEASURE_STATE, &at);
    if (size < BLOCK_HEAD) {
        return CX_BAD_OPTION;
    }
    size_t length = cx_get(&at, 2);
    size_t pieces = *at++;
    size_t count = *at;
    bool sound = pieces > 0 && pieces * length <= grid->window && count > 0 &&
                 count <= CX_MAX_STATES && size >= BLOCK_HEAD + count * 2 * CX_FEATURES;
    return sound ? cx_features_check(length, config->corners.rate) : CX_BAD_OPTION;
}

static cx_needs memory(const cx_config *config, const cx_grid *grid) {
    (void)config;
    (void)grid;
    return (cx_needs){.scratch = sizeof(work)};
}

static void begin_epoch(const cx_config *config, work *own) {
    const uint8_t *at;
    (void)cx_config_tagged(config, CX_MEASURE_STATE, &at);
    own->epoch = (cx_epoch){0};
    own->length = (uint16_t)cx_get(&at, 2);
    own->pieces = *at++;
    own->count = *at++;
    for (size_t state = 0; state < own->count; state++) {
        for (size_t feature = 0; feature < CX_FEATURES; feature++) {
            own->classes[state].weights[feature] = (int16_t)cx_get(&at, 2);
        }
    }
}

static void begin_piece(const cx_window *window, work *own) {
    const int16_t *x = window->x + window->n - (size_t)own->pieces * own->length;
    cx_features_begin(&own->features, x, own->length, window->config->corners.rate);
}

static bool step(cx_window *window) {
    work *own = window->scratch;
    if (window->stage == 0) {
        window->stage++;
        if (window->flags != 0 || !cx_window_is_eeg(window)) {
            return true;
        }
        begin_epoch(window->config, own);
        begin_piece(window, own);
    }
    if (!cx_features_step(&own->features)) {
        return false;
    }
    cx_epoch_add(&own->epoch, own->features.values);
    if (--own->pieces > 0) {
        begin_piece(window, own);
        return false;
    }
    unsigned state = cx_epoch_state(&own->epoch, own->classes, own->count);
    if (state == CX_NO_STATE) {
        window->flags |= 1U << CX_FLAG_UNDEFINED;
    } else {
        window->values[CX_MEASURE_STATE] = (cx_q16)(state << CX_Q16_BITS);
    }
    return true;
}

const cx_measurer cx_measure_state = {
    .bits = CX_BIT(CX_MEASURE_STATE), .check = check, .memory = memory, .step = step};
