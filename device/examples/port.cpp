// The smallest port: a device with no ADC, whose line is standard input and output.
#include <cstdio>

#include "cx_core.h"

int main() {
    static uint64_t memory[CX_CORE_MEMORY(2, 2000, 64, CX_PAYLOAD_FOR(2)) / 8 + 1];
    static cx_core core;
    static cx_board board;
    board.name = "my board";
    board.max_channels = 2;
    board.queue_rows = 64;
    board.max_payload = CX_PAYLOAD_FOR(2);
    if (cx_core_init(&core, &board, memory, sizeof memory) != CX_OK) {
        return 1;
    }
    for (int next = 0; (next = std::getchar()) != EOF;) {
        auto byte = static_cast<uint8_t>(next);
        cx_core_receive(&core, &byte, 1); // taken, since the last command has been obeyed
        while (cx_core_step(&core, 0) != CX_STEP_IDLE) {
            while (cx_core_transmit(&core, &byte, 1) == 1) {
                (void)std::putchar(byte);
            }
        }
        (void)std::fflush(stdout);
    }
}
