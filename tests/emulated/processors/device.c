/* The core as a device on standard input and output, with no C library. QEMU's user mode runs it
 * on a microcontroller's processor, and serves its two system calls.
 */
#include "cx_core.h"

#ifdef __riscv
enum { READ = 63, WRITE = 64 };

static long call(long number, long descriptor, uint8_t *bytes, size_t n) {
    register long a0 __asm__("a0") = descriptor;
    register uint8_t *a1 __asm__("a1") = bytes;
    register size_t a2 __asm__("a2") = n;
    register long a7 __asm__("a7") = number;
    __asm__ volatile("ecall" : "+r"(a0) : "r"(a1), "r"(a2), "r"(a7) : "memory");
    return a0;
}
#else
enum { READ = 3, WRITE = 4 };

static long call(long number, long descriptor, uint8_t *bytes, size_t n) {
    register long r0 __asm__("r0") = descriptor;
    register uint8_t *r1 __asm__("r1") = bytes;
    register size_t r2 __asm__("r2") = n;
    register long r7 __asm__("r7") = number;
    __asm__ volatile("svc 0" : "+r"(r0) : "r"(r1), "r"(r2), "r"(r7) : "memory");
    return r0;
}
#endif

void serve(void) {
    static uint64_t memory[1 << 15];
    static cx_core core;
    static const cx_board board = {
        .name = "emulated", .max_channels = 8, .queue_rows = 128, .max_payload = CX_MAX_PAYLOAD};
    uint8_t bytes[256];
    (void)cx_core_init(&core, &board, memory, sizeof memory);
    while (call(READ, 0, bytes, 1) == 1) {
        (void)cx_core_receive(&core, bytes, 1);
        while (cx_core_step(&core, 0) != CX_STEP_IDLE) {
            for (size_t n = 0; (n = cx_core_transmit(&core, bytes, sizeof bytes)) != 0;) {
                (void)call(WRITE, 1, bytes, n);
            }
        }
    }
    __builtin_trap();
}
