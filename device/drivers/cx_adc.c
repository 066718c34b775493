#include "cx_adc.h"

#include "cx_fixed.h"

#define EXPONENT (-12)
#define MILLIVOLT INT64_C(1000000000000000) /* in 10^EXPONENT microvolts */

const char *cx_adc_describe_front_end(const cx_adc_options *options, unsigned bits,
                                      uint32_t span_mv, cx_input *input) {
    if (options->gain < 1 || options->gain > 100000) {
        return "the front end's gain must be 1 to 100000";
    }
    if (options->reference_mv < 1000 || options->reference_mv > 5500) {
        return "the reference must be 1000 to 5500 mV";
    }
    if (options->lead_off_na != 0 || options->signal != CX_SIGNAL_ELECTRODES ||
        (options->differential | options->srb2 | options->fixed_bias) != 0) {
        return "only the ADS1299 has lead-off, test signals, and options for reference and bias";
    }
    int64_t gain = options->gain;
    int64_t supply = cx_divide(options->reference_mv, span_mv, bits);
    int64_t full_scale = INT64_C(1) << bits;
    *input = (cx_input){
        .label = "",
        .scale = {cx_divide(span_mv * MILLIVOLT, gain * full_scale, 0), EXPONENT},
        .offset = {-cx_divide(options->reference_mv * MILLIVOLT, 2 * gain, 0), EXPONENT},
        .high = (int32_t)(supply < full_scale ? supply : full_scale) - 1,
        .shift = (int8_t)((int)bits - 15),
        .microvolts = true,
    };
    return NULL;
}

cx_end cx_adc_read_in_turn(const cx_adc *adc, cx_adc_convert *convert, int32_t *counts) {
    cx_end fault = CX_END_NONE;
    for (uint32_t input = 0; input < adc->options.inputs && fault == CX_END_NONE; input++) {
        if (adc->used >> input & 1) {
            fault = convert(adc, input, &counts[input]);
        }
    }
    return fault;
}
