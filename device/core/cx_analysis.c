#include "cx_analysis.h"

#include "cx_hints.h"

#define RUNS_BUDGET 3072
#define WORDS_BUDGET 1024
#define LZ_MEASURES (1U << CX_MEASURE_PHRASES | 1U << CX_MEASURE_LZ)

/* In order. Whatever reads the samples comes before SLIDE. */
typedef enum {
    INSPECT,
    HIGUCHI,
    EXTRAS,
    THRESHOLD,
    BINARISE,
    SLIDE,
    BEGIN_PARSE,
    PARSE_RUNS,
    PARSE_WORDS,
    SLIDE_AND_END
} stage;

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

/* Sets the flags and the checksum. Returns whether the window has a signal to measure. */
static bool inspect(cx_channel *channel, size_t n) {
    for (unsigned measure = 0; measure < CX_BASIC_MEASURES; measure++) {
        channel->values[measure] = CX_NO_VALUE;
    }
    channel->flags = cx_channel_flags(channel);
    if (channel->flags & CX_BROKEN) {
        return false;
    }
    const int16_t *x = channel->window;
    channel->values[CX_MEASURE_CHECKSUM] = checksum(x, x + n);
    size_t alike = 1;
    while (alike < n && x[alike] == x[0]) {
        alike++;
    }
    if (alike == n) {
        channel->flags |= 1U << CX_FLAG_FLAT;
    }
    return !(channel->flags & 1U << CX_FLAG_FLAT);
}

static stage add_scale(cx_analysis *analysis, const cx_config *config, cx_channel *channel) {
    cx_higuchi_fit *fit = &analysis->work.fit;
    cx_higuchi_add(analysis->path, fit, channel->window, config->window, analysis->k);
    if (analysis->k++ < config->kmax) {
        return HIGUCHI;
    }
    if (cx_higuchi_result(fit, &channel->values[CX_MEASURE_HIGUCHI]) != CX_OK) {
        channel->flags |= 1U << CX_FLAG_UNDEFINED;
    }
    return EXTRAS;
}

/* Once the window has slid, its end is free until the next samples come, and holds the runs. */
static stage begin_parse(cx_analysis *analysis, const cx_config *config, cx_channel *channel) {
    size_t n = config->window;
    size_t room = config->hop < n ? config->hop : n;
    uint16_t *space = (uint16_t *)channel->window + n - room;
    if (cx_runs_begin(&analysis->work.runs, analysis->bits, n, space, room)) {
        return PARSE_RUNS;
    }
    cx_lz_begin(&analysis->work.words, analysis->bits, n, 1);
    return PARSE_WORDS;
}

static stage end_parse(const cx_config *config, cx_channel *channel, uint32_t phrases) {
    channel->values[CX_MEASURE_PHRASES] = (int32_t)phrases;
    (void)cx_lz_normalise(phrases, config->window, 2, &channel->values[CX_MEASURE_LZ]);
    return INSPECT;
}

static stage run_stage(cx_analysis *analysis, const cx_config *config, cx_channel *channel,
                       size_t number) {
    size_t n = config->window;
    switch ((stage)analysis->stage) {
    case INSPECT:
        if (!inspect(channel, n)) {
            return EXTRAS;
        }
        analysis->work.fit = (cx_higuchi_fit){0};
        analysis->k = config->kmin;
        return config->measures & 1U << CX_MEASURE_HIGUCHI ? HIGUCHI : EXTRAS;
    case HIGUCHI:
        return add_scale(analysis, config, channel);
    case EXTRAS:
        if (analysis->extras &&
            !cx_extras_step(analysis->extras, analysis->path, config, channel, number)) {
            return EXTRAS;
        }
        return config->measures & LZ_MEASURES && !(channel->flags & CX_NO_SIGNAL) ? THRESHOLD
                                                                                  : SLIDE_AND_END;
    case THRESHOLD:
        (void)cx_threshold_cut(analysis->path, channel->window, n, (cx_threshold)config->threshold,
                               (cx_ties)config->ties, &analysis->work.cut);
        return BINARISE;
    case BINARISE:
        cx_binarise(analysis->path, channel->window, n, analysis->work.cut, analysis->bits);
        return SLIDE;
    case SLIDE:
        cx_channel_slide(channel, config);
        return BEGIN_PARSE;
    case BEGIN_PARSE:
        return begin_parse(analysis, config, channel);
    case PARSE_RUNS:
        return cx_runs_parse(&analysis->work.runs, RUNS_BUDGET)
                   ? end_parse(config, channel, analysis->work.runs.phrases)
                   : PARSE_RUNS;
    case PARSE_WORDS:
        return cx_lz_parse(analysis->path, &analysis->work.words, WORDS_BUDGET)
                   ? end_parse(config, channel, analysis->work.words.phrases)
                   : PARSE_WORDS;
    case SLIDE_AND_END:
        cx_channel_slide(channel, config);
        break;
    }
    return INSPECT;
}

bool cx_analysis_step(cx_analysis *analysis, const cx_config *config, cx_channel *channel,
                      size_t number) {
    analysis->stage = (uint8_t)run_stage(analysis, config, channel, number);
    return analysis->stage == INSPECT;
}

int32_t cx_analysis_value(const cx_analysis *analysis, const cx_channel *channel, size_t number,
                          unsigned measure) {
    return measure < CX_BASIC_MEASURES
               ? channel->values[measure]
               : analysis->extras->channels[number].values[measure - CX_BASIC_MEASURES];
}
