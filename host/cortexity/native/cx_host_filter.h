/* A device's filter in double precision, for the analysis of files. */
#ifndef CX_HOST_FILTER_H
#define CX_HOST_FILTER_H

#include <stdbool.h>
#include <stddef.h>

/* One channel. The caller zeroes it, and sets the first three fields. */
typedef struct {
    double pull;          /* the high-pass's K / (1 + K) */
    double lowpass[5];    /* b0, b1, b2, a1, a2 */
    double notch[5];      /* likewise */
    double baseline;      /* that the high-pass takes away */
    double history[3][2]; /* the last two outputs of each stage, newest first */
    bool started;
} cx_host_filter;

/* Filters n samples of each channel; the channels lie end to end, and share their coefficients.
 * A sample that is not finite is a gap: it gives NaN, and that filter starts afresh after it.
 */
void cx_host_filter_run(cx_host_filter *filters, size_t channels, const double *samples, size_t n,
                        double *filtered);

#endif
