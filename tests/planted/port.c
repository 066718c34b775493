/* A device with room for everything and no ADC, whose line is standard input and output. */
#include <stdio.h>

#include "cx_core.h"

int main(void) {
    static cx_core core;
    static uint64_t memory[32768];
    static const cx_board board = {.name = "planted",
                                   .receive_window = 2048,
                                   .max_payload = CX_MAX_PAYLOAD,
                                   .queue_rows = 256,
                                   .max_channels = 2};
    if (cx_core_init(&core, &board, memory, sizeof memory) != CX_OK) {
        return 1;
    }
    for (int next = 0; (next = getchar()) != EOF;) {
        uint8_t byte = (uint8_t)next;
        cx_core_receive(&core, &byte, 1);
        while (cx_core_step(&core, 0) != CX_STEP_IDLE) {
            while (cx_core_transmit(&core, &byte, 1) == 1) {
                (void)putchar(byte);
            }
        }
        (void)fflush(stdout);
    }
    return 0;
}
