#include "cx_suppressor.h"

#include "cx_lulls.h"

#define ONE (INT32_C(1) << CX_Q16_BITS)

typedef enum { PLAIN_RUNS, LULLS, BEATS, TONE } stage;

void cx_suppressor_begin(cx_suppressor *work, cx_suppression_memory *memory, const int16_t *x,
                         size_t n, const cx_quiet *quiet, bool clipped, cx_point *workspace) {
    work->quiet = *quiet;
    work->quiet.floor_percent =
        memory->may_be_blanked || clipped ? CX_WARY_FLOOR_PERCENT : CX_FLOOR_PERCENT;
    memory->may_be_blanked = clipped;
    work->memory = memory;
    work->x = x;
    work->n = n;
    work->stage = PLAIN_RUNS;
    cx_tone_begin(&work->tone, x, n, 2U * quiet->shortest, workspace);
}

static void add_lulls(cx_suppressor *work) {
    /* Where the ADC clips, large waves are more likely an artefact. */
    bool among_bursts =
        work->quiet.floor_percent == CX_FLOOR_PERCENT &&
        (work->memory->among_bursts || cx_has_bursts(work->x, work->n, &work->quiet));
    size_t samples = 0;
    work->status = cx_lulls(work->x, work->n, &work->quiet, among_bursts, &samples);
    cx_q16 ratio = (cx_q16)cx_divide((int64_t)samples, (int64_t)work->n, CX_Q16_BITS);
    work->ratio = ratio > work->ratio ? ratio : work->ratio;
    work->memory->among_bursts = among_bursts && work->ratio >= ONE / 2;
}

bool cx_suppressor_step(cx_suppressor *work) {
    bool interferes = false;
    switch ((stage)work->stage) {
    case PLAIN_RUNS:
        work->status = cx_suppression(work->x, work->n, &work->quiet, &work->ratio);
        break;
    case LULLS:
        add_lulls(work);
        break;
    case BEATS:
        interferes = cx_has_beats(work->x, work->n, 2U * work->quiet.shortest);
        break;
    case TONE:
        if (!cx_tone_step(&work->tone)) {
            return false;
        }
        interferes = cx_tone_found(&work->tone);
        break;
    }
    if (work->status != CX_OK) {
        *work->memory = (cx_suppression_memory){.may_be_blanked = true};
        return true;
    }
    if (interferes) {
        work->status = CX_UNDEFINED;
        return true;
    }
    bool done = work->stage == TONE || (work->stage == LULLS && work->ratio >= ONE / 2);
    work->stage++;
    return done;
}
