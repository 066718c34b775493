/* Texas Instruments ADS1115 (data sheet SBAS444). Its own clock is good only to 10 %, so the port's
 * timer paces single conversions.
 */
#include "cx_adc.h"
#include "cx_filter.h"

#define ADDRESS 0x48
#define INPUTS 4
#define SPAN_MV 4096
#define CONVERSION_US 1300 /* at 860 samples a second, less 10 % */
#define INPUT_US 2500      /* a conversion and its transfers */
#define IDLE 0x8000U
#define SINGLE_SHOT 0xC3E3U /* input 0 against ground, +-4.096 V, 860 a second, no comparator */

enum { RESULT, CONFIG, LOW_THRESHOLD };

static const char *describe(const cx_adc_options *options, cx_board *board, cx_input *input) {
    static const uint8_t rates[] = {250, 200, 128, 125, 100, 80, 50};
    if (options->inputs < 1 || options->inputs > INPUTS) {
        return "an ADS1115 has 1 to 4 inputs";
    }
    size_t offered = 0;
    for (size_t i = 0; i < sizeof rates; i++) {
        if (rates[i] * options->inputs * INPUT_US <= 1000000) {
            board->rates[offered++] = (uint32_t)rates[i] * CX_MICROHERTZ;
        }
    }
    return cx_adc_describe_front_end(options, 15, SPAN_MV, input);
}

static bool put(const cx_adc *adc, uint8_t address, uint32_t value) {
    uint8_t bytes[] = {address, (uint8_t)(value >> 8), (uint8_t)value};
    return adc->bus.i2c(adc->bus.context, ADDRESS, false, bytes, sizeof bytes);
}

static bool point_at(const cx_adc *adc, uint8_t address) {
    return adc->bus.i2c(adc->bus.context, ADDRESS, false, &address, 1);
}

/* Reads the register that was last written to or pointed at. */
static bool get(const cx_adc *adc, uint32_t *value) {
    uint8_t bytes[2] = {0};
    bool answered = adc->bus.i2c(adc->bus.context, ADDRESS, true, bytes, sizeof bytes);
    *value = (uint32_t)bytes[0] << 8 | bytes[1];
    return answered;
}

/* The chip has no ID, so a register that is not otherwise used must hold a pattern. */
static cx_end start(const cx_adc *adc) {
    const uint32_t pattern = 0xA5C3;
    uint32_t found = 0;
    if (!put(adc, LOW_THRESHOLD, pattern) || !get(adc, &found)) {
        return CX_END_NO_BUS;
    }
    return found == pattern ? CX_END_NONE : CX_END_WRONG_ID;
}

/* The result is read twice, since I2C has no checksum. The settings are read after it too, which
 * shows that no reset has cleared it.
 */
static cx_end convert(const cx_adc *adc, uint32_t input, int32_t *count) {
    uint32_t config = SINGLE_SHOT | input << 12;
    uint32_t before = 0;
    uint32_t result = 0;
    uint32_t again = 0;
    uint32_t after = 0;
    if (!put(adc, CONFIG, config)) {
        return CX_END_NO_BUS;
    }
    adc->bus.wait_us(adc->bus.context, CONVERSION_US);
    if (!get(adc, &before) || !point_at(adc, RESULT) || !get(adc, &result) || !get(adc, &again) ||
        !point_at(adc, CONFIG) || !get(adc, &after)) {
        return CX_END_NO_BUS;
    }
    if (before == (config & ~IDLE)) {
        return CX_END_NO_DATA;
    }
    *count = (int32_t)(result ^ 0x8000) - 0x8000;
    return before == config && after == config && result == again ? CX_END_NONE : CX_END_GARBLED;
}

static cx_end read(const cx_adc *adc, int32_t *counts, uint32_t *lead_off) {
    *lead_off = 0;
    return cx_adc_read_in_turn(adc, convert, counts);
}

const cx_adc_driver cx_ads1115 = {describe, start, read, NULL, 0, 0, 0};
