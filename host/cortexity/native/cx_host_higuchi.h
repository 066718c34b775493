/* Higuchi's dimension in double precision. The conventions are those of cx_host_entropy.h. */
#ifndef CX_HOST_HIGUCHI_H
#define CX_HOST_HIGUCHI_H

#include "cx_higuchi.h"

bool cx_host_higuchi(size_t n, size_t kmin, size_t kmax, cx_path path, const double *x, size_t rows,
                     double *values);

/* Windows of up to CX_MAX_SAMPLES. The second takes one, as bytes. */
bool cx_host_higuchi_int16(size_t n, size_t kmin, size_t kmax, cx_path path, const int16_t *x,
                           size_t rows, double *values);
double cx_host_higuchi_bytes(size_t n, size_t kmin, size_t kmax, cx_path path, const void *x);

#endif
