#include "cx_seizure.h"

#define Q16_TO_Q24 256
#define OCTAVE (INT32_C(1) << 24)
#define ENTROPY_WORTH 8 /* octaves, for a fall of 1 */
#define OUTLIER_SLOWING 8

static int32_t within(int32_t value, int32_t least, int32_t most) {
    return value < least ? least : value > most ? most : value;
}

static void pull(int32_t *mean, int32_t error, uint32_t windows) {
    *mean += (int32_t)cx_divide(error, windows, 0);
}

cx_rise cx_baseline_judge(cx_baseline *baseline, const cx_detector *detector,
                          cx_q16 log_line_length, cx_q16 log_variance, cx_q16 entropy) {
    /* Three parts of line length to one of the standard deviation. */
    int32_t rise = (6 * log_line_length + log_variance) * (Q16_TO_Q24 / 8) - baseline->amplitude;
    int32_t fall = baseline->entropy - entropy * Q16_TO_Q24;
    int32_t spread = baseline->spread;
    int32_t score = rise > 0 ? rise + within(ENTROPY_WORTH * fall, 0, rise) : rise;

    cx_rise found = CX_RISE_NONE;
    bool learned = baseline->seen >= detector->learn;
    if (learned && score > detector->strong * Q16_TO_Q24 + spread) {
        found = CX_RISE_STRONG;
    } else if (learned && score > detector->weak * Q16_TO_Q24 + spread + spread / 2) {
        found = CX_RISE_WEAK;
    }

    if (baseline->seen < detector->memory) {
        baseline->seen++;
    }
    bool outlier = found != CX_RISE_NONE || (learned && rise < -2 * OCTAVE);
    uint32_t windows = baseline->seen * (outlier ? OUTLIER_SLOWING : 1U);
    pull(&baseline->amplitude, rise, windows);
    pull(&baseline->entropy, -fall, windows);
    if (baseline->seen > 1) {
        pull(&baseline->spread, (rise < 0 ? -rise : rise) - spread, windows);
    }
    return found;
}

/* A window that rose adds one, and one that did not takes several away. */
static bool lasts(uint16_t *count, bool rose, int32_t penalty, uint16_t needed) {
    *count = (uint16_t)within(*count + (rose ? 1 : -penalty), 0, needed);
    return *count == needed;
}

bool cx_alarm_judge(cx_alarm *alarm, const cx_detector *detector, const cx_votes *votes) {
    int32_t quorum = within(votes->present, 1, detector->quorum);
    bool rose = votes->weak >= quorum;
    bool was_calm = alarm->strong == 0 && alarm->weak == 0;
    alarm->since_onset = was_calm ? 0 : alarm->since_onset + 1;
    alarm->since_rise = rose ? 0 : alarm->since_rise + 1;

    bool lasted = lasts(&alarm->strong, votes->strong >= quorum, 2, detector->strong_for);
    lasted |= lasts(&alarm->weak, rose, 3, detector->weak_for);
    if (alarm->rest > 0) {
        alarm->rest--;
    }
    if (alarm->ongoing ? alarm->strong > 0 || alarm->weak > 0 : !lasted || alarm->rest > 0) {
        return false;
    }
    alarm->ongoing = !alarm->ongoing;
    alarm->rest = detector->refractory;
    return true;
}
