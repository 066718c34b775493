/* ST STM32F405: a Cortex-M4 at 168 MHz. Registers are as in the reference manual RM0090.
 * A pin's number is 16 * port + bit.
 */
#include "hal.h"

#define IWDG 0x40003000U
#define USART 0x40011000U
#define ADC 0x40012000U
#define SPI 0x40013000U
#define SYSCFG 0x40013800U
#define EXTI 0x40013C00U
#define GPIOA 0x40020000U
#define RCC 0x40023800U
#define FLASH_ACR 0x40023C00U
#define UNIQUE_ID 0x1FFF7A10U
#define SYSTICK 0xE000E010U
#define ICSR 0xE000ED04U
#define SHPR3 0xE000ED20U

enum { IWDG_KR = 0x00, IWDG_PR = 0x04 };
enum { USART_SR = 0x00, USART_DR = 0x04, USART_BRR = 0x08, USART_CR1 = 0x0C };
enum { ADC_SR = 0x00, ADC_CR2 = 0x08, ADC_SMPR2 = 0x10, ADC_SQR3 = 0x34, ADC_DR = 0x4C };
enum { ADC_CCR = 0x304, SPI_CR1 = 0x00, SPI_SR = 0x08, SPI_DR = 0x0C };
enum { SYSCFG_EXTICR = 0x08, EXTI_IMR = 0x00, EXTI_FTSR = 0x0C, EXTI_PR = 0x14 };
enum { GPIO_MODER = 0x00, GPIO_OSPEEDR = 0x08, GPIO_PUPDR = 0x0C, GPIO_BSRR = 0x18 };
enum { GPIO_IDR = 0x10, GPIO_AFR = 0x20, RCC_CR = 0x00, RCC_PLLCFGR = 0x04, RCC_CFGR = 0x08 };
enum { RCC_AHB1ENR = 0x30, RCC_APB2ENR = 0x44 };
enum { SYSTICK_CTRL = 0x00, SYSTICK_LOAD = 0x04, SYSTICK_VAL = 0x08 };

enum { PIN_INPUT, PIN_OUTPUT, PIN_ALTERNATE, PIN_ANALOGUE_MODE };
enum { USART_RXNE = 1 << 5, USART_TXE = 1 << 7, USART_ON = 1 << 13 | USART_RXNE | 0xC };
enum { DRDY_LINE = PIN_DRDY % 16, EXTI_IRQ = 6 + DRDY_LINE, USART_IRQ = 37 };

#if PIN_DRDY % 16 > 4
#error "data-ready needs one of the pins 0 to 4 of a port, which have an interrupt each"
#endif

#define CYCLES_A_US 168U
#define APB2_HZ 84000000U
#define WAKE_CYCLES (50000 * CYCLES_A_US)
#define SYSTICK_PENDING (1U << 26)

const uint32_t hal_megahertz = CYCLES_A_US;
const unsigned hal_adc_bits = 12;

static const uint8_t analogue_pins[] = PIN_ANALOGUE;

/* SysTick is both the clock and the sample timer. This is when it last wrapped. */
static volatile uint32_t wrap_us, wrap_cycles;
static volatile bool paced;

static uint32_t gpio(uint32_t pin, uint32_t offset) {
    return GPIOA + 0x400 * (pin / 16) + offset;
}

static void set_field(uint32_t address, uint32_t position, uint32_t width, uint32_t value) {
    uint32_t shift = position * width;
    REGISTER(address) = (REGISTER(address) & ~(((1U << width) - 1) << shift)) | value << shift;
}

void hal_set_pin(uint32_t pin, bool level) {
    REGISTER(gpio(pin, GPIO_BSRR)) = (level ? 1U : 1U << 16) << (pin % 16);
}

static void set_mode(uint32_t pin, uint32_t mode, uint32_t function) {
    set_field(gpio(pin, GPIO_AFR + (pin & 8) / 2), pin % 8, 4, function);
    set_field(gpio(pin, GPIO_OSPEEDR), pin % 16, 2, 1);
    set_field(gpio(pin, GPIO_MODER), pin % 16, 2, mode);
}

static void pull_up(uint32_t pin) {
    set_field(gpio(pin, GPIO_PUPDR), pin % 16, 2, 1);
}

/* Interrupts are off, so a wrap may be waiting to be counted. */
static uint32_t cycles_since_wrap(void) {
    uint32_t load = REGISTER(SYSTICK + SYSTICK_LOAD);
    uint32_t cycles = load - REGISTER(SYSTICK + SYSTICK_VAL);
    if (REGISTER(ICSR) & SYSTICK_PENDING) {
        uint32_t left = REGISTER(SYSTICK + SYSTICK_VAL);
        cycles = left == 0 ? load : 2 * load + 1 - left;
    }
    return cycles;
}

static void advance(uint32_t cycles) {
    cycles += wrap_cycles;
    wrap_us = wrap_us + cycles / CYCLES_A_US;
    wrap_cycles = cycles % CYCLES_A_US;
}

uint32_t hal_now_us(void *unused) {
    (void)unused;
    uint32_t lock = hal_lock();
    uint32_t now = wrap_us + (wrap_cycles + cycles_since_wrap()) / CYCLES_A_US;
    hal_unlock(lock);
    return now;
}

void hal_systick(void) {
    advance(REGISTER(SYSTICK + SYSTICK_LOAD) + 1);
    if (paced) {
        cx_sampler_ready(&port_sampler, wrap_us);
    }
    port_woken = true;
}

static void restart_systick(uint32_t cycles) {
    REGISTER(SYSTICK + SYSTICK_LOAD) = cycles - 1;
    REGISTER(SYSTICK + SYSTICK_VAL) = 0;
    REGISTER(ICSR) = SYSTICK_PENDING >> 1; /* clears it */
    REGISTER(SYSTICK + SYSTICK_CTRL) = 7;  /* on, interrupting, at the processor's clock */
}

void hal_pace(uint32_t rate) {
    uint32_t cycles = WAKE_CYCLES;
    if (rate != 0) {
        cycles = (uint32_t)cx_divide(CYCLES_A_US * INT64_C(1000000000000), rate, 0);
    }
    uint32_t lock = hal_lock();
    advance(cycles_since_wrap());
    restart_systick(cycles);
    paced = rate != 0;
    hal_unlock(lock);
}

static void on_data_ready(void) {
    REGISTER(EXTI + EXTI_PR) = 1U << DRDY_LINE;
    cx_sampler_ready(&port_sampler, hal_now_us(NULL));
    port_wake_if_needed();
}

void hal_send(void) {
    uint8_t byte = 0;
    bool more = true;
    while (more && REGISTER(USART + USART_SR) & USART_TXE) {
        more = port_next_byte(&byte);
        if (more) {
            REGISTER(USART + USART_DR) = byte;
        }
    }
    REGISTER(USART + USART_CR1) = more ? USART_ON | USART_TXE : USART_ON;
}

static void on_usart(void) {
    const uint32_t overrun = 1U << 3;
    if (REGISTER(USART + USART_SR) & (USART_RXNE | overrun)) {
        port_received((uint8_t)REGISTER(USART + USART_DR));
    }
    if (REGISTER(USART + USART_CR1) & USART_TXE) {
        hal_send();
    }
}

void hal_set_spi_hz(void *unused, uint32_t hz) {
    (void)unused;
    uint32_t divider = 0;
    while (APB2_HZ >> (divider + 1) > hz) {
        divider++;
    }
    set_field(SPI + SPI_CR1, 1, 3, divider);
}

bool hal_exchange(uint8_t *byte) {
    REGISTER(SPI + SPI_DR) = *byte;
    if (!(REGISTER(SPI + SPI_SR) & 1) && !hal_await(SPI + SPI_SR, 1)) {
        return false;
    }
    *byte = (uint8_t)REGISTER(SPI + SPI_DR);
    return true;
}

uint32_t hal_convert(size_t input) {
    REGISTER(ADC + ADC_SQR3) = analogue_pins[input]; /* PA0 to PA7 are inputs 0 to 7 */
    REGISTER(ADC + ADC_CR2) = 1U << 30 | 1U;
    return hal_await(ADC + ADC_SR, 1U << 1) ? REGISTER(ADC + ADC_DR) : HAL_NO_READING;
}

bool hal_marker(void *unused) {
    (void)unused;
    return REGISTER(gpio(PIN_MARKER, GPIO_IDR)) >> (PIN_MARKER % 16) & 1;
}

#if BUILD_LOG
void hal_init_card(void) {
    REGISTER(RCC + RCC_AHB1ENR) |= 1U << 3; /* port D */
    (void)REGISTER(RCC + RCC_AHB1ENR);
    hal_set_pin(PIN_CARD_CS, true);
    set_mode(PIN_CARD_CS, PIN_OUTPUT, 0);
    set_mode(PIN_CARD_SCLK, PIN_OUTPUT, 0);
    set_mode(PIN_CARD_MOSI, PIN_OUTPUT, 0);
    pull_up(PIN_CARD_MISO);
}

bool hal_card_level(void) {
    return REGISTER(gpio(PIN_CARD_MISO, GPIO_IDR)) >> (PIN_CARD_MISO % 16) & 1;
}
#endif

void hal_feed_watchdog(void) {
    REGISTER(IWDG + IWDG_KR) = 0xAAAA;
}

/* Returns whether the PLL locked. */
static bool init_clocks(void) {
    uint32_t source = 16; /* MHz, from the internal oscillator */
    if (BUILD_CRYSTAL_MHZ != 0) {
        REGISTER(RCC + RCC_CR) |= 1U << 16;
        (void)hal_await(RCC + RCC_CR, 1U << 17);
        source = BUILD_CRYSTAL_MHZ | 1U << 22;
    }
    /* Down to 1 MHz, times 336, halved. */
    REGISTER(RCC + RCC_PLLCFGR) = 1U << 29 | 7U << 24 | 336U << 6 | source;
    REGISTER(RCC + RCC_CR) |= 1U << 24;
    bool locked = hal_await(RCC + RCC_CR, 1U << 25);
    REGISTER(FLASH_ACR) = 0x705; /* caches, prefetch and 5 wait states */
    (void)REGISTER(FLASH_ACR);
    REGISTER(RCC + RCC_CFGR) = 4U << 13 | 5U << 10; /* APB2 at a half, APB1 at a quarter */
    REGISTER(RCC + RCC_CFGR) |= 2;
    (void)hal_await(RCC + RCC_CFGR, 1U << 3);
    REGISTER(RCC + RCC_AHB1ENR) |= 0x7;                                     /* ports A to C */
    REGISTER(RCC + RCC_APB2ENR) |= 1U << 4 | 1U << 8 | 1U << 12 | 1U << 14; /* the rest */
    (void)REGISTER(RCC + RCC_APB2ENR);
    return locked;
}

static void init_spi(const cx_adc_driver *driver) {
    REGISTER(SPI + SPI_CR1) = 0x344 | driver->spi_mode; /* master, on */
    hal_set_spi_hz(NULL, driver->spi_hz);
    hal_set_pin(PIN_CS, true);
    hal_set_pin(PIN_CS2, true);
    set_mode(PIN_CS, PIN_OUTPUT, 0);
    set_mode(PIN_CS2, PIN_OUTPUT, 0);
    set_mode(PIN_SCLK, PIN_ALTERNATE, 5);
    set_mode(PIN_MOSI, PIN_ALTERNATE, 5);
    set_mode(PIN_MISO, PIN_ALTERNATE, 5);
    pull_up(PIN_MISO);
}

static void init_data_ready(void) {
    pull_up(PIN_DRDY);
    set_field(SYSCFG + SYSCFG_EXTICR + (DRDY_LINE & ~3), DRDY_LINE % 4, 4, PIN_DRDY / 16);
    REGISTER(EXTI + EXTI_FTSR) = 1U << DRDY_LINE;
    REGISTER(EXTI + EXTI_IMR) = 1U << DRDY_LINE;
    hal_enable_interrupt(EXTI_IRQ, HAL_SAMPLING_PRIORITY);
}

static void init_adc(void) {
    for (size_t i = 0; i < sizeof analogue_pins; i++) {
        set_mode(analogue_pins[i], PIN_ANALOGUE_MODE, 0);
        set_field(ADC + ADC_SMPR2, analogue_pins[i], 3, 7); /* the longest sampling time */
    }
    REGISTER(ADC + ADC_CCR) = 1U << 16; /* 21 MHz */
    REGISTER(ADC + ADC_CR2) = 1;
}

void hal_init(const cx_adc_driver *driver, uint8_t *serial) {
    REGISTER(IWDG + IWDG_KR) = 0xCCCC;
    REGISTER(IWDG + IWDG_KR) = 0x5555;
    REGISTER(IWDG + IWDG_PR) = 3; /* 4096 counts of 1 ms */

    /* QEMU has neither a PLL nor an ID, and reading the ID there would fault. */
    bool has_id = init_clocks();
    for (uint32_t i = 0; has_id && i < CX_SERIAL_SIZE; i++) {
        serial[i] = (uint8_t)(REGISTER(UNIQUE_ID + (i & ~3U)) >> (8 * (i % 4)));
    }
    set_mode(PIN_TRIGGER, PIN_OUTPUT, 0);
    set_field(gpio(PIN_MARKER, GPIO_PUPDR), PIN_MARKER % 16, 2, 2); /* pulled down */
    REGISTER(SHPR3) = (uint32_t)HAL_SAMPLING_PRIORITY << 24;
    restart_systick(WAKE_CYCLES);

    set_mode(PIN_TX, PIN_ALTERNATE, 7);
    set_mode(PIN_RX, PIN_ALTERNATE, 7);
    pull_up(PIN_RX);
    REGISTER(USART + USART_BRR) = (APB2_HZ + BUILD_BAUD / 2) / BUILD_BAUD;
    REGISTER(USART + USART_CR1) = USART_ON;
    hal_enable_interrupt(USART_IRQ, HAL_UART_PRIORITY);

    if (driver->spi_hz != 0) {
        init_spi(driver);
    } else {
        init_adc();
    }
    if (driver->own_rate != 0) {
        init_data_ready();
    }
}

__attribute__((section(".interrupts"), used)) static const hal_handler interrupts[] = {
    [EXTI_IRQ] = on_data_ready, [USART_IRQ] = on_usart};
