/* Turns a window of samples into bits for the Lempel-Ziv parser.
 *
 * Samples are any int16_t. Nothing is rounded and nothing can overflow: a threshold that falls
 * between two integers is replaced by the integer "cut" that splits the samples the same way.
 */
#ifndef CX_THRESHOLD_H
#define CX_THRESHOLD_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "cx_path.h"
#include "cx_status.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef enum {
    CX_THRESHOLD_MEDIAN = 0,
    CX_THRESHOLD_MEAN = 1,
    CX_THRESHOLD_MIDPOINT = 2 /* halfway between the least and the greatest sample */
} cx_threshold;

/* The side to which a sample equal to the threshold goes. */
typedef enum {
    CX_TIES_HIGH = 0, /* 1 where sample >= threshold, as in Shaw et al. 1999 */
    CX_TIES_LOW = 1   /* 1 where sample > threshold, as in most libraries */
} cx_ties;

/* Returns CX_BAD_LENGTH unless CX_MIN_SAMPLES <= n <= CX_MAX_SAMPLES, or CX_BAD_OPTION. */
cx_status cx_threshold_check(size_t n, cx_threshold threshold, cx_ties ties);

/* Finds *cut, from -32768 to 32768, such that a sample is 1 exactly when it is >= *cut.
 * On the plain path it takes one or two passes over x and a little more, and at most four.
 * Returns what cx_threshold_check does.
 */
cx_status cx_threshold_cut(cx_path path, const int16_t *x, size_t n, cx_threshold threshold,
                           cx_ties ties, int32_t *cut);

/* Returns the same cut, for arguments that pass the check. The workspace may have any size; with a
 * word for every 16 samples, one pass is mostly enough.
 */
int32_t cx_threshold_find(cx_path path, const int16_t *x, size_t n, cx_threshold threshold,
                          cx_ties ties, uint32_t *workspace, size_t words);

/* The same in steps of at most one pass. Every step takes the same workspace. */
typedef struct {
    int32_t cut; /* once a step returns true; the rest is private */
    const int16_t *x;
    size_t n, rank;
    int32_t floor, ceiling; /* of the values that the median can have; reversed at first */
} cx_threshold_search;

void cx_threshold_begin(cx_path path, cx_threshold_search *search, const int16_t *x, size_t n,
                        cx_threshold threshold, cx_ties ties);
bool cx_threshold_step(cx_threshold_search *search, uint32_t *workspace, size_t words);

/* Sets bit i % 32 of bits[i / 32] to x[i] >= cut. Writes (n + 31) / 32 words; spare bits are 0.
 * The cut is one that cx_threshold_cut can give.
 */
void cx_binarise(cx_path path, const int16_t *x, size_t n, int32_t cut, uint32_t *bits);

#ifdef __cplusplus
}
#endif
#endif
