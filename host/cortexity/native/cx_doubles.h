/* Scaling and ordering of a window of doubles. */
#ifndef CX_DOUBLES_H
#define CX_DOUBLES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

bool cx_doubles_finite(const double *x, size_t n);

/* The rest take finite samples, and at least one. */
double cx_doubles_largest_magnitude(const double *x, size_t n);

/* Fills `centred` with the distances from the mean, and returns the unit that they are in. That is
 * a power of two near the largest sample, so that their squares stay finite.
 */
double cx_doubles_centre(const double *x, size_t n, double *centred);

/* Fills `order` with the samples' positions, lowest sample first. `spare` holds n too. */
void cx_doubles_order(const double *x, size_t n, uint32_t *order, uint32_t *spare);

/* The sample that would be at `rank` if they were sorted. `spare` holds n, and may be x. */
double cx_doubles_select(const double *x, size_t n, size_t rank, double *spare);

#endif
