/* Texas Instruments ADS1299 (data sheet SBAS499C), at 250 samples a second. */
#include "cx_adc.h"
#include "cx_filter.h"
#include "cx_fixed.h"

#define CHIP_INPUTS 8U
#define FRAME_SIZE ((size_t)27)
#define RATE (250U * CX_MICROHERTZ)

/* The waits allow for a clock that is 2.5 % slow. */
#define POWER_UP_US 135000
#define RESET_US 10
#define REFERENCE_US 150000
#define MOST_SKEW_US 1000
#define START_TRIES 5

enum { RESET = 0x06, START = 0x08, STOP = 0x0A, RDATAC = 0x10, SDATAC = 0x11 };
enum { RREG = 0x20, WREG = 0x40 };
enum { ID, CONFIG1, CONFIG2, CONFIG3, LOFF, CH1SET };
enum { BIAS_SENSP = 0x0D, BIAS_SENSN, LOFF_SENSP, LOFF_SENSN, LOFF_FLIP };
enum { MISC1 = 0x15, MISC2, CONFIG4, REGISTERS };

static const uint8_t gains[] = {1, 2, 4, 6, 8, 12, 24};
static const int8_t shifts[] = {-2, -1, 0, 1, 1, 2, 3}; /* for a range of about +-5 mV */

static unsigned gain_code(uint32_t gain) {
    unsigned code = 0;
    while (code < sizeof gains && gains[code] != gain) {
        code++;
    }
    return code;
}

static const char *describe(const cx_adc_options *options, cx_board *board, cx_input *input) {
    unsigned code = gain_code(options->gain);
    if (options->inputs != CHIP_INPUTS && options->inputs != 2 * CHIP_INPUTS) {
        return "an ADS1299 rig has 8 or 16 inputs";
    }
    if (code == sizeof gains) {
        return "the ADS1299's gain is 1, 2, 4, 6, 8, 12 or 24";
    }
    if (options->lead_off_na != 0 && options->lead_off_na != 6 && options->lead_off_na != 24) {
        return "the lead-off current is 0, 6 or 24 nA; 6 and 24 uA are unsafe for a person";
    }
    if (options->signal > CX_SIGNAL_IMPEDANCE) {
        return "the signal is no cx_adc_signal";
    }
    board->flags |= CX_BOARD_SIGNALS;
    board->rates[0] = RATE;
    board->rates[1] = RATE / 2;
    *input = (cx_input){
        .label = "",
        /* 4.5 V / 2^23 / gain */
        .scale = {cx_divide(INT64_C(536441802978515625), options->gain, 0), -18},
        .low = CX_MIN_COUNT,
        .high = CX_MAX_COUNT,
        .shift = shifts[code],
        .microvolts = true,
    };
    return NULL;
}

static unsigned chips(const cx_adc *adc) {
    return adc->options.inputs / CHIP_INPUTS;
}

static bool command(const cx_adc *adc, unsigned chip, uint8_t opcode) {
    return adc->bus.spi(adc->bus.context, chip, &opcode, 1);
}

static bool senses_lead_off(const cx_adc *adc) {
    return adc->options.lead_off_na != 0 && adc->signal == CX_SIGNAL_ELECTRODES;
}

static bool reads_electrodes(const cx_adc *adc) {
    return adc->signal == CX_SIGNAL_ELECTRODES || adc->signal == CX_SIGNAL_IMPEDANCE;
}

static uint8_t lead_off_setting(const cx_adc *adc) {
    if (adc->signal == CX_SIGNAL_IMPEDANCE) {
        return 0x02; /* a square wave of 6 nA at an eighth of the rate */
    }
    return adc->options.lead_off_na == 24 ? 0x04 : 0x00;
}

static uint8_t channel_setting(const cx_adc *adc, bool used) {
    static const uint8_t input_codes[] = {0, 5, 1, 0}; /* by cx_adc_signal */
    const uint8_t powered_down = 0x81;
    return used ? (uint8_t)(gain_code(adc->options.gain) << 4 | input_codes[adc->signal])
                : powered_down;
}

static uint8_t register_value(const cx_adc *adc, unsigned chip, unsigned address) {
    const cx_adc_options *options = &adc->options;
    uint8_t used = (uint8_t)(adc->used >> (CHIP_INPUTS * chip));
    uint8_t positive = reads_electrodes(adc) ? used : 0;
    uint8_t negative = options->differential ? positive : 0;
    switch (address) {
    case CONFIG1: /* repeated read-back; the first of two chips clocks the second */
        return chip + 1 < chips(adc) ? 0xF6 : 0xD6;
    case CONFIG2:
        return adc->signal == CX_SIGNAL_TEST ? 0xD0 : 0xC0;
    case CONFIG3: /* the reference, and on the first chip the bias amplifier */
        return chip == 0 ? 0xEC : 0xE8;
    case LOFF:
        return lead_off_setting(adc);
    case BIAS_SENSP:
        return chip == 0 ? positive : 0;
    case BIAS_SENSN:
        return chip == 0 ? negative : 0;
    case LOFF_SENSP:
        return senses_lead_off(adc) || adc->signal == CX_SIGNAL_IMPEDANCE ? positive : 0;
    case LOFF_SENSN:
        return senses_lead_off(adc) ? negative : 0;
    case MISC1:
        return options->differential || !reads_electrodes(adc) ? 0x00 : 0x20;
    case CONFIG4:
        return senses_lead_off(adc) ? 0x02 : 0x00;
    case LOFF_FLIP:
    case MISC2:
        return 0;
    default:
        return channel_setting(adc, used >> (address - CH1SET) & 1);
    }
}

static cx_end set_register(const cx_adc *adc, unsigned chip, unsigned address) {
    uint8_t value = register_value(adc, chip, address);
    uint8_t write[] = {(uint8_t)(WREG + address), 0, value};
    uint8_t read[] = {(uint8_t)(RREG + address), 0, 0};
    if (!adc->bus.spi(adc->bus.context, chip, write, sizeof write) ||
        !adc->bus.spi(adc->bus.context, chip, read, sizeof read)) {
        return CX_END_NO_BUS;
    }
    uint8_t read_only = address == CONFIG3 ? 0x01 : 0x00;
    return (read[2] & ~read_only) == value ? CX_END_NONE : CX_END_NOT_SET;
}

static cx_end set_up(const cx_adc *adc, unsigned chip) {
    /* The second chip's clock, and so its power-up, begins only when the first is set up. */
    adc->bus.wait_us(adc->bus.context, POWER_UP_US);
    bool sent = command(adc, chip, SDATAC) && command(adc, chip, RESET);
    adc->bus.wait_us(adc->bus.context, RESET_US);
    uint8_t id[] = {RREG + ID, 0, 0};
    if (!sent || !command(adc, chip, SDATAC) ||
        !adc->bus.spi(adc->bus.context, chip, id, sizeof id)) {
        return CX_END_NO_BUS;
    }
    cx_end fault = (id[2] & 0x1F) == 0x1E ? CX_END_NONE : CX_END_WRONG_ID;
    for (unsigned address = CONFIG1; address < REGISTERS && fault == CX_END_NONE; address++) {
        if (address <= LOFF_FLIP || address >= MISC1) {
            fault = set_register(adc, chip, address);
        }
    }
    return fault;
}

static void stop(const cx_adc *adc) {
    for (unsigned chip = 0; chip < chips(adc); chip++) {
        (void)(command(adc, chip, SDATAC) && command(adc, chip, STOP));
    }
}

/* The chip that signals data-ready starts last, so the other's sample is always there. */
static cx_end start_together(const cx_adc *adc) {
    for (unsigned tries = 0; tries < START_TRIES; tries++) {
        uint32_t began = adc->bus.now_us(adc->bus.context);
        for (unsigned chip = chips(adc); chip-- > 0;) {
            if (!command(adc, chip, START) || !command(adc, chip, RDATAC)) {
                return CX_END_NO_BUS;
            }
        }
        if (chips(adc) == 1 || adc->bus.now_us(adc->bus.context) - began <= MOST_SKEW_US) {
            return CX_END_NONE;
        }
        stop(adc);
    }
    return CX_END_NOT_SET;
}

static cx_end start(const cx_adc *adc) {
    for (unsigned chip = 0; chip < chips(adc); chip++) {
        cx_end fault = set_up(adc, chip);
        if (fault != CX_END_NONE) {
            return fault;
        }
    }
    adc->bus.wait_us(adc->bus.context, REFERENCE_US);
    return start_together(adc);
}

/* A frame has no checksum, so it is read twice over. A slipped bit makes the copies differ. A chip
 * that was reset no longer repeats itself, and shifts in DAISY_IN's zeros instead.
 */
static cx_end check_copies(const uint8_t *frames) {
    unsigned differences = 0;
    unsigned second = 0;
    for (size_t i = 0; i < FRAME_SIZE; i++) {
        differences |= (unsigned)(frames[i] ^ frames[FRAME_SIZE + i]);
        second |= frames[FRAME_SIZE + i];
    }
    if (frames[0] >> 4 != 0xC) {
        return CX_END_GARBLED;
    }
    if (second == 0) {
        return CX_END_RESET;
    }
    return differences == 0 ? CX_END_NONE : CX_END_GARBLED;
}

static uint32_t word_at(const uint8_t *bytes) {
    return (uint32_t)bytes[0] << 16 | (uint32_t)bytes[1] << 8 | bytes[2];
}

static cx_end read_chip(const cx_adc *adc, unsigned chip, int32_t *counts, uint32_t *lead_off) {
    uint8_t frames[2 * FRAME_SIZE] = {0};
    if (!adc->bus.spi(adc->bus.context, chip, frames, sizeof frames)) {
        return CX_END_NO_BUS;
    }
    uint32_t status = word_at(frames);
    uint32_t off = (status >> 12 & register_value(adc, chip, LOFF_SENSP)) |
                   (status >> 4 & register_value(adc, chip, LOFF_SENSN));
    *lead_off |= senses_lead_off(adc) ? off << (CHIP_INPUTS * chip) : 0;
    for (size_t i = 0; i < CHIP_INPUTS; i++) {
        counts[i] = (int32_t)(word_at(frames + 3 + 3 * i) ^ 0x800000) - 0x800000;
    }
    return check_copies(frames);
}

/* The chip that started first is the first to need its register again. */
static cx_end read(const cx_adc *adc, int32_t *counts, uint32_t *lead_off) {
    cx_end fault = CX_END_NONE;
    for (unsigned chip = chips(adc); chip-- > 0 && fault == CX_END_NONE;) {
        fault = read_chip(adc, chip, counts + (size_t)CHIP_INPUTS * chip, lead_off);
    }
    return fault;
}

const cx_adc_driver cx_ads1299 = {describe, start, read, stop, RATE, 4000000, 1};
