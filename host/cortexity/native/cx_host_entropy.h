/* Entropies, DFA and LZ78, as cortexity.reference defines them. The Python side has checked every
 * argument.
 *
 * Each function takes `rows` windows of n samples that lie end to end, and fills a value for each.
 * Its options come first, so that Python can bind them once.
 * A sample that is not finite makes its window's value NaN. False means that memory ran out.
 */
#ifndef CX_HOST_ENTROPY_H
#define CX_HOST_ENTROPY_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "cx_path.h"

bool cx_host_permutation_entropy(size_t n, size_t order, size_t delay, const double *x, size_t rows,
                                 double *values);

/* The same at order 3, for int16 and n <= CX_MAX_SAMPLES. */
bool cx_host_triple_entropy_int16(size_t n, size_t delay, const int16_t *x, size_t rows,
                                  double *values);

/* With `relative`, the tolerance is in standard deviations of each window. */
bool cx_host_sample_entropy(size_t n, size_t order, double tolerance, bool relative, bool inclusive,
                            cx_path path, const double *x, size_t rows, double *values);

/* A fluctuation of at most `rounding` times the largest sample counts as 0. */
bool cx_host_dfa(size_t n, const int64_t *scales, size_t count, bool integrate, double rounding,
                 cx_path path, const double *x, size_t rows, double *values);

/* Fills `count` fluctuations for each window. */
bool cx_host_dfa_curve(size_t n, const int64_t *scales, size_t count, bool integrate,
                       double rounding, cx_path path, const double *x, size_t rows, double *values);

/* `constant` and `coin` are the code lengths that give 0 and 1. */
bool cx_host_lz78(size_t n, double constant, double coin, const double *x, size_t rows,
                  double *values);
bool cx_host_lz78_count(const uint32_t *symbols, size_t rows, size_t n, int64_t *counts);

#endif
