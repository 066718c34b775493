/* Work on pairs of points of a delay embedding. reference/_orbit.py defines the terms.
 * The Python side has checked every argument.
 */
#ifndef CX_HOST_ORBIT_H
#define CX_HOST_ORBIT_H

#include <stddef.h>
#include <stdint.h>

#define CX_ORBIT_BINS 256
#define CX_ORBIT_BLOCK 32
#define CX_ORBIT_MAX_STEPS 4096

/* Point i is x[i], x[i + delay], ... Samples are whole numbers from 0 to 2^23, so squared distances
 * are exact. Two points pair up only if they are more than `theiler` samples apart.
 */
typedef struct {
    const double *x;
    const int64_t *order;  /* the points, by rising first coordinate */
    const double *columns; /* each coordinate in that order, padded with its last value */
    size_t column_size;    /* a multiple of CX_ORBIT_BLOCK */
    size_t points, dim, delay, theiler;
} cx_orbit;

/* Adds each pair to the bin of its largest difference in a coordinate. That of a difference d is
 * d / `width`, up to the last bin, or with a width of 0 the exponent and first three bits of d + 1.
 * `x` holds the samples of `points` points, and `scratch` twice as many bytes as there are samples.
 */
void cx_host_count_pairs(const float *x, size_t points, size_t dim, size_t delay, size_t theiler,
                         uint32_t width, uint8_t *scratch, int64_t counts[CX_ORBIT_BINS]);

/* For every `stride`-th point, the nearest that differs from it, or -1. */
void cx_host_nearest(const cx_orbit *orbit, size_t stride, int64_t *neighbours);

/* As in reference/_lyapunov.py. Reads one point past the last. */
double cx_host_wolf(const cx_orbit *orbit, double least, double most, double turn_cost);

/* Takes the pairs whose squared distance is from `least` to `most`, and whose earlier point is a
 * multiple of `stride`. Adds the log of their squared distance t steps on to sums[t], for t = 0 to
 * `steps`, and returns their number. Reads `steps` points past the last.
 */
size_t cx_host_follow_shell(const cx_orbit *orbit, double least, double most, size_t stride,
                            size_t steps, double *sums);

#endif
