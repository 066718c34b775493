#include "cx_lz.h"
#include "cx_measure.h"

typedef enum { BEGIN, THRESHOLD, PARSE } stage;

/* Of the stage at hand. The counter's workspace follows it. */
typedef union {
    cx_threshold_search search;
    cx_lz_counter counter;
} work;

static cx_needs memory(const cx_config *config, const cx_grid *grid) {
    (void)config;
    size_t workspace = sizeof(uint32_t) * CX_LZ_WORDS((size_t)grid->window);
    return (cx_needs){.scratch = (uint16_t)(sizeof(work) + workspace)};
}

static bool step_lz(cx_window *window) {
    const uint8_t *payload = window->config->payload;
    work *own = window->scratch;
    uint32_t *workspace = (uint32_t *)(own + 1);
    size_t n = window->n;
    size_t words =
        (size_t)((uint8_t *)window->scratch_end - (uint8_t *)workspace) / sizeof *workspace;
    if (window->stage == BEGIN) {
        cx_threshold_begin(window->path, &own->search, window->x, n,
                           (cx_threshold)payload[CX_AT_THRESHOLD], (cx_ties)payload[CX_AT_TIES]);
        window->stage = THRESHOLD;
        return false;
    }
    if (window->stage == THRESHOLD) {
        if (cx_threshold_step(&own->search, workspace, words)) {
            cx_lz_split(window->path, &own->counter, window->x, n, own->search.cut, workspace,
                        words);
            window->stage = PARSE;
        }
        return false;
    }
    uint32_t phrases = cx_lz_step(window->path, &own->counter);
    if (phrases == 0) {
        return false;
    }
    window->values[CX_MEASURE_PHRASES] = (int32_t)phrases;
    (void)cx_lz_normalise(phrases, n, 2, &window->values[CX_MEASURE_LZ]);
    return true;
}

const cx_measurer cx_measure_lz = {
    .bits = CX_BIT(CX_MEASURE_PHRASES) | CX_BIT(CX_MEASURE_LZ), .memory = memory, .step = step_lz};
