/* What only the host runs: results in double precision, and loops that would be slow in Python.
 * The Python side has checked every argument.
 */
#ifndef CX_HOST_H
#define CX_HOST_H

#include "cx_sampler.h"
#include "cx_unpack.h"

/* One window of up to CX_MAX_SAMPLES int16_t. Higuchi's dimension is NaN where it is undefined. */
double cx_host_lempel_ziv(cx_path path, const int16_t *x, size_t n, cx_threshold threshold,
                          cx_ties ties);
double cx_host_higuchi(cx_path path, const void *x, size_t n, size_t kmin, size_t kmax);

/* The same over `rows` windows that lie end to end. */
void cx_host_lempel_ziv_rows(cx_path path, const int16_t *x, size_t rows, size_t n,
                             cx_threshold threshold, cx_ties ties, double *values);
void cx_host_higuchi_rows(cx_path path, const int16_t *x, size_t rows, size_t n, size_t kmin,
                          size_t kmax, double *values);

/* Windows of any length. A sample that is not finite makes its window's value NaN. */
void cx_host_higuchi_double_rows(const double *x, size_t rows, size_t n, size_t kmin, size_t kmax,
                                 double *values);

/* cx_core_push for `rows` rows of the board's inputs, each with its own time. */
void cx_host_push_rows(cx_core *core, const int32_t *counts, const uint32_t *times_us, size_t rows,
                       uint32_t lead_off);

#endif
