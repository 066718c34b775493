/* The numbers of the wire protocol. docs/protocol.md gives the bytes; the host reads this file. */
#ifndef CX_PROTOCOL_H
#define CX_PROTOCOL_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define CX_PROTOCOL_VERSION 1
#define CX_CORE_VERSION 1

#define CX_MAX_CHANNELS 32
#define CX_MAX_WINDOW 4096
#define CX_MAX_PAYLOAD 1024
#define CX_MAX_START 1920
#define CX_MAX_GRIDS 4
#define CX_MAX_RULES 8
#define CX_MAX_TEXT 32
#define CX_MIN_CHECKPOINT_SPACING 512
#define CX_RICE_PARAMETER_BITS 5

/* Sizes in bytes. */
#define CX_FRAME_HEAD 4
#define CX_FRAME_CRC 4
#define CX_COUNT_SIZE 3
#define CX_INJECT_HEAD 14
#define CX_SAMPLES_HEAD 24
#define CX_CONFIG_HEAD 73
#define CX_CONFIG_ENTRY 12
#define CX_OPTIONS_HEAD 55
#define CX_OPTIONS_ENTRY 2
#define CX_TAG_HEAD 3

/* The most bytes that a payload can take on the wire. */
#define CX_WIRE_SIZE(payload) ((payload) + CX_FRAME_HEAD + CX_FRAME_CRC + (payload) / 128 + 4)

/* In place of a rule's measure. The first is 1 in Q16 during a seizure alarm, and else 0. */
#define CX_SEIZURE_RULE 254
/* In place of a rule's 0 for below or 1 for above, on a device that has CX_MEASURE_STATE. */
#define CX_RULE_EQUAL 2
#define CX_NO_RULE 255

/* In place of the measure in CX_MESSAGE_STATE. */
#define CX_STATE_OF_RULES 255

/* In place of a measure that a window does not have. */
#define CX_NO_VALUE (-2147483647 - 1)

typedef enum {
    CX_COMMAND_HELLO = 0x01,
    CX_COMMAND_INPUT = 0x02,
    CX_COMMAND_START = 0x03,
    CX_COMMAND_DESCRIBE = 0x04,
    CX_COMMAND_STOP = 0x05,
    CX_COMMAND_INJECT = 0x06,
    CX_COMMAND_TRIGGER = 0x07,
    CX_COMMAND_RESEND = 0x08,
    CX_COMMAND_PING = 0x09,
    CX_COMMAND_LOG = 0x10, /* this and the next three need storage */
    CX_COMMAND_READ = 0x11,
    CX_COMMAND_ARM = 0x12,
    CX_COMMAND_DISARM = 0x13,

    CX_MESSAGE_REPLY = 0x80, /* this and all above are never answered, so an echo cannot loop */
    CX_MESSAGE_SAMPLES = 0x81,
    CX_MESSAGE_GAP = 0x82,
    CX_MESSAGE_CHECKPOINT = 0x83,
    CX_MESSAGE_WINDOWS = 0x84,
    CX_MESSAGE_END = 0x85,
    CX_MESSAGE_TRIGGER = 0x86,
    CX_MESSAGE_MARKER = 0x87,
    CX_MESSAGE_SEIZURE = 0x88,
    CX_MESSAGE_GRID_WINDOWS = 0x89,
    CX_MESSAGE_STATE = 0x8A,

    CX_RECORD_HEADER = 0xC0, /* this and all above occur only in recordings */
    CX_RECORD_CLOSE = 0xC1,
    CX_RECORD_MARKER = 0xC2,
    CX_RECORD_RESET = 0xC3,
    CX_RECORD_TIME = 0xC4,
    CX_RECORD_CONTACT = 0xD0 /* only in a device's log */
} cx_frame_type;

/* A reply's status is a cx_status or one of these. */
typedef enum {
    CX_UNKNOWN_COMMAND = 64,
    CX_BAD_VERSION = 65,
    CX_MALFORMED = 66,
    CX_BAD_CHANNELS = 67,
    CX_BAD_INPUT = 68,
    CX_BAD_WINDOW = 69,
    CX_BAD_HOP = 70,
    CX_BAD_BLOCK = 71,
    CX_BAD_ADC_RATE = 72,
    CX_NO_STREAM = 73,
    CX_OUT_OF_ORDER = 74,
    CX_GONE = 75,
    CX_ARMED = 76,
    CX_UNLIMITED_RULE = 77,
    CX_STORAGE_FAILED = 78,
    CX_FOREIGN_STORAGE = 79
} cx_refusal;

typedef enum { CX_ARM_ERASE = 1, CX_ARM_WRAP = 2 } cx_arm_flag;

typedef enum {
    CX_LOG_ARMED = 1,
    CX_LOG_WRAPS = 2,
    CX_LOG_FULL = 4,
    CX_LOG_WRITING = 8, /* frames are on their way to the storage */
    CX_LOG_FAILED = 16,
    CX_LOG_DAMAGED = 32, /* the settings are */
    CX_LOG_FOREIGN = 64  /* the storage begins with a partition table or a boot sector */
} cx_log_flag;

/* In START, CX_SIGNAL_ELECTRODES asks for whatever the device was built for. */
typedef enum {
    CX_SIGNAL_ELECTRODES,
    CX_SIGNAL_TEST,
    CX_SIGNAL_SHORTED,
    CX_SIGNAL_IMPEDANCE
} cx_adc_signal;

typedef enum { CX_SOURCE_ADC = 0, CX_SOURCE_HOST = 1 } cx_source;
typedef enum { CX_SEND_SAMPLES = 1, CX_SEND_WINDOWS = 2, CX_SEND_COMPRESSED = 4 } cx_send;
typedef enum { CX_ENCODING_INT24 = 0, CX_ENCODING_RICE = 1 } cx_encoding;

typedef enum {
    CX_BOARD_SYNTHETIC = 1, /* the ADC's signal is made up */
    CX_BOARD_FINITE = 2,    /* the ADC's signal comes to an end */
    CX_BOARD_VIRTUAL = 4,   /* the core runs on a host, with no ADC */
    CX_BOARD_TRIGGER = 8,   /* it has a trigger pin */
    CX_BOARD_SIGNALS = 16   /* its ADC can measure every cx_adc_signal */
} cx_board_flag;

/* Bit numbers in a mask of measures. */
/* NOLINTNEXTLINE(cert-int09-c): the count follows by itself */
typedef enum {
    CX_MEASURE_PHRASES = 0,
    CX_MEASURE_LZ = 1,
    CX_MEASURE_HIGUCHI = 2,
    CX_MEASURE_CHECKSUM = 3,
    CX_BASIC_MEASURES = 4, /* the rest need the options of START */
    CX_MEASURE_PERMUTATION = 4,
    CX_MEASURE_LINE_LENGTH = 5,
    CX_MEASURE_VARIANCE = 6,
    CX_MEASURE_SUPPRESSION = 7,
    CX_MEASURE_DEPTH = 8,
    CX_MEASURE_DELTA = 9, /* and the four other bands after it */
    CX_MEASURE_SEIZURE_SCORE = 14,
    CX_MEASURE_STATE = 15,
    CX_MEASURES,
    CX_MEASURE_ALARM = 31 /* the detector that START's options describe; in no mask on the wire */
} cx_measure;

/* Of the blocks that end START. A tag below CX_FIRST_TAG is the bit of the measure that reads it.
 */
typedef enum {
    CX_FIRST_TAG = 32,
    CX_TAG_GRIDS = 32,
    CX_TAG_RULES = 33,
    CX_TAG_STATES = 34,
    CX_TAG_SPOTS = 35,
    CX_TAG_NOT_EEG = 36,
    CX_TAG_REFERENCE = 37,
    CX_TAGS_END = 38
} cx_tag;

#define CX_BIT(n) (UINT32_C(1) << (n))

/* A build for a small chip may leave out measures and tagged blocks. HELLO lists the rest. */
#ifndef CX_BUILT_MEASURES
#define CX_BUILT_MEASURES (CX_BIT(CX_MEASURES) - 1 + CX_BIT(CX_MEASURE_ALARM))
#endif
#ifndef CX_BUILT_TAGS
#define CX_BUILT_TAGS (CX_BIT(CX_TAGS_END - CX_FIRST_TAG) - 1)
#endif
#define CX_HAS_TAG(tag) ((CX_BUILT_TAGS >> ((tag) - CX_FIRST_TAG) & 1) != 0)

/* Bit numbers in a window's flags. */
typedef enum {
    CX_FLAG_FLAT = 0,
    CX_FLAG_CLIPPED = 1,
    CX_FLAG_GAP = 2,
    CX_FLAG_ARTEFACT = 3,
    CX_FLAG_LEAD_OFF = 4,
    CX_FLAG_SETTLING = 5,
    CX_FLAG_UNDEFINED = 6
} cx_flag;

typedef enum {
    CX_END_NONE = 0, /* still running */
    CX_END_COMPLETE = 1,
    CX_END_STOPPED = 2,
    CX_END_OF_SIGNAL = 3,
    CX_END_FAULT = 16, /* this and all above are faults of the ADC */
    CX_END_WRONG_ID = 17,
    CX_END_NOT_SET = 18,
    CX_END_NO_DATA = 19,
    CX_END_GARBLED = 20,
    CX_END_RESET = 21,
    CX_END_NO_BUS = 22,
    CX_END_STALLED = 23,
    CX_END_GONE = 24
} cx_end;

/* A constant sentence for a reply's status, which names the limit. Linked only if called. */
const char *cx_reply_text(int status);

/* The same for a cx_end. */
const char *cx_end_text(int reason);

#ifdef __cplusplus
}
#endif
#endif
