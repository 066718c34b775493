#include "cx_depth.h"

#include "cx_amplitude.h"
#include "cx_hints.h"
#include "cx_product.h"
#include "cx_resample.h"

#define ONE (INT32_C(1) << CX_Q16_BITS)
#define MICROHERTZ UINT32_C(1000000)
#define RESAMPLED_A_STEP 32
#define KMAX 4

typedef enum { RESAMPLE, PERMUTATION, HIGUCHI, SPLIT, PARSE, DIFFERENCE } stage;

static uint32_t spacing_of(uint32_t rate) {
    return (uint32_t)cx_divide(rate, (int64_t)CX_DEPTH_RATE_HZ * MICROHERTZ, CX_Q16_BITS);
}

/* From the first sample that the spline can reach to the last. */
static int32_t reach(size_t n, uint32_t spacing) {
    return (int32_t)(n - 1) * ONE - 4 * (int32_t)spacing;
}

cx_status cx_depth_check(size_t n, uint32_t rate) {
    bool fits =
        rate >= CX_DEPTH_MIN_RATE_HZ * MICROHERTZ && rate <= CX_MAX_RATE_HZ * MICROHERTZ &&
        n <= CX_DEPTH_MAX_WINDOW &&
        reach(n, spacing_of(rate)) >= (CX_DEPTH_MIN_SAMPLES - 1) * (int32_t)spacing_of(rate);
    return fits ? CX_OK : CX_BAD_DEPTH;
}

void cx_depth_begin(cx_depth *depth, const int16_t *x, size_t n, uint32_t rate) {
    uint32_t spacing = spacing_of(rate);
    uint32_t before = (uint32_t)reach(n, spacing);
    uint32_t steps = before / spacing < CX_DEPTH_SAMPLES ? before / spacing : CX_DEPTH_SAMPLES - 1;
    depth->n = (uint16_t)(steps + 1);
    depth->x = x;
    depth->position = before - steps * spacing + 2 * spacing;
    depth->spacing = spacing;
    depth->done = 0;
    depth->stage = RESAMPLE;
    depth->undefined = false;
    depth->terms[CX_DEPTH_CONSTANT] = ONE;
}

CX_APART void resample(cx_depth *depth) {
    size_t left = (size_t)depth->n - depth->done;
    size_t n = left < RESAMPLED_A_STEP ? left : RESAMPLED_A_STEP;
    cx_resample(depth->x, depth->position, depth->spacing, depth->samples + depth->done, n);
    depth->position += RESAMPLED_A_STEP * depth->spacing;
    depth->done = (uint16_t)(depth->done + n);
    if (n == left) {
        cx_permutation_begin(&depth->kernel.permutation, depth->samples, depth->n, 3, 1,
                             depth->counts);
        depth->stage = PERMUTATION;
    }
}

static void add_scale(cx_path path, cx_depth *depth) {
    cx_higuchi_add(path, &depth->kernel.fit, depth->samples, depth->n, ++depth->done);
    if (depth->done == KMAX) {
        cx_q16 *term = &depth->terms[CX_DEPTH_HIGUCHI];
        depth->undefined = cx_higuchi_result(&depth->kernel.fit, term) != CX_OK;
        depth->done = CX_DEPTH_LZ; /* from here on, the term that the parse is for */
        depth->stage = SPLIT;
    }
}

static void split(cx_path path, cx_depth *depth) {
    int32_t cut = cx_threshold_find(path, depth->samples, depth->n, CX_THRESHOLD_MEDIAN,
                                    CX_TIES_HIGH, depth->workspace, CX_DEPTH_WORDS);
    cx_lz_split(path, &depth->kernel.counter, depth->samples, depth->n, cut, depth->workspace,
                CX_DEPTH_WORDS);
    depth->stage = PARSE;
}

/* Returns true once the last term is known. */
static bool parse(cx_path path, cx_depth *depth) {
    uint32_t phrases = cx_lz_step(path, &depth->kernel.counter);
    if (phrases == 0) {
        return false;
    }
    (void)cx_lz_normalise(phrases, depth->n, 2, &depth->terms[depth->done]);
    depth->stage = DIFFERENCE;
    return depth->done == CX_DEPTH_SLOPE_LZ;
}

/* Replaces the samples by their differences. */
static void difference(cx_depth *depth) {
    int16_t *x = depth->samples;
    cx_q16 line_length = 0;
    cx_q16 variance = 0;
    (void)cx_log_line_length(x, depth->n--, &line_length);
    for (int16_t *at = x, *end = x + depth->n; at != end; at++) {
        *at = cx_limit16(at[1] - at[0]);
    }
    depth->undefined |= cx_log_variance(x, depth->n, &variance) != CX_OK;
    depth->terms[CX_DEPTH_SPIKINESS] = variance / 2 - line_length;
    depth->done = CX_DEPTH_SLOPE_LZ;
    depth->stage = SPLIT;
}

bool cx_depth_step(cx_path path, cx_depth *depth) {
    switch ((stage)depth->stage) {
    case RESAMPLE:
        resample(depth);
        break;
    case PERMUTATION:
        if (cx_permutation_step(&depth->kernel.permutation, &depth->terms[CX_DEPTH_PERMUTATION])) {
            depth->kernel.fit = (cx_higuchi_fit){0};
            depth->done = 0;
            depth->stage = HIGUCHI;
        }
        break;
    case HIGUCHI:
        add_scale(path, depth);
        break;
    case SPLIT:
        split(path, depth);
        break;
    case PARSE:
        return parse(path, depth);
    case DIFFERENCE:
        difference(depth);
        break;
    }
    return false;
}

static int64_t within(int64_t value, int32_t least, int32_t most) {
    return value < least ? least : value > most ? most : value;
}

cx_status cx_depth_result(const cx_depth *depth, const cx_q16 *weights, cx_q16 suppression,
                          cx_q16 *index) {
    if (depth->undefined) {
        return CX_UNDEFINED;
    }
    int64_t sum = 0;
    for (unsigned term = 0; term < CX_DEPTH_TERMS; term++) {
        sum += (int64_t)weights[term] * depth->terms[term];
    }
    /* From 100 at a tenth of suppression, through 25 at a half, to 0. */
    int32_t steep = 100 * ONE + 75 * ONE / 4 - 375 * suppression / 2;
    int32_t gentle = 50 * (ONE - suppression);
    *index = (cx_q16)within(sum >> CX_Q16_BITS, 0, steep > gentle ? steep : gentle);
    return CX_OK;
}

void cx_depth_age(cx_depth_memory *memory, int32_t pull) {
    int32_t kept = (INT32_C(1) << 30) - pull;
    memory->sum = (memory->sum >> 21) * kept >> 9;
    memory->weight = (int32_t)((int64_t)memory->weight * kept >> 30);
}

cx_q16 cx_depth_average(cx_depth_memory *memory, int32_t pull, cx_q16 index) {
    memory->sum += (int64_t)pull * index;
    memory->weight += pull;
    return (cx_q16)within(cx_divide(memory->sum, memory->weight, 0), 0, 100 * ONE);
}
