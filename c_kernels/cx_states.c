#include "cx_states.h"

#include "cx_product.h"

void cx_epoch_add(cx_epoch *epoch, const int16_t *features) {
    if (features[CX_INTERFERENCE] != 0) {
        epoch->spoiled++;
        return;
    }
    epoch->sound++;
    for (unsigned feature = 0; feature < CX_FEATURES; feature++) {
        int32_t term = features[feature];
        if (feature == CX_FEATURE_LINE_LENGTH) {
            term = 1 << CX_FEATURE_BITS;
        } else if (feature > CX_FEATURE_LINE_LENGTH) {
            term -= features[CX_FEATURE_LINE_LENGTH];
        }
        epoch->sums[feature] += term;
    }
}

unsigned cx_epoch_state(const cx_epoch *epoch, const cx_state_class *classes, unsigned count) {
    if (epoch->spoiled > epoch->sound) {
        return CX_NO_STATE;
    }
    unsigned winner = 0;
    int64_t best = INT64_MIN;
    for (unsigned state = 0; state < count; state++) {
        int64_t score = 0;
        for (unsigned feature = 0; feature < CX_FEATURES; feature++) {
            score += cx_product(epoch->sums[feature], classes[state].weights[feature]);
        }
        if (score > best) {
            best = score;
            winner = state;
        }
    }
    return winner;
}
