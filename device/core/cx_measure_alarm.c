/* The seizure detector that watches for a rise in amplitude. It gives no value, only the alarm. */
#include "cx_ballot.h"

#define INPUTS                                                                                     \
    (CX_BIT(CX_MEASURE_PERMUTATION) | CX_BIT(CX_MEASURE_LINE_LENGTH) | CX_BIT(CX_MEASURE_VARIANCE))

static void read_detector(const cx_config *config, cx_detector *detector) {
    const uint8_t *at = config->payload + config->options + CX_AT_DETECTOR;
    detector->strong = (cx_q16)cx_get(&at, 4);
    detector->weak = (cx_q16)cx_get(&at, 4);
    detector->learn = (uint16_t)cx_get(&at, 2);
    detector->memory = (uint16_t)cx_get(&at, 2);
    detector->strong_for = (uint16_t)cx_get(&at, 2);
    detector->weak_for = (uint16_t)cx_get(&at, 2);
    detector->refractory = (uint16_t)cx_get(&at, 2);
    detector->quorum = *at;
}

static cx_status check(const cx_config *config, const cx_grid *grid) {
    const uint32_t most = UINT32_C(16) << CX_Q16_BITS;
    cx_detector detector;
    read_detector(config, &detector);
    bool sound = (grid->measures & INPUTS) == INPUTS && detector.quorum > 0 &&
                 (uint32_t)detector.strong <= most && (uint32_t)detector.weak <= most &&
                 detector.memory >= detector.learn && detector.memory > 0 &&
                 detector.strong_for > 0 && detector.weak_for > 0;
    return sound ? CX_OK : CX_BAD_OPTION;
}

static cx_needs memory(const cx_config *config, const cx_grid *grid) {
    (void)config;
    (void)grid;
    return (cx_needs){.own = sizeof(cx_baseline), .shared = sizeof(cx_ballot)};
}

static void take_part(cx_window *window) {
    cx_ballot *ballot = window->shared;
    if (ballot->detector.quorum == 0) {
        read_detector(window->config, &ballot->detector);
    }
    if (cx_ballot_trusts(window)) {
        const int32_t *values = window->values;
        cx_ballot_vote(ballot, cx_baseline_judge(
                                   window->own, &ballot->detector, values[CX_MEASURE_LINE_LENGTH],
                                   values[CX_MEASURE_VARIANCE], values[CX_MEASURE_PERMUTATION]));
    }
    cx_ballot_close(ballot, window);
}

static bool step(cx_window *window) {
    take_part(window);
    return true;
}

static void save(const void *own, const void *shared, cx_writer *writer) {
    if (own != NULL) {
        const cx_baseline *baseline = own;
        cx_put(writer, (uint32_t)baseline->amplitude, 4);
        cx_put(writer, (uint32_t)baseline->spread, 4);
        cx_put(writer, (uint32_t)baseline->entropy, 4);
        cx_put(writer, baseline->seen, 2);
    } else {
        cx_ballot_save(shared, writer);
    }
}

const cx_measurer cx_measure_alarm = {.bits = CX_BIT(CX_MEASURE_ALARM),
                                      .check = check,
                                      .memory = memory,
                                      .step = step,
                                      .skip = take_part,
                                      .save = CX_HAS_TAG(CX_TAG_STATES) ? save : NULL};
