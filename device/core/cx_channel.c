#include "cx_channel.h"

void cx_channel_interrupt(cx_channel *channel, cx_flag cause, uint64_t end) {
    channel->trouble_ends[cause] = end;
    (void)cx_filter_init(&channel->filter, channel->config.shift);
    channel->previous = 0;
    channel->run = 0;
    channel->age = 0;
}

int16_t cx_channel_filter(cx_channel *channel, const cx_config *config, uint64_t index,
                          int32_t count) {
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
        channel->trouble_ends[CX_FLAG_FLAT] = index + 1;
    }
    if (clipped) {
        channel->trouble_ends[CX_FLAG_CLIPPED] = index + 1;
    }
    if (limits->artefact != 0 && (sample > limits->artefact || sample < -limits->artefact)) {
        channel->trouble_ends[CX_FLAG_ARTEFACT] = index + 1;
    }
    if (channel->age < config->settle) {
        channel->age++;
        channel->trouble_ends[CX_FLAG_SETTLING] = index + 1;
    }
    return sample;
}

uint16_t cx_channel_flags(const cx_channel *channel, uint64_t start) {
    unsigned flags = 0;
    for (unsigned flag = 0; flag < CX_FLAG_UNDEFINED; flag++) {
        flags |= (unsigned)(channel->trouble_ends[flag] > start) << flag;
    }
    return (uint16_t)flags;
}
