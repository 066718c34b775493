#include "cx_higuchi.h"

#include "cx_hints.h"
#include "cx_vector.h"

CX_WITHIN uint32_t add_rise(uint32_t rises, int32_t from, int32_t to) {
    int32_t rise = to - from;
    return rise < 0 ? rises : rises + (uint32_t)rise;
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

/* Adds up increments for two windows at once, which number their sub-series differently. */
typedef struct {
    size_t k, longer_series;
    size_t series[2]; /* of the increment at hand */
    cx_increments sums[2];
} tally;

enum { THIS_WINDOW, NEXT_WINDOW };

/* Adds to the sub-series at hand, and moves on to the next. */
CX_APART void credit(tally *t, uint32_t sum) {
    for (size_t window = THIS_WINDOW; window <= NEXT_WINDOW; window++) {
        size_t series = t->series[window];
        *(series < t->longer_series ? &t->sums[window].longer : &t->sums[window].shorter) += sum;
        t->series[window] = series + 1 < t->k ? series + 1 : 0;
    }
}

/* Completes the sub-series that begins at x, whose rises are known as far as `at`. The falls are
 * the rises less the height gained.
 */
static void add_series(tally *t, const int16_t *x, const int16_t *at, const int16_t *end,
                       uint32_t rises) {
    for (; at < end; at += t->k) {
        rises = add_rise(rises, at[0], at[t->k]);
    }
    credit(t, 2 * rises - (uint32_t)(*at - *x));
}

#ifdef CX_HAVE_VECTOR
/* Folded into rows whose length is a multiple of k, the samples have one sub-series in each column.
 * Adds the rows that whole vectors can read, and returns how many increments that was.
 */
static size_t add_rows(tally *t, const int16_t *x, size_t increments) {
    size_t k = t->k;
    size_t stride = k < CX_VECTOR_SAMPLES ? CX_VECTOR_SAMPLES / k * k : k;
    size_t reach = (stride + CX_VECTOR_SAMPLES - 1) / CX_VECTOR_SAMPLES * CX_VECTOR_SAMPLES;
    if (increments < reach) {
        return 0;
    }
    size_t rows = (increments - reach) / stride + 1;
    for (size_t left = 0; left < stride; left += CX_VECTOR_SAMPLES) {
        uint32_t columns[CX_VECTOR_SAMPLES];
        cx_vector_column_sums(x + left, k, stride, rows, columns);
        for (size_t c = 0; c < CX_VECTOR_SAMPLES && left + c < stride; c++) {
            credit(t, columns[c]);
        }
    }
    return rows * stride;
}
#endif

/* Adds the increments that begin at `from` or later, and before `to`. */
CX_APART void add_increments(cx_path path, tally *t, const int16_t *x, size_t from, size_t to) {
    size_t k = t->k;
    t->series[THIS_WINDOW] = from % k;
#ifdef CX_HAVE_VECTOR
    if (path != CX_PATH_PLAIN) {
        from += add_rows(t, x + from, to - from);
    }
#endif
    (void)path;
    size_t most = (to - from) / (4 * k) * 4 * k;
    const int16_t *first = x + from;
    const int16_t *after = first + k;
#ifdef CX_HAVE_SIMD32
    for (; most > 0 && after - first >= 2; first += 2) {
        uint32_t rises[2];
        cx_simd32_rises(first, first + most, k, rises);
        add_series(t, first, first + most, x + to, rises[0]);
        add_series(t, first + 1, first + 1 + most, x + to, rises[1]);
    }
#endif
    for (; first != after; first++) {
        add_series(t, first, first + most, x + to, sum_of_rises(first, first + most, k));
    }
}

/* The increments of the last `shared` samples are kept, and are a hop earlier in the next window.
 */
static cx_increments increments(cx_path path, const int16_t *x, size_t n, size_t k,
                                const cx_overlap *overlap) {
    tally t = {.k = k, .longer_series = n % k};
    size_t hop = overlap->hop;
    if (hop <= k || hop >= n - k) {
        add_increments(path, &t, x, 0, n - k);
        return t.sums[THIS_WINDOW];
    }
    size_t shared = hop < n - hop ? hop : n - hop;
    size_t done = 0;
    if (overlap->follows) {
        t.sums[THIS_WINDOW] = *overlap->kept;
        if (n - shared > hop) {
            add_increments(path, &t, x, 0, n - shared - hop);
        }
        done = n - hop - k;
    }
    add_increments(path, &t, x, done, n - shared);
    t.series[NEXT_WINDOW] = (n - shared - hop) % k;
    t.sums[NEXT_WINDOW] = (cx_increments){0, 0};
    add_increments(path, &t, x, n - shared, n - k);
    *overlap->kept = t.sums[NEXT_WINDOW];
    return t.sums[THIS_WINDOW];
}

cx_increments cx_higuchi_increments(cx_path path, const int16_t *x, size_t n, size_t k) {
    return increments(path, x, n, k, &(cx_overlap){0});
}

/* a * b / 2^20, for factors whose full product would not fit. */
CX_APART int64_t scaled_product(int64_t a, int64_t b) {
    return a * (b >> 20) + ((a * (b & 0xFFFFF)) >> 20);
}

/* L(k) = (n - 1) / k^3 * S(k), where S(k) adds up each sub-series' mean increment. The dimension is
 * therefore 3 less the slope of y = log S(k) on x = log k.
 */
void cx_higuchi_add_overlapping(cx_path path, cx_higuchi_fit *fit, const int16_t *x, size_t n,
                                unsigned k, const cx_overlap *overlap) {
    cx_increments sums = increments(path, x, n, k, overlap);
    uint32_t steps = (uint32_t)(n / k - 1); /* in a shorter sub-series */
    uint64_t weighted = (uint64_t)(sums.longer + sums.shorter) * steps + sums.shorter;
    if (weighted == 0) {
        fit->undefined = true;
        return;
    }
    int64_t log_k = cx_log2_q30(k);
    int64_t log_s = cx_log2_q30(weighted) - cx_log2_q30((uint32_t)(steps * (steps + 1)));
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

void cx_higuchi_add(cx_path path, cx_higuchi_fit *fit, const int16_t *x, size_t n, unsigned k) {
    cx_higuchi_add_overlapping(path, fit, x, n, k, &(cx_overlap){0});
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
