#include "cx_seizure_model.h"

#define OCTAVE (1 << CX_FEATURE_BITS)
#define WHOLE (1 << CX_PAST_BITS)
#define TO_TERM (1 << (CX_PAST_BITS - CX_FEATURE_BITS))
#define BASELINE_BITS 8 /* more than a feature has */

/* Time constants, in windows. Those of the averages are powers of two. */
#define MEMORY 128
#define OUTLIER_SLOWING 4
#define FAST_BITS 2
#define SLOW_BITS 4

#define MOST_RISE (4 * OCTAVE)
#define MOST_SPREAD (3 * OCTAVE / 2)
#define LEAD OCTAVE
#define STALL (11 * OCTAVE / 2)

static int32_t lesser(int32_t a, int32_t b) {
    return a < b ? a : b;
}

static int32_t greater(int32_t a, int32_t b) {
    return a > b ? a : b;
}

static void pull(int16_t *average, int32_t target, int bits) {
    *average = (int16_t)(*average + ((target - *average + (1 << (bits - 1))) >> bits));
}

void cx_past_distrust(cx_past *past) {
    if (past->seen == 0) {
        return;
    }
    for (unsigned term = 0; term < CX_PAST_SPREAD; term++) {
        pull(&past->terms[term], 0, FAST_BITS);
    }
    pull(&past->terms[CX_PAST_TROUBLE], WHOLE, 1);
}

/* A seizure fills its window, and shows below 16 Hz. Clicks and heartbeats do not do the first, nor
 * hum the second. So no size may rise much further than both of those have.
 */
static int32_t ceiling_of(const int32_t *rises) {
    int32_t band = rises[CX_FEATURE_1_TO_3_HZ];
    for (unsigned feature = CX_FEATURE_3_TO_6_HZ; feature < CX_FEATURE_16_TO_26_HZ; feature++) {
        band = greater(band, rises[feature]);
    }
    return lesser(band, rises[CX_FEATURE_SUSTAINED]) + LEAD;
}

bool cx_past_add(cx_past *past, const int16_t *features) {
    /* Spikes are no reason for distrust, since seizures have them. */
    if ((features[CX_INTERFERENCE] & CX_SQUARE_WAVE) != 0) {
        cx_past_distrust(past);
        return false;
    }
    int32_t rises[CX_FEATURES];
    for (unsigned feature = 0; feature < CX_FEATURES; feature++) {
        if (past->seen == 0) {
            past->baselines[feature] = features[feature] * (1 << BASELINE_BITS);
        }
        int32_t rise = features[feature] - (past->baselines[feature] >> BASELINE_BITS);
        rises[feature] = greater(-MOST_RISE, lesser(rise, MOST_RISE));
    }
    if (features[CX_FEATURE_LINE_LENGTH] - features[CX_FEATURE_STILLEST] > STALL &&
        (past->seen <= CX_PAST_LEARNING || rises[CX_FEATURE_STILLEST] < -OCTAVE)) {
        cx_past_distrust(past);
        return false;
    }

    int16_t *terms = past->terms;
    int32_t length = rises[CX_FEATURE_LINE_LENGTH];
    past->seen = (uint16_t)lesser(past->seen + 1, MEMORY);
    bool learned = past->seen > CX_PAST_LEARNING;
    bool outlier =
        terms[CX_PAST_FAST + (size_t)CX_FEATURE_LINE_LENGTH] > WHOLE / 2 || length < -MOST_SPREAD;
    int32_t windows = past->seen * (learned && outlier ? OUTLIER_SLOWING : 1);
    int32_t share = (int32_t)cx_divide(1, windows, CX_Q16_BITS);

    int32_t ceiling = ceiling_of(rises);
    for (unsigned feature = 0; feature < CX_FEATURES; feature++) {
        int32_t rise = rises[feature];
        past->baselines[feature] += rise * share >> (CX_Q16_BITS - BASELINE_BITS);
        if (feature >= CX_FEATURE_LINE_LENGTH) {
            rise = lesser(rise, ceiling);
        }
        if (feature != CX_FEATURE_STILLEST) {
            pull(&terms[CX_PAST_FAST + feature], rise * TO_TERM, FAST_BITS);
            pull(&terms[CX_PAST_SLOW + feature], rise * TO_TERM, SLOW_BITS);
        }
    }
    int32_t distance = 4 * TO_TERM * lesser(greater(length, -length), MOST_SPREAD);
    int32_t change = ((distance - terms[CX_PAST_SPREAD]) * share + (1 << 15)) >> CX_Q16_BITS;
    terms[CX_PAST_SPREAD] = (int16_t)(terms[CX_PAST_SPREAD] + change);
    pull(&terms[CX_PAST_TROUBLE], 0, SLOW_BITS);
    return learned;
}

cx_q16 cx_seizure_score(const cx_past *past, const cx_seizure_model *model) {
    cx_q16 score = model->bias * (1 << (CX_Q16_BITS - CX_WEIGHT_BITS));
    for (unsigned term = 0; term < CX_PAST_TERMS; term++) {
        score += past->terms[term] * model->weights[term] >>
                 (CX_PAST_BITS + CX_WEIGHT_BITS - CX_Q16_BITS);
    }
    return score;
}
