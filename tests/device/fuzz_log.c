/* Gives a core with a log wild commands, and storage that is busy, fails, rots and loses power, for
 * the sanitizers to watch. Prints how many blocks of the log were written.
 */
#include "check.h"
#include "cx_frame.h"
#include "cx_log.h"

#define PAYLOAD 200
#define BLOCKS CX_LEAST_BLOCKS

static uint8_t card[BLOCKS][CX_BLOCK_SIZE];
static const uint8_t *busy_with;
static unsigned written;
static uint64_t now_us;
static cx_core core;

/* A call that was busy must be the next to be made. */
static cx_io mood(const uint8_t *place) {
    CHECK(busy_with == NULL || busy_with == place);
    uint32_t dice = random_below(400);
    busy_with = dice < 100 ? place : NULL;
    if (dice == 100) {
        return CX_IO_FAILED;
    }
    return busy_with != NULL ? CX_IO_BUSY : CX_IO_DONE;
}

static cx_io transfer(uint32_t block, uint8_t *to, const uint8_t *from) {
    CHECK(block < BLOCKS);
    cx_io answer = mood(card[block]);
    for (size_t i = 0; answer == CX_IO_DONE && i < CX_BLOCK_SIZE; i++) {
        to[i] = from[i];
    }
    return answer;
}

static cx_io read_block(void *unused, uint32_t block, uint8_t *bytes) {
    (void)unused;
    return transfer(block, bytes, card[block]);
}

static cx_io write_block(void *unused, uint32_t block, const uint8_t *bytes) {
    (void)unused;
    cx_io answer = transfer(block, card[block], bytes);
    written += answer == CX_IO_DONE && block >= CX_FIRST_LOG_BLOCK;
    return answer;
}

static cx_io sync_card(void *unused) {
    (void)unused;
    return mood(&card[0][1]);
}

static void step(void) {
    uint8_t line[64];
    (void)cx_core_step(&core, now_us += random_below(20000));
    (void)cx_core_transmit(&core, line, random_below(sizeof line));
}

static void put_start(cx_writer *host, uint16_t stream) {
    const uint32_t fields[][2] = {{stream, 2},
                                  {0x0700, 2},
                                  {0, 4},
                                  {0, 4},
                                  {0, 4},
                                  {0, 4},
                                  {250000000, 4},
                                  {0, 4},
                                  {0, 4},
                                  {0, 4},
                                  {50, 2},
                                  {50, 4},
                                  {15, 4},
                                  {0x08010000, 4},
                                  {0, 4},
                                  {10, 2},
                                  {CX_NO_RULE << 8, 4},
                                  {0, 4},
                                  {0, 4},
                                  {0, 4},
                                  {1, 1},
                                  {0, 4},
                                  {0, 4},
                                  {0, 4}};
    for (size_t i = 0; i < sizeof fields / sizeof *fields; i++) {
        cx_put(host, fields[i][0], fields[i][1]);
    }
}

static void send_command(void) {
    static uint8_t ring[CX_WIRE_SIZE(PAYLOAD)];
    static cx_writer host = {.ring = ring, .size = sizeof ring};
    static const cx_frame_type types[] = {CX_COMMAND_START, CX_COMMAND_STOP, CX_COMMAND_DISARM,
                                          CX_COMMAND_ARM,   CX_COMMAND_LOG,  CX_COMMAND_READ};
    static uint16_t stream;
    cx_frame_type type = random_below(8) ? CX_COMMAND_READ : types[random_below(6)];
    cx_writer_begin(&host, type);
    if (type == CX_COMMAND_START) {
        put_start(&host, ++stream);
    } else if (type == CX_COMMAND_READ && random_below(4)) {
        cx_put(&host, written - random_below(BLOCKS), 4);
        cx_put(&host, random_below(600) | random_below(PAYLOAD + 20) << 16, 4);
    } else {
        cx_put(&host, stream, 2);
        for (uint32_t i = random_below(9); i > 0; i--) {
            cx_put(&host, random_bits(), 1);
        }
    }
    cx_writer_end(&host);
    for (uint8_t byte = 0; cx_writer_take(&host, &byte, 1) == 1;) {
        for (unsigned tries = 0; cx_core_receive(&core, &byte, 1) == 0; tries++) {
            CHECK(tries < 100000);
            step();
        }
    }
}

int main(void) {
    static const cx_input input = {.label = ""};
    static const cx_board board = {.name = "fuzzed",
                                   .inputs = &input,
                                   .input_count = 1,
                                   .max_channels = 1,
                                   .max_payload = PAYLOAD,
                                   .queue_rows = 20};
    const cx_storage storage = {NULL, BLOCKS, read_block, write_block, sync_card};
    size_t bytes = cx_core_memory(&board, 1, 50);
    size_t log_bytes = CX_LOG_MEMORY(3 * CX_WIRE_SIZE(PAYLOAD));
    uint64_t *memory = allocate(bytes);
    uint64_t *log_memory = allocate(log_bytes);
    for (unsigned life = 0; life < 100; life++) {
        busy_with = NULL;
        card[random_below(life % 2 ? 1 : BLOCKS)][random_below(CX_BLOCK_SIZE)] ^= 1;
        CHECK(cx_core_init(&core, &board, memory, bytes) == CX_OK);
        CHECK(cx_log_attach(&core, &storage, log_memory, log_bytes - 1) == CX_NO_MEMORY);
        CHECK(cx_log_attach(&core, &storage, log_memory, log_bytes) == CX_OK);
        for (unsigned turn = 0; turn < 5000; turn++) {
            int32_t count = (int32_t)random_bits() >> 12;
            cx_core_push(&core, &count, 0, (uint32_t)now_us);
            if (random_below(3000) == 0) {
                cx_core_finish(&core, CX_END_FAULT);
            }
            if (random_below(10) == 0) {
                send_command();
            }
            step();
        }
    }
    free(memory);
    free(log_memory);
    return printf("%u\n", written) < 0;
}
