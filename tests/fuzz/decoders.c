/* libFuzzer's target for the C that reads what a line delivers. An input is tried as raw bytes, as
 * compressed samples, and as frames (type u8, length u16, payload) that are given a good CRC.
 */
#include "check.h"
#include "cx_core.h"
#include "cx_frame.h"
#include "cx_unpack.h"

#define CHANNELS 3
#define PAYLOAD (CX_PAYLOAD_FOR(CHANNELS) + CX_TAG_ROOM)
#define START_ROOM 256
#define LONGEST (2 * PAYLOAD + START_ROOM) /* that is tried, which is too long */

/* NOLINTNEXTLINE(misc-use-internal-linkage): libFuzzer calls it */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static const cx_board board = {.name = "fuzzed",
                               .max_channels = CHANNELS,
                               .max_payload = PAYLOAD,
                               .start_room = START_ROOM,
                               .backlog = 512,
                               .queue_rows = 16};

/* A command can ask for any amount of work, so the patience here has an end. */
static void deliver(cx_core *core, const uint8_t *bytes, size_t n, unsigned *steps) {
    uint8_t sent[64];
    for (bool busy = true; busy && *steps > 0; --*steps) {
        size_t used = cx_core_receive(core, bytes, n);
        bytes += used;
        n -= used;
        busy = cx_core_step(core, 0) != CX_STEP_IDLE;
        busy = cx_core_transmit(core, sent, sizeof sent) > 0 || busy || n > 0;
    }
}

static void try_core(const uint8_t *data, size_t size) {
    static uint8_t ring[CX_WIRE_SIZE(LONGEST)];
    static uint8_t wire[sizeof ring];
    size_t bytes = cx_core_memory(&board, CHANNELS, 2000);
    uint64_t *memory = allocate(bytes);
    cx_core core;
    CHECK(cx_core_init(&core, &board, memory, bytes) == CX_OK);
    unsigned steps = 3000;
    deliver(&core, data, size, &steps);

    cx_writer host = {.ring = ring, .size = sizeof ring};
    for (const uint8_t *end = data + size; end - data >= 3;) {
        cx_writer_begin(&host, (cx_frame_type)cx_get(&data, 1));
        for (uint32_t n = cx_get(&data, 2) % LONGEST; n > 0 && data < end; n--) {
            cx_put(&host, *data++, 1);
        }
        cx_writer_end(&host);
        deliver(&core, wire, cx_writer_take(&host, wire, sizeof wire), &steps);
    }
    free(memory);
}

static void try_samples(const uint8_t *data, size_t size) {
    size_t channels = 1 + data[0] % 4U;
    size_t rows = 1U + data[1];
    int32_t *counts = allocate(channels * rows * sizeof *counts);
    if (cx_unpack_rice(data + 2, size - 2, channels, rows, counts)) {
        CHECK(channels * rows <= 8 * size);
        CHECK(counts[rows - 1] >= CX_MIN_COUNT && counts[rows - 1] <= CX_MAX_COUNT);
    }
    free(counts);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    if (size >= 2) {
        try_core(data, size);
        try_samples(data, size);
    }
    return 0;
}

#ifndef WITH_LIBFUZZER
/* Takes inputs from standard input, each after its length as a u16, and prints how many. */
int main(void) {
    unsigned inputs = 0;
    for (uint8_t length[2]; fread(length, 1, 2, stdin) == 2; inputs++) {
        size_t size = length[0] | (size_t)length[1] << 8;
        uint8_t *data = allocate(size);
        CHECK(fread(data, 1, size, stdin) == size);
        (void)LLVMFuzzerTestOneInput(data, size);
        free(data);
    }
    return printf("%u\n", inputs) < 0;
}
#endif
