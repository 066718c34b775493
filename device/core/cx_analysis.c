#include "cx_analysis.h"

#define PARSE_BUDGET 2048
#define BROKEN (1U << CX_FLAG_GAP | 1U << CX_FLAG_LEAD_OFF)
#define LZ_MEASURES (1U << CX_MEASURE_PHRASES | 1U << CX_MEASURE_LZ)

typedef enum { INSPECT, THRESHOLD, BINARISE, PARSE, BEGIN_HIGUCHI, HIGUCHI, SLIDE } stage;

/* Sets the flags and the checksum. Returns whether the window has a signal to measure. */
static bool inspect(cx_channel *channel, size_t n) {
    for (unsigned measure = 0; measure < CX_MEASURES; measure++) {
        channel->values[measure] = CX_NO_VALUE;
    }
    channel->flags = cx_channel_flags(channel);
    if (channel->flags & BROKEN) {
        return false;
    }
    uint32_t sum = 0;
    uint32_t sum_of_sums = 0;
    int differences = 0;
    for (size_t i = 0; i < n; i++) {
        uint32_t sample = (uint32_t)channel->window[i];
        sum += sample;
        sum_of_sums += sum;
        differences |= channel->window[i] ^ channel->window[0];
    }
    channel->values[CX_MEASURE_CHECKSUM] = (int32_t)(sum_of_sums & INT32_MAX);
    if (differences == 0) {
        channel->flags |= 1U << CX_FLAG_FLAT;
    }
    return !(channel->flags & 1U << CX_FLAG_FLAT);
}

static stage parse(cx_analysis *analysis, const cx_config *config, cx_channel *channel) {
    if (!cx_lz_parse(analysis->path, &analysis->parser, PARSE_BUDGET)) {
        return PARSE;
    }
    uint32_t phrases = analysis->parser.phrases;
    channel->values[CX_MEASURE_PHRASES] = (int32_t)phrases;
    (void)cx_lz_normalise(phrases, config->window, 2, &channel->values[CX_MEASURE_LZ]);
    return BEGIN_HIGUCHI;
}

static stage add_scale(cx_analysis *analysis, const cx_config *config, cx_channel *channel) {
    cx_higuchi_add(analysis->path, &analysis->fit, channel->window, config->window, analysis->k);
    if (analysis->k++ < config->kmax) {
        return HIGUCHI;
    }
    if (cx_higuchi_result(&analysis->fit, &channel->values[CX_MEASURE_HIGUCHI]) != CX_OK) {
        channel->flags |= 1U << CX_FLAG_UNDEFINED;
    }
    return SLIDE;
}

static stage run_stage(cx_analysis *analysis, const cx_config *config, cx_channel *channel) {
    size_t n = config->window;
    switch ((stage)analysis->stage) {
    case INSPECT:
        if (!inspect(channel, n)) {
            return SLIDE;
        }
        return config->measures & LZ_MEASURES ? THRESHOLD : BEGIN_HIGUCHI;
    case THRESHOLD:
        (void)cx_threshold_cut(analysis->path, channel->window, n, (cx_threshold)config->threshold,
                               (cx_ties)config->ties, &analysis->cut);
        return BINARISE;
    case BINARISE:
        cx_binarise(analysis->path, channel->window, n, analysis->cut, analysis->bits);
        cx_lz_begin(&analysis->parser, analysis->bits, n, 1);
        return PARSE;
    case PARSE:
        return parse(analysis, config, channel);
    case BEGIN_HIGUCHI:
        analysis->fit = (cx_higuchi_fit){0};
        analysis->k = config->kmin;
        return config->measures & 1U << CX_MEASURE_HIGUCHI ? HIGUCHI : SLIDE;
    case HIGUCHI:
        return add_scale(analysis, config, channel);
    case SLIDE:
        cx_channel_slide(channel, config);
        break;
    }
    return INSPECT;
}

bool cx_analysis_step(cx_analysis *analysis, const cx_config *config, cx_channel *channel) {
    analysis->stage = (uint8_t)run_stage(analysis, config, channel);
    return analysis->stage == INSPECT;
}
