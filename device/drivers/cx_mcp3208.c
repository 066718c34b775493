/* Microchip MCP3208 (data sheet DS21298). */
#include "cx_adc.h"

#define INPUTS 8
#define BITS 12

static const char *describe(const cx_adc_options *options, cx_board *board, cx_input *input) {
    (void)board;
    if (options->inputs < 1 || options->inputs > INPUTS) {
        return "an MCP3208 has 1 to 8 inputs";
    }
    return cx_adc_describe_front_end(options, BITS, options->reference_mv, input);
}

/* After a null bit comes the result, then the same backwards from its second bit, then zeros. That
 * mirror image is the check.
 */
static cx_end convert(const cx_adc *adc, uint32_t input, int32_t *count) {
    uint8_t bytes[] = {(uint8_t)(0x06 | input >> 2), (uint8_t)(input << 6), 0, 0, 0};
    if (!adc->bus.spi(adc->bus.context, 0, bytes, sizeof bytes)) {
        return CX_END_NO_BUS;
    }
    uint32_t result = (bytes[1] & 0x1FU) << 8 | bytes[2];
    uint32_t mirrored = 0;
    for (unsigned bit = 1; bit < BITS; bit++) {
        mirrored |= (result >> bit & 1) << (16 - bit);
    }
    *count = (int32_t)result;
    bool sound = result >> BITS == 0 && mirrored == ((uint32_t)bytes[3] << 8 | bytes[4]);
    return sound ? CX_END_NONE : CX_END_GARBLED;
}

/* A chip that was powered up while selected answers only after one deselection. */
static cx_end start(const cx_adc *adc) {
    int32_t count = 0;
    return convert(adc, 0, &count) == CX_END_NO_BUS ? CX_END_NO_BUS : CX_END_NONE;
}

static cx_end read(const cx_adc *adc, int32_t *counts, uint32_t *lead_off) {
    *lead_off = 0;
    return cx_adc_read_in_turn(adc, convert, counts);
}

const cx_adc_driver cx_mcp3208 = {describe, start, read, NULL, 0, 1000000, 0};
