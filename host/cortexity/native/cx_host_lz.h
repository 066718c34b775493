/* LZ76, as cortexity.reference defines it. The conventions are those of cx_host_entropy.h. */
#ifndef CX_HOST_LZ_H
#define CX_HOST_LZ_H

#include "cx_lz.h"

/* Windows of up to CX_MAX_SAMPLES. Doubles are split at the median or the midpoint only. */
bool cx_host_lempel_ziv_int16(size_t n, cx_threshold threshold, cx_ties ties, bool last_phrase,
                              cx_path path, const int16_t *x, size_t rows, double *values);
bool cx_host_lempel_ziv(size_t n, cx_threshold threshold, cx_ties ties, bool last_phrase,
                        cx_path path, const double *x, size_t rows, double *values);

/* The same for one window, which Python can pass as bytes. Negative if memory ran out. */
double cx_host_lempel_ziv_one(size_t n, cx_threshold threshold, cx_ties ties, bool last_phrase,
                              cx_path path, bool is_int16, const void *x);

/* Sequences of one or more symbols, each from `lowest` to lowest + span, modulo 2^32. */
bool cx_host_lz_count(size_t n, uint32_t lowest, uint32_t span, bool last_phrase, cx_path path,
                      const uint32_t *symbols, size_t rows, int64_t *counts);

#endif
