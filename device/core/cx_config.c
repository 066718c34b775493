#include "cx_config.h"

#include "cx_frame.h"
#include "cx_measure.h"
#include "cx_rule.h"
#include "cx_threshold.h"

#define AT_WINDOW 36
#define AT_SETTLE 50
#define GRID_SIZE 12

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
    at = config->payload + AT_SETTLE;
    config->settle = (uint16_t)cx_get(&at, 2);
    config->flat_run = (uint16_t)cx_get(&at, 2);
    config->block = (uint16_t)cx_get(&at, 2);
    config->signal = *at;
    config->channels = config->payload[CX_CONFIG_HEAD - 1];
}

cx_channel_config cx_config_channel(const cx_config *config, size_t channel) {
    const uint8_t *at = config->payload + CX_CONFIG_HEAD + channel * CX_CONFIG_ENTRY;
    cx_channel_config entry;
    entry.input = *at++;
    entry.shift = (int8_t)*at++;
    entry.low = (int32_t)cx_get(&at, 4);
    entry.high = (int32_t)cx_get(&at, 4);
    entry.artefact = (uint16_t)cx_get(&at, 2);
    return entry;
}

uint32_t cx_config_option(const cx_config *config, size_t field, unsigned bytes) {
    const uint8_t *at = config->payload + config->options + field;
    return config->options != 0 ? cx_get(&at, bytes) : 0;
}

size_t cx_config_untagged(const cx_config *config) {
    return CX_CONFIG_HEAD + CX_OPTIONS_HEAD +
           (size_t)config->channels * (CX_CONFIG_ENTRY + CX_OPTIONS_ENTRY);
}

static size_t size_of_block(const uint8_t *head) {
    return head[1] | (size_t)head[2] << 8;
}

size_t cx_config_tagged(const cx_config *config, unsigned tag, const uint8_t **block) {
    for (size_t at = cx_config_untagged(config); at < config->size;) {
        const uint8_t *head = config->payload + at;
        if (head[0] == tag) {
            *block = head + CX_TAG_HEAD;
            return size_of_block(head);
        }
        at += CX_TAG_HEAD + size_of_block(head);
    }
    return 0;
}

static bool is_known(unsigned tag) {
    return tag < CX_FIRST_TAG || (tag < CX_TAGS_END && CX_HAS_TAG(tag));
}

/* What follows the last whole block of a known kind is left for a later release to understand. */
static size_t end_of_blocks(const cx_config *config, size_t size) {
    size_t end = cx_config_untagged(config);
    while (CX_BUILT_TAGS != 0 && end + CX_TAG_HEAD <= size && is_known(config->payload[end])) {
        size_t next = end + CX_TAG_HEAD + size_of_block(config->payload + end);
        if (next > size) {
            break;
        }
        end = next;
    }
    return end;
}

cx_grid cx_config_grid(const cx_config *config, size_t number) {
    const uint8_t *at = config->payload + AT_WINDOW;
    bool further = CX_HAS_TAG(CX_TAG_GRIDS) && number > 0;
    if (further) {
        (void)cx_config_tagged(config, CX_TAG_GRIDS, &at);
        at += (number - 1) * GRID_SIZE;
    }
    cx_grid grid;
    grid.start = config->first_index;
    grid.window = (uint16_t)cx_get(&at, 2);
    grid.hop = cx_get(&at, 4);
    grid.measures = cx_get(&at, 4);
    if (further) {
        grid.clip_most = (uint16_t)cx_get(&at, 2);
    } else {
        grid.clip_most = (uint16_t)cx_config_option(config, CX_AT_CLIP_MOST, 2);
        grid.measures |= cx_config_option(config, CX_AT_QUORUM, 1) ? CX_BIT(CX_MEASURE_ALARM) : 0;
    }
    return grid;
}

static bool choices_are_known(const cx_config *config, const cx_board *board) {
    unsigned last_signal =
        board->flags & CX_BOARD_SIGNALS ? CX_SIGNAL_IMPEDANCE : CX_SIGNAL_ELECTRODES;
    /* The top bit of the index stays clear, so that sums of indices cannot wrap. */
    return config->source <= CX_SOURCE_HOST &&
           (config->send & (CX_SEND_SAMPLES | CX_SEND_WINDOWS)) != 0 &&
           config->send < 2 * CX_SEND_COMPRESSED && config->signal <= last_signal &&
           config->payload[CX_AT_THRESHOLD] <= CX_THRESHOLD_MIDPOINT &&
           config->payload[CX_AT_TIES] <= CX_TIES_LOW &&
           (config->first_index | config->length) >> 63 == 0;
}

static bool adc_has_rate(const cx_board *board, uint32_t rate) {
    for (unsigned i = 0; i < CX_MAX_ADC_RATES; i++) {
        if (board->rates[i] == rate) {
            return true;
        }
    }
    return board->rates[0] == 0;
}

static cx_verdict check_grid(cx_config *config, size_t number) {
    cx_grid grid = cx_config_grid(config, number);
    uint32_t most = number == 0 ? CX_MAX_WINDOW : CX_MAX_SAMPLES;
    if (grid.window < CX_MIN_SAMPLES || grid.window > most) {
        return verdict(CX_BAD_WINDOW, most);
    }
    if (grid.hop == 0) {
        return verdict(CX_BAD_HOP, 0);
    }
    bool measured_twice = grid.measures & config->measures & ~CX_BIT(CX_MEASURE_CHECKSUM);
    if (measured_twice || (grid.measures >= CX_BIT(CX_BASIC_MEASURES) && config->options == 0)) {
        return verdict(CX_BAD_OPTION, 0);
    }
    config->measures |= grid.measures;
    config->longest = grid.window > config->longest ? grid.window : config->longest;
    return verdict((int)cx_measures_check(config, &grid), 0);
}

static cx_verdict check_windows(cx_config *config) {
    const uint8_t *block = NULL;
    size_t size = CX_HAS_TAG(CX_TAG_GRIDS) ? cx_config_tagged(config, CX_TAG_GRIDS, &block) : 0;
    if (size % GRID_SIZE != 0 || size / GRID_SIZE >= CX_MAX_GRIDS) {
        return verdict(CX_BAD_OPTION, 0);
    }
    config->grids = (uint8_t)(1 + size / GRID_SIZE);
    for (size_t number = 0; number < config->grids; number++) {
        cx_verdict found = check_grid(config, number);
        if (found.status != CX_OK) {
            return found;
        }
    }
    return verdict((int)cx_rules_check(config), 0);
}

static cx_verdict check_channels(const cx_config *config, const cx_board *board) {
    for (size_t channel = 0; channel < config->channels; channel++) {
        cx_channel_config entry = cx_config_channel(config, channel);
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
    return verdict(CX_OK, 0);
}

cx_verdict cx_config_read(cx_config *config, const cx_board *board, const uint8_t *payload,
                          size_t size) {
    if (size < CX_CONFIG_HEAD) {
        return verdict(CX_MALFORMED, CX_CONFIG_HEAD);
    }
    *config = (cx_config){.payload = payload};
    read_head(config, payload);
    if (config->channels == 0 || config->channels > board->max_channels) {
        return verdict(CX_BAD_CHANNELS, board->max_channels);
    }
    config->size = (uint16_t)(CX_CONFIG_HEAD + config->channels * CX_CONFIG_ENTRY);
    if (size < config->size) {
        return verdict(CX_MALFORMED, config->size);
    }
    if (size >= cx_config_untagged(config)) {
        config->options = config->size;
        config->size = (uint16_t)end_of_blocks(config, size);
    }
    if (!choices_are_known(config, board)) {
        return verdict(CX_BAD_OPTION, 0);
    }
    cx_status status = cx_filter_design(&config->corners, &config->coefficients);
    if (status != CX_OK) {
        return verdict((int)status, 0);
    }
    if (config->source == CX_SOURCE_ADC && !adc_has_rate(board, config->corners.rate)) {
        return verdict(CX_BAD_ADC_RATE, 0);
    }
    cx_verdict found = check_channels(config, board);
    return found.status == CX_OK ? check_windows(config) : found;
}
