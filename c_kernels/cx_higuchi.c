#include "cx_higuchi.h"

#include "cx_hints.h"
#include "cx_vector.h"

CX_WITHIN uint32_t add_rise(uint32_t rises, int32_t from, int32_t to) {
    return to > from ? rises + (uint32_t)(to - from) : rises;
}

/* Over every k-th sample from `at` to `last`, which must be a multiple of four steps away. */
CX_APART uint32_t sum_of_rises(const int16_t *at, const int16_t *last, size_t k) {
    uint32_t rises = 0;
    for (int32_t level = *at; at != last; at += 4 * k) {
        int32_t first = at[k];
        rises = add_rise(rises, level, first);
        int32_t second = at[2 * k];
        rises = add_rise(rises, first, second);
        int32_t third = at[3 * k];
        rises = add_rise(rises, second, third);
        level = at[4 * k];
        rises = add_rise(rises, third, level);
    }
    return rises;
}

/* The falls are the rises less the height gained, so only the rises need adding up. */
static uint32_t sum_of_steps(const int16_t *x, size_t steps, size_t k) {
    size_t most = steps - steps % 4;
    uint32_t rises = sum_of_rises(x, x + most * k, k);
    for (size_t i = most; i < steps; i++) {
        rises = add_rise(rises, x[i * k], x[(i + 1) * k]);
    }
    return 2 * rises - (uint32_t)(x[steps * k] - x[0]);
}

/* Adds the increments that begin at `first`, a multiple of k, or later. */
static void add_increments(cx_increments *sums, const int16_t *x, size_t n, size_t k,
                           size_t longer_series, size_t first) {
    size_t shorter_length = (n - first) / k;
    for (size_t series = 0; series < k; series++) {
        bool longer = series < longer_series;
        if (shorter_length + longer > 1) {
            uint32_t sum = sum_of_steps(x + first + series, shorter_length + longer - 1, k);
            *(longer ? &sums->longer : &sums->shorter) += sum;
        }
    }
}

#ifdef CX_HAVE_VECTOR
/* Folded into rows whose length is a multiple of k, the window has one sub-series in each column.
 * Adds the rows that whole vectors can read, and returns how many increments that was.
 */
static size_t add_rows(cx_increments *sums, const int16_t *x, size_t n, size_t k,
                       size_t longer_series) {
    size_t stride = k < CX_VECTOR_SAMPLES ? CX_VECTOR_SAMPLES / k * k : k;
    size_t reach = k + (stride + CX_VECTOR_SAMPLES - 1) / CX_VECTOR_SAMPLES * CX_VECTOR_SAMPLES;
    if (n < reach) {
        return 0;
    }
    size_t rows = (n - reach) / stride + 1;
    size_t series = 0;
    for (size_t left = 0; left < stride; left += CX_VECTOR_SAMPLES) {
        uint32_t columns[CX_VECTOR_SAMPLES];
        cx_vector_column_sums(x + left, k, stride, rows, columns);
        for (size_t c = 0; c < CX_VECTOR_SAMPLES && left + c < stride; c++) {
            *(series < longer_series ? &sums->longer : &sums->shorter) += columns[c];
            series = series + 1 < k ? series + 1 : 0;
        }
    }
    return rows * stride;
}
#endif

cx_increments cx_higuchi_increments(cx_path path, const int16_t *x, size_t n, size_t k) {
    cx_increments sums = {0, 0};
    size_t longer_series = n % k;
    size_t done = 0;
#ifdef CX_HAVE_VECTOR
    if (path != CX_PATH_PLAIN) {
        done = add_rows(&sums, x, n, k, longer_series);
    }
#endif
    (void)path;
    add_increments(&sums, x, n, k, longer_series, done);
    return sums;
}

/* a * b / 2^20, for factors whose full product would not fit. */
static int64_t scaled_product(int64_t a, int64_t b) {
    return a * (b >> 20) + ((a * (b & 0xFFFFF)) >> 20);
}

/* L(k) = (n - 1) / k^3 * S(k), where S(k) adds up each sub-series' mean increment. The dimension is
 * therefore 3 less the slope of y = log S(k) on x = log k.
 */
void cx_higuchi_add(cx_path path, cx_higuchi_fit *fit, const int16_t *x, size_t n, unsigned k) {
    cx_increments sums = cx_higuchi_increments(path, x, n, k);
    uint64_t steps = n / k - 1; /* in a shorter sub-series */
    uint64_t weighted = sums.longer * steps + sums.shorter * (steps + 1);
    if (weighted == 0) {
        fit->undefined = true;
        return;
    }
    int64_t log_k = cx_log2_q30(k);
    int64_t log_s = cx_log2_q30(weighted) - cx_log2_q30(steps * (steps + 1));
    if (fit->points++ == 0) {
        fit->first_x = log_k;
        fit->first_y = log_s;
    }

    /* Measured from the first point, a narrow range of k loses nothing to cancellation. */
    int64_t dx = log_k - fit->first_x;
    int64_t dy = log_s - fit->first_y;
    fit->sum_x += dx;
    fit->sum_y += dy;
    fit->sum_xx += scaled_product(dx, dx);
    fit->sum_xy += scaled_product(dx, dy);
}

cx_status cx_higuchi_result(const cx_higuchi_fit *fit, cx_q16 *dimension) {
    if (fit->undefined || fit->points < 2) {
        return CX_UNDEFINED;
    }
    int64_t covariance = fit->points * fit->sum_xy - scaled_product(fit->sum_x, fit->sum_y);
    int64_t variance = fit->points * fit->sum_xx - scaled_product(fit->sum_x, fit->sum_x);
    *dimension = (3 << CX_Q16_BITS) - (cx_q16)cx_divide(covariance, variance, CX_Q16_BITS);
    return CX_OK;
}

cx_status cx_higuchi_check(size_t n, unsigned kmin, unsigned kmax) {
    if (n < CX_MIN_SAMPLES || n > CX_MAX_SAMPLES) {
        return CX_BAD_LENGTH;
    }
    if (kmin < 1 || kmin >= kmax || kmax > CX_MAX_K) {
        return CX_BAD_K;
    }
    return n / 2 < kmax ? CX_TOO_SHORT_FOR_K : CX_OK;
}

cx_status cx_higuchi(cx_path path, const int16_t *x, size_t n, unsigned kmin, unsigned kmax,
                     cx_q16 *dimension) {
    cx_status status = cx_higuchi_check(n, kmin, kmax);
    if (status != CX_OK) {
        return status;
    }
    cx_higuchi_fit fit = {0};
    for (unsigned k = kmin; k <= kmax; k++) {
        cx_higuchi_add(path, &fit, x, n, k);
    }
    return cx_higuchi_result(&fit, dimension);
}
