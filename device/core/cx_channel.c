#include "cx_channel.h"

void cx_channel_interrupt(cx_channel *channel, cx_flag cause, uint16_t filled) {
    channel->troubled[cause] = filled;
    (void)cx_filter_init(&channel->filter, channel->config.shift);
    channel->previous = 0;
    channel->run = 0;
    channel->age = 0;
}

void cx_channel_add(cx_channel *channel, const cx_config *config, uint16_t filled, int32_t count) {
    const cx_channel_config *limits = &channel->config;
    bool clipped = count <= limits->low || count >= limits->high;
    int16_t sample = cx_filter_step(&channel->filter, &config->coefficients, count, &clipped);

    if (count != channel->previous) {
        channel->previous = count;
        channel->run = 0;
    }
    if (channel->run < config->flat_run) {
        channel->run++;
    }
    if (config->flat_run != 0 && channel->run == config->flat_run) {
        channel->troubled[CX_FLAG_FLAT] = filled;
    }
    if (clipped) {
        channel->troubled[CX_FLAG_CLIPPED] = filled;
    }
    if (limits->artefact != 0 && (sample > limits->artefact || sample < -limits->artefact)) {
        channel->troubled[CX_FLAG_ARTEFACT] = filled;
    }
    if (channel->age < config->settle) {
        channel->age++;
        channel->troubled[CX_FLAG_SETTLING] = filled;
    }
    if (filled > 0) {
        channel->window[filled - 1] = sample;
    }
}

uint16_t cx_channel_flags(const cx_channel *channel) {
    unsigned flags = 0;
    for (unsigned flag = 0; flag < CX_FLAG_UNDEFINED; flag++) {
        flags |= (unsigned)(channel->troubled[flag] > 0) << flag;
    }
    return (uint16_t)flags;
}

void cx_channel_slide(cx_channel *channel, const cx_config *config) {
    size_t hop = config->hop;
    size_t n = config->window;
    int16_t *window = channel->window;
    for (size_t i = hop; i < n; i++) {
        window[i - hop] = window[i];
    }
    for (unsigned flag = 0; flag < CX_FLAG_UNDEFINED; flag++) {
        size_t reach = channel->troubled[flag];
        channel->troubled[flag] = (uint16_t)(reach > hop ? reach - hop : 0);
    }
}
