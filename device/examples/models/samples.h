/* What the three examples share: one channel, read from standard input and filtered. */
#ifndef SAMPLES_H
#define SAMPLES_H

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cx_filter.h"

#define RATE_HZ 250
#define RATE (RATE_HZ * (uint32_t)CX_MICROHERTZ)
#define COUNTS_A_MICROVOLT 10
#define SETTLING 400 /* samples, in which the high-pass forgets how it began */

typedef struct {
    cx_filter_coefficients coefficients;
    cx_filter filter;
    size_t taken, trouble_end, same;
    int32_t previous;
} samples;

static void begin_samples(samples *signal) {
    *signal = (samples){.trouble_end = SETTLING};
    const cx_filter_corners corners = {.rate = RATE, .highpass = 300000, .lowpass = 70000000};
    (void)cx_filter_design(&corners, &signal->coefficients);
    (void)cx_filter_init(&signal->filter, 0);
}

/* Fills a window of n samples, or moves it on by a hop. Returns false at the end of the input. */
static bool next_window(samples *signal, int16_t *window, size_t n, size_t hop) {
    size_t kept = signal->taken == 0 ? 0 : n - hop;
    memmove(window, window + n - kept, kept * sizeof *window);
    for (char line[32]; kept < n && fgets(line, sizeof line, stdin); kept++) {
        bool saturated = false; /* set it too where the count is at your ADC's rail */
        int32_t count = (int32_t)strtol(line, NULL, 10);
        window[kept] = cx_filter_step(&signal->filter, &signal->coefficients, count, &saturated);
        signal->taken++;
        signal->same = count == signal->previous ? signal->same + 1 : 0;
        signal->previous = count;
        bool is_flat = signal->same >= RATE_HZ;
        if ((saturated || is_flat) && signal->taken > signal->trouble_end) {
            signal->trouble_end = signal->taken;
        }
    }
    return kept == n;
}

static bool is_sound(const samples *signal, size_t n) {
    return signal->taken >= signal->trouble_end + n;
}

#endif
