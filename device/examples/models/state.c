/* Prints the state of each epoch. First: cortexity model-header MODEL.json -o state_model.h */
#include "samples.h"
#include "state_model.h"

/* Only one piece of the epoch is held at a time. */
#define N (STATE_EPOCH_MS * RATE_HZ / 1000 / STATE_WINDOWS)

int main(void) {
    static int16_t window[N];
    static cx_features features;
    samples signal;
    begin_samples(&signal);
    for (;;) {
        cx_epoch epoch = {0};
        bool sound = true;
        for (unsigned piece = 0; piece < STATE_WINDOWS; piece++) {
            if (!next_window(&signal, window, N, N)) {
                return 0;
            }
            sound &=
                is_sound(&signal, N) && cx_features_measure(&features, window, N, RATE) == CX_OK;
            cx_epoch_add(&epoch, features.values);
        }
        unsigned state = sound ? cx_epoch_state(&epoch, STATE_MODEL, STATES) : CX_NO_STATE;
        (void)puts(state == CX_NO_STATE ? "-" : STATE_NAMES[state]);
    }
}
