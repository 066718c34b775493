/* Detrended fluctuation analysis. */
#include <math.h>
#include <stdlib.h>

#include "cx_doubles.h"
#include "cx_host_entropy.h"
#include "cx_measures_avx2.h"

/* Adds the squared distances of `count` segments from their fitted lines to the lanes of `totals`.
 *
 * That takes one pass, by subtracting the fit's share from a sum of squares. A steep segment would
 * lose its digits that way, so heights are taken from its chord, which the fit does not notice.
 */
static void add_residuals(const double *walk, const double *times, size_t scale, size_t count,
                          double *totals) {
    const double s = (double)scale;
    const double per_step = 1 / (s - 1);
    const double middle = (s - 1) / 2;
    const double per_sample = 1 / s;
    const double per_spread = 12 / (s * (s * s - 1));
    for (size_t segment = 0; segment < count; segment++, walk += scale) {
        double rise = (walk[scale - 1] - walk[0]) * per_step;
        double sum = 0;
        double sum_of_sums = 0;
        double squares = 0;
        for (size_t i = 1; i < scale - 1; i++) { /* both ends lie on the chord */
            double height = walk[i] - walk[0] - rise * times[i];
            sum += height;
            sum_of_sums += sum;
            squares += height * height;
        }
        double tilt = sum_of_sums - sum * middle;
        totals[segment % CX_DFA_LANES] +=
            squares - sum * sum * per_sample - tilt * tilt * per_spread;
    }
}

typedef struct {
    size_t n, count;
    const int64_t *scales;
    bool integrate;
    double rounding;
    cx_path path;
    double *walk;
    double *times; /* 0, 1, 2 and so on, since loading costs the inner loop less than counting */
} analysis;

/* Returns false if memory ran out. `more` doubles follow those of the walk. */
static bool prepare(analysis *a, size_t more) {
    size_t longest = 0;
    for (size_t i = 0; i < a->count; i++) {
        longest = (size_t)a->scales[i] > longest ? (size_t)a->scales[i] : longest;
    }
    a->walk = malloc((a->n + more + longest) * sizeof *a->walk);
    if (!a->walk) {
        return false;
    }
    a->times = a->walk + a->n + more;
    for (size_t i = 0; i < longest; i++) {
        a->times[i] = (double)i;
    }
    return true;
}

static double fluctuation(const analysis *a, size_t scale) {
    size_t count = a->n / scale;
    double totals[CX_DFA_LANES] = {0};
    CX_AVX2_OR_PLAIN(a->path, add_residuals)(a->walk, a->times, scale, count, totals);
    return sqrt((totals[0] + totals[1] + totals[2] + totals[3]) / (double)(count * scale));
}

/* Fills `curve`, and returns the unit that it is in. */
static double fluctuations(const analysis *a, const double *x, double *curve) {
    double unit = cx_doubles_centre(x, a->n, a->walk);
    double height = 0;
    for (size_t i = 0; a->integrate && i < a->n; i++) {
        height += a->walk[i];
        a->walk[i] = height;
    }
    double least = a->rounding * fmax(cx_doubles_largest_magnitude(a->walk, a->n), 1);
    for (size_t i = 0; i < a->count; i++) {
        double value = fluctuation(a, (size_t)a->scales[i]);
        curve[i] = value > least ? value : 0;
    }
    return unit;
}

bool cx_host_dfa_curve(size_t n, const int64_t *scales, size_t count, bool integrate,
                       double rounding, cx_path path, const double *x, size_t rows,
                       double *values) {
    analysis a = {n, count, scales, integrate, rounding, path, NULL, NULL};
    if (!prepare(&a, 0)) {
        return false;
    }
    for (size_t row = 0; row < rows; row++, x += n, values += count) {
        bool finite = cx_doubles_finite(x, n);
        double unit = finite ? fluctuations(&a, x, values) : 0;
        for (size_t i = 0; i < count; i++) {
            values[i] = finite ? values[i] * unit : (double)NAN;
        }
    }
    free(a.walk);
    return true;
}

/* The least-squares slope on the logarithms of the scales is a sum with these weights. */
static void weigh(const int64_t *scales, size_t count, double *weights) {
    double mean = 0;
    double squares = 0;
    for (size_t i = 0; i < count; i++) {
        weights[i] = log((double)scales[i]);
        mean += weights[i] / (double)count;
    }
    for (size_t i = 0; i < count; i++) {
        weights[i] -= mean;
        squares += weights[i] * weights[i];
    }
    for (size_t i = 0; i < count; i++) {
        weights[i] /= squares;
    }
}

bool cx_host_dfa(size_t n, const int64_t *scales, size_t count, bool integrate, double rounding,
                 cx_path path, const double *x, size_t rows, double *values) {
    analysis a = {n, count, scales, integrate, rounding, path, NULL, NULL};
    if (!prepare(&a, 2 * count)) {
        return false;
    }
    double *curve = a.walk + n;
    double *weights = curve + count;
    weigh(scales, count, weights);
    for (size_t row = 0; row < rows; row++, x += n) {
        double slope = (double)NAN;
        if (cx_doubles_finite(x, n)) {
            (void)fluctuations(&a, x, curve);
            slope = 0;
            for (size_t i = 0; i < count; i++) {
                slope += weights[i] * log(curve[i] / curve[0]);
            }
        }
        values[row] = isfinite(slope) ? slope : (double)NAN;
    }
    free(a.walk);
    return true;
}
