/* A port written against the release, whose line is standard input and output. It finishes all its
 * work after each byte, so the same commands always give the same frames. Streams need a length.
 */
#include <stdio.h>

#include "cx_core.h"

#define INPUTS 2

static cx_core core;
static uint32_t row;
static uint32_t noise;
static int32_t counts[INPUTS];

/* A random walk with a louder stretch, a flat one, a loose lead, a gap and a marker. */
static void sample(void) {
    int32_t step = row > 2400 && row < 3200 ? 2000 : 200;
    for (size_t i = 0; i < INPUTS && (row < 3500 || row > 3800); i++) {
        noise = noise * 1664525U + 1013904223U;
        counts[i] += (int32_t)(noise >> 16) % (2 * step + 1) - step - counts[i] / 16;
    }
    if (row == 700) {
        cx_core_mark(&core);
    }
    if (row >= 4000 && row < 4010) {
        cx_core_skip(&core, 1);
    } else {
        cx_core_push(&core, counts, row >= 4600 && row < 4620, row * 4000);
    }
    row++;
}

static void work(void) {
    for (;;) {
        cx_step step = cx_core_step(&core, (uint64_t)row * 4000);
        for (uint8_t byte = 0; cx_core_transmit(&core, &byte, 1) == 1;) {
            (void)putchar(byte);
        }
        if (step == CX_STEP_START_ADC) {
            row = 0;
        } else if (step == CX_STEP_IDLE && cx_core_room(&core) > 0) {
            sample();
        } else if (step == CX_STEP_IDLE) {
            return;
        }
    }
}

int main(void) {
    static uint64_t memory[32768];
    static const cx_input input = {.label = "",
                                   .scale = {5, -2},
                                   .low = -8388608,
                                   .high = 8388607,
                                   .shift = 1,
                                   .microvolts = true};
    static const cx_board board = {.name = "frozen",
                                   .inputs = &input,
                                   .receive_window = 512,
                                   .backlog = 4096,
                                   .max_payload = CX_PAYLOAD_FOR(INPUTS),
                                   .queue_rows = 64,
                                   .serial = {7},
                                   .input_count = INPUTS,
                                   .max_channels = INPUTS,
                                   .flags = CX_BOARD_SYNTHETIC | CX_BOARD_TRIGGER,
                                   .inputs_alike = true};
    if (cx_core_init(&core, &board, memory, sizeof memory) != CX_OK) {
        return 1;
    }
    for (int next = 0; (next = getchar()) != EOF;) {
        uint8_t byte = (uint8_t)next;
        cx_core_receive(&core, &byte, 1);
        work();
        (void)fflush(stdout);
    }
    return 0;
}
