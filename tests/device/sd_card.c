/* The SD driver and the log on QEMU's lm3s6965evb, whose card is not a model of ours. The device
 * has one input, which counts up, and a clock that goes by its samples. Its line is UART 0.
 */
#include "cx_sd.h"

/* NOLINTNEXTLINE(performance-no-int-to-ptr): registers are at fixed addresses */
#define REGISTER(address) (*(volatile uint32_t *)(uintptr_t)(address))
enum { SSI = 0x40008000, UART = 0x4000C000, GPIO_D = 0x40007000 };

static uint32_t rows, polls;

static uint8_t exchange(void *unused, uint8_t byte, bool fast) {
    (void)unused;
    (void)fast;
    REGISTER(SSI + 8) = byte;
    return (uint8_t)REGISTER(SSI + 8);
}

static void select_card(void *unused, bool selected) {
    (void)unused;
    REGISTER(GPIO_D + 4) = !selected;
}

static uint32_t now_us(void *unused) {
    (void)unused;
    return 100 * polls++;
}

static void turn(cx_core *core) {
    uint8_t byte = 0;
    while (cx_core_step(core, (uint64_t)rows * 4000) != CX_STEP_IDLE) {
        while (cx_core_transmit(core, &byte, 1) == 1) {
            REGISTER(UART) = byte;
        }
    }
    if ((REGISTER(UART + 0x18) & 0x10) == 0) {
        byte = (uint8_t)REGISTER(UART);
        (void)cx_core_receive(core, &byte, 1);
    } else if (cx_core_room(core) > 0) {
        int32_t count = (int32_t)(rows * rows % 1009);
        cx_core_push(core, &count, 0, 4000 * rows++);
    }
}

void on_reset(void); /* NOLINT(misc-use-internal-linkage): the linker's script names it */

void on_reset(void) {
    static uint64_t memory[2048];
    static uint64_t log_memory[512];
    static cx_core core;
    static const cx_input input = {.label = "",
                                   .scale = {1, 0},
                                   .low = -8388608,
                                   .high = 8388607,
                                   .shift = 0,
                                   .microvolts = true};
    static const cx_board board = {.name = "sd",
                                   .inputs = &input,
                                   .receive_window = 64,
                                   .backlog = 2048,
                                   .max_payload = 256,
                                   .queue_rows = 64,
                                   .input_count = 1,
                                   .max_channels = 1};
    cx_sd card = {.exchange = exchange, .select = select_card, .now_us = now_us};
    cx_storage storage;
    REGISTER(GPIO_D + 0x400) = 1;
    REGISTER(SSI) = 7;     /* 8 bits */
    REGISTER(SSI + 4) = 2; /* on */
    cx_sd_open(&card, &storage);
    bool sound = cx_core_init(&core, &board, memory, sizeof memory) == CX_OK &&
                 cx_log_attach(&core, &storage, log_memory, sizeof log_memory) == CX_OK;
    for (;;) {
        if (sound) {
            turn(&core);
        }
    }
}
