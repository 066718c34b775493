/* What a port tells the core about its hardware. All of it can live in flash. */
#ifndef CX_BOARD_H
#define CX_BOARD_H

#include <stdbool.h>
#include <stdint.h>

#include "cx_path.h"

#ifdef __cplusplus
extern "C" {
#endif

#define CX_MAX_ADC_RATES 8
#define CX_SERIAL_SIZE 12
#define CX_MIN_QUEUE_ROWS 4

/* The least max_payload that serves so many channels. */
#define CX_PAYLOAD_FOR(channels) ((channels) < 2 ? 144 : 128 + 14 * (channels))

/* What max_payload needs beyond that for START's tagged blocks. With less, HELLO lists none. */
#define CX_TAG_ROOM 64
#define CX_TAKES_TAGS(channels, max_payload)                                                       \
    ((max_payload) >= CX_PAYLOAD_FOR(channels) + CX_TAG_ROOM)

/* digits * 10^exponent. The core only passes it on. */
typedef struct {
    int64_t digits;
    int8_t exponent;
} cx_decimal;

/* One input of the ADC. A value is count * scale + offset. */
typedef struct {
    const char *label; /* UTF-8, cut at CX_MAX_TEXT bytes; the host numbers an empty one */
    cx_decimal scale, offset;
    int32_t low, high;   /* the counts at which it clips */
    int8_t shift;        /* that suits it; see cx_filter_init */
    bool microvolts;     /* false if the unit is unknown */
    uint8_t chip_ids[2]; /* what the ADC's chips last gave as their IDs, if they have any */
} cx_input;

typedef struct {
    const char *name; /* UTF-8, cut at CX_MAX_TEXT bytes */
    const cx_input *inputs;
    uint32_t rates[CX_MAX_ADC_RATES]; /* in microhertz, the default first; all 0 if any will do */
    uint32_t receive_window;          /* bytes that the port can hold before cx_core_receive */
    uint32_t backlog;                 /* bytes of sent frames to keep, beyond the last two or so */
    uint32_t baud;                    /* of its UART; 0 if the line sets no limit */
    uint16_t max_payload;             /* CX_PAYLOAD_FOR(max_channels) to CX_MAX_PAYLOAD */
    uint16_t queue_rows;              /* must cover the time that one window's analysis takes */
    uint8_t serial[CX_SERIAL_SIZE];
    uint8_t input_count; /* 0 if there is no ADC; at most CX_MAX_CHANNELS */
    uint8_t max_channels;
    uint8_t flags;     /* cx_board_flag */
    bool inputs_alike; /* then inputs[0] describes them all */
    cx_path path;
    uint16_t start_room; /* bytes by which a START may pass max_payload, as with a model; the two
                          * together are at most CX_MAX_START, and the backlog is at least this */
} cx_board;

#ifdef __cplusplus
}
#endif
#endif
