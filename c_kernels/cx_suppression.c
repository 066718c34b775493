#include "cx_suppression.h"

#include <stdbool.h>

static uint32_t magnitude(int32_t value) {
    return (uint32_t)(value < 0 ? -value : value);
}

static bool is_silent(const int16_t *run, size_t n, const cx_quiet *quiet) {
    uint32_t moved = 0;
    uint32_t compared = 0;
    for (size_t at = quiet->block; at + quiet->block <= n; at += quiet->block) {
        int32_t step = 0;
        for (size_t i = at; i < at + quiet->block; i++) {
            step += run[i] - run[i - quiet->block];
        }
        moved += magnitude(step);
        compared += quiet->block;
    }
    return (uint64_t)moved * 100 <
           (uint64_t)quiet->limit * (uint32_t)(quiet->floor_percent * compared);
}

cx_status cx_suppression(const int16_t *x, size_t n, const cx_quiet *quiet, cx_q16 *ratio) {
    if (n < CX_MIN_SAMPLES || n > CX_MAX_SAMPLES) {
        return CX_BAD_LENGTH;
    }
    if (quiet->block == 0 || quiet->block > quiet->shortest / 2) {
        return CX_BAD_OPTION;
    }
    size_t suppressed = 0;
    for (size_t start = 0; start + quiet->shortest <= n;) {
        /* Looking back from where a run would have to reach passes over most samples unseen. */
        size_t end = start + quiet->shortest;
        size_t first = end;
        while (first > start && magnitude(x[first - 1]) <= quiet->limit) {
            first--;
        }
        if (first > start) {
            start = first;
            continue;
        }
        while (end < n && magnitude(x[end]) <= quiet->limit) {
            end++;
        }
        size_t run = end - start;
        if (!is_silent(x + start, run, quiet)) {
            suppressed += run;
        } else if (run / 2 >= quiet->shortest) {
            return CX_UNDEFINED;
        }
        start = end + 1;
    }
    *ratio = (cx_q16)cx_divide((int64_t)suppressed, (int64_t)n, CX_Q16_BITS);
    return CX_OK;
}
