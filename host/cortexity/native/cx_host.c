#include "cx_host.h"

#include <math.h>

/* A running least-squares fit of log S(k) on log k; see cx_higuchi_add. */
typedef struct {
    double points, mean_x, mean_y, sum_xx, sum_xy;
} line_fit;

static void add_scale(line_fit *fit, size_t n, size_t k, double longer, double shorter) {
    double steps = floor((double)n / (double)k);
    double x = log((double)k);
    double y = log(longer / steps + shorter / (steps - 1));
    double dx = x - fit->mean_x;
    fit->points += 1;
    fit->mean_x += dx / fit->points;
    fit->mean_y += (y - fit->mean_y) / fit->points;
    fit->sum_xx += dx * (x - fit->mean_x);
    fit->sum_xy += dx * (y - fit->mean_y);
}

static double dimension(const line_fit *fit) {
    double value = 3 - fit->sum_xy / fit->sum_xx;
    return isfinite(value) ? value : (double)NAN;
}

double cx_host_lempel_ziv(cx_path path, const int16_t *x, size_t n, cx_threshold threshold,
                          cx_ties ties) {
    uint32_t workspace[CX_LZ_WORDS(CX_MAX_SAMPLES)];
    uint32_t phrases = 0;
    (void)cx_lz_count(path, x, n, threshold, ties, workspace, CX_LZ_WORDS(n), &phrases);
    return phrases * log2((double)n) / (double)n;
}

double cx_host_higuchi(cx_path path, const void *x, size_t n, size_t kmin, size_t kmax) {
    line_fit fit = {0};
    for (size_t k = kmin; k <= kmax; k++) {
        cx_increments sums = cx_higuchi_increments(path, x, n, k);
        add_scale(&fit, n, k, sums.longer, sums.shorter);
    }
    return dimension(&fit);
}

void cx_host_lempel_ziv_rows(cx_path path, const int16_t *x, size_t rows, size_t n,
                             cx_threshold threshold, cx_ties ties, double *values) {
    for (size_t row = 0; row < rows; row++) {
        values[row] = cx_host_lempel_ziv(path, x + row * n, n, threshold, ties);
    }
}

void cx_host_higuchi_rows(cx_path path, const int16_t *x, size_t rows, size_t n, size_t kmin,
                          size_t kmax, double *values) {
    for (size_t row = 0; row < rows; row++) {
        values[row] = cx_host_higuchi(path, x + row * n, n, kmin, kmax);
    }
}

static double higuchi_double(const double *x, size_t n, size_t kmin, size_t kmax) {
    line_fit fit = {0};
    for (size_t k = kmin; k <= kmax; k++) {
        double longer = 0;
        double shorter = 0;
        for (size_t series = 0; series < k; series++) {
            double sum = 0;
            for (size_t i = series; i + k < n; i += k) {
                sum += fabs(x[i + k] - x[i]);
            }
            *(series < n % k ? &longer : &shorter) += sum;
        }
        add_scale(&fit, n, k, longer, shorter);
    }
    return dimension(&fit);
}

void cx_host_higuchi_double_rows(const double *x, size_t rows, size_t n, size_t kmin, size_t kmax,
                                 double *values) {
    for (size_t row = 0; row < rows; row++) {
        values[row] = higuchi_double(x + row * n, n, kmin, kmax);
    }
}

void cx_host_push_rows(cx_core *core, const int32_t *counts, const uint32_t *times_us, size_t rows,
                       uint32_t lead_off) {
    for (size_t row = 0; row < rows; row++) {
        cx_core_push(core, counts + row * core->board->input_count, lead_off, times_us[row]);
    }
}
