#include "cx_core.h"

#include "cx_commands.h"

static cx_device *device_in(cx_core *core) {
    return (cx_device *)(void *)core;
}

static const cx_device *view_of(const cx_core *core) {
    return (const cx_device *)(const void *)core;
}

static size_t basic_memory(const cx_board *board, size_t channels, size_t window) {
    return CX_CORE_MEMORY(channels, window, (size_t)board->queue_rows, (size_t)board->max_payload) +
           board->backlog + 2 * (size_t)board->start_room;
}

size_t cx_core_memory(const cx_board *board, size_t channels, size_t window) {
    return basic_memory(board, channels, window) + CX_EXTRAS_MEMORY(channels, window);
}

static bool board_is_sound(const cx_board *board) {
    return board->max_channels >= 1 && board->max_channels <= CX_MAX_CHANNELS &&
           board->input_count <= CX_MAX_CHANNELS && board->queue_rows >= CX_MIN_QUEUE_ROWS &&
           board->max_payload >= CX_PAYLOAD_FOR(board->max_channels) &&
           board->max_payload <= CX_MAX_PAYLOAD && board->start_room <= board->backlog &&
           board->max_payload + board->start_room <= CX_MAX_START;
}

cx_status cx_core_init(cx_core *core, const cx_board *board, uint64_t *memory, size_t bytes) {
    cx_device *device = device_in(core);
    if (!board_is_sound(board)) {
        return CX_BAD_OPTION;
    }
    if (bytes < basic_memory(board, 1, CX_MIN_SAMPLES)) {
        return CX_NO_MEMORY;
    }
    uint32_t payload = board->max_payload;
    *device = (cx_device){.board = board};
    device->stream_memory_size =
        (uint32_t)bytes - CX_LINK_MEMORY(payload) - board->backlog - board->start_room;
    device->reader.frame = (uint8_t *)memory + device->stream_memory_size;
    device->reader.capacity = payload + board->start_room + CX_FRAME_HEAD + CX_FRAME_CRC;
    cx_reader_reset(&device->reader);
    device->writer.ring = device->reader.frame + device->reader.capacity;
    device->writer.size = 3 * CX_WIRE_SIZE(payload) + board->backlog;
    for (uint32_t i = 0; i < device->writer.size; i++) {
        device->writer.ring[i] = 0; /* or frames from before a reset could be sent again */
    }
    return CX_OK;
}

cx_step cx_core_step(cx_core *core, uint64_t now_us) {
    cx_device *device = device_in(core);
    cx_stream *stream = &device->stream;
    bool wants_adc =
        device->has_stream && stream->config.source == CX_SOURCE_ADC && !stream->ending;
    if (wants_adc ? device->adc_restart : device->adc_on) {
        device->adc_on = wants_adc;
        device->adc_restart = false;
        return wants_adc ? CX_STEP_START_ADC : CX_STEP_STOP_ADC;
    }
    /* Only now has the port had its turn, so no row at an earlier stream's rate gets in. */
    bool begins_sampling = wants_adc && !device->sampling;
    device->sampling = wants_adc;

    if (device->log != NULL) {
        return device->log->work(device, now_us) || begins_sampling ? CX_STEP_WORKED : CX_STEP_IDLE;
    }
    if (device->reader.ready && cx_obey(device, (uint32_t)now_us)) {
        cx_reader_reset(&device->reader);
        return CX_STEP_WORKED;
    }
    bool worked = device->has_stream && cx_stream_step(stream, &device->writer, now_us);
    return worked || begins_sampling ? CX_STEP_WORKED : CX_STEP_IDLE;
}

bool cx_core_may_work(const cx_core *core) {
    const cx_device *device = view_of(core);
    const cx_stream *stream = &device->stream;
    return device->reader.ready || stream->ending ||
           cx_queue_rows(&stream->queue) >= stream->awaited_rows;
}

size_t cx_core_receive(cx_core *core, const uint8_t *bytes, size_t n) {
    return cx_reader_feed(&device_in(core)->reader, bytes, n);
}

size_t cx_core_transmit(cx_core *core, uint8_t *bytes, size_t capacity) {
    return cx_writer_take(&device_in(core)->writer, bytes, capacity);
}

uint32_t cx_core_rate(const cx_core *core) {
    return view_of(core)->stream.config.corners.rate;
}

uint8_t cx_core_signal(const cx_core *core) {
    return view_of(core)->stream.config.signal;
}

uint32_t cx_core_reference_step(const cx_core *core) {
    const uint8_t *at = NULL;
    size_t size = cx_config_tagged(&view_of(core)->stream.config, CX_TAG_REFERENCE, &at);
    return size < 4 ? 0 : cx_get(&at, 4);
}

uint32_t cx_core_inputs(const cx_core *core) {
    const cx_device *device = view_of(core);
    uint32_t inputs = 0;
    for (size_t i = 0; device->adc_on && i < device->stream.config.channels; i++) {
        inputs |= 1U << (device->stream.channels[i].config.input % CX_MAX_CHANNELS);
    }
    return inputs;
}

bool cx_core_trigger(const cx_core *core) {
    const cx_device *device = view_of(core);
    return device->trigger || (device->stream.pin && !device->stream.ending);
}

static bool takes_rows(const cx_device *device) {
    return device->sampling && !device->stream.ending;
}

size_t cx_core_room(const cx_core *core) {
    const cx_device *device = view_of(core);
    return takes_rows(device) ? cx_queue_room(&device->stream.queue) : 0;
}

static int32_t within_24_bits(int32_t count) {
    return count >> 23 == count >> 31 ? count : count >> 31 ^ CX_MAX_COUNT;
}

void cx_core_push(cx_core *core, const int32_t *counts, uint32_t lead_off, uint32_t time_us) {
    if (cx_core_room(core) == 0) {
        cx_core_skip(core, 1);
        return;
    }
    cx_stream *stream = &device_in(core)->stream;
    uint32_t channels_off = 0;
    for (size_t i = 0; lead_off != 0 && i < stream->config.channels; i++) {
        channels_off |= (lead_off >> stream->channels[i].config.input & 1) << i;
    }
    volatile uint32_t *row = cx_queue_start_row(&stream->queue, time_us, channels_off);
    const cx_channel *channel = stream->channels;
    for (const cx_channel *end = channel + stream->config.channels; channel != end; channel++) {
        *row++ = (uint32_t)within_24_bits(counts[channel->config.input]);
    }
    cx_queue_commit(&stream->queue);
}

void cx_core_mark(cx_core *core) {
    cx_device *device = device_in(core);
    device->stream.queue.marks_next = takes_rows(device);
}

void cx_core_skip(cx_core *core, uint32_t rows) {
    cx_device *device = device_in(core);
    if (takes_rows(device)) {
        device->stream.queue.next_index = device->stream.queue.next_index + rows;
    }
}

void cx_core_finish(cx_core *core, uint8_t reason) {
    cx_device *device = device_in(core);
    if (device->adc_on && !device->stream.ending && device->stream.config.source == CX_SOURCE_ADC) {
        device->stream.ending = reason;
    }
}
