/* Permutation entropy. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "cx_doubles.h"
#include "cx_host_entropy.h"
#include "cx_measures_avx2.h"
#include "cx_table.h"

#define BINS_PER_SAMPLE 4 /* with more possible patterns than this, hashing them is cheaper */
#define SMALL_COUNTS 32

typedef struct {
    size_t n, order, delay, vectors;
    double possible; /* order! */
    double *lower, *codes;
    uint32_t *bins;
    cx_table table;
} patterns;

/* Numbers each vector's pattern from 0 to order! - 1, by its Lehmer code: a sample with k others
 * after it adds k! for each of them that is lower. Vectors share those counts, so a sample needs
 * only order - 1 comparisons. Doubles hold the codes exactly, and keep the loop to one lane width.
 */
static const double *encode(const patterns *p, const double *x) {
    double *restrict lower = p->lower;
    double *restrict codes = p->codes; /* by each vector's last sample */
    double factorial = 1;
    for (size_t i = 0; i + p->delay < p->n; i++) {
        codes[i + p->delay] = lower[i] = x[i + p->delay] < x[i] ? 1.0 : 0.0;
    }
    for (size_t k = 2; k < p->order; k++) {
        size_t reach = k * p->delay;
        factorial *= (double)k;
        for (size_t i = 0; i < p->n - reach; i++) {
            lower[i] += isless(x[i + reach], x[i]) ? 1.0 : 0.0;
            codes[i + reach] += lower[i] * factorial;
        }
    }
    return codes + p->n - p->vectors;
}

/* Sums count * log(total / count). Small counts recur, and so can share a logarithm. */
typedef struct {
    double total, sum;
    uint32_t times[SMALL_COUNTS];
} information;

static double term(const information *in, uint32_t count) {
    return count * log(in->total / count);
}

static void add_count(information *in, uint32_t count) {
    if (count < SMALL_COUNTS) {
        in->times[count]++;
    } else {
        in->sum += term(in, count);
    }
}

static double nats(const information *in) {
    double sum = in->sum;
    for (uint32_t count = 1; count < SMALL_COUNTS; count++) {
        sum += in->times[count] ? in->times[count] * term(in, count) : 0;
    }
    return sum / in->total;
}

static void count_in_bins(const patterns *p, const double *codes, information *in) {
    size_t bins = (size_t)p->possible;
    memset(p->bins, 0, bins * sizeof *p->bins);
    for (size_t i = 0; i < p->vectors; i++) {
        p->bins[(int64_t)codes[i]]++;
    }
    for (size_t bin = 0; bin < bins; bin++) {
        add_count(in, p->bins[bin]);
    }
}

static bool count_in_table(patterns *p, const double *codes, information *in) {
    cx_table_clear(&p->table);
    for (size_t i = 0; i < p->vectors; i++) {
        uint32_t *count = cx_table_value(&p->table, (uint64_t)(int64_t)codes[i]);
        if (!count) {
            return false;
        }
        ++*count;
    }
    for (size_t slot = 0; slot < p->table.size; slot++) {
        add_count(in, p->table.slots[slot].value);
    }
    return true;
}

/* Of vectors (a, b, c): in how many b < a, c < a and c < b, and the first with each of the others.
 * The six patterns' counts follow from these, which need no scattered writes.
 */
typedef struct {
    int64_t ba, ca, cb, ba_ca, ba_cb;
} falls;

CX_WIDENED static falls count_falls(const double *x, size_t vectors, size_t delay) {
    falls f = {0};
    for (size_t i = 0; i < vectors; i++) {
        int64_t ba = x[i + delay] < x[i];
        int64_t ca = x[i + 2 * delay] < x[i];
        int64_t cb = x[i + 2 * delay] < x[i + delay];
        f = (falls){f.ba + ba, f.ca + ca, f.cb + cb, f.ba_ca + (ba & ca), f.ba_cb + (ba & cb)};
    }
    return f;
}

/* Counting in 16 bits fits four times as many in a vector. */
CX_WIDENED static falls count_falls_int16(const int16_t *x, size_t vectors, size_t delay) {
    uint16_t counts[5] = {0};
    for (size_t i = 0; i < vectors; i++) {
        uint16_t ba = x[i + delay] < x[i];
        uint16_t ca = x[i + 2 * delay] < x[i];
        uint16_t cb = x[i + 2 * delay] < x[i + delay];
        counts[0] += ba;
        counts[1] += ca;
        counts[2] += cb;
        counts[3] += ba & ca;
        counts[4] += ba & cb;
    }
    return (falls){counts[0], counts[1], counts[2], counts[3], counts[4]};
}

static double triple_entropy(falls f, size_t vectors) {
    int64_t counts[6] = {0, 0, f.ba - f.ba_ca, f.ca - f.ba_ca, f.ba_ca - f.ba_cb, f.ba_cb};
    counts[1] = f.cb - counts[3] - counts[5];
    counts[0] = (int64_t)vectors - f.ba - counts[1] - counts[3];
    information in = {(double)vectors, 0, {0}};
    for (size_t code = 0; code < 6; code++) {
        add_count(&in, (uint32_t)counts[code]);
    }
    return fmin(nats(&in) / log(6), 1);
}

bool cx_host_triple_entropy_int16(size_t n, size_t delay, const int16_t *x, size_t rows,
                                  double *values) {
    size_t vectors = n - 2 * delay;
    for (size_t row = 0; row < rows; row++, x += n) {
        values[row] = triple_entropy(count_falls_int16(x, vectors, delay), vectors);
    }
    return true;
}

static void triple_entropies(size_t n, size_t delay, const double *x, size_t rows, double *values) {
    size_t vectors = n - 2 * delay;
    for (size_t row = 0; row < rows; row++, x += n) {
        values[row] = cx_doubles_finite(x, n)
                          ? triple_entropy(count_falls(x, vectors, delay), vectors)
                          : (double)NAN;
    }
}

bool cx_host_permutation_entropy(size_t n, size_t order, size_t delay, const double *x, size_t rows,
                                 double *values) {
    if (order == 3) {
        triple_entropies(n, delay, x, rows, values);
        return true;
    }
    patterns p = {n, order, delay, n - (order - 1) * delay, 1, NULL, NULL, NULL, {0}};
    for (size_t k = 2; k <= order; k++) {
        p.possible *= (double)k;
    }
    bool binned = p.possible <= BINS_PER_SAMPLE * (double)n;
    p.lower = malloc(n * sizeof *p.lower);
    p.codes = malloc(n * sizeof *p.codes);
    p.bins = binned ? malloc((size_t)p.possible * sizeof *p.bins) : NULL;
    bool done = p.lower && p.codes && (p.bins || !binned);
    for (size_t row = 0; row < rows && done; row++, x += n) {
        values[row] = (double)NAN;
        if (cx_doubles_finite(x, n)) {
            information in = {(double)p.vectors, 0, {0}};
            const double *codes = encode(&p, x);
            if (binned) {
                count_in_bins(&p, codes, &in);
            } else {
                done = count_in_table(&p, codes, &in);
            }
            values[row] = fmin(nats(&in) / log(p.possible), 1);
        }
    }
    free(p.lower);
    free(p.codes);
    free(p.bins);
    free(p.table.slots);
    return done;
}
