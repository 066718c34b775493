#include "cx_analysis.h"

#include "cx_hints.h"

CX_APART int32_t checksum(const int16_t *x, const int16_t *end) {
    uint32_t sum = 0;
    uint32_t sum_of_sums = 0;
    do {
        uint32_t sample = (uint32_t)*x++;
        sum += sample;
        sum_of_sums += sum;
    } while (x != end);
    return (int32_t)(sum_of_sums & INT32_MAX);
}

static bool is_constant(const int16_t *x, size_t n) {
    size_t alike = 1;
    while (alike < n && x[alike] == x[0]) {
        alike++;
    }
    return alike == n;
}

/* Moves on to the first task from `task` that is on the grid. */
static void find_task(cx_analysis *analysis, size_t task) {
    while (task < analysis->task_count &&
           !(analysis->tasks[task].measurer->bits & analysis->measures)) {
        task++;
    }
    analysis->task = (uint8_t)task;
    if (task < analysis->task_count) {
        cx_window *window = &analysis->window;
        size_t own_size = analysis->tasks[task].own_size;
        window->own = analysis->tasks[task].memory + own_size * window->channel;
        window->shared = analysis->tasks[task].memory + own_size * window->config->channels;
        window->stage = 0;
    }
}

void cx_analysis_begin(cx_analysis *analysis, const cx_grid *grid, size_t value_count) {
    cx_window *window = &analysis->window;
    size_t first = (size_t)analysis->held - grid->window;
    window->x = analysis->channel->samples + first;
    window->n = grid->window;
    window->hop = grid->hop;
    for (size_t bit = 0; bit < value_count; bit++) {
        window->values[bit] = CX_NO_VALUE;
    }
    unsigned flags = cx_channel_flags(analysis->channel, first);
    window->clipped = flags & 1U << CX_FLAG_CLIPPED;
    if (!(flags & CX_BROKEN)) {
        window->values[CX_MEASURE_CHECKSUM] = checksum(window->x, window->x + window->n);
        if (is_constant(window->x, window->n)) {
            flags |= 1U << CX_FLAG_FLAT;
        }
        if (window->clipped && grid->clip_most > 0 &&
            cx_channel_clipped(analysis->channel, first, analysis->held) <= grid->clip_most) {
            flags &= ~(1U << CX_FLAG_CLIPPED);
        }
    }
    window->flags = (uint16_t)flags;
    analysis->measures = grid->measures;
    find_task(analysis, 0);
}

static bool run_slice(const cx_measurer *measurer, cx_window *window) {
    if (!(window->flags & CX_NO_SIGNAL)) {
        return measurer->step(window);
    }
    if (measurer->skip != NULL) {
        measurer->skip(window);
    }
    return true;
}

bool cx_analysis_step(cx_analysis *analysis) {
    cx_window *window = &analysis->window;
    if (analysis->task < analysis->task_count) {
        if (run_slice(analysis->tasks[analysis->task].measurer, window)) {
            find_task(analysis, analysis->task + 1U);
        }
        return false;
    }
    cx_channel_drop(analysis->channel, analysis->spent, analysis->held);
    analysis->channel->flags = window->flags;
    return true;
}
