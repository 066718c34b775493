#include "cx_lz.h"
#include "cx_measure.h"
#include "cx_runs.h"

#define RUNS_BUDGET 3072
#define WORDS_BUDGET 1024

typedef enum { THRESHOLD, BINARISE, RELEASE, BEGIN_PARSE, PARSE_RUNS, PARSE_WORDS, DONE } stage;

/* Of the stage at hand. The bits follow it. */
typedef union {
    int32_t cut;
    struct {
        uint16_t *space;
        size_t room;
    } spare;
    cx_runs_parser runs;
    cx_lz_parser words;
} work;

/* The parser's spare words are whatever follows the scratch memory. */
typedef char spare_words_fit[sizeof(uint32_t) * CX_LZ_SPARE_WORDS <= CX_PAST_SCRATCH ? 1 : -1];

static cx_needs memory(const cx_config *config, const cx_grid *grid) {
    (void)config;
    size_t bits = sizeof(uint32_t) * ((grid->window + 31U) / 32);
    return (cx_needs){.scratch = (uint16_t)(sizeof(work) + bits)};
}

static stage end_parse(cx_window *window, uint32_t phrases) {
    window->values[CX_MEASURE_PHRASES] = (int32_t)phrases;
    (void)cx_lz_normalise(phrases, window->n, 2, &window->values[CX_MEASURE_LZ]);
    return DONE;
}

static stage run_stage(cx_window *window, work *own, uint32_t *bits) {
    const uint8_t *payload = window->config->payload;
    switch ((stage)window->stage) {
    case THRESHOLD:
        (void)cx_threshold_cut(window->path, window->x, window->n,
                               (cx_threshold)payload[CX_AT_THRESHOLD], (cx_ties)payload[CX_AT_TIES],
                               &own->cut);
        return BINARISE;
    case BINARISE:
        cx_binarise(window->path, window->x, window->n, own->cut, bits);
        return RELEASE;
    case RELEASE:
        own->spare.room = cx_window_release(window, &own->spare.space);
        return BEGIN_PARSE;
    case BEGIN_PARSE:
        if (cx_runs_begin(&own->runs, bits, window->n, own->spare.space, own->spare.room)) {
            return PARSE_RUNS;
        }
        cx_lz_begin(&own->words, bits, window->n, 1);
        return PARSE_WORDS;
    case PARSE_RUNS:
        return cx_runs_parse(&own->runs, RUNS_BUDGET) ? end_parse(window, own->runs.phrases)
                                                      : PARSE_RUNS;
    default:
        return cx_lz_parse(window->path, &own->words, WORDS_BUDGET)
                   ? end_parse(window, own->words.phrases)
                   : PARSE_WORDS;
    }
}

static bool step(cx_window *window) {
    work *own = window->scratch;
    window->stage = (uint8_t)run_stage(window, own, (uint32_t *)(own + 1));
    return window->stage == DONE;
}

const cx_measurer cx_measure_lz = {
    .bits = CX_BIT(CX_MEASURE_PHRASES) | CX_BIT(CX_MEASURE_LZ), .memory = memory, .step = step};
