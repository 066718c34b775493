#include "cx_stream.h"

#include "cx_messages.h"

#define NEVER UINT64_MAX

static bool sends(const cx_config *config, unsigned what) {
    return (config->send & what) == what;
}

static size_t window_size(const cx_config *config) {
    return sends(config, CX_SEND_WINDOWS) ? config->window : 0;
}

size_t cx_stream_memory(const cx_config *config, const cx_board *board, const uint8_t *settings) {
    size_t channels = config->channels;
    size_t longer_settings = config->has_extras ? CX_EXTRAS_HEAD + channels * CX_EXTRAS_ENTRY : 0;
    return CX_STREAM_MEMORY(channels, window_size(config), (size_t)board->queue_rows) +
           longer_settings + cx_extras_memory(config, settings);
}

/* From the widest alignment down, so that nothing needs padding. */
static void lay_out(cx_stream *stream, const uint8_t *settings, uint64_t *memory) {
    size_t channels = stream->config.channels;
    size_t window = window_size(&stream->config);
    stream->analysis.extras = cx_extras_begin(&stream->config, settings, memory);
    stream->channels = (cx_channel *)(memory + cx_extras_memory(&stream->config, settings) / 8);
    uint32_t *words = (uint32_t *)(stream->channels + channels);
    stream->queue.words = words;
    stream->analysis.bits = words + (size_t)stream->queue.slots * stream->queue.row_words;
    int16_t *windows = (int16_t *)(stream->analysis.bits + CX_LZ_WORDS(window));
    stream->settings = (uint8_t *)(windows + channels * window);

    for (size_t i = 0; i < CX_LZ_WORDS(window); i++) {
        stream->analysis.bits[i] = 0;
    }
    for (size_t i = 0; i < cx_config_size(&stream->config); i++) {
        stream->settings[i] = settings[i];
    }
    for (size_t i = 0; i < channels; i++) {
        stream->channels[i] = (cx_channel){.window = windows + i * window};
        stream->channels[i].config = cx_config_channel(settings, i);
        cx_channel_interrupt(&stream->channels[i], CX_FLAG_GAP, 0);
    }
}

void cx_stream_begin(cx_stream *stream, const cx_config *config, const cx_board *board,
                     const uint8_t *settings, void *memory) {
    uint64_t first = config->first_index;
    *stream = (cx_stream){.index = first, .window_start = first, .next_checkpoint = first};
    if (!sends(config, CX_SEND_SAMPLES | CX_SEND_WINDOWS)) {
        stream->next_checkpoint = NEVER;
    }
    stream->config = *config;
    stream->max_payload = board->max_payload;
    stream->analysis.path = board->path;
    stream->queue.row_words = CX_ROW_COUNTS + (uint32_t)config->channels;
    stream->queue.slots = board->queue_rows + 1U;
    stream->queue.next_index = (uint32_t)first;
    lay_out(stream, settings, memory);
}

static uint64_t least(uint64_t a, uint64_t b) {
    return a < b ? a : b;
}

static uint64_t window_end(const cx_stream *stream) {
    const cx_config *config = &stream->config;
    return sends(config, CX_SEND_WINDOWS) ? stream->window_start + config->window : NEVER;
}

static uint64_t stream_end(const cx_config *config) {
    return config->length != 0 ? config->first_index + config->length : NEVER;
}

/* Samples until something other than a sample is due. */
static uint64_t clear_run(const cx_stream *stream) {
    uint64_t due = least(window_end(stream), stream->next_checkpoint);
    return least(due, stream_end(&stream->config)) - stream->index;
}

/* A slow line is waited for, unless that would cost samples at the ADC. Then frames are left out,
 * and the host sees that from their sequence numbers.
 */
static bool must_wait(cx_stream *stream, const cx_writer *writer) {
    if (cx_can_send(stream, writer)) {
        stream->overrun = false;
        return false;
    }
    /* It lasts until the line moves again, so that a rule is not kept late while nobody listens. */
    stream->overrun |= cx_queue_room(&stream->queue) <= stream->queue.slots / 16;
    return stream->config.source == CX_SOURCE_HOST || stream->ending || !stream->overrun;
}

static void analyse(cx_stream *stream) {
    const cx_rule *rule = &stream->config.rule;
    cx_channel *channel = &stream->channels[stream->analysed];
    cx_extras *extras = stream->analysis.extras;
    if (!cx_analysis_step(&stream->analysis, &stream->config, channel, stream->analysed)) {
        return;
    }
    if (stream->analysed++ == rule->channel && rule->measure < CX_MEASURES) {
        int32_t value = cx_analysis_value(&stream->analysis, channel, rule->channel, rule->measure);
        cx_rule_judge(&stream->rule, rule, value, channel->flags != 0);
    }
    if (extras && stream->analysed == stream->config.channels) {
        bool trusted = cx_extras_decide(extras);
        if (rule->measure == CX_SEIZURE_RULE) {
            cx_rule_judge(&stream->rule, rule, extras->alarm.ongoing << CX_Q16_BITS, !trusted);
        }
    }
}

static void report_window(cx_stream *stream, cx_writer *writer) {
    stream->reported = cx_send_windows(stream, writer, stream->reported);
    if (stream->reported == stream->config.channels) {
        stream->analysed = stream->reported = 0;
        stream->window_start += stream->config.hop;
    }
}

/* Checkpoints fall on windows' starts, so the first one that a host sees is of use at once. */
static void report_checkpoint(cx_stream *stream, cx_writer *writer) {
    stream->reported = cx_send_checkpoint(stream, writer, stream->reported);
    if (stream->reported == stream->config.channels) {
        stream->reported = 0;
        do {
            stream->next_checkpoint += stream->config.hop;
        } while (stream->next_checkpoint - stream->index < CX_MIN_CHECKPOINT_SPACING);
    }
}

static void begin_gap(cx_stream *stream, cx_writer *writer, uint32_t missing) {
    stream->gap_end = least(stream->index + missing, stream_end(&stream->config));
    cx_send_gap(stream, writer);
}

/* How many samples the window has once those before `index` are in. */
static uint16_t filled(const cx_stream *stream, uint64_t index) {
    return (uint16_t)(index - least(index, stream->window_start));
}

static void cross_gap(cx_stream *stream) {
    stream->index += least(stream->gap_end - stream->index, clear_run(stream));
    for (size_t i = 0; i < stream->config.channels; i++) {
        cx_channel_interrupt(&stream->channels[i], CX_FLAG_GAP, filled(stream, stream->index));
    }
}

static void filter_row(cx_stream *stream, const volatile uint32_t *row, uint64_t index) {
    uint16_t place = filled(stream, index + 1);
    uint32_t lead_off = row[CX_ROW_LEAD_OFF];
    cx_extras *extras = stream->analysis.extras;
    for (size_t i = 0; i < stream->config.channels; i++) {
        cx_channel *channel = &stream->channels[i];
        if (lead_off >> i & 1) {
            cx_channel_interrupt(channel, CX_FLAG_LEAD_OFF, place);
        } else {
            cx_channel_add(channel, &stream->config, place, (int32_t)row[CX_ROW_COUNTS + i]);
            if (extras && place > 0) {
                bool clipped = channel->troubled[CX_FLAG_CLIPPED] == place;
                cx_extras_note(&extras->channels[i], stream->config.window, clipped);
            }
        }
    }
}

/* How many of the oldest rows, up to `most`, follow on with the same leads off and no marker. */
static uint32_t alike_rows(const cx_queue *queue, uint32_t most) {
    const volatile uint32_t *first = cx_queue_row(queue, 0);
    uint32_t rows = 1;
    for (; rows < most; rows++) {
        const volatile uint32_t *row = cx_queue_row(queue, rows);
        if (row[CX_ROW_INDEX] != first[CX_ROW_INDEX] + rows || row[CX_ROW_TIME] & 1 ||
            row[CX_ROW_LEAD_OFF] != first[CX_ROW_LEAD_OFF]) {
            break;
        }
    }
    return rows;
}

static bool take_block(cx_stream *stream, cx_writer *writer, uint64_t now_us) {
    const cx_config *config = &stream->config;
    if (cx_queue_row(&stream->queue, 0)[CX_ROW_TIME] & 1 && !stream->marker_sent) {
        stream->marker_sent = true;
        cx_send_marker(stream, writer);
        return true;
    }
    uint32_t wanted = (uint32_t)least(config->block, clear_run(stream));
    uint32_t waiting = cx_queue_rows(&stream->queue);
    if (waiting < wanted && config->source == CX_SOURCE_ADC && !stream->ending) {
        return false;
    }
    uint32_t rows = alike_rows(&stream->queue, (uint32_t)least(waiting, wanted));
    if (sends(config, CX_SEND_SAMPLES)) {
        cx_send_samples(stream, writer, rows, now_us);
    }
    for (uint32_t i = 0; i < rows && sends(config, CX_SEND_WINDOWS); i++) {
        filter_row(stream, cx_queue_row(&stream->queue, i), stream->index + i);
    }
    cx_queue_drop(&stream->queue, rows);
    stream->index += rows;
    stream->marker_sent = false;
    return true;
}

static void end(cx_stream *stream, cx_writer *writer, uint8_t reason) {
    stream->ending = stream->ended = reason;
    cx_send_end(stream, writer);
}

static bool take_from_queue(cx_stream *stream, cx_writer *writer, uint64_t now_us) {
    /* Read first: once it is set, the queue no longer changes. */
    uint8_t ending = stream->ending;
    const cx_queue *queue = &stream->queue;
    bool empty = cx_queue_rows(queue) == 0;
    if (empty && !ending && stream->config.source == CX_SOURCE_ADC) {
        return false;
    }
    uint32_t next = empty ? queue->next_index : cx_queue_row(queue, 0)[CX_ROW_INDEX];
    if (next != (uint32_t)stream->index) {
        begin_gap(stream, writer, next - (uint32_t)stream->index);
        return true;
    }
    if (!empty) {
        return take_block(stream, writer, now_us);
    }
    if (ending) {
        end(stream, writer, ending);
    }
    return ending;
}

bool cx_stream_step(cx_stream *stream, cx_writer *writer, uint64_t now_us) {
    const cx_config *config = &stream->config;
    cx_extras *extras = stream->analysis.extras;
    bool window_is_full = stream->index == window_end(stream);
    if (stream->ended) {
        return false;
    }
    if (window_is_full && stream->analysed < config->channels) {
        analyse(stream);
        return true;
    }
    if (must_wait(stream, writer)) {
        return false;
    }
    if (stream->rule.high != stream->reported_level) {
        stream->reported_level = stream->rule.high;
        cx_send_trigger(stream, writer);
    } else if (window_is_full) {
        report_window(stream, writer);
    } else if (extras && extras->news) {
        extras->news = false;
        cx_send_seizure(stream, writer);
    } else if (stream->index == stream_end(config)) {
        end(stream, writer, CX_END_COMPLETE);
    } else if (stream->index == stream->next_checkpoint) {
        report_checkpoint(stream, writer);
    } else if (stream->index < stream->gap_end) {
        cross_gap(stream);
    } else {
        return take_from_queue(stream, writer, now_us);
    }
    return true;
}
