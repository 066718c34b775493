/* The seizure detector that watches for a rise in amplitude. It gives no value, only the alarm. */
#include "cx_measure.h"

#define INPUTS                                                                                     \
    (CX_BIT(CX_MEASURE_PERMUTATION) | CX_BIT(CX_MEASURE_LINE_LENGTH) | CX_BIT(CX_MEASURE_VARIANCE))

typedef struct {
    cx_detector detector;
    cx_alarm alarm;
    cx_votes votes;
    bool voted; /* any channel, on the windows at hand */
} shared_state;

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
    return (cx_needs){.own = sizeof(cx_baseline), .shared = sizeof(shared_state)};
}

/* A seizure may well pass the limit for artefacts, so that flag does not stop a vote. */
static void vote(const cx_window *window, shared_state *shared) {
    shared->votes.present++;
    if (window->clipped || window->flags & 1U << CX_FLAG_SETTLING) {
        return;
    }
    const int32_t *values = window->values;
    cx_rise rise = cx_baseline_judge(window->own, &shared->detector, values[CX_MEASURE_LINE_LENGTH],
                                     values[CX_MEASURE_VARIANCE], values[CX_MEASURE_PERMUTATION]);
    shared->voted = true;
    shared->votes.weak = (uint8_t)(shared->votes.weak + (rise != CX_RISE_NONE));
    shared->votes.strong = (uint8_t)(shared->votes.strong + (rise == CX_RISE_STRONG));
}

static void take_part(cx_window *window) {
    shared_state *shared = window->shared;
    if (shared->detector.quorum == 0) {
        read_detector(window->config, &shared->detector);
    }
    if (!(window->flags & CX_NO_SIGNAL)) {
        vote(window, shared);
    }
    if (window->channel + 1 == window->config->channels) {
        window->alarm = &shared->alarm;
        window->alarm_judged = true;
        window->alarm_changed = cx_alarm_judge(&shared->alarm, &shared->detector, &shared->votes);
        window->alarm_trusted = shared->voted;
        shared->votes = (cx_votes){0};
        shared->voted = false;
    }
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
        const cx_alarm *alarm = &((const shared_state *)shared)->alarm;
        cx_put(writer, alarm->ongoing, 1);
        cx_put(writer, alarm->since_onset, 4);
        cx_put(writer, alarm->since_rise, 4);
        cx_put(writer, alarm->strong, 2);
        cx_put(writer, alarm->weak, 2);
        cx_put(writer, alarm->rest, 2);
    }
}

const cx_measurer cx_measure_alarm = {.bits = CX_BIT(CX_MEASURE_ALARM),
                                      .check = check,
                                      .memory = memory,
                                      .step = step,
                                      .skip = take_part,
                                      .save = CX_HAS_TAG(CX_TAG_STATES) ? save : NULL};
