#include "cx_core.h"

#include "cx_commands.h"

static size_t basic_memory(const cx_board *board, size_t channels, size_t window) {
    return CX_CORE_MEMORY(channels, window, (size_t)board->queue_rows, (size_t)board->max_payload) +
           board->backlog;
}

size_t cx_core_memory(const cx_board *board, size_t channels, size_t window) {
    return basic_memory(board, channels, window) + CX_EXTRAS_MEMORY(channels, window);
}

static bool board_is_sound(const cx_board *board) {
    return board->max_channels >= 1 && board->max_channels <= CX_MAX_CHANNELS &&
           board->input_count <= CX_MAX_CHANNELS && board->queue_rows >= CX_MIN_QUEUE_ROWS &&
           board->max_payload >= CX_PAYLOAD_FOR(board->max_channels) &&
           board->max_payload <= CX_MAX_PAYLOAD;
}

cx_status cx_core_init(cx_core *core, const cx_board *board, uint64_t *memory, size_t bytes) {
    if (!board_is_sound(board)) {
        return CX_BAD_OPTION;
    }
    if (bytes < basic_memory(board, 1, CX_MIN_SAMPLES)) {
        return CX_NO_MEMORY;
    }
    uint32_t payload = board->max_payload;
    *core = (cx_core){.board = board};
    core->stream_memory = memory;
    core->stream_memory_size = (uint32_t)bytes - CX_LINK_MEMORY(payload) - board->backlog;
    core->reader.frame = (uint8_t *)memory + core->stream_memory_size;
    core->reader.capacity = payload + CX_FRAME_HEAD + CX_FRAME_CRC;
    cx_reader_reset(&core->reader);
    core->writer.ring = core->reader.frame + core->reader.capacity;
    core->writer.size = 3 * CX_WIRE_SIZE(payload) + board->backlog;
    for (uint32_t i = 0; i < core->writer.size; i++) {
        core->writer.ring[i] = 0; /* or frames from before a reset could be sent again */
    }
    return CX_OK;
}

cx_step cx_core_step(cx_core *core, uint64_t now_us) {
    cx_stream *stream = &core->stream;
    bool wants_adc = core->has_stream && stream->config.source == CX_SOURCE_ADC && !stream->ending;
    if (wants_adc ? core->adc_restart : core->adc_on) {
        core->adc_on = wants_adc;
        core->adc_restart = false;
        return wants_adc ? CX_STEP_START_ADC : CX_STEP_STOP_ADC;
    }
    /* Only now has the port had its turn, so no row at an earlier stream's rate gets in. */
    bool begins_sampling = wants_adc && !core->sampling;
    core->sampling = wants_adc;

    if (core->reader.ready && cx_obey(core, (uint32_t)now_us)) {
        cx_reader_reset(&core->reader);
        return CX_STEP_WORKED;
    }
    bool worked = core->has_stream && cx_stream_step(stream, &core->writer, now_us);
    return worked || begins_sampling ? CX_STEP_WORKED : CX_STEP_IDLE;
}

size_t cx_core_receive(cx_core *core, const uint8_t *bytes, size_t n) {
    return cx_reader_feed(&core->reader, bytes, n);
}

size_t cx_core_transmit(cx_core *core, uint8_t *bytes, size_t capacity) {
    return cx_writer_take(&core->writer, bytes, capacity);
}

uint32_t cx_core_rate(const cx_core *core) {
    return core->stream.config.corners.rate;
}

uint8_t cx_core_signal(const cx_core *core) {
    return core->stream.config.signal;
}

uint32_t cx_core_inputs(const cx_core *core) {
    uint32_t inputs = 0;
    for (size_t i = 0; core->adc_on && i < core->stream.config.channels; i++) {
        inputs |= 1U << (core->stream.channels[i].config.input % CX_MAX_CHANNELS);
    }
    return inputs;
}

bool cx_core_trigger(const cx_core *core) {
    return core->trigger || (core->stream.rule.high && !core->stream.ending);
}

static bool takes_rows(const cx_core *core) {
    return core->sampling && !core->stream.ending;
}

size_t cx_core_room(const cx_core *core) {
    return takes_rows(core) ? cx_queue_room(&core->stream.queue) : 0;
}

static int32_t within_24_bits(int32_t count) {
    if (count < CX_MIN_COUNT) {
        return CX_MIN_COUNT;
    }
    return count > CX_MAX_COUNT ? CX_MAX_COUNT : count;
}

void cx_core_push(cx_core *core, const int32_t *counts, uint32_t lead_off, uint32_t time_us) {
    if (cx_core_room(core) == 0) {
        cx_core_skip(core, 1);
        return;
    }
    cx_stream *stream = &core->stream;
    uint32_t channels_off = 0;
    for (size_t i = 0; i < stream->config.channels; i++) {
        channels_off |= (lead_off >> stream->channels[i].config.input & 1) << i;
    }
    volatile uint32_t *row = cx_queue_start_row(&stream->queue, time_us, channels_off);
    for (size_t i = 0; i < stream->config.channels; i++) {
        row[i] = (uint32_t)within_24_bits(counts[stream->channels[i].config.input]);
    }
    cx_queue_commit(&stream->queue);
}

void cx_core_mark(cx_core *core) {
    core->stream.queue.marks_next = takes_rows(core);
}

void cx_core_skip(cx_core *core, uint32_t rows) {
    if (takes_rows(core)) {
        core->stream.queue.next_index = core->stream.queue.next_index + rows;
    }
}

void cx_core_finish(cx_core *core, uint8_t reason) {
    if (core->adc_on && !core->stream.ending && core->stream.config.source == CX_SOURCE_ADC) {
        core->stream.ending = reason;
    }
}
