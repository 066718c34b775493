#include "cx_extras.h"

#include "cx_amplitude.h"

#define BIT(n) (1U << (n))
#define VALUE(own, measure) ((own)->values[(measure) - CX_BASIC_MEASURES])

typedef enum {
    BEGIN,
    LINE_LENGTH,
    VARIANCE,
    PERMUTATION,
    SUPPRESSION,
    BEGIN_DEPTH,
    DEPTH,
    VOTE,
    DONE
} stage;

static bool wants(const cx_config *config, cx_measure measure) {
    return config->measures >> measure & 1;
}

static size_t workspace_size(const cx_config *config, const cx_extra_config *extra) {
    if (wants(config, CX_MEASURE_DEPTH)) {
        return sizeof(cx_depth); /* which is more than any order's counters */
    }
    bool counts = wants(config, CX_MEASURE_PERMUTATION);
    return counts ? sizeof(uint16_t) * cx_permutation_patterns(extra->order) : 0;
}

static size_t ring_size(const cx_config *config, const cx_extra_config *extra) {
    return extra->clip_most > 0 ? (config->window + 7U) / 8 : 0;
}

size_t cx_extras_memory(const cx_config *config, const uint8_t *settings) {
    if (!config->has_extras) {
        return 0;
    }
    cx_extra_config extra;
    cx_config_extras(config, settings, &extra);
    size_t channel = sizeof(cx_extra_channel) + ring_size(config, &extra);
    size_t size = sizeof(cx_extras) + config->channels * channel + workspace_size(config, &extra);
    return (size + 7) & ~(size_t)7;
}

cx_extras *cx_extras_begin(const cx_config *config, const uint8_t *settings, void *memory) {
    size_t size = cx_extras_memory(config, settings);
    if (size == 0) {
        return NULL;
    }
    while (size > 0) {
        ((uint8_t *)memory)[--size] = 0;
    }
    cx_extras *extras = memory;
    cx_config_extras(config, settings, &extras->config);
    extras->channels = (cx_extra_channel *)(extras + 1);
    extras->workspace = extras->channels + config->channels;
    uint8_t *rings = (uint8_t *)extras->workspace + workspace_size(config, &extras->config);
    size_t ring = ring_size(config, &extras->config);
    for (size_t i = 0; i < config->channels; i++) {
        extras->channels[i].clips = ring > 0 ? rings + i * ring : NULL;
        extras->channels[i].quiet = cx_config_quiet(config, settings, i);
    }
    return extras;
}

void cx_extras_note(cx_extra_channel *own, size_t window, bool clipped) {
    if (own->clips == NULL) {
        return;
    }
    uint8_t *byte = &own->clips[own->cursor / 8];
    unsigned bit = BIT(own->cursor % 8);
    if (clipped != ((*byte & bit) != 0)) {
        *byte = (uint8_t)(*byte ^ bit);
        own->clipped = (uint16_t)(clipped ? own->clipped + 1 : own->clipped - 1);
    }
    if (++own->cursor == window) {
        own->cursor = 0;
    }
}

static stage begin(cx_extras *extras, cx_channel *channel, cx_extra_channel *own) {
    for (unsigned measure = CX_BASIC_MEASURES; measure < CX_MEASURES; measure++) {
        VALUE(own, measure) = CX_NO_VALUE;
    }
    extras->clipped = channel->flags & BIT(CX_FLAG_CLIPPED);
    if (own->clips && !(channel->flags & CX_BROKEN) && own->clipped <= extras->config.clip_most) {
        channel->flags &= (uint16_t)~BIT(CX_FLAG_CLIPPED);
    }
    cx_depth_age(&own->depth, extras->config.pull);
    if (channel->flags & CX_NO_SIGNAL) {
        own->wary = true;
        return DONE;
    }
    return LINE_LENGTH;
}

static void suppression(const cx_extras *extras, size_t n, cx_channel *channel,
                        cx_extra_channel *own) {
    bool wary = own->wary || extras->clipped;
    cx_quiet quiet = {own->quiet, extras->config.shortest, extras->config.block,
                      wary ? CX_WARY_FLOOR_PERCENT : CX_FLOOR_PERCENT};
    own->wary = extras->clipped;
    if (cx_suppression(channel->window, n, &quiet, &VALUE(own, CX_MEASURE_SUPPRESSION)) != CX_OK) {
        channel->flags |= BIT(CX_FLAG_UNDEFINED);
        own->wary = true;
    }
}

static void end_depth(const cx_extras *extras, cx_channel *channel, cx_extra_channel *own) {
    cx_q16 index;
    if (cx_depth_result(extras->workspace, extras->config.weights,
                        VALUE(own, CX_MEASURE_SUPPRESSION), &index) == CX_OK) {
        VALUE(own, CX_MEASURE_DEPTH) = cx_depth_average(&own->depth, extras->config.pull, index);
    } else {
        channel->flags |= BIT(CX_FLAG_UNDEFINED);
    }
}

/* A seizure may well pass the limit for artefacts, so that flag does not stop a vote. */
static void vote(cx_extras *extras, const cx_channel *channel, cx_extra_channel *own) {
    extras->votes.present++;
    if (extras->clipped || channel->flags & BIT(CX_FLAG_SETTLING)) {
        return;
    }
    cx_rise rise = cx_baseline_judge(
        &own->baseline, &extras->config.detector, VALUE(own, CX_MEASURE_LINE_LENGTH),
        VALUE(own, CX_MEASURE_VARIANCE), VALUE(own, CX_MEASURE_PERMUTATION));
    extras->voted = true;
    extras->votes.weak = (uint8_t)(extras->votes.weak + (rise != CX_RISE_NONE));
    extras->votes.strong = (uint8_t)(extras->votes.strong + (rise == CX_RISE_STRONG));
}

static stage run_stage(cx_extras *extras, cx_path path, const cx_config *config,
                       cx_channel *channel, cx_extra_channel *own) {
    const int16_t *x = channel->window;
    size_t n = config->window;
    switch ((stage)extras->stage) {
    case BEGIN:
        return begin(extras, channel, own);
    case LINE_LENGTH:
        if (wants(config, CX_MEASURE_LINE_LENGTH)) {
            (void)cx_log_line_length(x, n, &VALUE(own, CX_MEASURE_LINE_LENGTH));
        }
        return VARIANCE;
    case VARIANCE:
        if (wants(config, CX_MEASURE_VARIANCE)) {
            (void)cx_log_variance(x, n, &VALUE(own, CX_MEASURE_VARIANCE));
        }
        if (!wants(config, CX_MEASURE_PERMUTATION)) {
            return SUPPRESSION;
        }
        cx_permutation_begin(&extras->permutation, x, n, extras->config.order, extras->config.delay,
                             extras->workspace);
        return PERMUTATION;
    case PERMUTATION:
        return cx_permutation_step(&extras->permutation, &VALUE(own, CX_MEASURE_PERMUTATION))
                   ? SUPPRESSION
                   : PERMUTATION;
    case SUPPRESSION:
        if (wants(config, CX_MEASURE_SUPPRESSION)) {
            suppression(extras, n, channel, own);
        }
        return wants(config, CX_MEASURE_DEPTH) && channel->flags == 0 ? BEGIN_DEPTH : VOTE;
    case BEGIN_DEPTH:
        cx_depth_begin(extras->workspace, x, n, config->corners.rate);
        return DEPTH;
    case DEPTH:
        if (!cx_depth_step(path, extras->workspace)) {
            return DEPTH;
        }
        end_depth(extras, channel, own);
        return VOTE;
    case VOTE:
        if (extras->config.detector.quorum > 0) {
            vote(extras, channel, own);
        }
        break;
    case DONE:
        break;
    }
    return DONE;
}

bool cx_extras_step(cx_extras *extras, cx_path path, const cx_config *config, cx_channel *channel,
                    size_t number) {
    stage next = run_stage(extras, path, config, channel, &extras->channels[number]);
    extras->stage = (uint8_t)(next == DONE ? BEGIN : next);
    return next == DONE;
}

bool cx_extras_decide(cx_extras *extras) {
    bool voted = extras->voted;
    if (extras->config.detector.quorum > 0) {
        extras->news = cx_alarm_judge(&extras->alarm, &extras->config.detector, &extras->votes);
    }
    extras->votes = (cx_votes){0};
    extras->voted = false;
    return voted;
}
