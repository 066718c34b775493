#include <math.h>
#include <stdlib.h>

#include "cx_doubles.h"
#include "cx_host_entropy.h"
#include "cx_table.h"

/* Phrases are numbered from 1. The table leads from a phrase and a symbol to the longer phrase. */
static bool count_phrases(const uint32_t *symbols, size_t n, cx_table *longer, int64_t *count) {
    uint32_t phrases = 0;
    uint32_t current = 0;
    cx_table_clear(longer);
    for (size_t i = 0; i < n; i++) {
        uint32_t *next = cx_table_value(longer, (uint64_t)symbols[i] << 32 | current);
        if (!next) {
            return false;
        }
        current = *next;
        if (current == 0) {
            *next = ++phrases;
        }
    }
    *count = (int64_t)phrases + (current != 0);
    return true;
}

bool cx_host_lz78_count(const uint32_t *symbols, size_t rows, size_t n, int64_t *counts) {
    cx_table table = {0};
    bool done = true;
    for (size_t row = 0; row < rows && done; row++) {
        done = count_phrases(symbols + row * n, n, &table, &counts[row]);
    }
    free(table.slots);
    return done;
}

bool cx_host_lz78(size_t n, double constant, double coin, const double *x, size_t rows,
                  double *values) {
    cx_table table = {0};
    double *spare = malloc(n * sizeof *spare);
    uint32_t *above = malloc(n * sizeof *above);
    bool done = spare && above;
    for (size_t row = 0; row < rows && done; row++, x += n) {
        values[row] = (double)NAN;
        if (cx_doubles_finite(x, n)) {
            double median = cx_doubles_select(x, n, (n - 1) / 2, spare);
            for (size_t i = 0; i < n; i++) {
                above[i] = x[i] > median;
            }
            int64_t count = 0;
            done = count_phrases(above, n, &table, &count);
            double bits = (double)count * (log2((double)count) + 1);
            values[row] = (bits - constant) / (coin - constant);
        }
    }
    free(table.slots);
    free(spare);
    free(above);
    return done;
}
