/* Prints the depth of anaesthesia every 4 s. First: cortexity model-header depth -o depth_model.h
 */
#include "cx_suppressor.h"
#include "depth_model.h"
#include "samples.h"

#define N ((size_t)8 * RATE_HZ)
#define HOP_S ((size_t)4)

int main(void) {
    static int16_t window[N];
    static cx_point points[256]; /* cx_tone_points(RATE_HZ) */
    static cx_suppressor suppressor;
    static cx_suppression_memory suppression;
    static cx_depth depth;
    static cx_depth_memory average;
    const cx_quiet quiet = {
        .limit = 5 * COUNTS_A_MICROVOLT, .shortest = RATE_HZ / 2, .block = RATE_HZ / 25};
    /* Close to 1 - exp(-hop / smoothing), in Q30. The compiler works it out. */
    const int32_t pull = (int32_t)((1 << 30) * (HOP_S / (DEPTH_SMOOTHING_S + HOP_S / 2.0)));

    samples signal;
    for (begin_samples(&signal); next_window(&signal, window, N, HOP_S * RATE_HZ);) {
        bool sound = is_sound(&signal, N);
        cx_suppressor_begin(&suppressor, &suppression, window, N, &quiet, !sound, points);
        while (!cx_suppressor_step(&suppressor)) {
        }
        cx_depth_begin(&depth, window, N, RATE);
        while (!cx_depth_step(CX_PATH_PLAIN, &depth)) {
        }
        cx_depth_age(&average, pull);
        cx_q16 index;
        if (sound && suppressor.status == CX_OK &&
            cx_depth_result(&depth, DEPTH_MODEL, suppressor.ratio, &index) == CX_OK) {
            (void)printf("%.1f\n", cx_depth_average(&average, pull, index) / 65536.0);
        } else {
            (void)puts("-");
        }
    }
    return 0;
}
