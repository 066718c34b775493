#include "cx_commands.h"

#include "cx_backlog.h"
#include "cx_hints.h"
#include "cx_layout.h"

#define SIGN_OF_COUNT 0x800000U

cx_writer *cx_begin_reply(cx_device *device, const cx_command *asked, int status) {
    cx_writer *writer = &device->writer;
    cx_writer_begin(writer, CX_MESSAGE_REPLY);
    cx_put(writer, asked->sequence, 2);
    cx_put(writer, asked->type, 1);
    cx_put(writer, (uint32_t)status, 1);
    return writer;
}

void cx_reply(cx_device *device, const cx_command *asked, int status, uint32_t limit) {
    cx_writer *writer = cx_begin_reply(device, asked, status);
    if (status != CX_OK) {
        cx_put(writer, limit, 4);
    }
    cx_writer_end(writer);
}

static void hello(cx_device *device, const cx_command *asked) {
    const cx_board *board = device->board;
    cx_writer *writer = cx_begin_reply(device, asked, CX_OK);
    cx_put(writer, CX_CORE_VERSION, 2);
    cx_put_text(writer, board->name);
    for (size_t i = 0; i < CX_SERIAL_SIZE; i++) {
        cx_put(writer, board->serial[i], 1);
    }
    cx_put(writer, board->flags, 1);
    cx_put(writer, (uint32_t)board->path, 1);
    cx_put(writer, board->input_count, 1);
    cx_put(writer, board->max_channels, 1);
    cx_put(writer, CX_MAX_WINDOW, 2);
    cx_put(writer, board->max_payload, 2);
    cx_put(writer, board->queue_rows, 2);
    cx_put(writer, board->receive_window, 4);
    cx_put(writer, device->stream_memory_size, 4);
    cx_put(writer, CX_BUILT_MEASURES & ~CX_BIT(CX_MEASURE_ALARM), 4);
    for (size_t i = 0; i < CX_MAX_ADC_RATES; i++) {
        cx_put(writer, board->rates[i], 4);
    }
    cx_put(writer, board->baud, 4);
    bool has_room = CX_TAKES_TAGS(board->max_channels, board->max_payload + board->start_room);
    cx_put(writer, has_room ? CX_BUILT_TAGS : 0, 4);
    cx_put(writer, board->start_room, 2);
    cx_writer_end(writer);
}

static void put_decimal(cx_writer *writer, const cx_decimal *number) {
    cx_put64(writer, (uint64_t)number->digits);
    cx_put(writer, (uint32_t)number->exponent, 1);
}

static void describe_input(cx_device *device, const cx_command *asked) {
    if (asked->payload[0] >= device->board->input_count) {
        cx_reply(device, asked, CX_BAD_INPUT, device->board->input_count);
        return;
    }
    const cx_input *input =
        &device->board->inputs[device->board->inputs_alike ? 0 : asked->payload[0]];
    cx_writer *writer = cx_begin_reply(device, asked, CX_OK);
    cx_put_text(writer, input->label);
    put_decimal(writer, &input->scale);
    put_decimal(writer, &input->offset);
    cx_put(writer, (uint32_t)input->low, 4);
    cx_put(writer, (uint32_t)input->high, 4);
    cx_put(writer, (uint32_t)input->shift, 1);
    cx_put(writer, input->microvolts, 1);
    if (asked->size > 1) {
        cx_put(writer, input->chip_ids[0] | (uint32_t)input->chip_ids[1] << 8, 2);
    }
    cx_writer_end(writer);
}

static void put_biquad(cx_writer *writer, const cx_biquad *section) {
    cx_put(writer, (uint32_t)section->b0, 4);
    cx_put(writer, (uint32_t)section->b1, 4);
    cx_put(writer, (uint32_t)section->b2, 4);
    cx_put(writer, (uint32_t)section->a1, 4);
    cx_put(writer, (uint32_t)section->a2, 4);
}

/* A byte of START, less the measures that make no sense without their blocks, and their rule. */
static uint8_t without_blocks(const cx_config *config, size_t i) {
    const size_t mask = CX_AT_THRESHOLD - sizeof(uint32_t);
    const uint32_t kept = CX_BIT(CX_MEASURE_DELTA) - 1;
    if (i >= mask && i < CX_AT_THRESHOLD) {
        return (uint8_t)(config->payload[i] & kept >> 8 * (i - mask));
    }
    bool needs_blocks = config->measures & ~kept & ~CX_BIT(CX_MEASURE_ALARM);
    return i == CX_AT_RULE && needs_blocks ? CX_NO_RULE : config->payload[i];
}

/* A host that knows no tagged blocks may have no room for them, so it must ask. */
static void describe_stream(cx_device *device, const cx_command *asked) {
    if (!device->has_stream) {
        cx_reply(device, asked, CX_NO_STREAM, 0);
        return;
    }
    const cx_stream *stream = &device->stream;
    const cx_config *config = &stream->config;
    cx_writer *writer = cx_begin_reply(device, asked, CX_OK);
    cx_put(writer, stream->ended, 1);
    cx_put64(writer, stream->index);
    cx_put(writer, device->first_sequence, 2);
    cx_put(writer, (uint32_t)config->coefficients.highpass, 4);
    put_biquad(writer, &config->coefficients.lowpass);
    put_biquad(writer, &config->coefficients.notch);
    size_t untagged = cx_config_untagged(config);
    size_t size = asked->size > 0 || config->size < untagged ? config->size : untagged;
    for (size_t i = 0; i < size; i++) {
        bool is_whole = CX_BUILT_TAGS == 0 || size == config->size;
        cx_put(writer, is_whole ? config->payload[i] : without_blocks(config, i), 1);
    }
    cx_writer_end(writer);
}

static bool names_the_stream(const cx_device *device, const cx_command *asked) {
    const uint8_t *at = asked->payload;
    return device->has_stream && cx_get(&at, 2) == device->stream.config.stream;
}

/* A refusal leaves a running stream alone. A repeat, sent because the reply was lost, is only
 * answered.
 */
CX_APART void start(cx_device *device, const cx_command *asked) {
    cx_config config;
    cx_verdict verdict = cx_config_read(&config, device->board, asked->payload, asked->size);
    if (verdict.status == CX_OK && config.measures & ~(uint32_t)CX_BUILT_MEASURES) {
        verdict.status = CX_BAD_OPTION;
    }
    if (verdict.status == CX_OK) {
        size_t needed = cx_lay_out(NULL, &config, device->board, NULL);
        if (needed > device->stream_memory_size) {
            verdict = (cx_verdict){CX_NO_MEMORY, (uint32_t)needed};
        }
    }
    if (verdict.status != CX_OK) {
        cx_reply(device, asked, verdict.status, verdict.limit);
        return;
    }
    if (!names_the_stream(device, asked)) {
        device->sampling = false;
        device->adc_restart = true;
        cx_stream_begin(&device->stream, &config, device->board,
                        device->reader.frame - device->stream_memory_size, device->reader.frame);
        device->first_sequence = device->writer.sequence;
        device->has_stream = true;
    }
    describe_stream(device, asked);
}

static void stop(cx_device *device, const cx_command *asked) {
    if (device->has_stream && !device->stream.ending) {
        device->stream.ending = CX_END_STOPPED;
    }
    cx_reply(device, asked, CX_OK, 0);
}

static void ping(cx_device *device, const cx_command *asked) {
    cx_put(cx_begin_reply(device, asked, CX_OK), device->stream.ended, 1);
    cx_put(&device->writer, device->stream.queue.next_index, 4);
    cx_writer_end(&device->writer);
}

static void resend(cx_device *device, const cx_command *asked) {
    const uint8_t *at = asked->payload + 2;
    uint16_t sequence = (uint16_t)cx_get(&at, 2);
    bool sent = cx_backlog_resend(&device->writer, &sequence);
    cx_reply(device, asked, sent ? (int)CX_OK : (int)CX_GONE, sequence);
}

static void queue_rows(cx_stream *stream, const uint8_t *at, size_t rows, uint32_t now_us) {
    cx_queue *queue = &stream->queue;
    queue->next_index = queue->next_index + cx_get(&at, 4);
    uint32_t lead_off = cx_get(&at, 4);
    for (; rows > 0; rows--) {
        volatile uint32_t *counts = cx_queue_start_row(queue, now_us, lead_off);
        for (size_t i = 0; i < stream->config.channels; i++) {
            counts[i] = (cx_get(&at, CX_COUNT_SIZE) ^ SIGN_OF_COUNT) - SIGN_OF_COUNT;
        }
        cx_queue_commit(queue);
    }
}

static bool inject(cx_device *device, const cx_command *asked, uint32_t now_us) {
    cx_stream *stream = &device->stream;
    if (stream->config.source != CX_SOURCE_HOST) {
        cx_reply(device, asked, CX_NO_STREAM, 0);
        return true;
    }
    const uint8_t *at = asked->payload + 2;
    int32_t ahead = (int32_t)(cx_get(&at, 4) - stream->queue.next_index);
    size_t row_size = (size_t)stream->config.channels * CX_COUNT_SIZE;
    size_t rows = (asked->size - CX_INJECT_HEAD) / row_size;
    if (CX_INJECT_HEAD + rows * row_size != asked->size) {
        cx_reply(device, asked, CX_MALFORMED, 0);
    } else if (rows > device->board->queue_rows) {
        cx_reply(device, asked, CX_BAD_BLOCK, device->board->queue_rows);
    } else if (ahead < 0) {
        cx_reply(device, asked, CX_OK, 0); /* a repeat of rows that arrived */
    } else if (stream->ending) {
        cx_reply(device, asked, CX_NO_STREAM, 0);
    } else if (ahead > 0) {
        cx_reply(device, asked, CX_OUT_OF_ORDER, stream->queue.next_index);
    } else if (rows > cx_queue_room(&stream->queue)) {
        return false;
    } else {
        queue_rows(stream, at, rows, now_us);
        cx_reply(device, asked, CX_OK, 0);
    }
    return true;
}

static size_t least_size(uint8_t type) {
    static const uint8_t sizes[] = {[CX_COMMAND_INPUT] = 1,
                                    [CX_COMMAND_INJECT] = CX_INJECT_HEAD,
                                    [CX_COMMAND_TRIGGER] = 1,
                                    [CX_COMMAND_RESEND] = 4,
                                    [CX_COMMAND_PING] = 2};
    return type < sizeof sizes ? sizes[type] : 0;
}

static bool needs_the_stream(uint8_t type) {
    return type == CX_COMMAND_INJECT || type == CX_COMMAND_RESEND || type == CX_COMMAND_PING;
}

/* A frame that is sent again comes with a reply, and a description repeats all of START. */
static size_t room_for_reply(const cx_board *board, uint8_t type) {
    size_t frame = CX_WIRE_SIZE((size_t)board->max_payload);
    if (type == CX_COMMAND_START || type == CX_COMMAND_DESCRIBE) {
        return 2 * frame + board->start_room;
    }
    return type == CX_COMMAND_RESEND ? 2 * frame : frame;
}

bool cx_obey(cx_device *device, uint32_t now_us) {
    cx_command asked = cx_read_command(&device->reader);
    bool too_long = asked.size > device->board->max_payload && asked.type != CX_COMMAND_START;
    if (asked.type >= CX_MESSAGE_REPLY || too_long) {
        return true;
    }
    if (cx_writer_room(&device->writer) < room_for_reply(device->board, asked.type)) {
        return false;
    }
    if (asked.version != CX_PROTOCOL_VERSION) {
        cx_reply(device, &asked, CX_BAD_VERSION, CX_PROTOCOL_VERSION);
    } else if (asked.size < least_size(asked.type)) {
        cx_reply(device, &asked, CX_MALFORMED, (uint32_t)least_size(asked.type));
    } else if (needs_the_stream(asked.type) && !names_the_stream(device, &asked)) {
        cx_reply(device, &asked, CX_NO_STREAM, 0);
    } else if (asked.type == CX_COMMAND_RESEND) {
        resend(device, &asked);
    } else if (asked.type == CX_COMMAND_PING) {
        ping(device, &asked);
    } else if (asked.type == CX_COMMAND_INJECT) {
        return inject(device, &asked, now_us);
    } else if (asked.type == CX_COMMAND_HELLO) {
        hello(device, &asked);
    } else if (asked.type == CX_COMMAND_INPUT) {
        describe_input(device, &asked);
    } else if (asked.type == CX_COMMAND_START) {
        start(device, &asked);
    } else if (asked.type == CX_COMMAND_DESCRIBE) {
        describe_stream(device, &asked);
    } else if (asked.type == CX_COMMAND_STOP) {
        stop(device, &asked);
    } else if (asked.type == CX_COMMAND_TRIGGER && device->board->flags & CX_BOARD_TRIGGER) {
        device->trigger = asked.payload[0] != 0;
        cx_reply(device, &asked, CX_OK, 0);
    } else {
        cx_reply(device, &asked, CX_UNKNOWN_COMMAND, 0);
    }
    return true;
}
