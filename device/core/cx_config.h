/* A stream's settings: the payload of CX_COMMAND_START, read and checked. */
#ifndef CX_CONFIG_H
#define CX_CONFIG_H

#include <stddef.h>
#include <stdint.h>

#include "cx_board.h"
#include "cx_filter.h"
#include "cx_protocol.h"
#include "cx_rule.h"

#ifdef __cplusplus
extern "C" {
#endif

#define CX_CONFIG_HEAD 73
#define CX_CONFIG_ENTRY 12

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
} cx_config;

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

#ifdef __cplusplus
}
#endif
#endif
