/* What a measure is to the core. Each has a file, cx_measure_NAME.c, and a line below. */
#ifndef CX_MEASURE_H
#define CX_MEASURE_H

#include "cx_config.h"
#include "cx_frame.h"
#include "cx_seizure.h"

/* The measures that raise a seizure alarm. A stream has at most one. */
#define CX_DETECTORS                                                                               \
    (CX_BIT(CX_MEASURE_ALARM) | (CX_BUILT_MEASURES & CX_BIT(CX_MEASURE_SEIZURE_SCORE)))

/* Flags of a window that lacks samples, and of one that has nothing to measure. */
#define CX_BROKEN (1U << CX_FLAG_GAP | 1U << CX_FLAG_LEAD_OFF)
#define CX_NO_SIGNAL (CX_BROKEN | 1U << CX_FLAG_FLAT)

/* One channel's full window, and the memory of the measure at hand. */
typedef struct {
    uint8_t channel;
    uint8_t stage; /* 0 at the first step of a window, and then the measure's to change */
    bool alarm_judged, alarm_changed, alarm_trusted; /* see `alarm` */
    bool clipped;                                    /* any sample, even if too few for the flag */
    uint16_t n;
    uint16_t flags; /* a measure adds CX_FLAG_UNDEFINED if the signal gives it no value */
    cx_path path;
    uint32_t hop; /* samples since the last window, which got a `step` or a `skip` too */
    const cx_config *config;
    const int16_t *x;  /* the filtered samples */
    int32_t *values;   /* by bit, up to the stream's highest; CX_NO_VALUE until a measure sets it */
    void *own;         /* the channel's, kept from window to window, and zero at first */
    void *shared;      /* likewise, for all channels */
    void *scratch;     /* holds anything when `stage` is 0 */
    void *scratch_end; /* it has all the memory that the stream leaves over */
    const cx_alarm *alarm; /* a detector sets it, and the three above, on the last channel */
} cx_window;

/* Bytes of each kind of memory in cx_window. All of it is aligned for uint64_t. */
typedef struct {
    uint16_t own, shared, scratch;
} cx_needs;

typedef struct {
    uint32_t bits; /* of the values that it gives; asking for any of them runs it */

    /* May be NULL. Checks its part of START, on a grid that has one of its bits. */
    cx_status (*check)(const cx_config *config, const cx_grid *grid);

    /* May be NULL, if it needs none. */
    cx_needs (*memory)(const cx_config *config, const cx_grid *grid);

    /* Does a slice of at most a few passes over the window. Returns true once it is done. */
    bool (*step)(cx_window *window);

    /* May be NULL. Called in place of `step` for a window with a flag of CX_NO_SIGNAL. */
    void (*skip)(cx_window *window);

    /* May be NULL. Writes a channel's `own`, or `shared` if that is NULL, for CX_MESSAGE_STATE. */
    void (*save)(const void *own, const void *shared, cx_writer *writer);
} cx_measurer;

/* A measure sees the values and flags of those above it. */
#define CX_EACH_MEASURE(ENTRY)                                                                     \
    ENTRY(higuchi, CX_MEASURE_HIGUCHI)                                                             \
    ENTRY(permutation, CX_MEASURE_PERMUTATION)                                                     \
    ENTRY(line_length, CX_MEASURE_LINE_LENGTH)                                                     \
    ENTRY(variance, CX_MEASURE_VARIANCE)                                                           \
    ENTRY(suppression, CX_MEASURE_SUPPRESSION)                                                     \
    ENTRY(depth, CX_MEASURE_DEPTH)                                                                 \
    ENTRY(relative_powers, CX_MEASURE_DELTA)                                                       \
    ENTRY(seizure_score, CX_MEASURE_SEIZURE_SCORE)                                                 \
    ENTRY(state, CX_MEASURE_STATE)                                                                 \
    ENTRY(alarm, CX_MEASURE_ALARM)                                                                 \
    ENTRY(lz, CX_MEASURE_LZ)

#define CX_DECLARE_MEASURE(name, bit) extern const cx_measurer cx_measure_##name;
CX_EACH_MEASURE(CX_DECLARE_MEASURE)

/* Those that were built, in the order in which they run, and then NULL. */
const cx_measurer *cx_measurer_at(size_t number);

/* The first refusal of any measure on the grid. */
cx_status cx_measures_check(const cx_config *config, const cx_grid *grid);

#endif
