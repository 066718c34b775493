#include "cx_channel.h"

void cx_channel_interrupt(cx_channel *channel, cx_flag cause, uint16_t held) {
    channel->troubled[cause] = held;
    (void)cx_filter_init(&channel->filter, channel->config.shift);
    channel->previous = 0;
    channel->run = 0;
    channel->age = 0;
}

static uint8_t *clips_of(const cx_channel *channel) {
    return (uint8_t *)(channel->samples + channel->clips_at);
}

static void set_clip(uint8_t *clips, size_t place) {
    clips[place / 8] = (uint8_t)(clips[place / 8] | 1U << place % 8);
}

static bool has_clip(const uint8_t *clips, size_t place) {
    return clips[place / 8] >> place % 8 & 1;
}

static void note_clipping(cx_channel *channel, uint16_t held) {
    channel->troubled[CX_FLAG_CLIPPED] = held;
    if (channel->clips_at != 0 && held > 0) {
        set_clip(clips_of(channel), held - 1U);
    }
}

void cx_channel_add(cx_channel *channel, const cx_config *config, uint16_t held, int32_t count) {
    const cx_channel_config *limits = &channel->config;
    bool clipped = count <= limits->low || count >= limits->high;
    int16_t sample = cx_filter_step(&channel->filter, &config->coefficients, count, &clipped);

    uint32_t run = count == channel->previous ? channel->run + 1U : 1;
    channel->previous = count;
    if (run >= config->flat_run) {
        run = config->flat_run;
        channel->troubled[CX_FLAG_FLAT] = run != 0 ? held : 0;
    }
    channel->run = (uint16_t)run;
    if (clipped) {
        note_clipping(channel, held);
    }
    if ((uint32_t)(sample + limits->artefact) > 2U * limits->artefact && limits->artefact != 0) {
        channel->troubled[CX_FLAG_ARTEFACT] = held;
    }
    if (channel->age < config->settle) {
        channel->age++;
        channel->troubled[CX_FLAG_SETTLING] = held;
    }
    if (held > 0) {
        channel->samples[held - 1] = sample;
    }
}

uint16_t cx_channel_flags(const cx_channel *channel, size_t first) {
    unsigned flags = 0;
    for (unsigned flag = 0; flag < CX_FLAG_UNDEFINED; flag++) {
        flags |= (unsigned)(channel->troubled[flag] > first) << flag;
    }
    return (uint16_t)flags;
}

size_t cx_channel_clipped(const cx_channel *channel, size_t first, size_t held) {
    size_t count = 0;
    for (size_t i = first; i < held; i++) {
        count += has_clip(clips_of(channel), i);
    }
    return count;
}

/* Bits are set only up to `reach`, and those that move out must leave zeros behind. */
static void drop_clips(uint8_t *clips, size_t n, size_t reach) {
    for (size_t byte = 0; 8 * byte < reach; byte++) {
        size_t from = byte + n / 8;
        unsigned low = 8 * from < reach ? clips[from] : 0U;
        unsigned high = 8 * (from + 1) < reach ? clips[from + 1] : 0U;
        clips[byte] = (uint8_t)((low | high << 8) >> n % 8);
    }
}

void cx_channel_drop(cx_channel *channel, size_t n, size_t held) {
    int16_t *samples = channel->samples;
    for (size_t i = n; i < held; i++) {
        samples[i - n] = samples[i];
    }
    if (channel->clips_at != 0) {
        drop_clips(clips_of(channel), n, channel->troubled[CX_FLAG_CLIPPED]);
    }
    for (unsigned flag = 0; flag < CX_FLAG_UNDEFINED; flag++) {
        size_t reach = channel->troubled[flag];
        channel->troubled[flag] = (uint16_t)(reach > n ? reach - n : 0);
    }
}
