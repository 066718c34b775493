/* Gives the core noise, and well-framed commands with wild contents, for the sanitizers to watch.
 * All that it sends must be good frames. Prints how many frames of results it sent.
 */
#include "check.h"
#include "cx_device.h"

#define INPUTS 5
#define PAYLOAD (CX_PAYLOAD_FOR(INPUTS) + 2 * CX_TAG_ROOM)

static const cx_input inputs[INPUTS] = {
    {.label = "a label that is far longer than the protocol allows"},
    {.label = ""},
    {.label = "c"},
    {.label = "d"},
    {.label = "e"}};
static const cx_board board = {.name = "fuzzed",
                               .inputs = inputs,
                               .input_count = INPUTS,
                               .max_channels = INPUTS,
                               .max_payload = PAYLOAD,
                               .queue_rows = 20};

static cx_core core;
static const cx_device *const inside = (const cx_device *)(const void *)&core;
static uint8_t ring[2 * CX_WIRE_SIZE(PAYLOAD)];
static cx_writer host = {.ring = ring, .size = sizeof ring};
static uint8_t frame[2 * PAYLOAD + CX_FRAME_HEAD + CX_FRAME_CRC];
static cx_reader listener = {.frame = frame, .capacity = sizeof frame};
static unsigned results;

static void listen(size_t most) {
    uint8_t byte = 0;
    for (; most > 0 && cx_core_transmit(&core, &byte, 1) == 1; most--) {
        bool ends_frame = byte == 0 && listener.length > 0;
        CHECK(cx_reader_feed(&listener, &byte, 1) == 1 && listener.ready == ends_frame);
        if (listener.ready) {
            results += frame[1] == CX_MESSAGE_WINDOWS;
            cx_reader_reset(&listener);
        }
    }
}

static void deliver(uint8_t byte) {
    for (unsigned tries = 0; cx_core_receive(&core, &byte, 1) == 0; tries++) {
        CHECK(tries < 1000000);
        (void)cx_core_step(&core, random_bits());
        listen(SIZE_MAX);
    }
}

/* A sound value nearly always, so that most commands get past the checks. */
static void put_mostly(uint32_t value, unsigned bytes) {
    cx_put(&host, random_below(60) ? value : random_bits(), bytes);
}

static void put_options(uint32_t channels) {
    const uint32_t fields[][2] = {{3 + random_below(4), 1}, {1 + random_below(9), 2},
                                  {random_below(9), 2},     {4 + random_below(40), 2},
                                  {1 + random_below(2), 1}, {1U << (15 + random_below(16)), 4}};
    for (size_t i = 0; i < sizeof fields / sizeof *fields; i++) {
        put_mostly(fields[i][0], fields[i][1]);
    }
    for (size_t i = 0; i < CX_DEPTH_TERMS; i++) {
        put_mostly((uint32_t)((int32_t)random_bits() >> 3), 4);
    }
    put_mostly(random_below(65536), 4);
    put_mostly(random_below(65536), 4);
    for (uint32_t i = 0; i < 5; i++) {
        put_mostly(i == 1 ? 3 : 1 + random_below(2), 2);
    }
    put_mostly(random_below(3), 1);
    for (; channels > 0; channels--) {
        cx_put(&host, random_bits(), 2);
    }
}

static void put_tag(uint32_t tag, uint32_t size) {
    put_mostly(tag, 1);
    put_mostly(size, 2);
}

/* The further grid has the one measure that the first lacks, if any. */
static void put_blocks(uint32_t measures) {
    if (random_below(2)) {
        put_tag(CX_TAG_GRIDS, 12);
        put_mostly(20 + random_below(400), 2);
        put_mostly(1 + random_below(300), 4);
        put_mostly(~measures & 1U << random_below(3), 4);
        put_mostly(random_below(9), 2);
    }
    if (random_below(2)) {
        uint32_t rules = 1 + random_below(2);
        for (put_tag(CX_TAG_RULES, 19 * rules); rules > 0; rules--) {
            put_mostly(CX_MEASURE_VARIANCE, 1);
            put_mostly(0, 2);
            put_mostly(random_below(1 << 21), 4);
            put_mostly(1 << 21, 4);
            cx_put64(&host, (uint64_t)(random_bits() & 0x30003) << 32 | (random_bits() & 0x30003));
        }
    }
    for (uint32_t tag = CX_TAG_STATES; tag <= CX_TAG_SPOTS + random_below(2); tag++) {
        put_tag(tag, 8);
        put_mostly(random_below(400), 4);
        put_mostly(random_below(400), 4);
    }
    uint32_t size = random_below(2) * random_below(30);
    for (put_tag(random_below(CX_TAGS_END + 2), size); size > 0; size--) {
        cx_put(&host, random_bits(), 1);
    }
}

static void put_start(void) {
    bool options = random_below(2);
    uint32_t channels = 1 + random_below(INPUTS);
    uint32_t measures = random_below(16) + (options ? 0xF0U + (random_below(2) << 8) : 0);
    const uint32_t fields[][2] = {{random_below(4), 2},
                                  {random_below(2), 1},
                                  {1 + random_below(7), 1},
                                  {UINT32_MAX - random_below(999), 4},
                                  {0, 4},
                                  {random_below(2) * random_below(999), 4},
                                  {0, 4},
                                  {options ? 143000000 : 250000000, 4},
                                  {300000, 4},
                                  {70000000, 4},
                                  {50000000, 4},
                                  {options * 200U + 2 + random_below(220), 2},
                                  {1 + random_below(300), 4},
                                  {measures, 4},
                                  {random_below(3), 1},
                                  {random_below(2), 1},
                                  {1, 1},
                                  {2 + random_below(8), 1},
                                  {random_below(99), 2},
                                  {random_below(99), 2},
                                  {1 + random_below(10), 2},
                                  {0, 1},
                                  {random_below(2) ? CX_NO_RULE : 1, 1},
                                  {0, 2},
                                  {30000, 4},
                                  {40000, 4},
                                  {random_below(3), 2},
                                  {random_below(3), 2},
                                  {channels, 1}};
    for (size_t i = 0; i < sizeof fields / sizeof *fields; i++) {
        put_mostly(fields[i][0], fields[i][1]);
    }
    for (uint32_t i = 0; i < channels; i++) {
        put_mostly(random_below(INPUTS), 1);
        put_mostly(random_below(10), 1);
        cx_put64(&host, (uint64_t)random_bits() << 24);
        cx_put(&host, random_bits(), 2);
    }
    if (options) {
        put_options(channels);
    }
    if (options && random_below(2)) {
        put_blocks(measures);
    }
}

static void put_inject(void) {
    put_mostly(inside->stream.config.stream, 2);
    put_mostly(inside->stream.queue.next_index, 4);
    cx_put(&host, random_below(20) ? 0 : random_below(500), 4);
    put_mostly(0, 4);
    for (uint32_t i = random_below(10) * inside->stream.config.channels; i > 0; i--) {
        cx_put(&host, random_bits(), CX_COUNT_SIZE);
    }
}

static void send_command(void) {
    uint32_t dice = random_below(100);
    if (dice < 2) {
        cx_writer_begin(&host, CX_COMMAND_START);
        put_start();
    } else if (dice < 4) {
        cx_writer_begin(&host, (cx_frame_type)random_below(11));
        for (uint32_t i = random_below(2) * random_below(PAYLOAD + 20); i > 0; i--) {
            cx_put(&host, random_below(9), 1);
        }
    } else if (dice < 10) {
        cx_writer_begin(&host, CX_COMMAND_RESEND);
        put_mostly(inside->stream.config.stream, 2);
        put_mostly(inside->writer.sequence - random_below(20), 2);
    } else {
        cx_writer_begin(&host, CX_COMMAND_INJECT);
        put_inject();
    }
    cx_writer_end(&host);
    uint8_t byte = 0;
    while (cx_writer_take(&host, &byte, 1) == 1) {
        deliver(random_below(3000) ? byte : (uint8_t)random_bits());
    }
}

static void sample(void) {
    int32_t counts[INPUTS];
    for (size_t i = 0; i < INPUTS; i++) {
        counts[i] = (int32_t)random_bits() >> random_below(32);
    }
    cx_core_push(&core, counts, random_below(900) ? 0 : random_bits(), random_bits());
    cx_core_skip(&core, random_below(900) ? 0 : random_below(400));
    if (random_below(5000) == 0) {
        cx_core_finish(&core, CX_END_FAULT);
    }
}

int main(void) {
    size_t bytes = cx_core_memory(&board, INPUTS, 250);
    uint64_t *memory = allocate(bytes);
    CHECK(cx_core_init(&core, &board, memory, 100) == CX_NO_MEMORY);
    CHECK(cx_core_init(&core, &board, memory, bytes) == CX_OK);
    cx_reader_reset(&listener);
    for (unsigned round = 0; round < 100000; round++) {
        send_command();
        for (uint32_t i = random_below(12); i > 0; i--) {
            sample();
            (void)cx_core_step(&core, random_bits());
            (void)cx_core_step(&core, random_bits());
        }
        listen(random_below(200));
    }
    free(memory);
    return printf("%u\n", results) < 0;
}
