#include "cx_config.h"

#include "cx_frame.h"
#include "cx_higuchi.h"
#include "cx_threshold.h"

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
    return rule->measure < CX_MEASURES && config->measures >> rule->measure & 1 &&
           config->send & CX_SEND_WINDOWS && rule->channel < config->channels &&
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
    uint32_t needed = CX_CONFIG_HEAD + (uint32_t)config->channels * CX_CONFIG_ENTRY;
    if (size < needed) {
        return verdict(CX_MALFORMED, needed);
    }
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
    return check_channels(config, board, payload);
}
