/* Searches for close points. Each goes outwards in the order of the first coordinate, and ends
 * when that alone is too far.
 */
#include <math.h>
#include <stdbool.h>

#include "cx_host_orbit.h"

#define NONE SIZE_MAX
enum { BLOCK = CX_ORBIT_BLOCK };

static double squared_distance(const cx_orbit *orbit, size_t a, size_t b) {
    double sum = 0;
    for (size_t axis = 0, at = 0; axis < orbit->dim; axis++, at += orbit->delay) {
        double difference = orbit->x[b + at] - orbit->x[a + at];
        sum += difference * difference;
    }
    return sum;
}

/* The first place in the order whose first coordinate is at least `value`. */
static size_t place_of(const cx_orbit *orbit, double value) {
    size_t low = 0;
    size_t high = orbit->points;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (orbit->columns[middle] < value) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

/* The squared distances from `origin` of a block of places. */
static inline void measure_block(const cx_orbit *orbit, size_t origin, size_t first,
                                 double *__restrict squares) {
    const double *column = orbit->columns + first;
    double centre = orbit->x[origin];
    for (size_t k = 0; k < BLOCK; k++) {
        squares[k] = (column[k] - centre) * (column[k] - centre);
    }
    for (size_t axis = 1; axis < orbit->dim; axis++) {
        column += orbit->column_size;
        centre = orbit->x[origin + axis * orbit->delay];
        for (size_t k = 0; k < BLOCK; k++) {
            squares[k] += (column[k] - centre) * (column[k] - centre);
        }
    }
}

/* The squared distance of `point` from the line through `origin` and `guide`. */
static double off_line(const cx_orbit *orbit, size_t origin, size_t guide, size_t point,
                       double square) {
    const double *x = orbit->x;
    double along = 0;
    double length = 0;
    for (size_t axis = 0, at = 0; axis < orbit->dim; axis++, at += orbit->delay) {
        double direction = x[guide + at] - x[origin + at];
        along += (x[point + at] - x[origin + at]) * direction;
        length += direction * direction;
    }
    double aside = square - along * along / length;
    return aside > 0 ? aside : 0;
}

typedef struct {
    size_t origin;
    double least, most; /* squared distances; `most` falls as better points are found */
    size_t guide;       /* the point whose direction is to be kept, or NONE */
    double turn_cost;   /* of the squared distance from the line to the guide */
    size_t best;
    double cost;
} search;

static void consider(const cx_orbit *orbit, search *s, size_t point, double square) {
    size_t apart = point > s->origin ? point - s->origin : s->origin - point;
    if (square < s->least || apart <= orbit->theiler) {
        return;
    }
    double cost = square;
    if (s->guide != NONE) {
        cost += s->turn_cost * off_line(orbit, s->origin, s->guide, point, square);
    }
    if (cost < s->cost || (cost == s->cost && point < s->best)) {
        s->cost = cost;
        s->best = point;
        s->most = cost < s->most ? cost : s->most;
    }
}

/* Returns whether points beyond the place `edge` could still be better. */
static bool search_block(const cx_orbit *orbit, search *s, size_t first, size_t edge) {
    double squares[BLOCK];
    measure_block(orbit, s->origin, first, squares);
    for (size_t k = 0; k < BLOCK; k++) {
        if (squares[k] <= s->most && first + k < orbit->points) {
            consider(orbit, s, (size_t)orbit->order[first + k], squares[k]);
        }
    }
    double gap = orbit->columns[edge] - orbit->x[s->origin];
    return gap * gap <= s->most;
}

static size_t find(const cx_orbit *orbit, size_t origin, double least, double most, size_t guide,
                   double turn_cost) {
    search s = {origin, least, most, guide, turn_cost, NONE, INFINITY};
    size_t above = place_of(orbit, orbit->x[origin]) / BLOCK * BLOCK;
    size_t below = above;
    while (below > 0 || above < orbit->points) {
        if (above < orbit->points) {
            bool more = search_block(orbit, &s, above, above + BLOCK - 1);
            above = more ? above + BLOCK : orbit->points;
        }
        if (below > 0) {
            below = search_block(orbit, &s, below - BLOCK, below - BLOCK) ? below - BLOCK : 0;
        }
    }
    return s.best;
}

void cx_host_nearest(const cx_orbit *orbit, size_t stride, int64_t *neighbours) {
    for (size_t point = 0; point < orbit->points; point += stride) {
        size_t nearest = find(orbit, point, 1, INFINITY, NONE, 0);
        *neighbours++ = nearest == NONE ? -1 : (int64_t)nearest;
    }
}

double cx_host_wolf(const cx_orbit *orbit, double least, double most, double turn_cost) {
    double growth = 0;
    size_t steps = 0;
    size_t guide = NONE;
    for (size_t point = 0; point < orbit->points;) {
        size_t neighbour = guide == NONE ? NONE : find(orbit, point, least, most, guide, turn_cost);
        if (neighbour == NONE) {
            neighbour = find(orbit, point, 0, INFINITY, NONE, 0);
        }
        if (neighbour == NONE) {
            guide = NONE;
            point++;
            continue;
        }
        double before = squared_distance(orbit, point, neighbour);
        double after = 0;
        do {
            after = squared_distance(orbit, ++point, ++neighbour);
            steps++;
        } while (after <= most && point < orbit->points && neighbour < orbit->points);
        growth += log(fmax(after, 1) / fmax(before, 1)) / 2;
        guide = after > 0 ? neighbour : NONE;
    }
    return steps ? growth / (double)steps : (double)NAN;
}

/* A logarithm costs many multiplications. No squared distance exceeds 2^51, so 16 fit a double. */
enum { FACTORS = 16 };

static void multiply(const cx_orbit *orbit, size_t a, size_t b, size_t times,
                     double *__restrict squares, double *__restrict products) {
    for (size_t t = 0; t < times; t++) {
        squares[t] = 0;
    }
    for (size_t axis = 0, at = 0; axis < orbit->dim; axis++, at += orbit->delay) {
        for (size_t t = 0; t < times; t++) {
            double difference = orbit->x[b + at + t] - orbit->x[a + at + t];
            squares[t] += difference * difference;
        }
    }
    for (size_t t = 0; t < times; t++) {
        products[t] *= squares[t] > 1 ? squares[t] : 1;
    }
}

static void add_logs(double *products, size_t times, double *sums) {
    for (size_t t = 0; t < times; t++) {
        sums[t] += log(products[t]);
        products[t] = 1;
    }
}

size_t cx_host_follow_shell(const cx_orbit *orbit, double least, double most, size_t stride,
                            size_t steps, double *sums) {
    double squares[CX_ORBIT_MAX_STEPS + 1];
    double products[CX_ORBIT_MAX_STEPS + 1];
    for (size_t t = 0; t <= steps; t++) {
        products[t] = 1;
    }
    size_t pairs = 0;
    double reach = floor(sqrt(most));
    for (size_t a = 0; a < orbit->points; a += stride) {
        size_t end = place_of(orbit, orbit->x[a] + reach + 1);
        size_t first = place_of(orbit, orbit->x[a] - reach) / BLOCK * BLOCK;
        for (; first < end; first += BLOCK) {
            double block[BLOCK];
            measure_block(orbit, a, first, block);
            for (size_t k = 0; k < BLOCK; k++) {
                if (block[k] > most || block[k] < least || first + k >= end ||
                    (size_t)orbit->order[first + k] <= a + orbit->theiler) {
                    continue;
                }
                multiply(orbit, a, (size_t)orbit->order[first + k], steps + 1, squares, products);
                if (++pairs % FACTORS == 0) {
                    add_logs(products, steps + 1, sums);
                }
            }
        }
    }
    add_logs(products, steps + 1, sums);
    return pairs;
}
