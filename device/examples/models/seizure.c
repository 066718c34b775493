/* Prints when the seizure alarm rises and falls.
 * First: cortexity model-header seizures -o seizure_model.h
 */
#include "cx_seizure.h"
#include "samples.h"
#include "seizure_model.h"

#define N ((size_t)2 * RATE_HZ)

int main(void) {
    static int16_t window[N];
    static cx_features features;
    static cx_past past; /* one for each channel */
    static cx_alarm alarm;
    const cx_detector detector = {.strong_for = SEIZURE_LASTING_WINDOWS,
                                  .weak_for = SEIZURE_LASTING_WINDOWS,
                                  .refractory = SEIZURE_REFRACTORY_WINDOWS,
                                  .quorum = 1}; /* a sixth of the channels */

    samples signal;
    for (begin_samples(&signal); next_window(&signal, window, N, RATE_HZ);) {
        cx_votes votes = {.present = 1};
        if (!is_sound(&signal, N) || cx_features_measure(&features, window, N, RATE) != CX_OK) {
            cx_past_distrust(&past);
        } else if (cx_past_add(&past, features.values) &&
                   cx_seizure_score(&past, &SEIZURE_MODEL) > 0) {
            votes.weak = votes.strong = 1;
        }
        if (cx_alarm_judge(&alarm, &detector, &votes)) {
            (void)printf("%s %zu s\n", alarm.ongoing ? "alarm" : "over", signal.taken / RATE_HZ);
        }
    }
    return 0;
}
