#include "cx_meter.h"

typedef enum { BEGIN, HIGUCHI, THRESHOLD, SPLIT, PARSE, DONE } stage;

cx_meter_settings cx_meter_defaults(uint32_t rate) {
    uint32_t lowpass = rate < 150 * CX_MICROHERTZ ? 0 : 70 * CX_MICROHERTZ;
    return (cx_meter_settings){
        .corners = {.rate = rate, .highpass = 3 * CX_MICROHERTZ / 10, .lowpass = lowpass},
        .low = CX_MIN_COUNT,
        .high = CX_MAX_COUNT,
        .shift = 3,
        .window = 2000,
        .hop = 1000,
        .threshold = CX_THRESHOLD_MEDIAN,
        .ties = CX_TIES_HIGH,
        .kmin = 1,
        .kmax = 8,
    };
}

static cx_status check(const cx_meter_settings *settings, size_t words) {
    cx_status status = cx_higuchi_check(settings->window, settings->kmin, settings->kmax);
    if (status != CX_OK) {
        return status;
    }
    if (settings->hop < 1 || settings->hop > settings->window || settings->low >= settings->high ||
        cx_threshold_check(settings->window, settings->threshold, settings->ties) != CX_OK) {
        return CX_BAD_OPTION;
    }
    return words < CX_METER_WORDS(settings->window, (size_t)settings->kmax) ? CX_NO_MEMORY : CX_OK;
}

cx_status cx_meter_init(cx_meter *meter, const cx_meter_settings *settings, uint32_t *memory,
                        size_t words) {
    cx_status status = check(settings, words);
    if (status != CX_OK) {
        return status;
    }
    *meter = (cx_meter){.settings = *settings, .kept = (cx_increments *)memory};
    meter->workspace = memory + 2 * (size_t)settings->kmax;
    meter->samples = (int16_t *)(meter->workspace + CX_LZ_FAST_WORDS(settings->window));
    status = cx_filter_design(&settings->corners, &meter->coefficients);
    return status != CX_OK ? status : cx_filter_init(&meter->filter, settings->shift);
}

void cx_meter_restart(cx_meter *meter) {
    (void)cx_filter_init(&meter->filter, meter->settings.shift);
    meter->held = meter->clipped_until = 0;
    meter->stage = BEGIN;
    meter->follows = false;
}

size_t cx_meter_push(cx_meter *meter, const int32_t *counts, size_t n) {
    const cx_meter_settings *settings = &meter->settings;
    size_t taken = 0;
    for (; taken < n && meter->held < settings->window; taken++) {
        int32_t count = counts[taken];
        bool clipped = count <= settings->low || count >= settings->high;
        meter->samples[meter->held++] =
            cx_filter_step(&meter->filter, &meter->coefficients, count, &clipped);
        if (clipped) {
            meter->clipped_until = meter->held;
        }
    }
    return taken;
}

static stage add_scale(cx_meter *meter) {
    const cx_meter_settings *settings = &meter->settings;
    cx_overlap overlap = {settings->hop, meter->follows, &meter->kept[meter->k - 1]};
    cx_higuchi_add_overlapping(CX_PATH_PLAIN, &meter->work.fit, meter->samples, settings->window,
                               meter->k, &overlap);
    if (meter->k++ < settings->kmax) {
        return HIGUCHI;
    }
    meter->reading.status = cx_higuchi_result(&meter->work.fit, &meter->reading.dimension);
    return THRESHOLD;
}

static stage run_stage(cx_meter *meter) {
    const cx_meter_settings *settings = &meter->settings;
    size_t n = settings->window;
    switch ((stage)meter->stage) {
    case BEGIN:
        meter->reading = (cx_reading){.clipped = meter->clipped_until > 0};
        meter->work.fit = (cx_higuchi_fit){0};
        meter->k = settings->kmin;
        return HIGUCHI;
    case HIGUCHI:
        return add_scale(meter);
    case THRESHOLD:
        meter->work.cut = cx_threshold_find(CX_PATH_PLAIN, meter->samples, n, settings->threshold,
                                            settings->ties, meter->workspace, CX_LZ_FAST_WORDS(n));
        return SPLIT;
    case SPLIT:
        cx_lz_split(CX_PATH_PLAIN, &meter->work.counter, meter->samples, n, meter->work.cut,
                    meter->workspace, CX_LZ_FAST_WORDS(n));
        return PARSE;
    default:
        meter->reading.phrases = cx_lz_step(CX_PATH_PLAIN, &meter->work.counter);
        return meter->reading.phrases == 0 ? PARSE : DONE;
    }
}

static void move_on(cx_meter *meter) {
    size_t hop = meter->settings.hop;
    meter->held -= hop;
    for (int16_t *at = meter->samples, *end = at + meter->held; at != end; at++) {
        *at = at[hop];
    }
    meter->clipped_until = meter->clipped_until > hop ? meter->clipped_until - hop : 0;
    meter->stage = BEGIN;
    meter->follows = true;
}

cx_meter_state cx_meter_poll(cx_meter *meter, cx_reading *reading) {
    if (meter->held < meter->settings.window) {
        return CX_METER_WAITING;
    }
    meter->stage = (uint8_t)run_stage(meter);
    if (meter->stage != DONE) {
        return CX_METER_BUSY;
    }
    *reading = meter->reading;
    (void)cx_lz_normalise(reading->phrases, meter->settings.window, 2, &reading->lz);
    move_on(meter);
    return CX_METER_READY;
}
