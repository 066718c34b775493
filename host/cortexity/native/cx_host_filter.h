/* A device's filter and flags, in double precision, for the analysis of files. */
#ifndef CX_HOST_FILTER_H
#define CX_HOST_FILTER_H

#include <stddef.h>
#include <stdint.h>

#include "cx_channel.h"

/* One channel. The caller zeroes it, and sets the fields down to `flat_run`. */
typedef struct {
    double pull;          /* the high-pass's K / (1 + K) */
    double lowpass[5];    /* b0, b1, b2, a1, a2 */
    double notch[5];      /* likewise */
    double low, high;     /* a sample at or beyond either is clipped */
    double artefact;      /* a filtered sample beyond this is flagged */
    uint64_t settle;      /* so many samples after a start are settling */
    uint64_t flat_run;    /* so many equal samples in a row are flat */
    double baseline;      /* that the high-pass takes away */
    double history[3][2]; /* the last two outputs of each stage, newest first */
    double previous;
    uint64_t run, age;
} cx_host_filter;

/* Filters `n` samples in place, and gives each a bit for each cx_flag that it has.
 * One that is not finite is a gap: it becomes NaN, and the filter starts afresh after it.
 */
void cx_host_filter_run(cx_host_filter *filter, double *samples, size_t n, uint8_t *flags);

#endif
