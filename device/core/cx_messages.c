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
    cx_put(writer, first[CX_ROW_LEAD_OFF], 4);
    bool compresses =
        stream->config.send & CX_SEND_COMPRESSED && cx_rice_is_shorter(&stream->queue, rows);
    cx_put(writer, compresses ? CX_ENCODING_RICE : CX_ENCODING_INT24, 1);
    cx_put(writer, stream->config.channels, 1);
    (compresses ? cx_rice_put : put_rows)(writer, &stream->queue, rows);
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
        cx_put(writer, stream->rule.high, 1);
        cx_writer_end(writer);
    }
}

void cx_send_marker(const cx_stream *stream, cx_writer *writer) {
    if (begin(stream, writer, CX_MESSAGE_MARKER, stream->index)) {
        cx_writer_end(writer);
    }
}

void cx_send_seizure(const cx_stream *stream, cx_writer *writer) {
    const cx_alarm *alarm = &stream->analysis.extras->alarm;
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

static void put_results(const cx_stream *stream, cx_writer *writer, size_t number) {
    const cx_channel *channel = &stream->channels[number];
    cx_put(writer, channel->flags, 2);
    for (unsigned measure = 0; measure < CX_MEASURES; measure++) {
        if (stream->config.measures >> measure & 1) {
            int32_t value = cx_analysis_value(&stream->analysis, channel, number, measure);
            cx_put(writer, (uint32_t)value, 4);
        }
    }
}

uint8_t cx_send_windows(const cx_stream *stream, cx_writer *writer, uint8_t first) {
    size_t entry = 2;
    for (uint32_t rest = stream->config.measures; rest > 0; rest &= rest - 1) {
        entry += 4;
    }
    uint8_t end = end_of_batch(stream, first, WINDOWS_HEAD, entry);
    if (begin(stream, writer, CX_MESSAGE_WINDOWS, stream->window_start)) {
        cx_put(writer, first, 1);
        cx_put(writer, (uint32_t)(end - first), 1);
        cx_put(writer, stream->config.measures, 4);
        for (size_t i = first; i < end; i++) {
            put_results(stream, writer, i);
        }
        cx_writer_end(writer);
    }
    return end;
}
