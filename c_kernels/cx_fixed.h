/* Fixed-point arithmetic. "Qn" is an integer that stands for itself divided by 2^n. */
#ifndef CX_FIXED_H
#define CX_FIXED_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The format of every measure: range +-32768, step 1.5e-5. */
#define CX_Q16_BITS 16
typedef int32_t cx_q16;

/* log2(value) in Q30, within 2^-29. Exact for powers of two. value must be at least 1. */
int64_t cx_log2_q30(uint64_t value);

/* numerator * 2^bits / denominator, to the nearest; halves go away from zero.
 * Needs denominator > 0, numerator > INT64_MIN and a result within +-2^62. Uses no divide
 * instruction or routine.
 */
int64_t cx_divide(int64_t numerator, int64_t denominator, unsigned bits);

#ifdef __cplusplus
}
#endif
#endif
