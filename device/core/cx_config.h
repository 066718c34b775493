/* A stream's settings: the payload of CX_COMMAND_START, read and checked. */
#ifndef CX_CONFIG_H
#define CX_CONFIG_H

#include <stddef.h>
#include <stdint.h>

#include "cx_board.h"
#include "cx_depth.h"
#include "cx_filter.h"
#include "cx_protocol.h"
#include "cx_rule.h"
#include "cx_seizure.h"

#ifdef __cplusplus
extern "C" {
#endif

#define CX_CONFIG_HEAD 73
#define CX_CONFIG_ENTRY 12
#define CX_EXTRAS_HEAD 55
#define CX_EXTRAS_ENTRY 2

typedef struct {
    uint64_t first_index;
    uint64_t length; /* 0 for no end */
    cx_filter_corners corners;
    cx_filter_coefficients coefficients;
    cx_rule rule;
    uint32_t hop;
    uint32_t measures;
    uint16_t stream, window, settle, flat_run, block;
    uint8_t source, send, threshold, ties, kmin, kmax, channels, signal;
    bool has_extras;
} cx_config;

/* What follows the channels' entries, if anything does. A quorum of 0 means no detector. */
typedef struct {
    cx_q16 weights[CX_DEPTH_TERMS];
    int32_t pull;
    cx_detector detector;
    uint16_t delay, clip_most, shortest;
    uint8_t order, block;
} cx_extra_config;

typedef struct {
    int32_t low, high;
    uint16_t artefact;
    uint8_t input;
    int8_t shift;
} cx_channel_config;

/* A reply's status, and with a refusal the device's own limit where there is one, else 0. */
typedef struct {
    int status;
    uint32_t limit;
} cx_verdict;

/* Reads and checks all of a payload, its channels' entries included. */
cx_verdict cx_config_read(cx_config *config, const cx_board *board, const uint8_t *payload,
                          size_t size);

/* One channel's entry, from a payload that cx_config_read accepted. */
cx_channel_config cx_config_channel(const uint8_t *payload, size_t channel);

/* The bytes of a payload that `config` takes up. */
size_t cx_config_size(const cx_config *config);

/* The extras, and a channel's limit for suppression, from a payload that has them. */
void cx_config_extras(const cx_config *config, const uint8_t *payload, cx_extra_config *extra);
uint16_t cx_config_quiet(const cx_config *config, const uint8_t *payload, size_t channel);

/* The part of cx_config_read that checks the extras against the measures. */
cx_status cx_config_check_extras(const cx_config *config, const uint8_t *payload);

#ifdef __cplusplus
}
#endif
#endif
