/* Private: what a cx_core holds. */
#ifndef CX_DEVICE_H
#define CX_DEVICE_H

#include "cx_core.h"
#include "cx_stream.h"

typedef struct {
    cx_stream stream;
    cx_reader reader;
    cx_writer writer;
    const cx_board *board;
    void *stream_memory;
    uint32_t stream_memory_size;
    uint16_t first_sequence; /* of the stream */
    bool has_stream;
    bool trigger;
    bool adc_on, adc_restart;
    volatile bool sampling;
} cx_device;

/* If this fails to compile, give cx_core more room. */
typedef char cx_device_fits[sizeof(cx_device) <= sizeof(cx_core) ? 1 : -1];

#endif
