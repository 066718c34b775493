#include "cx_host_higuchi.h"

#include <math.h>

#include "cx_measures_avx2.h"

/* A least-squares fit of log S(k) on log k, both measured from the first k; see cx_higuchi_add. */
typedef struct {
    double points, first_x, first_y, sum_x, sum_y, sum_xx, sum_xy;
} line_fit;

static void add_scale(line_fit *fit, size_t n, size_t k, double longer, double shorter) {
    uint32_t steps = (uint32_t)n / (uint32_t)k;
    double x = log((double)k);
    double y = log(longer / steps + shorter / (steps - 1));
    if (fit->points++ == 0) {
        fit->first_x = x;
        fit->first_y = y;
    }
    x -= fit->first_x;
    y -= fit->first_y;
    fit->sum_x += x;
    fit->sum_y += y;
    fit->sum_xx += x * x;
    fit->sum_xy += x * y;
}

static double dimension(const line_fit *fit) {
    double covariance = fit->points * fit->sum_xy - fit->sum_x * fit->sum_y;
    double variance = fit->points * fit->sum_xx - fit->sum_x * fit->sum_x;
    double value = 3 - covariance / variance;
    return isfinite(value) ? value : (double)NAN;
}

double cx_host_higuchi_one_int16(size_t n, size_t kmin, size_t kmax, cx_path path, const void *x) {
    line_fit fit = {0};
    for (size_t k = kmin; k <= kmax; k++) {
        cx_increments sums = cx_higuchi_increments(path, x, n, k);
        add_scale(&fit, n, k, sums.longer, sums.shorter);
    }
    return dimension(&fit);
}

bool cx_host_higuchi_int16(size_t n, size_t kmin, size_t kmax, cx_path path, const int16_t *x,
                           size_t rows, double *values) {
    for (size_t row = 0; row < rows; row++) {
        values[row] = cx_host_higuchi_one_int16(n, kmin, kmax, path, x + row * n);
    }
    return true;
}

/* As cx_vector_column_sums, for doubles. */
static void column_sums(const double *x, size_t lag, size_t stride, size_t rows, double *sums) {
    double columns[CX_VECTOR_SAMPLES] = {0};
    for (; rows > 0; rows--, x += stride) {
        for (size_t c = 0; c < CX_VECTOR_SAMPLES; c++) {
            columns[c] += fabs(x[c + lag] - x[c]);
        }
    }
    for (size_t c = 0; c < CX_VECTOR_SAMPLES; c++) {
        sums[c] = columns[c];
    }
}

/* Folded into rows whose length is a multiple of k, the window has one sub-series in each column.
 * Every path adds each column from the top down, and so rounds alike.
 */
static void add_increments(cx_path path, line_fit *fit, const double *x, size_t n, size_t k) {
    size_t stride = k < CX_VECTOR_SAMPLES ? CX_VECTOR_SAMPLES / k * k : k;
    size_t longer_series = n % k;
    double longer = 0;
    double shorter = 0;
    size_t series = 0;
    for (size_t left = 0; left < stride; left += CX_VECTOR_SAMPLES) {
        size_t reach = left + k + CX_VECTOR_SAMPLES;
        size_t rows = n < reach ? 0 : (n - reach) / stride + 1;
        double columns[CX_VECTOR_SAMPLES];
        CX_AVX2_OR_PLAIN(path, column_sums)(x + left, k, stride, rows, columns);
        for (size_t c = 0; c < CX_VECTOR_SAMPLES && left + c < stride; c++) {
            double sum = columns[c];
            for (size_t i = rows * stride + left + c; i + k < n; i += stride) {
                sum += fabs(x[i + k] - x[i]);
            }
            if (series < longer_series) {
                longer += sum;
            } else {
                shorter += sum;
            }
            series = series + 1 < k ? series + 1 : 0;
        }
    }
    add_scale(fit, n, k, longer, shorter);
}

double cx_host_higuchi_one(size_t n, size_t kmin, size_t kmax, cx_path path, const void *x) {
    line_fit fit = {0};
    for (size_t k = kmin; k <= kmax; k++) {
        add_increments(path, &fit, x, n, k);
    }
    return dimension(&fit);
}

bool cx_host_higuchi(size_t n, size_t kmin, size_t kmax, cx_path path, const double *x, size_t rows,
                     double *values) {
    for (size_t row = 0; row < rows; row++) {
        values[row] = cx_host_higuchi_one(n, kmin, kmax, path, x + row * n);
    }
    return true;
}
