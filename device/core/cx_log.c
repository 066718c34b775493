#include "cx_log.h"

#include "cx_commands.h"
#include "cx_messages.h"
#include "cx_store.h"

#define SETTINGS_SIZE 5
#define CONTACT_SIZE 18
#define MOST_BLOCKS_A_HEADING 256
#define RESTART_US 10000000
#define BOOT_SIGNATURE 0xAA55U

/* A run is the armed stream, from one start to its end or to a power cut. */
typedef struct {
    cx_log_hook hook;
    cx_store store;
    uint64_t running_at_us;  /* when the run was last seen to be going */
    uint32_t frames_dropped; /* because the storage was too slow */
    uint32_t heading_block;  /* the next to be written when the last heading began */
    uint16_t stream;         /* of the run */
    uint16_t armed_from;     /* the stream that ARM named */
    uint8_t heading_done;    /* frames of it */
    uint8_t trouble;         /* a cx_log_flag, if the storage was not as we left it */
    bool armed, logging, mounted;
} cx_log;

typedef char cx_log_fits[sizeof(cx_log) <= CX_LOG_MEMORY(0) ? 1 : -1];

static size_t frame_size(const cx_device *device) {
    return CX_WIRE_SIZE((size_t)device->board->max_payload);
}

/* A single store, so it is safe beside the interrupt that sends. */
static void drop_unsent(cx_device *device) {
    device->writer.taken = device->writer.finished;
}

/* ---- The settings: a frame of ARM, and if armed the frame of START ---- */

static bool save_settings(const cx_device *device, cx_log *log, bool armed) {
    cx_store *store = &log->store;
    const cx_config *config = &device->stream.config;
    cx_writer_begin(&store->waiting, CX_COMMAND_ARM);
    cx_put(&store->waiting, (armed ? CX_LOG_ARMED : 0U) | (store->wraps ? CX_LOG_WRAPS : 0U), 1);
    cx_put(&store->waiting, store->first, 4);
    cx_writer_end(&store->waiting);
    if (armed) {
        cx_writer_begin(&store->waiting, CX_COMMAND_START);
        for (size_t i = 0; i < config->size; i++) {
            cx_put(&store->waiting, config->payload[i], 1);
        }
        cx_writer_end(&store->waiting);
    }
    return cx_store_write(store, 0);
}

/* Leaves the next stored frame in the device's reader. *at counts the bytes that are used up. */
static bool load_frame(cx_device *device, cx_store *store, uint32_t *at, uint8_t type) {
    cx_reader *reader = &device->reader;
    cx_reader_reset(reader);
    while (!reader->ready && *at < CX_STARTS_BLOCK * CX_BLOCK_SIZE) {
        uint32_t used = *at % CX_BLOCK_SIZE;
        if (used == 0 && !cx_store_read(store, *at / CX_BLOCK_SIZE)) {
            return false;
        }
        *at += (uint32_t)cx_reader_feed(reader, store->in + used, CX_BLOCK_SIZE - used);
    }
    return reader->ready && reader->frame[0] == CX_PROTOCOL_VERSION && reader->frame[1] == type;
}

/* Returns whether they are armed, and then their START is in the reader. */
static bool load_settings(cx_device *device, cx_log *log) {
    cx_store *store = &log->store;
    uint32_t used = 0;
    if (!load_frame(device, store, &used, CX_COMMAND_ARM) ||
        device->reader.length < CX_FRAME_HEAD + SETTINGS_SIZE) {
        const uint8_t *signature = store->in + CX_BLOCK_SIZE - 2;
        if (cx_store_read(store, 0) && cx_get(&signature, 2) == BOOT_SIGNATURE) {
            log->trouble = CX_LOG_FOREIGN;
        } else if (store->next > 0) {
            log->trouble = CX_LOG_DAMAGED;
        }
        return false;
    }
    const uint8_t *at = device->reader.frame + CX_FRAME_HEAD;
    uint32_t flags = cx_get(&at, 1);
    uint32_t first = cx_get(&at, 4);
    store->wraps = (flags & CX_LOG_WRAPS) != 0;
    store->first = first < store->next ? first : store->next;
    if (flags & CX_LOG_ARMED && !load_frame(device, store, &used, CX_COMMAND_START)) {
        log->trouble = CX_LOG_DAMAGED;
        return false;
    }
    return (flags & CX_LOG_ARMED) != 0;
}

/* ---- Runs ---- */

/* Each run has a number of its own, or a host would take it for the one before the power cut. */
static uint16_t count_a_start(const cx_device *device, cx_store *store) {
    const uint8_t *at = store->in;
    uint16_t starts = (uint16_t)(cx_store_read(store, CX_STARTS_BLOCK) ? cx_get(&at, 2) + 1 : 0);
    if (device->has_stream && starts == device->stream.config.stream) {
        starts++;
    }
    uint8_t bytes[] = {(uint8_t)starts, (uint8_t)(starts >> 8)};
    cx_writer count = {.ring = bytes, .size = sizeof bytes + 1, .finished = sizeof bytes};
    (void)cx_store_copy(store, &count, 0);
    (void)cx_store_write(store, CX_STARTS_BLOCK);
    return starts;
}

/* Starts what the storage holds, so that arming and power-on cannot differ. */
static void begin_run(cx_device *device, cx_log *log, uint64_t now_us) {
    cx_store *store = &log->store;
    log->armed = log->logging = false;
    log->running_at_us = now_us;
    (void)cx_store_flush(store);
    if (load_settings(device, log)) {
        log->stream = count_a_start(device, store);
        device->reader.frame[CX_FRAME_HEAD] = (uint8_t)log->stream;
        device->reader.frame[CX_FRAME_HEAD + 1] = (uint8_t)(log->stream >> 8);
        drop_unsent(device);
        (void)cx_obey(device, (uint32_t)now_us);
        drop_unsent(device);
        log->armed = device->has_stream && device->stream.config.stream == log->stream;
        log->trouble = log->armed ? 0 : CX_LOG_DAMAGED;
    }
    cx_reader_reset(&device->reader);
    log->logging = log->armed;
    store->run = log->heading_block = store->next;
    log->heading_done = 0;
}

/* A heading is the replies to HELLO, each INPUT and DESCRIBE, without which a card could not be
 * read. It is repeated, since a log that wraps loses its beginning.
 */
static bool write_heading(const cx_device *device, cx_log *log) {
    cx_store *store = &log->store;
    uint32_t inputs = device->board->input_count;
    uint32_t since = store->next - log->heading_block;
    if (log->heading_done > inputs + 1) {
        if (since < MOST_BLOCKS_A_HEADING && since < store->capacity / 4) {
            return false;
        }
        log->heading_block = store->next;
        log->heading_done = 0;
    }
    uint8_t question[] = {CX_PROTOCOL_VERSION, CX_COMMAND_INPUT, 0, 0,
                          (uint8_t)(log->heading_done - 1)};
    if (log->heading_done == 0 || log->heading_done > inputs) {
        question[1] = log->heading_done == 0 ? CX_COMMAND_HELLO : CX_COMMAND_DESCRIBE;
    }
    cx_device asked = *device; /* which answers into the log, and not onto the line */
    asked.reader = (cx_reader){.frame = question, .length = sizeof question};
    asked.writer = store->waiting;
    asked.writer.sequence = device->writer.sequence;
    if (!cx_obey(&asked, 0)) {
        return false;
    }
    store->waiting = asked.writer;
    log->heading_done++;
    return true;
}

/* The log never waits for the line, and sampling never waits for the storage. */
static bool step_run(cx_device *device, cx_log *log, uint64_t now_us) {
    if (!cx_can_send(&device->stream, &device->writer)) {
        drop_unsent(device);
    }
    uint32_t began = device->writer.finished;
    bool worked = cx_stream_step(&device->stream, &device->writer, now_us);
    if (!cx_store_copy(&log->store, &device->writer, began)) {
        log->frames_dropped++;
    }
    if (device->stream.ended) {
        log->logging = false;
        log->store.hurries = true;
    }
    log->running_at_us = now_us;
    return worked;
}

/* ---- Commands ---- */

static void note_the_time(const cx_stream *stream, cx_store *store, uint64_t unix_us) {
    cx_writer *waiting = &store->waiting;
    if (unix_us != 0 && cx_writer_room(waiting) >= CX_WIRE_SIZE(CONTACT_SIZE)) {
        cx_writer_begin(waiting, CX_RECORD_CONTACT);
        cx_put(waiting, stream->config.stream, 2);
        cx_put64(waiting, stream->index + (stream->queue.next_index - (uint32_t)stream->index));
        cx_put64(waiting, unix_us);
        cx_writer_end(waiting);
        store->hurries = true;
    }
}

static void describe_log(cx_device *device, cx_log *log, const cx_command *asked) {
    cx_store *store = &log->store;
    const uint8_t *at = asked->payload;
    if (log->logging && !device->stream.ending) {
        note_the_time(&device->stream, store, cx_get64(&at));
    }
    uint32_t flags = log->trouble;
    flags |= log->armed ? CX_LOG_ARMED : 0U;
    flags |= store->wraps ? CX_LOG_WRAPS : 0U;
    flags |= cx_store_is_full(store) ? CX_LOG_FULL : 0U;
    flags |= store->failed || !log->mounted ? CX_LOG_FAILED : 0U;
    flags |= store->unsynced || store->hurries || (log->logging && device->stream.ending)
                 ? CX_LOG_WRITING
                 : 0U;
    cx_writer *writer = cx_begin_reply(device, asked, CX_OK);
    cx_put(writer, flags, 1);
    cx_put(writer, cx_store_oldest(store), 4);
    cx_put(writer, store->next, 4);
    cx_put(writer, store->capacity, 4);
    cx_put(writer, store->run, 4);
    cx_put(writer, log->frames_dropped, 4);
    cx_writer_end(writer);
}

static bool read_log(cx_device *device, cx_store *store, const cx_command *asked) {
    const uint8_t *at = asked->payload;
    uint32_t number = cx_get(&at, 4);
    uint32_t offset = cx_get(&at, 2);
    uint32_t size = cx_get(&at, 2);
    if (offset + size > CX_BLOCK_SIZE || size + 4 > device->board->max_payload) {
        cx_reply(device, asked, CX_BAD_BLOCK, device->board->max_payload - 4U);
        return true;
    }
    if (number < cx_store_oldest(store) || number >= store->next) {
        cx_reply(device, asked, CX_GONE, cx_store_oldest(store));
        return true;
    }
    /* Half of the ring is left to the stream, whose frames would otherwise be dropped. */
    bool has_room = cx_writer_room(&device->writer) >= device->writer.size / 2;
    cx_io answer = has_room ? cx_store_fetch(store, number) : CX_IO_BUSY;
    if (answer == CX_IO_FAILED) {
        cx_reply(device, asked, CX_STORAGE_FAILED, 0);
    } else if (answer == CX_IO_DONE) {
        cx_writer *writer = cx_begin_reply(device, asked, CX_OK);
        for (uint32_t i = 0; i < size; i++) {
            cx_put(writer, store->in[offset + i], 1);
        }
        cx_writer_end(writer);
    }
    return answer != CX_IO_BUSY;
}

/* Even a device that keeps resetting must let the pin rest. */
static bool rules_are_limited(const cx_config *config) {
    for (size_t number = 0; number < config->rules; number++) {
        cx_rule rule;
        cx_rule_read(&rule, config, number);
        if (rule.longest == 0 || rule.refractory <= rule.longest || rule.rest < rule.refractory) {
            return false;
        }
    }
    return true;
}

static int why_not_armed(const cx_device *device, const cx_log *log, uint16_t stream, bool erases) {
    const cx_config *config = &device->stream.config;
    if (log->armed) {
        return CX_ARMED;
    }
    if (!device->has_stream || config->stream != stream || config->source != CX_SOURCE_ADC) {
        return CX_NO_STREAM;
    }
    if (!rules_are_limited(config)) {
        return CX_UNLIMITED_RULE;
    }
    if (log->trouble == CX_LOG_FOREIGN && !erases) {
        return CX_FOREIGN_STORAGE;
    }
    return log->mounted ? (int)CX_OK : (int)CX_STORAGE_FAILED;
}

static int arm(cx_device *device, cx_log *log, const uint8_t *at, uint64_t now_us) {
    cx_store *store = &log->store;
    uint16_t stream = (uint16_t)cx_get(&at, 2);
    if (log->armed && stream == log->armed_from) {
        return CX_OK; /* a repeat */
    }
    int refusal = why_not_armed(device, log, stream, (*at & CX_ARM_ERASE) != 0);
    if (refusal != CX_OK) {
        return refusal;
    }
    (void)cx_store_flush(store);
    store->wraps = (*at & CX_ARM_WRAP) != 0;
    store->first = *at & CX_ARM_ERASE ? store->next : store->first;
    log->armed_from = stream;
    log->frames_dropped = 0;
    device->trigger = false;
    if (save_settings(device, log, true)) {
        begin_run(device, log, now_us);
    }
    return log->armed ? (int)CX_OK : (int)CX_STORAGE_FAILED;
}

/* The stream stops even if the storage fails, and the host is then told. */
static int disarm(cx_device *device, cx_log *log, bool erases) {
    cx_store *store = &log->store;
    if (log->armed && !device->stream.ending) {
        device->stream.ending = CX_END_STOPPED;
    }
    log->armed = device->trigger = false;
    if (!log->mounted || log->trouble == CX_LOG_FOREIGN) {
        return log->mounted ? (int)CX_OK : (int)CX_STORAGE_FAILED;
    }
    (void)cx_store_flush(store);
    if (erases) {
        store->first = store->next;
        log->logging = false;
    }
    log->trouble = 0;
    return save_settings(device, log, false) ? (int)CX_OK : (int)CX_STORAGE_FAILED;
}

static bool obey(cx_device *device, cx_log *log, uint64_t now_us) {
    static const uint8_t sizes[] = {8, 8, 3, 1};
    cx_command asked = cx_read_command(&device->reader);
    bool is_ours = asked.type >= CX_COMMAND_LOG && asked.type <= CX_COMMAND_DISARM;
    bool would_end_it = asked.type == CX_COMMAND_START || asked.type == CX_COMMAND_STOP;
    if (asked.version != CX_PROTOCOL_VERSION || !(is_ours || (would_end_it && log->armed))) {
        return cx_obey(device, (uint32_t)now_us);
    }
    if (cx_writer_room(&device->writer) < frame_size(device)) {
        return false;
    }
    if (would_end_it) {
        cx_reply(device, &asked, CX_ARMED, 0);
    } else if (asked.size < sizes[asked.type - CX_COMMAND_LOG]) {
        cx_reply(device, &asked, CX_MALFORMED, sizes[asked.type - CX_COMMAND_LOG]);
    } else if (asked.type == CX_COMMAND_LOG) {
        describe_log(device, log, &asked);
    } else if (asked.type == CX_COMMAND_READ) {
        return read_log(device, &log->store, &asked);
    } else if (asked.type == CX_COMMAND_ARM) {
        cx_reply(device, &asked, arm(device, log, asked.payload, now_us), 0);
    } else {
        cx_reply(device, &asked, disarm(device, log, (*asked.payload & CX_ARM_ERASE) != 0), 0);
    }
    return true;
}

static bool work(cx_device *device, uint64_t now_us) {
    cx_log *log = (cx_log *)(void *)device->log;
    if (cx_store_step(&log->store, now_us)) {
        return true;
    }
    if (device->reader.ready && obey(device, log, now_us)) {
        cx_reader_reset(&device->reader);
        return true;
    }
    log->logging = log->logging && device->stream.config.stream == log->stream;
    if (log->logging) {
        return write_heading(device, log) || step_run(device, log, now_us);
    }
    bool has_failed = log->armed && device->stream.ended >= CX_END_FAULT;
    if (has_failed && now_us - log->running_at_us >= RESTART_US) {
        begin_run(device, log, now_us);
        return true;
    }
    return device->has_stream && cx_stream_step(&device->stream, &device->writer, now_us);
}

cx_status cx_log_attach(cx_core *core, const cx_storage *storage, uint64_t *memory, size_t bytes) {
    cx_device *device = (cx_device *)(void *)core;
    if (bytes < CX_LOG_MEMORY(3 * frame_size(device) + device->board->start_room) ||
        storage->blocks < CX_LEAST_BLOCKS) {
        return CX_NO_MEMORY;
    }
    cx_log *log = (cx_log *)memory;
    *log = (cx_log){.hook = {work}};
    log->store.storage = *storage;
    log->store.waiting.ring = (uint8_t *)memory + CX_LOG_MEMORY(0);
    log->store.waiting.size = (uint32_t)bytes - CX_LOG_MEMORY(0);
    device->log = &log->hook;
    log->mounted = cx_store_mount(&log->store);
    if (log->mounted) {
        begin_run(device, log, 0);
    }
    return CX_OK;
}

bool cx_log_is_armed(const cx_core *core) {
    const cx_log_hook *hook = ((const cx_device *)(const void *)core)->log;
    return hook != NULL && ((const cx_log *)(const void *)hook)->armed;
}
