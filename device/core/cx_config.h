/* Private: a stream's settings, which are the payload of CX_COMMAND_START. */
#ifndef CX_CONFIG_H
#define CX_CONFIG_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "cx_board.h"
#include "cx_filter.h"
#include "cx_protocol.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct {
    uint8_t source, send, channels, signal, grids, rules;
    uint16_t size;    /* of the payload, as far as it was understood */
    uint16_t options; /* where they begin in it, or 0 if there are none */
    uint16_t longest; /* window of any grid */
    uint16_t stream, settle, flat_run, block;
    uint32_t measures; /* of all grids */
    uint64_t first_index;
    uint64_t length; /* 0 for no end */
    const uint8_t *payload;
    cx_filter_corners corners;
    cx_filter_coefficients coefficients;
} cx_config;

/* Windows of one length at one hop, and what is measured on them. */
typedef struct {
    uint64_t start; /* of the window that is filling */
    uint32_t hop, measures;
    uint16_t window;
    uint16_t clip_most; /* so many clipped samples do not yet flag a window */
} cx_grid;

typedef struct {
    int32_t low, high;
    uint16_t artefact;
    uint8_t input;
    int8_t shift;
} cx_channel_config;

/* Where the fields lie that measures and rules read: in START's head, and among its options. */
typedef enum {
    CX_AT_THRESHOLD = 46,
    CX_AT_TIES = 47,
    CX_AT_KMIN = 48,
    CX_AT_KMAX = 49,
    CX_AT_RULE = 57
} cx_head_field;
typedef enum {
    CX_AT_ORDER = 0,
    CX_AT_DELAY = 1,
    CX_AT_CLIP_MOST = 3,
    CX_AT_SHORTEST = 5,
    CX_AT_BLOCK = 7,
    CX_AT_PULL = 8,
    CX_AT_WEIGHTS = 12,
    CX_AT_DETECTOR = 36,
    CX_AT_QUORUM = 54,
    CX_AT_QUIET = 55
} cx_option_field;

/* A reply's status, and with a refusal the device's own limit where there is one, else 0. */
typedef struct {
    int status;
    uint32_t limit;
} cx_verdict;

/* Reads and checks a payload, which must outlive `config`. Measures that are not built pass. */
cx_verdict cx_config_read(cx_config *config, const cx_board *board, const uint8_t *payload,
                          size_t size);

/* These take what cx_config_read accepted. Grid 0 is that of START's head. */
cx_channel_config cx_config_channel(const cx_config *config, size_t channel);
cx_grid cx_config_grid(const cx_config *config, size_t number);

/* One of the options, of 1 to 4 bytes. All are 0 in a START that has none. */
uint32_t cx_config_option(const cx_config *config, size_t field, unsigned bytes);

/* The bytes of head, entries and options, after which the tagged blocks begin. */
size_t cx_config_untagged(const cx_config *config);

/* Points *block at the block with this tag and returns its size, or returns 0 if there is none. */
size_t cx_config_tagged(const cx_config *config, unsigned tag, const uint8_t **block);

#ifdef __cplusplus
}
#endif
#endif
