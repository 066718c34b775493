#include "cx_commands.h"

#include "cx_backlog.h"

#define SIGN_OF_COUNT 0x800000U

typedef struct {
    const uint8_t *payload;
    size_t size;
    uint16_t sequence;
    uint8_t version, type;
} command;

static cx_writer *begin_reply(cx_core *core, const command *asked, int status) {
    cx_writer *writer = &core->writer;
    cx_writer_begin(writer, CX_MESSAGE_REPLY);
    cx_put(writer, asked->sequence, 2);
    cx_put(writer, asked->type, 1);
    cx_put(writer, (uint32_t)status, 1);
    return writer;
}

static void reply(cx_core *core, const command *asked, int status, uint32_t limit) {
    cx_writer *writer = begin_reply(core, asked, status);
    if (status != CX_OK) {
        cx_put(writer, limit, 4);
    }
    cx_writer_end(writer);
}

static void hello(cx_core *core, const command *asked) {
    const cx_board *board = core->board;
    cx_writer *writer = begin_reply(core, asked, CX_OK);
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
    cx_put(writer, core->stream_memory_size, 4);
    cx_put(writer, (1U << CX_MEASURES) - 1, 4);
    for (size_t i = 0; i < CX_MAX_ADC_RATES; i++) {
        cx_put(writer, board->rates[i], 4);
    }
    cx_put(writer, board->baud, 4);
    cx_writer_end(writer);
}

static void put_decimal(cx_writer *writer, const cx_decimal *number) {
    cx_put64(writer, (uint64_t)number->digits);
    cx_put(writer, (uint32_t)number->exponent, 1);
}

static void describe_input(cx_core *core, const command *asked) {
    if (asked->payload[0] >= core->board->input_count) {
        reply(core, asked, CX_BAD_INPUT, core->board->input_count);
        return;
    }
    const cx_input *input = &core->board->inputs[core->board->inputs_alike ? 0 : asked->payload[0]];
    cx_writer *writer = begin_reply(core, asked, CX_OK);
    cx_put_text(writer, input->label);
    put_decimal(writer, &input->scale);
    put_decimal(writer, &input->offset);
    cx_put(writer, (uint32_t)input->low, 4);
    cx_put(writer, (uint32_t)input->high, 4);
    cx_put(writer, (uint32_t)input->shift, 1);
    cx_put(writer, input->microvolts, 1);
    cx_writer_end(writer);
}

static void put_biquad(cx_writer *writer, const cx_biquad *section) {
    cx_put(writer, (uint32_t)section->b0, 4);
    cx_put(writer, (uint32_t)section->b1, 4);
    cx_put(writer, (uint32_t)section->b2, 4);
    cx_put(writer, (uint32_t)section->a1, 4);
    cx_put(writer, (uint32_t)section->a2, 4);
}

static void describe_stream(cx_core *core, const command *asked) {
    if (!core->has_stream) {
        reply(core, asked, CX_NO_STREAM, 0);
        return;
    }
    const cx_stream *stream = &core->stream;
    const cx_config *config = &stream->config;
    cx_writer *writer = begin_reply(core, asked, CX_OK);
    cx_put(writer, stream->ended, 1);
    cx_put64(writer, stream->index);
    cx_put(writer, core->first_sequence, 2);
    cx_put(writer, (uint32_t)config->coefficients.highpass, 4);
    put_biquad(writer, &config->coefficients.lowpass);
    put_biquad(writer, &config->coefficients.notch);
    for (size_t i = 0; i < cx_config_size(config); i++) {
        cx_put(writer, stream->settings[i], 1);
    }
    cx_writer_end(writer);
}

static bool names_the_stream(const cx_core *core, const command *asked) {
    const uint8_t *at = asked->payload;
    return core->has_stream && cx_get(&at, 2) == core->stream.config.stream;
}

/* A refusal leaves a running stream alone. A repeat, sent because the reply was lost, is only
 * answered.
 */
static void start(cx_core *core, const command *asked) {
    cx_config config;
    cx_verdict verdict = cx_config_read(&config, core->board, asked->payload, asked->size);
    if (verdict.status == CX_OK) {
        size_t needed = cx_stream_memory(&config, core->board, asked->payload);
        if (needed > core->stream_memory_size) {
            verdict = (cx_verdict){CX_NO_MEMORY, (uint32_t)needed};
        }
    }
    if (verdict.status != CX_OK) {
        reply(core, asked, verdict.status, verdict.limit);
        return;
    }
    if (!names_the_stream(core, asked)) {
        core->sampling = false;
        core->adc_restart = true;
        cx_stream_begin(&core->stream, &config, core->board, asked->payload, core->stream_memory);
        core->first_sequence = core->writer.sequence;
        core->has_stream = true;
    }
    describe_stream(core, asked);
}

static void stop(cx_core *core, const command *asked) {
    if (core->has_stream && !core->stream.ending) {
        core->stream.ending = CX_END_STOPPED;
    }
    reply(core, asked, CX_OK, 0);
}

static void ping(cx_core *core, const command *asked) {
    cx_put(begin_reply(core, asked, CX_OK), core->stream.ended, 1);
    cx_put(&core->writer, core->stream.queue.next_index, 4);
    cx_writer_end(&core->writer);
}

static void resend(cx_core *core, const command *asked) {
    const uint8_t *at = asked->payload + 2;
    uint16_t sequence = (uint16_t)cx_get(&at, 2);
    bool sent = cx_backlog_resend(&core->writer, &sequence);
    reply(core, asked, sent ? (int)CX_OK : (int)CX_GONE, sequence);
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

static bool inject(cx_core *core, const command *asked, uint32_t now_us) {
    cx_stream *stream = &core->stream;
    if (stream->config.source != CX_SOURCE_HOST) {
        reply(core, asked, CX_NO_STREAM, 0);
        return true;
    }
    const uint8_t *at = asked->payload + 2;
    int32_t ahead = (int32_t)(cx_get(&at, 4) - stream->queue.next_index);
    size_t row_size = (size_t)stream->config.channels * CX_COUNT_SIZE;
    size_t rows = (asked->size - CX_INJECT_HEAD) / row_size;
    if (CX_INJECT_HEAD + rows * row_size != asked->size) {
        reply(core, asked, CX_MALFORMED, 0);
    } else if (rows > core->board->queue_rows) {
        reply(core, asked, CX_BAD_BLOCK, core->board->queue_rows);
    } else if (ahead < 0) {
        reply(core, asked, CX_OK, 0); /* a repeat of rows that arrived */
    } else if (stream->ending) {
        reply(core, asked, CX_NO_STREAM, 0);
    } else if (ahead > 0) {
        reply(core, asked, CX_OUT_OF_ORDER, stream->queue.next_index);
    } else if (rows > cx_queue_room(&stream->queue)) {
        return false;
    } else {
        queue_rows(stream, at, rows, now_us);
        reply(core, asked, CX_OK, 0);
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
static size_t frames_of_room(uint8_t type) {
    bool two = type == CX_COMMAND_RESEND || type == CX_COMMAND_START || type == CX_COMMAND_DESCRIBE;
    return two ? 2 : 1;
}

bool cx_obey(cx_core *core, uint32_t now_us) {
    const uint8_t *at = core->reader.frame;
    command asked;
    asked.version = *at++;
    asked.type = *at++;
    asked.sequence = (uint16_t)cx_get(&at, 2);
    asked.payload = at;
    asked.size = core->reader.length - CX_FRAME_HEAD;

    if (asked.type >= CX_MESSAGE_REPLY) {
        return true;
    }
    size_t frame = CX_WIRE_SIZE((size_t)core->board->max_payload);
    if (cx_writer_room(&core->writer) < frames_of_room(asked.type) * frame) {
        return false;
    }
    if (asked.version != CX_PROTOCOL_VERSION) {
        reply(core, &asked, CX_BAD_VERSION, CX_PROTOCOL_VERSION);
    } else if (asked.size < least_size(asked.type)) {
        reply(core, &asked, CX_MALFORMED, (uint32_t)least_size(asked.type));
    } else if (needs_the_stream(asked.type) && !names_the_stream(core, &asked)) {
        reply(core, &asked, CX_NO_STREAM, 0);
    } else if (asked.type == CX_COMMAND_RESEND) {
        resend(core, &asked);
    } else if (asked.type == CX_COMMAND_PING) {
        ping(core, &asked);
    } else if (asked.type == CX_COMMAND_INJECT) {
        return inject(core, &asked, now_us);
    } else if (asked.type == CX_COMMAND_HELLO) {
        hello(core, &asked);
    } else if (asked.type == CX_COMMAND_INPUT) {
        describe_input(core, &asked);
    } else if (asked.type == CX_COMMAND_START) {
        start(core, &asked);
    } else if (asked.type == CX_COMMAND_DESCRIBE) {
        describe_stream(core, &asked);
    } else if (asked.type == CX_COMMAND_STOP) {
        stop(core, &asked);
    } else if (asked.type == CX_COMMAND_TRIGGER && core->board->flags & CX_BOARD_TRIGGER) {
        core->trigger = asked.payload[0] != 0;
        reply(core, &asked, CX_OK, 0);
    } else {
        reply(core, &asked, CX_UNKNOWN_COMMAND, 0);
    }
    return true;
}
