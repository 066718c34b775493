#include "cx_sampler.h"

#include "cx_hints.h"

#define PATIENCE_US 1000000
#define PERIOD_BITS 16

const char *cx_sampler_describe(cx_sampler *sampler, cx_board *board) {
    cx_adc *adc = &sampler->adc;
    adc->findings = &sampler->findings;
    board->inputs = &sampler->input;
    board->inputs_alike = true;
    board->input_count = (uint8_t)adc->options.inputs;
    return adc->driver->describe(&adc->options, board, &sampler->input);
}

static uint32_t now(const cx_sampler *sampler) {
    return sampler->adc.bus.now_us(sampler->adc.bus.context);
}

static void stop(cx_sampler *sampler) {
    bool was_running = sampler->running;
    sampler->running = false;
    CX_FENCE();
    if (was_running && sampler->adc.driver->stop != NULL) {
        sampler->adc.driver->stop(&sampler->adc);
    }
}

/* With no current, an open lead floats too, and pairs of electrodes have no reference. */
static bool watches_reference(const cx_sampler *sampler) {
    const cx_adc *adc = &sampler->adc;
    return CX_HAS_TAG(CX_TAG_REFERENCE) && sampler->reference != NULL &&
           adc->options.lead_off_na != 0 && !adc->options.differential &&
           adc->signal == CX_SIGNAL_ELECTRODES;
}

static void start(cx_sampler *sampler) {
    const cx_adc_driver *driver = sampler->adc.driver;
    uint32_t rate = cx_core_rate(sampler->core);
    uint32_t reading_rate = driver->own_rate != 0 ? driver->own_rate : rate;
    sampler->adc.used = cx_core_inputs(sampler->core);
    uint8_t signal = cx_core_signal(sampler->core);
    sampler->adc.signal =
        signal != CX_SIGNAL_ELECTRODES ? signal : (uint8_t)sampler->adc.options.signal;
    sampler->marks = 0;
    sampler->marker_level = true; /* a pin that is high from the start has not risen */
    sampler->period = (uint32_t)cx_divide(INT64_C(1000000000000), reading_rate, PERIOD_BITS);
    sampler->decimates = reading_rate != rate;
    sampler->has_edge = sampler->has_result = sampler->odd = false;
    sampler->fresh = 0;
    sampler->fault = CX_END_NO_DATA;
    if (watches_reference(sampler)) {
        *sampler->reference = (cx_reference){.step = cx_core_reference_step(sampler->core)};
    }

    cx_end fault = driver->start != NULL ? driver->start(&sampler->adc) : CX_END_NONE;
    sampler->input.chip_ids[0] = sampler->findings.ids[0];
    sampler->input.chip_ids[1] = sampler->findings.ids[1];
    if (fault != CX_END_NONE) {
        cx_core_finish(sampler->core, (uint8_t)fault);
        return;
    }
    sampler->good_us = now(sampler);
    sampler->tick_us = sampler->good_us + (sampler->period >> PERIOD_BITS);
    sampler->tick_fraction = 0;
    CX_FENCE();
    sampler->running = true;
}

cx_step cx_sampler_step(cx_sampler *sampler, uint64_t now_us) {
    if (sampler->running && (int32_t)((uint32_t)now_us - sampler->good_us) > PATIENCE_US) {
        cx_core_finish(sampler->core, sampler->fault);
    }
    cx_step step = cx_core_step(sampler->core, now_us);
    if (step == CX_STEP_START_ADC || step == CX_STEP_STOP_ADC) {
        stop(sampler);
    }
    if (step == CX_STEP_START_ADC) {
        start(sampler);
    }
    return step;
}

static void lose(cx_sampler *sampler, uint32_t readings) {
    if (!sampler->decimates) {
        cx_core_skip(sampler->core, readings);
        return;
    }
    readings += sampler->odd;
    sampler->odd = readings % 2 != 0;
    sampler->fresh = 0;
    cx_core_skip(sampler->core, sampler->has_result ? readings / 2 : 0);
}

/* Until the filter is full again after a gap, its results would be made of stale counts. */
static void decimate(cx_sampler *sampler, int32_t *counts, uint32_t lead_off, uint32_t edge_us) {
    bool result_due = sampler->odd;
    sampler->odd = !result_due;
    sampler->fresh = (uint8_t)(sampler->fresh + (sampler->fresh < CX_DECIMATOR_TAPS));
    cx_decimator *decimator = sampler->decimators;
    for (uint32_t input = 0; input < sampler->adc.options.inputs; input++) {
        if (sampler->adc.used >> input & 1) {
            cx_decimator_add(decimator, counts[input]);
            counts[input] = result_due ? cx_decimator_result(decimator) : 0;
            decimator++;
        }
    }
    for (size_t i = CX_DECIMATOR_DELAY + 1; i > 0; i--) {
        sampler->lead_off[i] = sampler->lead_off[i - 1];
    }
    sampler->lead_off[0] = (uint16_t)lead_off;

    if (result_due && sampler->fresh == CX_DECIMATOR_TAPS) {
        uint32_t delay_us = CX_DECIMATOR_DELAY * (sampler->period >> PERIOD_BITS);
        const uint16_t *leads = sampler->lead_off + CX_DECIMATOR_DELAY;
        cx_core_push(sampler->core, counts, (uint32_t)(leads[0] | leads[1]), edge_us - delay_us);
        sampler->has_result = true;
    } else if (result_due && sampler->has_result) {
        cx_core_skip(sampler->core, 1);
    }
}

/* Counts the edges that were missed before this one. Returns false for a glitch. */
static bool place_edge(cx_sampler *sampler, uint32_t edge_us) {
    uint32_t period_us = sampler->period >> PERIOD_BITS;
    uint32_t elapsed = edge_us - sampler->edge_us;
    if (!sampler->has_edge) {
        sampler->has_edge = true;
    } else if ((int32_t)elapsed < (int32_t)(period_us - period_us / 4)) {
        return false;
    } else if (elapsed > period_us + period_us / 2) {
        lose(sampler, (uint32_t)cx_divide(elapsed, sampler->period, PERIOD_BITS) - 1);
    } else if (sampler->adc.driver->own_rate != 0) {
        /* The chip's clock may be 2.5 % off, which would miscount a gap of 20 samples. */
        int32_t error = (int32_t)((elapsed << PERIOD_BITS) - sampler->period);
        sampler->period += (uint32_t)(error / 32);
    }
    sampler->edge_us = edge_us;
    return true;
}

/* A reading must begin near its edge, and end well before a chip with its own clock moves on. */
static cx_end read_in_time(cx_sampler *sampler, int32_t *counts, uint32_t *lead_off) {
    const cx_adc *adc = &sampler->adc;
    int32_t period_us = (int32_t)(sampler->period >> PERIOD_BITS);
    if ((int32_t)(now(sampler) - sampler->edge_us) > period_us / 2) {
        return CX_END_GARBLED;
    }
    cx_end fault = adc->driver->read(adc, counts, lead_off);
    bool overtaken = adc->driver->own_rate != 0 &&
                     (int32_t)(now(sampler) - sampler->edge_us) > period_us - period_us / 4;
    return overtaken ? CX_END_GARBLED : fault;
}

static void watch_marker(cx_sampler *sampler) {
    const cx_bus *bus = &sampler->adc.bus;
    bool level = bus->marker != NULL && bus->marker(bus->context);
    sampler->marks = (uint16_t)(sampler->marks << 1 | (level && !sampler->marker_level));
    sampler->marker_level = level;
    if (sampler->marks >> (sampler->decimates ? CX_DECIMATOR_DELAY : 0) & 1) {
        cx_core_mark(sampler->core);
    }
}

void cx_sampler_ready(cx_sampler *sampler, uint32_t edge_us) {
    if (!sampler->running || !place_edge(sampler, edge_us)) {
        return;
    }
    watch_marker(sampler);
    int32_t counts[CX_ADC_MAX_INPUTS]; /* only those that are used are written and read */
    uint32_t lead_off = 0;
    cx_end fault = read_in_time(sampler, counts, &lead_off);
    if (fault == CX_END_RESET) {
        cx_core_finish(sampler->core, CX_END_RESET);
    } else if (fault != CX_END_NONE) {
        sampler->fault = (uint8_t)fault;
        lose(sampler, 1);
    } else {
        sampler->fault = CX_END_NO_DATA;
        sampler->good_us = edge_us;
        uint32_t used = sampler->adc.used;
        if (watches_reference(sampler) &&
            cx_reference_is_loose(sampler->reference, counts, used & ~lead_off)) {
            lead_off = used;
        }
        if (sampler->decimates) {
            decimate(sampler, counts, lead_off, edge_us);
        } else {
            cx_core_push(sampler->core, counts, lead_off, edge_us);
        }
    }
}

uint32_t cx_sampler_tick(cx_sampler *sampler) {
    uint32_t time_us = now(sampler);
    uint32_t due_us = sampler->tick_us;
    bool is_due = (int32_t)(time_us - due_us) >= 0;
    while ((int32_t)(time_us - sampler->tick_us) >= 0) {
        due_us = sampler->tick_us;
        sampler->tick_fraction += sampler->period;
        sampler->tick_us += sampler->tick_fraction >> PERIOD_BITS;
        sampler->tick_fraction &= (1U << PERIOD_BITS) - 1;
    }
    if (is_due) {
        cx_sampler_ready(sampler, due_us);
    }
    return sampler->tick_us;
}
