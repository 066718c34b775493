/* Higuchi's dimension in double precision. The conventions are those of cx_host_entropy.h. */
#ifndef CX_HOST_HIGUCHI_H
#define CX_HOST_HIGUCHI_H

#include "cx_higuchi.h"

/* Windows of int16_t have up to CX_MAX_SAMPLES. */
bool cx_host_higuchi(size_t n, size_t kmin, size_t kmax, cx_path path, const double *x, size_t rows,
                     double *values);
bool cx_host_higuchi_int16(size_t n, size_t kmin, size_t kmax, cx_path path, const int16_t *x,
                           size_t rows, double *values);

/* One window, which Python can pass as bytes. */
double cx_host_higuchi_one(size_t n, size_t kmin, size_t kmax, cx_path path, const void *x);
double cx_host_higuchi_one_int16(size_t n, size_t kmin, size_t kmax, cx_path path, const void *x);

#endif
