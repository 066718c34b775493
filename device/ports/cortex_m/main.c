/* The main loop of every bare-metal port. */
#include "hal.h"

#define OUTBOX_SIZE 14
#define INBOX_SIZE (CX_WIRE_SIZE(BUILD_PAYLOAD) < 200 ? 256U : 2048U)

static const char *describe_internal(const cx_adc_options *options, cx_board *board,
                                     cx_input *input) {
    (void)board;
    return cx_adc_describe_front_end(options, hal_adc_bits, options->reference_mv, input);
}

static cx_end convert_internal(const cx_adc *adc, uint32_t input, int32_t *count) {
    (void)adc;
    uint32_t reading = hal_convert(input);
    *count = (int32_t)reading;
    return reading == HAL_NO_READING ? CX_END_NO_DATA : CX_END_NONE;
}

static cx_end read_internal(const cx_adc *adc, int32_t *counts, uint32_t *lead_off) {
    *lead_off = 0;
    return cx_adc_read_in_turn(adc, convert_internal, counts);
}

__attribute__((unused)) static const cx_adc_driver cx_internal = {.describe = describe_internal,
                                                                  .read = read_internal};

static void wait_us(void *unused, uint32_t us) {
    uint32_t began = hal_now_us(unused);
    while ((int32_t)(hal_now_us(unused) - began) <= (int32_t)us) {
    }
}

/* At least this long, and unlike wait_us, little longer. A turn takes three cycles or more. */
static void pause_us(uint32_t us) {
    uint32_t turns = us * hal_megahertz / 3 + 1;
    __asm__ volatile(".syntax unified\n1: subs %0, #1\n bne 1b" : "+l"(turns) : : "cc");
}

/* Apart, so that the loop has the registers to itself. */
__attribute__((noinline)) static bool exchange_all(uint8_t *bytes, const uint8_t *end) {
    do {
        if (!hal_exchange(bytes)) {
            return false;
        }
    } while (++bytes != end);
    return true;
}

static bool spi(void *unused, unsigned chip, uint8_t *bytes, size_t n) {
    (void)unused;
    uint32_t select = chip == 0 ? PIN_CS : PIN_CS2;
    hal_set_pin(select, false);
    bool answered = exchange_all(bytes, bytes + n);
    pause_us(3); /* a byte may be reported half a clock before its end */
    hal_set_pin(select, true);
    pause_us(1);
    return answered;
}

static cx_core core;
static cx_decimator decimators[BUILD_CHANNELS];
static cx_reference reference;
static uint64_t
    memory[(CX_CORE_MEMORY(BUILD_CHANNELS, BUILD_WINDOW, BUILD_QUEUE_ROWS, BUILD_PAYLOAD) +
            BUILD_FURTHER * CX_EXTRAS_MEMORY(BUILD_CHANNELS, BUILD_WINDOW) + BUILD_BACKLOG) /
               8 +
           1];
static cx_board board = {.name = BUILD_NAME,
                         .receive_window = INBOX_SIZE - 1,
                         .backlog = BUILD_BACKLOG,
                         .baud = BUILD_BAUD,
                         .max_payload = BUILD_PAYLOAD,
                         .queue_rows = BUILD_QUEUE_ROWS,
                         .max_channels = BUILD_CHANNELS,
                         .flags = CX_BOARD_TRIGGER};

static const cx_adc adc = {.driver = &BUILD_DRIVER,
                           .bus = {.spi = spi,
                                   .wait_us = wait_us,
                                   .now_us = hal_now_us,
                                   .marker = hal_marker,
                                   .set_spi_hz = hal_set_spi_hz},
                           .options = BUILD_ADC_OPTIONS};

cx_sampler port_sampler; /* filled in by main, since all of an initial value would take flash */
volatile bool port_woken;

static volatile uint8_t inbox[INBOX_SIZE];
static volatile uint32_t inbox_head, inbox_tail;

void port_received(uint8_t byte) {
    uint32_t next = (inbox_head + 1) % INBOX_SIZE;
    if (next != inbox_tail) {
        inbox[inbox_head] = byte;
        inbox_head = next;
    }
    port_woken = true;
}

void port_wake_if_needed(void) {
    if (BUILD_LOG || cx_core_may_work(&core)) { /* a card may have ceased to be busy */
        port_woken = true;
    }
}

static struct {
    uint8_t next, end;
    uint8_t bytes[OUTBOX_SIZE];
} outbox;

__attribute__((noinline)) static void fill_outbox(void) {
    outbox.next = 0;
    outbox.end = (uint8_t)cx_core_transmit(&core, outbox.bytes, OUTBOX_SIZE);
    if (outbox.end != 0) {
        port_wake_if_needed(); /* the core may be waiting for room */
    }
}

bool port_next_byte(uint8_t *byte) {
    if (outbox.next == outbox.end) {
        fill_outbox();
        if (outbox.end == 0) {
            return false;
        }
    }
    *byte = outbox.bytes[outbox.next++];
    return true;
}

static void deliver_inbox(void) {
    while (inbox_tail != inbox_head) {
        uint8_t byte = inbox[inbox_tail];
        if (cx_core_receive(&core, &byte, 1) == 0) {
            return;
        }
        inbox_tail = (inbox_tail + 1) % INBOX_SIZE;
    }
}

static uint64_t clock_us(void) {
    static uint64_t clock;
    int32_t elapsed = (int32_t)(hal_now_us(NULL) - (uint32_t)clock);
    clock += elapsed > 0 ? (uint32_t)elapsed : 0;
    return clock;
}

/* An interrupt that is held off still ends the sleep, so none can slip in unseen before it. */
static void sleep_until_woken(void) {
    uint32_t lock = hal_lock();
    while (!port_woken) {
        __asm__ volatile("wfi\n cpsie i\n isb\n cpsid i" : : : "memory");
    }
    hal_unlock(lock);
}

static void turn(void) {
    port_woken = false;
    hal_feed_watchdog();
    deliver_inbox();
    cx_step step = cx_sampler_step(&port_sampler, clock_us());
    if (step == CX_STEP_START_ADC || step == CX_STEP_STOP_ADC) {
        bool paced = port_sampler.running && BUILD_DRIVER.own_rate == 0;
        hal_pace(paced ? cx_core_rate(&core) : 0);
    }
    hal_set_pin(PIN_TRIGGER, cx_core_trigger(&core));

    uint32_t lock = hal_lock();
    hal_send();
    hal_unlock(lock);
    if (step == CX_STEP_IDLE) {
        sleep_until_woken();
    }
}

int main(void) {
    port_sampler.adc = adc;
    port_sampler.core = &core;
    port_sampler.decimators = decimators;
    if (CX_HAS_TAG(CX_TAG_REFERENCE)) {
        port_sampler.reference = &reference;
    }
    hal_init(&BUILD_DRIVER, board.serial);
    bool sound = cx_sampler_describe(&port_sampler, &board) == NULL &&
                 cx_core_init(&core, &board, memory, sizeof memory) == CX_OK &&
                 (!BUILD_LOG || port_attach_card(&core));
    for (;;) {
        if (sound) { /* if not, the watchdog is left to starve */
            turn();
        }
    }
}
