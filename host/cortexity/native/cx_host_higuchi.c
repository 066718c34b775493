#include "cx_host_higuchi.h"

#include <math.h>

#include "cx_measures_avx2.h"

#define PAIRED 9 /* scales below this may be summed two at a time */

/* A least-squares fit of log S(k) on log k, both measured from the first k; see cx_higuchi_add. */
typedef struct {
    double points, first_x, first_y, sum_x, sum_y, sum_xx, sum_xy;
} line_fit;

static double log_of(size_t k) {
    static const double usual[] = {0.0,
                                   0.6931471805599453,
                                   1.0986122886681098,
                                   1.3862943611198906,
                                   1.6094379124341003,
                                   1.791759469228055,
                                   1.9459101490553132,
                                   2.0794415416798357,
                                   2.1972245773362196,
                                   2.302585092994046};
    return k <= sizeof usual / sizeof *usual ? usual[k - 1] : log((double)k);
}

static void add_scale(line_fit *fit, size_t n, size_t k, double longer, double shorter) {
    uint32_t steps = (uint32_t)n / (uint32_t)k; /* NOLINT(clang-analyzer-core.DivideZero): k >= 1 */
    double x = log_of(k);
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

static cx_increments increments(cx_path path, const int16_t *x, size_t n, size_t k) {
#ifdef CX_HAVE_AVX2
    if (path == CX_PATH_AVX2 && k <= CX_VECTOR_SAMPLES && n >= 2 * (size_t)CX_VECTOR_SAMPLES) {
        return cx_avx2_increments(x, n, k);
    }
#endif
    return cx_higuchi_increments(path, x, n, k);
}

double cx_host_higuchi_one_int16(size_t n, size_t kmin, size_t kmax, cx_path path, const void *x) {
    line_fit fit = {0};
    for (size_t k = kmin; k <= kmax; k++) {
        cx_increments sums = increments(path, x, n, k);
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

/* As cx_vector_column_sums, for doubles, and for one or two lags, which share their loads. */
static void column_sums(const double *x, size_t stride, size_t rows, cx_columns *lags,
                        size_t count) {
    for (size_t i = 0; i < count; i++) {
        cx_columns columns = {.lag = lags[i].lag};
        for (const double *row = x; row != x + rows * stride; row += stride) {
            for (size_t c = 0; c < CX_VECTOR_SAMPLES; c++) {
                columns.sums[c] += fabs(row[c + columns.lag] - row[c]);
            }
        }
        lags[i] = columns;
    }
}

/* Folded into rows whose length is a multiple of k, the window has one sub-series in each column.
 * Every path adds each column from the top down, and so rounds alike.
 */
static size_t stride_of(size_t k) {
    return k < CX_VECTOR_SAMPLES ? CX_VECTOR_SAMPLES - CX_VECTOR_SAMPLES % (uint32_t)k : k;
}

typedef struct {
    double longer, shorter;
} scale_sums;

/* Completes the columns from `left` on, which have had `rows` rows, and adds them up. */
static void add_columns(scale_sums *sums, const cx_columns *columns, const double *x, size_t n,
                        size_t left, size_t rows) {
    size_t k = columns->lag;
    size_t stride = stride_of(k);
    size_t longer_series = (uint32_t)n % (uint32_t)k;
    scale_sums total = *sums;
    size_t series = left;
    for (size_t c = 0; c < CX_VECTOR_SAMPLES && left + c < stride; c++) {
        double sum = columns->sums[c];
        for (size_t i = rows * stride + left + c; i + k < n; i += stride) {
            sum += fabs(x[i + k] - x[i]);
        }
        if (series < longer_series) {
            total.longer += sum;
        } else {
            total.shorter += sum;
        }
        series = series + 1 < k ? series + 1 : 0;
    }
    *sums = total;
}

/* For one lag, or two in rising order that have the same stride. */
static void add_lags(cx_path path, const double *x, size_t n, cx_columns *lags, size_t count,
                     scale_sums *sums) {
    size_t stride = stride_of(lags[0].lag);
    for (size_t left = 0; left < stride; left += CX_VECTOR_SAMPLES) {
        size_t reach = left + lags[count - 1].lag + CX_VECTOR_SAMPLES;
        size_t rows = n < reach ? 0 : (n - reach) / stride + 1;
        CX_AVX2_OR_PLAIN(path, column_sums)(x + left, stride, rows, lags, count);
        for (size_t i = 0; i < count; i++) {
            add_columns(&sums[i], &lags[i], x, n, left, rows);
        }
    }
}

double cx_host_higuchi_one(size_t n, size_t kmin, size_t kmax, cx_path path, const void *x) {
    static const uint8_t partners[PAIRED] = {0, 2, 1, 5, 8, 3, 0, 0, 4}; /* of the same stride */
    scale_sums done_early[PAIRED] = {{0}};
    line_fit fit = {0};
    for (size_t k = kmin; k <= kmax; k++) {
        size_t partner = k < PAIRED ? partners[k] : 0;
        bool is_paired = partner >= kmin && partner <= kmax;
        scale_sums sums[2] = {{0}};
        if (is_paired && partner < k) {
            sums[0] = done_early[k];
        } else {
            cx_columns lags[2];
            lags[0].lag = k;
            lags[1].lag = partner;
            add_lags(path, x, n, lags, is_paired ? 2 : 1, sums);
            done_early[partner] = sums[1];
        }
        add_scale(&fit, n, k, sums[0].longer, sums[0].shorter);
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
