/* Nordic nRF51822: a Cortex-M0 at 16 MHz. Registers are as in the nRF51 Series Reference Manual. */
#include "hal.h"

#define CLOCK 0x40000000U
#define UART 0x40002000U
#define SPI 0x40003000U
#define GPIOTE 0x40006000U
#define ADC 0x40007000U
#define TIMER 0x40008000U
#define WDT 0x40010000U
#define GPIO 0x50000000U
#define DEVICE_ID 0x10000060U

/* Offsets that peripherals share, then those of each. */
enum { START = 0x000, DONE = 0x100, INTENSET = 0x304, ENABLE = 0x500 };
enum { RECEIVED = 0x108, RXD = 0x518, TXD = 0x51C, SPEED = 0x524 };
enum { UART_STARTTX = 0x008, UART_SENT = 0x11C, UART_PSELTXD = 0x50C, UART_PSELRXD = 0x514 };
enum { SPI_PSELSCK = 0x508, SPI_PSELMOSI = 0x50C, SPI_PSELMISO = 0x510, SPI_CONFIG = 0x554 };
enum { GPIOTE_CONFIG = 0x510, ADC_CONFIG = 0x504, ADC_RESULT = 0x508 };
enum { TIMER_CAPTURE1 = 0x044, TIMER_COMPARE0 = 0x140, TIMER_BITMODE = 0x508 };
enum { TIMER_PRESCALER = 0x510, TIMER_CC0 = 0x540, TIMER_CC1 = 0x544 };
enum { WDT_CRV = 0x504, WDT_RR0 = 0x600 };
enum { GPIO_OUTSET = 0x508, GPIO_OUTCLR = 0x50C, GPIO_IN = 0x510, GPIO_PIN_CNF = 0x700 };

enum { UART_IRQ = 2, GPIOTE_IRQ = 6, TIMER_IRQ = 8 };
enum { PIN_OUTPUT = 0x1, PIN_PULLED_DOWN = 0x4, PIN_PULLED_UP = 0xC };

#define WAKE_US 100000

const uint32_t hal_megahertz = 16;
const unsigned hal_adc_bits = 10;

static volatile bool sending, paced;

void hal_set_pin(uint32_t pin, bool level) {
    REGISTER(GPIO + (level ? GPIO_OUTSET : GPIO_OUTCLR)) = 1U << pin;
}

static void make_output(uint32_t pin, bool level) {
    hal_set_pin(pin, level);
    REGISTER(GPIO + GPIO_PIN_CNF + 4 * pin) = PIN_OUTPUT;
}

static void make_input(uint32_t pin) {
    REGISTER(GPIO + GPIO_PIN_CNF + 4 * pin) = PIN_PULLED_UP;
}

uint32_t hal_now_us(void *unused) {
    (void)unused;
    REGISTER(TIMER + TIMER_CAPTURE1) = 1;
    return REGISTER(TIMER + TIMER_CC1);
}

static void on_timer(void) {
    uint32_t next = 0;
    do {
        REGISTER(TIMER + TIMER_COMPARE0) = 0;
        bool samples = paced && port_sampler.running;
        next = samples ? cx_sampler_tick(&port_sampler) : hal_now_us(NULL) + WAKE_US;
        REGISTER(TIMER + TIMER_CC0) = next;
    } while ((int32_t)(next - hal_now_us(NULL)) < 2); /* a compare that is past would not fire */
    port_woken = true;
}

void hal_pace(uint32_t rate) {
    uint32_t lock = hal_lock();
    paced = rate != 0;
    on_timer();
    hal_unlock(lock);
}

static void on_data_ready(void) {
    REGISTER(GPIOTE + DONE) = 0;
    cx_sampler_ready(&port_sampler, hal_now_us(NULL));
    port_wake_if_needed();
}

static void send_next(void) {
    uint8_t byte = 0;
    if (port_next_byte(&byte)) {
        REGISTER(UART + TXD) = byte;
    } else {
        sending = false;
    }
}

void hal_send(void) {
    if (!sending) {
        sending = true;
        send_next();
    }
}

static void on_uart(void) {
    while (REGISTER(UART + RECEIVED)) {
        REGISTER(UART + RECEIVED) = 0;
        port_received((uint8_t)REGISTER(UART + RXD));
    }
    if (REGISTER(UART + UART_SENT)) {
        REGISTER(UART + UART_SENT) = 0;
        send_next();
    }
}

void hal_set_spi_hz(void *unused, uint32_t hz) {
    (void)unused;
    uint32_t halvings = 0;
    while (8000000U >> halvings > hz) {
        halvings++;
    }
    REGISTER(SPI + SPEED) = 0x80000000U >> halvings;
}

bool hal_exchange(uint8_t *byte) {
    REGISTER(SPI + TXD) = *byte;
    if (!REGISTER(SPI + RECEIVED) && !hal_await(SPI + RECEIVED, 1)) {
        return false;
    }
    REGISTER(SPI + RECEIVED) = 0;
    *byte = (uint8_t)REGISTER(SPI + RXD);
    return true;
}

uint32_t hal_convert(size_t input) {
    static const uint8_t pins[] = PIN_ANALOGUE;
    /* 10 bits; a third of the input against a third of the supply. P0.1 to P0.6 are AIN2 to 7. */
    REGISTER(ADC + ADC_CONFIG) = 2U | 2U << 2 | 3U << 5 | 1U << (9 + pins[input]);
    REGISTER(ADC + ENABLE) = 1;
    REGISTER(ADC + DONE) = 0;
    REGISTER(ADC + START) = 1;
    return hal_await(ADC + DONE, 1) ? REGISTER(ADC + ADC_RESULT) : HAL_NO_READING;
}

bool hal_marker(void *unused) {
    (void)unused;
    return REGISTER(GPIO + GPIO_IN) >> PIN_MARKER & 1;
}

void hal_feed_watchdog(void) {
    REGISTER(WDT + WDT_RR0) = 0x6E524635;
}

void hal_systick(void) { /* the chip has no SysTick */
}

static void init_uart(void) {
    make_output(PIN_TX, true);
    make_input(PIN_RX);
    REGISTER(UART + ENABLE) = 4;
    REGISTER(UART + UART_PSELTXD) = PIN_TX;
    REGISTER(UART + UART_PSELRXD) = PIN_RX;
    REGISTER(UART + SPEED) = (uint32_t)(((uint64_t)BUILD_BAUD << 32) / 16000000 + 0x800) & ~0xFFFU;
    REGISTER(UART + INTENSET) = 1U << 2 | 1U << 7;
    REGISTER(UART + START) = 1;
    REGISTER(UART + UART_STARTTX) = 1;
    hal_enable_interrupt(UART_IRQ, HAL_UART_PRIORITY);
}

static void init_spi(const cx_adc_driver *driver) {
    make_output(PIN_CS, true);
    make_output(PIN_CS2, true);
    make_output(PIN_SCLK, false);
    make_output(PIN_MOSI, false);
    make_input(PIN_MISO);
    REGISTER(SPI + SPI_PSELSCK) = PIN_SCLK;
    REGISTER(SPI + SPI_PSELMOSI) = PIN_MOSI;
    REGISTER(SPI + SPI_PSELMISO) = PIN_MISO;
    hal_set_spi_hz(NULL, driver->spi_hz);
    REGISTER(SPI + SPI_CONFIG) = driver->spi_mode << 1;
    REGISTER(SPI + ENABLE) = 1;
}

static void init_data_ready(void) {
    make_input(PIN_DRDY);
    REGISTER(GPIOTE + GPIOTE_CONFIG) = 1U | PIN_DRDY << 8 | 2U << 16; /* on a falling edge */
    REGISTER(GPIOTE + INTENSET) = 1;
    hal_enable_interrupt(GPIOTE_IRQ, HAL_SAMPLING_PRIORITY);
}

void hal_init(const cx_adc_driver *driver, uint8_t *serial) {
    REGISTER(WDT + WDT_CRV) = 4 * 32768;
    REGISTER(WDT + START) = 1;
    REGISTER(CLOCK + START) = 1; /* the crystal */
    (void)hal_await(CLOCK + DONE, 1);
    for (uint32_t i = 0; i < 8; i++) {
        serial[i] = (uint8_t)(REGISTER(DEVICE_ID + (i & 4)) >> (8 * (i % 4)));
    }
    make_output(PIN_TRIGGER, false);
    REGISTER(GPIO + GPIO_PIN_CNF + 4 * PIN_MARKER) = PIN_PULLED_DOWN;

    REGISTER(TIMER + TIMER_BITMODE) = 3;   /* 32 bits */
    REGISTER(TIMER + TIMER_PRESCALER) = 4; /* 1 MHz */
    REGISTER(TIMER + INTENSET) = 1U << 16;
    REGISTER(TIMER + START) = 1;
    hal_pace(0);
    hal_enable_interrupt(TIMER_IRQ, HAL_SAMPLING_PRIORITY);

    init_uart();
    if (driver->spi_hz != 0) {
        init_spi(driver);
    }
    if (driver->own_rate != 0) {
        init_data_ready();
    }
}

__attribute__((section(".interrupts"), used)) static const hal_handler interrupts[] = {
    [UART_IRQ] = on_uart, [GPIOTE_IRQ] = on_data_ready, [TIMER_IRQ] = on_timer};
