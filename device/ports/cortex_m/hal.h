/* What a bare-metal chip gives to main.c, and what its interrupts call there. */
#ifndef HAL_H
#define HAL_H

#include "cx_build.h" /* pins and options, written by `cortexity firmware build` */
#include "cx_sampler.h"

/* NOLINTNEXTLINE(performance-no-int-to-ptr): registers are at fixed addresses */
#define REGISTER(address) (*(volatile uint32_t *)(address))
#define HAL_NO_READING UINT32_MAX

typedef void (*hal_handler)(void);

/* Clocks, pins, the UART, the bus that the ADC needs, and the watchdog, which is set to 4 s. */
void hal_init(const cx_adc_driver *driver, uint8_t *serial);
extern const uint32_t hal_megahertz;
uint32_t hal_now_us(void *unused);
void hal_set_pin(uint32_t pin, bool level);
void hal_set_spi_hz(void *unused, uint32_t hz);

/* Sends a byte on SPI, and puts the one that came back in its place. False if the bus hangs. */
bool hal_exchange(uint8_t *byte);

/* The chip's own ADC, of hal_adc_bits bits over the supply. Gives HAL_NO_READING if it hangs. */
extern const unsigned hal_adc_bits;
uint32_t hal_convert(size_t input);

/* Makes the timer call the sampler at this rate in microhertz. With 0 it only wakes the loop. */
void hal_pace(uint32_t rate);

/* Starts the UART on what port_next_byte has. Interrupts are off. */
void hal_send(void);
bool hal_marker(void *unused);
void hal_feed_watchdog(void);

/* Only a chip with card_pins in its board.toml needs these two. The level is that of PIN_CARD_MISO.
 */
void hal_init_card(void);
bool hal_card_level(void);

/* The handler of the SysTick exception. The chip's other handlers are in section .interrupts. */
void hal_systick(void);

void on_reset(void);
int main(void);

extern cx_sampler port_sampler;
extern volatile bool port_woken; /* timers set it, and the next three as needed */
void port_wake_if_needed(void);  /* after a reading of the ADC */
void port_received(uint8_t byte);
bool port_next_byte(uint8_t *byte);
bool port_attach_card(cx_core *core);

/* Lower is more urgent. The UART must cut into a reading of the ADC, or it would lose bytes. */
enum { HAL_UART_PRIORITY = 0x40, HAL_SAMPLING_PRIORITY = 0x80 };

static inline void hal_enable_interrupt(uint32_t number, uint32_t priority) {
    REGISTER(0xE000E400 + (number & ~3U)) |= priority << (8 * (number % 4));
    REGISTER(0xE000E100 + 4 * (number / 32)) = 1U << (number % 32);
}

static inline uint32_t hal_lock(void) {
    uint32_t was_locked = 0;
    __asm__ volatile("mrs %0, primask\n cpsid i" : "=r"(was_locked) : : "memory");
    return was_locked;
}

static inline void hal_unlock(uint32_t was_locked) {
    __asm__ volatile("msr primask, %0" : : "r"(was_locked) : "memory");
}

/* No wait on hardware is endless: a dead peripheral must become a named fault. */
static inline bool hal_await(uint32_t address, uint32_t mask) {
    for (uint32_t tries = 0; !(REGISTER(address) & mask); tries++) {
        if (tries == 50000) {
            return false;
        }
    }
    return true;
}

#endif
