/* The log on an SD card, whose SPI is done pin by pin. So any four pins will do, and the ADC, which
 * is read in an interrupt, keeps its bus to itself.
 */
#include "hal.h"

#if BUILD_LOG
#include "cx_sd.h"

#define LOG_BUFFER 8192
#define SLOW_PHASE_US 3

static void set_clock(bool level, bool fast) {
    if (!fast) {
        uint32_t began = hal_now_us(NULL);
        while (hal_now_us(NULL) - began < SLOW_PHASE_US) {
        }
    }
    hal_set_pin(PIN_CARD_SCLK, level);
}

static uint8_t exchange(void *unused, uint8_t byte, bool fast) {
    (void)unused;
    uint32_t bits = byte;
    for (unsigned bit = 0; bit < 8; bit++) {
        hal_set_pin(PIN_CARD_MOSI, (bits & 0x80) != 0);
        set_clock(true, fast);
        bits = bits << 1 | hal_card_level();
        set_clock(false, fast);
    }
    return (uint8_t)bits;
}

static void select_card(void *unused, bool selected) {
    (void)unused;
    hal_set_pin(PIN_CARD_CS, !selected);
}

bool port_attach_card(cx_core *core) {
    static cx_sd card = {.exchange = exchange, .select = select_card, .now_us = hal_now_us};
    static uint64_t memory[CX_LOG_MEMORY(LOG_BUFFER) / 8];
    cx_storage storage;
    hal_init_card();
    cx_sd_open(&card, &storage);
    hal_feed_watchdog();
    return cx_log_attach(core, &storage, memory, sizeof memory) == CX_OK;
}
#endif
