/* The learned seizure detector. It gives each channel's score, and the alarm. */
#include "cx_ballot.h"
#include "cx_seizure_model.h"

#define ALARM_SIZE 5
#define BLOCK_SIZE (ALARM_SIZE + 2 * (CX_PAST_TERMS + 1))

/* Returns whether the block is sound. */
static bool read_block(const cx_config *config, cx_detector *detector, cx_seizure_model *model) {
    const uint8_t *at;
    if (cx_config_tagged(config, CX_MEASURE_SEIZURE_SCORE, &at) != BLOCK_SIZE) {
        return false;
    }
    detector->strong_for = detector->weak_for = (uint16_t)cx_get(&at, 2);
    detector->refractory = (uint16_t)cx_get(&at, 2);
    detector->quorum = *at++;
    for (size_t term = 0; term < CX_PAST_TERMS; term++) {
        model->weights[term] = (int16_t)cx_get(&at, 2);
    }
    model->bias = (int16_t)cx_get(&at, 2);
    return detector->strong_for > 0 && detector->quorum > 0;
}

static cx_status check(const cx_config *config, const cx_grid *grid) {
    cx_detector detector;
    cx_seizure_model model;
    bool has_other_detector = cx_config_option(config, CX_AT_QUORUM, 1) != 0;
    return read_block(config, &detector, &model) && !has_other_detector
               ? cx_features_check(grid->window, config->corners.rate)
               : CX_BAD_OPTION;
}

static cx_needs memory(const cx_config *config, const cx_grid *grid) {
    (void)config;
    (void)grid;
    return (cx_needs){
        .own = sizeof(cx_past), .shared = sizeof(cx_ballot), .scratch = sizeof(cx_features)};
}

/* `features` is NULL for a window that is not trusted. */
static void take_part(cx_window *window, const int16_t *features) {
    cx_ballot *ballot = window->shared;
    cx_seizure_model model = {0};
    (void)read_block(window->config, &ballot->detector, &model);
    if (features == NULL) {
        cx_past_distrust(window->own);
    } else if (cx_past_add(window->own, features)) {
        cx_q16 score = cx_seizure_score(window->own, &model);
        window->values[CX_MEASURE_SEIZURE_SCORE] = score;
        cx_ballot_vote(ballot, score > 0 ? CX_RISE_STRONG : CX_RISE_NONE);
    }
    cx_ballot_close(ballot, window);
}

static void skip(cx_window *window) {
    take_part(window, NULL);
}

static bool step(cx_window *window) {
    cx_features *features = window->scratch;
    if (window->stage == 0) {
        window->stage++;
        if (!cx_ballot_trusts(window)) {
            skip(window);
            return true;
        }
        cx_features_begin(features, window->x, window->n, window->config->corners.rate);
    }
    bool done = cx_features_step(features);
    if (done) {
        take_part(window, features->values);
    }
    return done;
}

static void save(const void *own, const void *shared, cx_writer *writer) {
    const cx_past *past = own;
    if (past == NULL) {
        cx_ballot_save(shared, writer);
        return;
    }
    for (size_t feature = 0; feature < CX_FEATURES; feature++) {
        cx_put(writer, (uint32_t)past->baselines[feature], 4);
    }
    for (size_t term = 0; term < CX_PAST_TERMS; term++) {
        cx_put(writer, (uint16_t)past->terms[term], 2);
    }
    cx_put(writer, past->seen, 2);
}

const cx_measurer cx_measure_seizure_score = {.bits = CX_BIT(CX_MEASURE_SEIZURE_SCORE),
                                              .check = check,
                                              .memory = memory,
                                              .step = step,
                                              .skip = skip,
                                              .save = CX_HAS_TAG(CX_TAG_STATES) ? save : NULL};
