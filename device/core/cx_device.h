/* Private: what a cx_core holds. */
#ifndef CX_DEVICE_H
#define CX_DEVICE_H

#include "cx_core.h"
#include "cx_stream.h"

struct cx_device;

/* The start of a log's state. A log obeys commands and runs the stream in the core's place, and is
 * reached only through this, so that a port with no storage links none of it.
 */
typedef struct {
    bool (*work)(struct cx_device *device, uint64_t now_us);
} cx_log_hook;

typedef struct cx_device {
    cx_stream stream;
    cx_reader reader;
    cx_writer writer;
    const cx_board *board;
    cx_log_hook *log;
    uint32_t stream_memory_size; /* which lies just before the reader's frame */
    uint16_t first_sequence;     /* of the stream */
    bool has_stream;
    bool trigger;
    bool adc_on, adc_restart;
    volatile bool sampling;
} cx_device;

/* If this fails to compile, give cx_core more room. */
typedef char cx_device_fits[sizeof(cx_device) <= sizeof(cx_core) ? 1 : -1];

#endif
