/* The core as a device with no ADC, for an emulator that calls these two functions. */
#include "cx_core.h"

uint8_t incoming[1 << 16], outgoing[1 << 20];

static cx_core core;

cx_status begin(void) {
    static uint64_t memory[1 << 15];
    static const cx_board board = {
        .name = "emulated", .max_channels = 8, .queue_rows = 128, .max_payload = CX_MAX_PAYLOAD};
    return cx_core_init(&core, &board, memory, sizeof memory);
}

/* Takes n bytes of `incoming`, and returns how many it has put in `outgoing`. */
size_t exchange(size_t n) {
    size_t taken = 0;
    size_t sent = 0;
    for (bool worked = true; worked || taken < n;) {
        taken += cx_core_receive(&core, incoming + taken, n - taken);
        worked = cx_core_step(&core, 0) != CX_STEP_IDLE;
        sent += cx_core_transmit(&core, outgoing + sent, sizeof outgoing - sent);
    }
    return sent;
}
