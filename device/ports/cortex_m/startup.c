/* The reset handler and the processor's own vectors. */
#include "hal.h"

/* From cortex_m.ld. */
extern uint32_t data_image[], data_start[], data_end[], bss_end[], stack_top[];

void on_reset(void) {
    const uint32_t *initial = data_image;
    for (uint32_t *word = data_start; (uintptr_t)word < (uintptr_t)bss_end; word++) {
        *word = (uintptr_t)word < (uintptr_t)data_end ? *initial++ : 0;
    }
    (void)main();
}

/* Resets the chip, which the host notices. */
static void on_fault(void) {
    REGISTER(0xE000ED0C) = 0x05FA0004;
    for (;;) {
    }
}

__attribute__((section(".vectors"), used)) static const struct {
    uint32_t *stack;
    hal_handler handlers[15];
} vectors = {stack_top, {on_reset, on_fault, on_fault, [14] = hal_systick}};
