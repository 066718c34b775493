#include "cx_messages.h"

#include "cx_rice.h"

#define CHECKPOINT_HEAD 12
#define CHECKPOINT_ENTRY 41
#define WINDOWS_HEAD 16

bool cx_can_send(const cx_stream *stream, const cx_writer *writer) {
    return cx_writer_room(writer) >= 2 * CX_WIRE_SIZE((size_t)stream->max_payload);
}

static bool begin(const cx_stream *stream, cx_writer *writer, cx_frame_type type, uint64_t index) {
    if (!cx_can_send(stream, writer)) {
        writer->sequence++;
        return false;
    }
    cx_writer_begin(writer, type);
    cx_put(writer, stream->config.stream, 2);
    cx_put64(writer, index);
    return true;
}

static uint8_t end_of_batch(const cx_stream *stream, uint8_t first, size_t head, size_t entry) {
    uint8_t end = first;
    for (size_t size = head + entry; size <= stream->max_payload; size += entry) {
        if (++end == stream->config.channels) {
            break;
        }
    }
    return end;
}

static void put_rows(cx_writer *writer, const cx_queue *queue, uint32_t rows) {
    for (uint32_t i = 0; i < rows; i++) {
        const volatile uint32_t *row = cx_queue_row(queue, i);
        for (uint32_t word = CX_ROW_COUNTS; word < queue->row_words; word++) {
            cx_put(writer, row[word], CX_COUNT_SIZE);
        }
    }
}

void cx_send_samples(const cx_stream *stream, cx_writer *writer, uint32_t rows, uint64_t now_us) {
    if (!begin(stream, writer, CX_MESSAGE_SAMPLES, stream->index)) {
        return;
    }
    const volatile uint32_t *first = cx_queue_row(&stream->queue, 0);
    int32_t offset_us = (int32_t)((first[CX_ROW_TIME] & ~1U) - (uint32_t)now_us);
    cx_put64(writer, now_us + (uint64_t)(int64_t)offset_us);
    cx_put(writer, cx_queue_lead_off(&stream->queue, first), 4);
    uint8_t low_bits[CX_MAX_CHANNELS];
    bool compresses =
        stream->config.send & CX_SEND_COMPRESSED && cx_rice_plan(&stream->queue, rows, low_bits);
    cx_put(writer, compresses ? CX_ENCODING_RICE : CX_ENCODING_INT24, 1);
    cx_put(writer, stream->config.channels, 1);
    if (compresses) {
        cx_rice_put(writer, &stream->queue, rows, low_bits);
    } else {
        put_rows(writer, &stream->queue, rows);
    }
    cx_writer_end(writer);
}

void cx_send_gap(const cx_stream *stream, cx_writer *writer) {
    if (begin(stream, writer, CX_MESSAGE_GAP, stream->index)) {
        cx_put(writer, (uint32_t)(stream->gap_end - stream->index), 4);
        cx_writer_end(writer);
    }
}

void cx_send_trigger(const cx_stream *stream, cx_writer *writer) {
    if (begin(stream, writer, CX_MESSAGE_TRIGGER, stream->index)) {
        cx_put(writer, stream->pin, 1);
        cx_writer_end(writer);
    }
}

void cx_send_marker(const cx_stream *stream, cx_writer *writer) {
    if (begin(stream, writer, CX_MESSAGE_MARKER, stream->index)) {
        cx_writer_end(writer);
    }
}

void cx_send_seizure(const cx_stream *stream, cx_writer *writer) {
    const cx_alarm *alarm = stream->analysis.window.alarm;
    if (begin(stream, writer, CX_MESSAGE_SEIZURE, stream->index)) {
        cx_put(writer, alarm->ongoing, 1);
        cx_put(writer, alarm->since_onset, 4);
        cx_put(writer, alarm->since_rise, 4);
        cx_writer_end(writer);
    }
}

void cx_send_end(const cx_stream *stream, cx_writer *writer) {
    if (begin(stream, writer, CX_MESSAGE_END, stream->index)) {
        cx_put(writer, stream->ended, 1);
        cx_writer_end(writer);
    }
}

static void put_state(cx_writer *writer, const cx_channel *channel) {
    cx_put64(writer, (uint64_t)channel->filter.baseline);
    for (size_t stage = 0; stage < 3; stage++) {
        cx_put(writer, (uint32_t)channel->filter.history[stage][0], 4);
        cx_put(writer, (uint32_t)channel->filter.history[stage][1], 4);
    }
    cx_put(writer, channel->filter.started, 1);
    cx_put(writer, (uint32_t)channel->previous, 4);
    cx_put(writer, channel->run, 2);
    cx_put(writer, channel->age, 2);
}

uint8_t cx_send_checkpoint(const cx_stream *stream, cx_writer *writer, uint8_t first) {
    uint8_t end = end_of_batch(stream, first, CHECKPOINT_HEAD, CHECKPOINT_ENTRY);
    if (begin(stream, writer, CX_MESSAGE_CHECKPOINT, stream->index)) {
        cx_put(writer, first, 1);
        cx_put(writer, (uint32_t)(end - first), 1);
        for (size_t i = first; i < end; i++) {
            put_state(writer, &stream->channels[i]);
        }
        cx_writer_end(writer);
    }
    return end;
}

void cx_send_state(const cx_stream *stream, cx_writer *writer, const cx_task *task,
                   uint8_t channel) {
    if (!begin(stream, writer, CX_MESSAGE_STATE, stream->index)) {
        return;
    }
    uint32_t bit = 0;
    while (!(task->measurer->bits >> bit & 1)) {
        bit++;
    }
    size_t channels = stream->config.channels;
    const uint8_t *own = task->memory + (size_t)task->own_size * channel;
    cx_put(writer, bit, 1);
    cx_put(writer, channel, 1);
    task->measurer->save(channel < channels ? own : NULL, task->memory + task->own_size * channels,
                         writer);
    cx_writer_end(writer);
}

void cx_send_rules(const cx_stream *stream, cx_writer *writer) {
    if (!begin(stream, writer, CX_MESSAGE_STATE, stream->index)) {
        return;
    }
    cx_put(writer, CX_STATE_OF_RULES, 1);
    cx_put(writer, stream->config.channels, 1);
    for (size_t i = 0; i < stream->config.rules; i++) {
        const cx_rule *rule = &stream->rules[i];
        cx_put(writer, rule->high, 1);
        cx_put(writer, rule->streak, 2);
        cx_put(writer, rule->rest, 2);
        cx_put(writer, rule->lasted, 2);
    }
    cx_writer_end(writer);
}

static void put_results(const cx_stream *stream, cx_writer *writer, size_t channel, uint32_t mask) {
    cx_put(writer, stream->channels[channel].flags, 2);
    for (const int32_t *value = stream->values + channel * stream->value_count; mask > 0;
         value++, mask >>= 1) {
        if (mask & 1) {
            cx_put(writer, (uint32_t)*value, 4);
        }
    }
}

/* Further grids have a type of their own, which a host that does not know them skips. */
uint8_t cx_send_windows(const cx_stream *stream, cx_writer *writer, uint8_t first) {
    const cx_grid *grid = stream->due;
    bool further = CX_HAS_TAG(CX_TAG_GRIDS) && grid != stream->grids;
    uint32_t mask = grid->measures & ~CX_BIT(CX_MEASURE_ALARM);
    size_t entry = 2;
    for (uint32_t rest = mask; rest > 0; rest &= rest - 1) {
        entry += 4;
    }
    uint8_t end = end_of_batch(stream, first, WINDOWS_HEAD + (size_t)further, entry);
    if (begin(stream, writer, further ? CX_MESSAGE_GRID_WINDOWS : CX_MESSAGE_WINDOWS,
              grid->start)) {
        if (further) {
            cx_put(writer, (uint32_t)(grid - stream->grids), 1);
        }
        cx_put(writer, first, 1);
        cx_put(writer, (uint32_t)(end - first), 1);
        cx_put(writer, mask, 4);
        for (size_t i = first; i < end; i++) {
            put_results(stream, writer, i, mask);
        }
        cx_writer_end(writer);
    }
    return end;
}
