#include "cx_reference.h"

#define BLOCK 125U /* whole cycles of both 50 and 60 Hz */
#define LOOSE_BLOCKS 16

static uint32_t distance(int32_t a, int32_t b) {
    return a < b ? (uint32_t)b - (uint32_t)a : (uint32_t)a - (uint32_t)b;
}

/* 1 or -1 if both means have moved that way by a step, and to within an eighth of each other. */
static int8_t shared_direction(const cx_reference *watch) {
    int32_t first = watch->sums[0] - watch->earlier_sums[0];
    int32_t last = watch->sums[1] - watch->earlier_sums[1];
    uint32_t moved = distance(first, 0);
    uint32_t counted = watch->inputs[0] == watch->inputs[1] ? moved / 8 : moved;
    if (!watch->has_earlier || counted / BLOCK < watch->step ||
        distance(first, last) >= moved / 8) {
        return 0;
    }
    return first > 0 ? 1 : -1;
}

static void end_block(cx_reference *watch) {
    int8_t direction = shared_direction(watch);
    if (direction != 0 && direction == watch->direction) {
        watch->loose_left = LOOSE_BLOCKS;
    } else if (watch->loose_left > 0) {
        watch->loose_left--;
    }
    watch->direction = direction;
    watch->has_earlier = true;
    watch->readings = 0;
}

static void begin_block(cx_reference *watch, uint32_t on) {
    uint8_t ends[2] = {0, 0};
    while ((on >> ends[0] & 1) == 0) {
        ends[0]++;
    }
    while (on >> ends[1] > 1) {
        ends[1]++;
    }
    for (unsigned i = 0; i < 2; i++) {
        watch->has_earlier = watch->has_earlier && watch->inputs[i] == ends[i];
        watch->inputs[i] = ends[i];
        watch->earlier_sums[i] = watch->sums[i];
        watch->sums[i] = 0;
    }
}

bool cx_reference_is_loose(cx_reference *watch, const int32_t *counts, uint32_t on) {
    if (watch->step == 0 || on == 0) {
        return false;
    }
    if (watch->readings == 0) {
        begin_block(watch, on);
    }
    watch->sums[0] += counts[watch->inputs[0]];
    watch->sums[1] += counts[watch->inputs[1]];
    if (++watch->readings == BLOCK) {
        end_block(watch);
    }
    return watch->loose_left > 0;
}
