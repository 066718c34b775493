/* Texas Instruments ADS1299 (data sheet SBAS499C), at 250 samples a second. */
#include "cx_adc.h"
#include "cx_filter.h"
#include "cx_fixed.h"
#include "cx_hints.h"

#define CHIP_INPUTS 8U
#define RATE (250U * CX_MICROHERTZ)
#define FRAME_HZ 4000000U
#define REGISTER_HZ 500000U /* owners have found commands unreliable from 2 MHz */

/* The waits allow for a clock that is 2.5 % slow. */
#define POWER_UP_US 135000
#define RESET_US 10
#define REFERENCE_US 150000
#define FIRST_FRAME_US 17000
#define MOST_SKEW_US 1000
#define TRIES 5

/* A port that has no way to show why options are refused can spare its flash the sentences. */
#ifdef CX_NO_SENTENCES
#define REFUSAL(sentence) ""
#else
#define REFUSAL(sentence) sentence
#endif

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
    uint32_t inputs = options->inputs;
    if (inputs != 4 && inputs != 6 && inputs != CHIP_INPUTS && inputs != 2 * CHIP_INPUTS) {
        return REFUSAL("an ADS1299 rig has 4, 6, 8 or 16 inputs");
    }
    if (options->differential && options->srb2) {
        return REFUSAL("differential inputs have no reference on SRB2");
    }
    if (code == sizeof gains) {
        return REFUSAL("the ADS1299's gain is 1, 2, 4, 6, 8, 12 or 24");
    }
    if (options->lead_off_na != 0 && options->lead_off_na != 6 && options->lead_off_na != 24) {
        return REFUSAL(
            "the lead-off current is 0, 6 or 24 nA; 6 and 24 uA are unsafe for a person");
    }
    if (options->signal > CX_SIGNAL_IMPEDANCE) {
        return REFUSAL("the signal is no cx_adc_signal");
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
    return adc->options.inputs > CHIP_INPUTS ? 2 : 1;
}

static unsigned chip_inputs(const cx_adc *adc) {
    return adc->options.inputs > CHIP_INPUTS ? CHIP_INPUTS : adc->options.inputs;
}

static size_t frame_size(const cx_adc *adc) {
    return 3 + 3 * (size_t)chip_inputs(adc);
}

static bool exchange(const cx_adc *adc, unsigned chip, uint8_t *bytes, size_t n) {
    return adc->bus.spi(adc->bus.context, chip, bytes, n);
}

static bool command(const cx_adc *adc, unsigned chip, uint8_t opcode) {
    return exchange(adc, chip, &opcode, 1);
}

static void wait_us(const cx_adc *adc, uint32_t us) {
    adc->bus.wait_us(adc->bus.context, us);
}

static void set_clock(const cx_adc *adc, uint32_t hz) {
    if (adc->bus.set_spi_hz != NULL) {
        adc->bus.set_spi_hz(adc->bus.context, hz);
    }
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

static bool uses_srb2(const cx_adc *adc) {
    return adc->options.srb2 && reads_electrodes(adc);
}

static uint8_t channel_setting(const cx_adc *adc, bool used) {
    static const uint8_t input_codes[] = {0, 5, 1, 0}; /* by cx_adc_signal */
    const uint8_t powered_down = 0x81;
    unsigned srb2 = uses_srb2(adc) ? 0x08 : 0x00;
    return used ? (uint8_t)(gain_code(adc->options.gain) << 4 | srb2 | input_codes[adc->signal])
                : powered_down;
}

static uint8_t register_value(const cx_adc *adc, unsigned chip, unsigned address) {
    const cx_adc_options *options = &adc->options;
    uint8_t used = (uint8_t)(adc->used >> (CHIP_INPUTS * chip));
    bool excites = senses_lead_off(adc) || adc->signal == CX_SIGNAL_IMPEDANCE;
    switch (address) {
    case CONFIG1: /* repeated read-back; the first of two chips clocks the second */
        return chip + 1 < chips(adc) ? 0xF6 : 0xD6;
    case CONFIG2:
        return adc->signal == CX_SIGNAL_TEST ? 0xD0 : 0xC0;
    case CONFIG3: /* the reference, and on the first chip the bias amplifier */
        return chip == 0 ? 0xEC : 0xE8;
    case LOFF:
        return lead_off_setting(adc);
    case BIAS_SENSP: /* An open lead drives its amplifier's outputs to opposite rails. */
    case BIAS_SENSN: /* They cancel only if both are sensed. */
        return chip == 0 && reads_electrodes(adc) && !options->fixed_bias ? used : 0;
    case LOFF_SENSP: /* Currents and comparators are at the pins, so they cannot reach SRB1 or 2. */
        return excites && !options->srb2 ? used : 0;
    case LOFF_SENSN:
        return (excites && options->srb2) || (senses_lead_off(adc) && options->differential) ? used
                                                                                             : 0;
    case MISC1:
        return options->differential || options->srb2 || !reads_electrodes(adc) ? 0x00 : 0x20;
    case CONFIG4:
        return senses_lead_off(adc) ? 0x02 : 0x00;
    case LOFF_FLIP:
    case MISC2:
        return 0;
    default:
        return channel_setting(adc, used >> (address - CH1SET) & 1);
    }
}

static bool holds(const cx_adc *adc, unsigned chip, unsigned address, uint8_t found) {
    uint8_t read_only = address == CONFIG3 ? 0x01 : 0x00;
    return (found & ~read_only) == register_value(adc, chip, address);
}

static cx_end set_register(const cx_adc *adc, unsigned chip, unsigned address) {
    uint8_t write[] = {(uint8_t)(WREG + address), 0, register_value(adc, chip, address)};
    uint8_t read[] = {(uint8_t)(RREG + address), 0, 0};
    if (!exchange(adc, chip, write, sizeof write) || !exchange(adc, chip, read, sizeof read)) {
        return CX_END_NO_BUS;
    }
    return holds(adc, chip, address, read[2]) ? CX_END_NONE : CX_END_NOT_SET;
}

/* The second chip's clock, and so its power-up, begins only when the first is set up. */
static cx_end identify(const cx_adc *adc, unsigned chip) {
    wait_us(adc, POWER_UP_US);
    bool sent = command(adc, chip, SDATAC) && command(adc, chip, RESET);
    wait_us(adc, RESET_US);
    uint8_t id[] = {RREG + ID, 0, 0};
    if (!sent || !command(adc, chip, SDATAC) || !exchange(adc, chip, id, sizeof id)) {
        return CX_END_NO_BUS;
    }
    if (adc->findings != NULL) {
        adc->findings->ids[chip] = id[2];
    }
    return (id[2] & 0x1FU) == 0x1A + chip_inputs(adc) / 2 ? CX_END_NONE : CX_END_WRONG_ID;
}

static cx_end set_up(const cx_adc *adc, unsigned chip) {
    cx_end fault = CX_END_WRONG_ID;
    for (unsigned tries = 0; tries < TRIES && fault == CX_END_WRONG_ID; tries++) {
        fault = identify(adc, chip);
    }
    for (unsigned address = CONFIG1; address < REGISTERS && fault == CX_END_NONE; address++) {
        if (address < CH1SET + chip_inputs(adc) ||
            (address >= BIAS_SENSP && address <= LOFF_FLIP) || address >= MISC1) {
            fault = set_register(adc, chip, address);
        }
    }
    return fault;
}

static void stop(const cx_adc *adc) {
    set_clock(adc, REGISTER_HZ);
    for (unsigned chip = 0; chip < chips(adc); chip++) {
        (void)(command(adc, chip, SDATAC) && command(adc, chip, STOP));
    }
}

/* The chip that signals data-ready starts last, so the other's sample is always there. */
static cx_end start_together(const cx_adc *adc) {
    for (unsigned tries = 0; tries < TRIES; tries++) {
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

/* A frame has no checksum, so its first `wanted` bytes are read twice over. A slipped bit makes the
 * copies differ. A chip that was reset no longer repeats itself, and shifts in DAISY_IN's zeros.
 */
CX_APART cx_end read_twice(const cx_adc *adc, unsigned chip, uint8_t *bytes, size_t wanted) {
    size_t size = frame_size(adc);
    if (!exchange(adc, chip, bytes, size + wanted)) {
        return CX_END_NO_BUS;
    }
    const uint8_t *copy = bytes + size;
    size_t zeros = 0;
    while (copy[zeros] == 0) {
        if (++zeros == wanted) {
            return CX_END_RESET;
        }
    }
    do {
        wanted--;
        if (copy[wanted] != bytes[wanted]) {
            return CX_END_GARBLED;
        }
    } while (wanted != 0);
    return CX_END_NONE;
}

/* For a chip that does not repeat its frame, a register is read after it instead. After a slipped
 * bit the commands are not understood, and after a reset the register has changed.
 */
static cx_end read_once(const cx_adc *adc, unsigned chip, uint8_t *bytes) {
    const uint8_t after_reset = 0x96;
    uint8_t *check = bytes + frame_size(adc);
    check[0] = SDATAC;
    check[1] = RREG + CONFIG1;
    if (!exchange(adc, chip, bytes, frame_size(adc) + 4) || !command(adc, chip, RDATAC)) {
        return CX_END_NO_BUS;
    }
    if (check[3] == after_reset) {
        return CX_END_RESET;
    }
    return holds(adc, chip, CONFIG1, check[3]) ? CX_END_NONE : CX_END_GARBLED;
}

CX_WITHIN uint32_t word_at(const uint8_t *bytes) {
    return (uint32_t)bytes[0] << 16 | (uint32_t)bytes[1] << 8 | bytes[2];
}

/* Inputs after the last that is used are left as they are. */
static cx_end read_chip(const cx_adc *adc, unsigned chip, int32_t *counts, uint32_t *lead_off) {
    uint32_t used = (uint8_t)(adc->used >> (CHIP_INPUTS * chip));
    size_t wanted = 3;
    for (uint32_t rest = used; rest != 0; rest >>= 1) {
        wanted += 3;
    }
    uint32_t words[(CX_ADC_MAX_TRANSFER + 3) / 4] = {0}; /* which are quicker to clear */
    uint8_t *bytes = (uint8_t *)words;
    const uint8_t *at = bytes;
    bool repeats = adc->findings != NULL && adc->findings->repeats;
    cx_end fault = repeats ? read_twice(adc, chip, bytes, wanted) : read_once(adc, chip, bytes);
    uint32_t status = word_at(at);
    if ((status & 0xFFFF0) != 0 && senses_lead_off(adc)) {
        uint32_t off = (status >> 12 & register_value(adc, chip, LOFF_SENSP)) |
                       (status >> 4 & register_value(adc, chip, LOFF_SENSN));
        *lead_off |= off << (CHIP_INPUTS * chip);
    }
    /* On SRB2 the chip gives reference minus electrode. Inverting the bits keeps the two limits. */
    int32_t inverted = uses_srb2(adc) ? -1 : 0;
    for (const uint8_t *end = at + wanted; (at += 3) != end;) {
        *counts++ = ((int32_t)(word_at(at) << 8) >> 8) ^ inverted;
    }
    return fault != CX_END_NO_BUS && status >> 20 != 0xC ? CX_END_GARBLED : fault;
}

/* The chip that started first is the first to need its register again. */
static cx_end read(const cx_adc *adc, int32_t *counts, uint32_t *lead_off) {
    cx_end fault = CX_END_NONE;
    for (unsigned chip = chips(adc); chip-- > 0 && fault == CX_END_NONE;) {
        fault = read_chip(adc, chip, counts + (size_t)CHIP_INPUTS * chip, lead_off);
    }
    return fault;
}

/* A trial run, to see whether these chips, over these wires, repeat their frames at speed. */
static void try_repeating(const cx_adc *adc) {
    int32_t counts[CX_ADC_MAX_INPUTS];
    uint32_t lead_off = 0;
    cx_end fault = CX_END_GARBLED;
    adc->findings->repeats = true;
    (void)start_together(adc);
    wait_us(adc, FIRST_FRAME_US);
    set_clock(adc, FRAME_HZ);
    for (unsigned tries = 0; tries < TRIES && fault != CX_END_NONE; tries++) {
        fault = read(adc, counts, &lead_off);
    }
    adc->findings->repeats = fault == CX_END_NONE;
    stop(adc);
}

static cx_end start(const cx_adc *adc) {
    set_clock(adc, REGISTER_HZ);
    for (unsigned chip = 0; chip < chips(adc); chip++) {
        cx_end fault = set_up(adc, chip);
        if (fault != CX_END_NONE) {
            return fault;
        }
    }
    wait_us(adc, REFERENCE_US);
    if (adc->findings != NULL) {
        try_repeating(adc);
    }
    cx_end fault = start_together(adc);
    if (adc->findings != NULL && adc->findings->repeats) {
        set_clock(adc, FRAME_HZ);
    }
    return fault;
}

const cx_adc_driver cx_ads1299 = {describe, start, read, stop, RATE, FRAME_HZ, 1};
