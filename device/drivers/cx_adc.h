/* ADC drivers, over a bus that the port passes in. A driver has no state of its own, and checks
 * every reading as far as its chip allows.
 */
#ifndef CX_ADC_H
#define CX_ADC_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "cx_board.h"
#include "cx_protocol.h"

#ifdef __cplusplus
extern "C" {
#endif

#define CX_ADC_MAX_INPUTS 16
#define CX_ADC_MAX_TRANSFER 54

/* Transfers return false if the bus failed. A port may leave out the one that it does not use. */
typedef struct {
    void *context;
    /* Exchanges n bytes in place within one chip select, which stays low for 2 us after the last
     * clock and then high for 1 us. `chip` is 0, or 1 for a second ADS1299.
     */
    bool (*spi)(void *context, unsigned chip, uint8_t *bytes, size_t n);
    /* Writes n bytes to a 7-bit address, or reads n from it. */
    bool (*i2c)(void *context, unsigned address, bool reads, uint8_t *bytes, size_t n);
    void (*wait_us)(void *context, uint32_t us);
    uint32_t (*now_us)(void *context); /* the low 32 bits of the core's clock */
    bool (*marker)(void *context);     /* the level of the marker pin; NULL if there is none */
    /* Sets SPI's clock to at most this. With NULL, keep it at 500 kHz for an ADS1299. */
    void (*set_spi_hz)(void *context, uint32_t hz);
} cx_bus;

typedef struct {
    uint32_t inputs;
    uint32_t gain;         /* of the ADS1299, or of the front end before another ADC */
    uint32_t reference_mv; /* not ADS1299: the supply, at half of which the front end rests */
    uint32_t lead_off_na;  /* ADS1299: 0, 6 or 24 */
    uint32_t signal;       /* ADS1299: a cx_adc_signal */
    uint32_t differential; /* ADS1299: 1 for a pair of electrodes an input, 0 for one reference */
    uint32_t srb2;         /* ADS1299: 1 if that reference is on SRB2, and the electrodes on INxN */
    uint32_t fixed_bias;   /* ADS1299: 1 holds the bias electrode at mid-supply, with no loop */
} cx_adc_options;

/* What `start` finds out about the chips. */
typedef struct {
    uint8_t ids[2]; /* as each last gave it */
    bool repeats;   /* a frame can be read twice at the fastest clock */
} cx_adc_findings;

typedef struct cx_adc_driver cx_adc_driver;

typedef struct {
    const cx_adc_driver *driver;
    cx_bus bus;
    cx_adc_options options;
    uint8_t signal;            /* of this stream: a cx_adc_signal */
    uint32_t used;             /* bit i is input i */
    cx_adc_findings *findings; /* may be NULL, and an ADS1299 is then read slowly */
} cx_adc;

struct cx_adc_driver {
    /* Fills in the board's rates and what its inputs are. Returns NULL, or a constant sentence that
     * says why it refuses the options.
     */
    const char *(*describe)(const cx_adc_options *options, cx_board *board, cx_input *input);
    /* These return CX_END_NONE or a fault. `start` may block for half a second, or for two if a
     * chip is slow to answer. It and `stop` may be NULL.
     */
    cx_end (*start)(const cx_adc *adc);
    cx_end (*read)(const cx_adc *adc, int32_t *counts, uint32_t *lead_off);
    void (*stop)(const cx_adc *adc);
    uint32_t own_rate; /* in microhertz, if the chip signals data-ready; 0 if a timer paces it */
    uint32_t spi_hz;   /* the fastest clock; 0 for I2C */
    uint32_t spi_mode;
};

/* 4, 6 or 8 inputs, as the chip has, or 16 from two chips on one clock. */
extern const cx_adc_driver cx_ads1299;

/* 1 to 4 inputs against ground, at address 0x48 on a bus of 400 kHz. */
extern const cx_adc_driver cx_ads1115;

/* 1 to 8 inputs against ground. */
extern const cx_adc_driver cx_mcp3208;

/* For the `describe` of an ADC behind a front end, whose `span_mv` is 2^bits counts. */
const char *cx_adc_describe_front_end(const cx_adc_options *options, unsigned bits,
                                      uint32_t span_mv, cx_input *input);

/* For the `read` of an ADC with one converter: converts each used input, up to the first fault. */
typedef cx_end cx_adc_convert(const cx_adc *adc, uint32_t input, int32_t *count);
cx_end cx_adc_read_in_turn(const cx_adc *adc, cx_adc_convert *convert, int32_t *counts);

#ifdef __cplusplus
}
#endif
#endif
