#include "cx_config.h"

#include "cx_frame.h"
#include "cx_higuchi.h"
#include "cx_threshold.h"

#define BIT(n) (UINT32_C(1) << (n))

static cx_verdict verdict(int status, uint32_t limit) {
    return (cx_verdict){status, limit};
}

static void read_head(cx_config *config, const uint8_t *at) {
    config->stream = (uint16_t)cx_get(&at, 2);
    config->source = *at++;
    config->send = *at++;
    config->first_index = cx_get64(&at);
    config->length = cx_get64(&at);
    config->corners.rate = cx_get(&at, 4);
    config->corners.highpass = cx_get(&at, 4);
    config->corners.lowpass = cx_get(&at, 4);
    config->corners.notch = cx_get(&at, 4);
    config->window = (uint16_t)cx_get(&at, 2);
    config->hop = cx_get(&at, 4);
    config->measures = cx_get(&at, 4);
    config->threshold = *at++;
    config->ties = *at++;
    config->kmin = *at++;
    config->kmax = *at++;
    config->settle = (uint16_t)cx_get(&at, 2);
    config->flat_run = (uint16_t)cx_get(&at, 2);
    config->block = (uint16_t)cx_get(&at, 2);
    config->signal = *at++;
    config->rule.measure = *at++;
    config->rule.channel = *at++;
    config->rule.above = *at++;
    config->rule.on = (int32_t)cx_get(&at, 4);
    config->rule.off = (int32_t)cx_get(&at, 4);
    config->rule.hold = (uint16_t)cx_get(&at, 2);
    config->rule.refractory = (uint16_t)cx_get(&at, 2);
    config->channels = *at;
}

cx_channel_config cx_config_channel(const uint8_t *payload, size_t channel) {
    const uint8_t *at = payload + CX_CONFIG_HEAD + channel * CX_CONFIG_ENTRY;
    cx_channel_config entry;
    entry.input = *at++;
    entry.shift = (int8_t)*at++;
    entry.low = (int32_t)cx_get(&at, 4);
    entry.high = (int32_t)cx_get(&at, 4);
    entry.artefact = (uint16_t)cx_get(&at, 2);
    return entry;
}

static size_t basic_size(const cx_config *config) {
    return CX_CONFIG_HEAD + (size_t)config->channels * CX_CONFIG_ENTRY;
}

static size_t extras_size(const cx_config *config) {
    return CX_EXTRAS_HEAD + (size_t)config->channels * CX_EXTRAS_ENTRY;
}

size_t cx_config_size(const cx_config *config) {
    return basic_size(config) + (config->has_extras ? extras_size(config) : 0);
}

void cx_config_extras(const cx_config *config, const uint8_t *payload, cx_extra_config *extra) {
    const uint8_t *at = payload + basic_size(config);
    extra->order = *at++;
    extra->delay = (uint16_t)cx_get(&at, 2);
    extra->clip_most = (uint16_t)cx_get(&at, 2);
    extra->shortest = (uint16_t)cx_get(&at, 2);
    extra->block = *at++;
    extra->pull = (int32_t)cx_get(&at, 4);
    for (size_t term = 0; term < CX_DEPTH_TERMS; term++) {
        extra->weights[term] = (cx_q16)cx_get(&at, 4);
    }
    cx_detector *detector = &extra->detector;
    detector->strong = (cx_q16)cx_get(&at, 4);
    detector->weak = (cx_q16)cx_get(&at, 4);
    detector->learn = (uint16_t)cx_get(&at, 2);
    detector->memory = (uint16_t)cx_get(&at, 2);
    detector->strong_for = (uint16_t)cx_get(&at, 2);
    detector->weak_for = (uint16_t)cx_get(&at, 2);
    detector->refractory = (uint16_t)cx_get(&at, 2);
    detector->quorum = *at;
}

uint16_t cx_config_quiet(const cx_config *config, const uint8_t *payload, size_t channel) {
    const uint8_t *at = payload + basic_size(config) + CX_EXTRAS_HEAD + channel * CX_EXTRAS_ENTRY;
    return (uint16_t)cx_get(&at, 2);
}

static bool has(const cx_config *config, uint32_t measures) {
    return (config->measures & measures) == measures;
}

static bool detector_is_sound(const cx_config *config, const cx_detector *detector) {
    const uint32_t most = UINT32_C(16) << CX_Q16_BITS;
    return has(config, BIT(CX_MEASURE_PERMUTATION) | BIT(CX_MEASURE_LINE_LENGTH) |
                           BIT(CX_MEASURE_VARIANCE)) &&
           (uint32_t)detector->strong <= most && (uint32_t)detector->weak <= most &&
           detector->memory >= detector->learn && detector->memory > 0 &&
           detector->strong_for > 0 && detector->weak_for > 0;
}

static bool extras_are_sound(const cx_config *config, const cx_extra_config *extra) {
    const int32_t most = CX_DEPTH_MAX_WEIGHT << CX_Q16_BITS;
    for (size_t term = 0; term < CX_DEPTH_TERMS; term++) {
        if (extra->weights[term] < -most || extra->weights[term] > most) {
            return false;
        }
    }
    return extra->pull >= CX_DEPTH_MIN_PULL && extra->pull <= INT32_C(1) << 30 &&
           extra->block > 0 && extra->block <= extra->shortest / 2 &&
           (has(config, BIT(CX_MEASURE_SUPPRESSION)) || !has(config, BIT(CX_MEASURE_DEPTH))) &&
           (extra->detector.quorum > 0 ? detector_is_sound(config, &extra->detector)
                                       : config->rule.measure != CX_SEIZURE_RULE);
}

cx_status cx_config_check_extras(const cx_config *config, const uint8_t *payload) {
    if (!config->has_extras) {
        bool needed =
            config->measures >= BIT(CX_BASIC_MEASURES) || config->rule.measure == CX_SEIZURE_RULE;
        return needed ? CX_BAD_OPTION : CX_OK;
    }
    cx_extra_config extra;
    cx_config_extras(config, payload, &extra);
    cx_status status = extras_are_sound(config, &extra) ? CX_OK : CX_BAD_OPTION;
    if (status == CX_OK && has(config, BIT(CX_MEASURE_PERMUTATION))) {
        status = cx_permutation_check(config->window, extra.order, extra.delay);
    }
    if (status == CX_OK && has(config, BIT(CX_MEASURE_DEPTH))) {
        status = cx_depth_check(config->window, config->corners.rate);
    }
    return status;
}

static bool options_are_known(const cx_config *config) {
    /* The top bit of the index stays clear, so that sums of indices cannot wrap. */
    return config->source <= CX_SOURCE_HOST &&
           (config->send & (CX_SEND_SAMPLES | CX_SEND_WINDOWS)) != 0 &&
           config->send < 2 * CX_SEND_COMPRESSED && config->measures < 1U << CX_MEASURES &&
           config->threshold <= CX_THRESHOLD_MIDPOINT && config->ties <= CX_TIES_LOW &&
           (config->first_index | config->length) >> 63 == 0;
}

static bool rule_is_sound(const cx_config *config) {
    const cx_rule *rule = &config->rule;
    bool measured = rule->measure < CX_MEASURES && has(config, BIT(rule->measure));
    return (measured || rule->measure == CX_SEIZURE_RULE) && config->send & CX_SEND_WINDOWS &&
           rule->channel < config->channels &&
           (rule->above ? rule->off <= rule->on : rule->off >= rule->on);
}

static bool adc_has_rate(const cx_board *board, uint32_t rate) {
    for (unsigned i = 0; i < CX_MAX_ADC_RATES; i++) {
        if (board->rates[i] == rate) {
            return true;
        }
    }
    return board->rates[0] == 0;
}

static cx_verdict check_windows(const cx_config *config) {
    if (config->window < CX_MIN_SAMPLES || config->window > CX_MAX_WINDOW) {
        return verdict(CX_BAD_WINDOW, CX_MAX_WINDOW);
    }
    if (config->hop == 0) {
        return verdict(CX_BAD_HOP, 0);
    }
    if (config->measures & 1U << CX_MEASURE_HIGUCHI) {
        return verdict((int)cx_higuchi_check(config->window, config->kmin, config->kmax), 0);
    }
    return verdict(CX_OK, 0);
}

static cx_verdict check_channels(const cx_config *config, const cx_board *board,
                                 const uint8_t *payload) {
    for (size_t channel = 0; channel < config->channels; channel++) {
        cx_channel_config entry = cx_config_channel(payload, channel);
        if (config->source == CX_SOURCE_ADC && entry.input >= board->input_count) {
            return verdict(CX_BAD_INPUT, board->input_count);
        }
        if (entry.shift < CX_MIN_SHIFT || entry.shift > CX_MAX_SHIFT) {
            return verdict(CX_BAD_SHIFT, 0);
        }
    }
    uint32_t block_size = (uint32_t)config->block * config->channels * CX_COUNT_SIZE;
    if (config->block == 0 || config->block > board->queue_rows / 2 ||
        block_size + CX_SAMPLES_HEAD > board->max_payload) {
        return verdict(CX_BAD_BLOCK, 0);
    }
    return check_windows(config);
}

cx_verdict cx_config_read(cx_config *config, const cx_board *board, const uint8_t *payload,
                          size_t size) {
    if (size < CX_CONFIG_HEAD) {
        return verdict(CX_MALFORMED, CX_CONFIG_HEAD);
    }
    read_head(config, payload);
    if (config->channels == 0 || config->channels > board->max_channels) {
        return verdict(CX_BAD_CHANNELS, board->max_channels);
    }
    if (size < basic_size(config)) {
        return verdict(CX_MALFORMED, (uint32_t)basic_size(config));
    }
    config->has_extras = size >= basic_size(config) + extras_size(config);
    unsigned last_signal =
        board->flags & CX_BOARD_SIGNALS ? CX_SIGNAL_IMPEDANCE : CX_SIGNAL_ELECTRODES;
    if (!options_are_known(config) || config->signal > last_signal ||
        (config->rule.measure != CX_NO_RULE && !rule_is_sound(config))) {
        return verdict(CX_BAD_OPTION, 0);
    }
    cx_status status = cx_filter_design(&config->corners, &config->coefficients);
    if (status != CX_OK) {
        return verdict((int)status, 0);
    }
    if (config->source == CX_SOURCE_ADC && !adc_has_rate(board, config->corners.rate)) {
        return verdict(CX_BAD_ADC_RATE, 0);
    }
    cx_verdict found = check_channels(config, board, payload);
    return found.status == CX_OK ? verdict((int)cx_config_check_extras(config, payload), 0) : found;
}
