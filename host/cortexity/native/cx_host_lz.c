#include "cx_host_lz.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "cx_edges.h"
#include "cx_split.h"

/* Room for n bits, and then for their parse. */
static uint32_t *new_bits(size_t n) {
    uint32_t *bits = malloc((CX_EDGES_BIT_WORDS(n) + cx_edges_words(n)) * sizeof *bits);
    return bits ? memset(bits, 0, CX_EDGES_BIT_WORDS(n) * sizeof *bits) : NULL;
}

static uint32_t count_bits(cx_path path, uint32_t *bits, size_t n, bool last_phrase) {
    return cx_edges_count(path, bits, n, last_phrase, bits + CX_EDGES_BIT_WORDS(n));
}

static double complexity(cx_path path, uint32_t *bits, size_t n, bool last_phrase) {
    return count_bits(path, bits, n, last_phrase) * log2((double)n) / (double)n;
}

bool cx_host_lempel_ziv_int16(size_t n, cx_threshold threshold, cx_ties ties, bool last_phrase,
                              cx_path path, const int16_t *x, size_t rows, double *values) {
    uint32_t *bits = new_bits(n);
    bool done = bits != NULL;
    for (size_t row = 0; row < rows && done; row++, x += n) {
        int32_t cut = 0;
        (void)cx_threshold_cut(path, x, n, threshold, ties, &cut);
        cx_binarise(path, x, n, cut, bits);
        values[row] = complexity(path, bits, n, last_phrase);
    }
    free(bits);
    return done;
}

bool cx_host_lempel_ziv(size_t n, cx_threshold threshold, cx_ties ties, bool last_phrase,
                        cx_path path, const double *x, size_t rows, double *values) {
    uint32_t *bits = new_bits(n);
    void *space = malloc(cx_split_bytes(n));
    bool done = bits && space;
    for (size_t row = 0; row < rows && done; row++, x += n) {
        bool is_split = cx_split(path, x, n, threshold, ties, space, bits);
        values[row] = is_split ? complexity(path, bits, n, last_phrase) : (double)NAN;
    }
    free(space);
    free(bits);
    return done;
}

double cx_host_lempel_ziv_one(size_t n, cx_threshold threshold, cx_ties ties, bool last_phrase,
                              cx_path path, bool is_int16, const void *x) {
    double value = -1;
    if (is_int16) {
        (void)cx_host_lempel_ziv_int16(n, threshold, ties, last_phrase, path, x, 1, &value);
    } else {
        (void)cx_host_lempel_ziv(n, threshold, ties, last_phrase, path, x, 1, &value);
    }
    return value;
}

/* Packs a sequence of at most two different symbols. False if it has more. */
static bool pack(const uint32_t *symbols, size_t n, uint32_t *bits) {
    uint32_t zero = symbols[0];
    uint32_t one = zero;
    for (size_t i = 1; i < n && one == zero; i++) {
        one = symbols[i];
    }
    uint32_t others = 0;
    for (size_t i = 0; i < n; i++) {
        others |= (uint32_t)(symbols[i] != zero) & (uint32_t)(symbols[i] != one);
    }
    for (size_t first = 0; first < n && !others; first += 32) {
        uint32_t word = 0;
        for (size_t i = first + 32 < n ? first + 32 : n; i > first; i--) {
            word = word << 1 | (symbols[i - 1] != zero);
        }
        bits[first / 32] = word;
    }
    return !others;
}

/* Numbers the symbols from 0 as they first appear. `seen` holds span + 1. */
static void renumber(const uint32_t *symbols, size_t n, uint32_t lowest, size_t span,
                     uint32_t *seen, uint32_t *numbers) {
    uint32_t count = 0;
    memset(seen, 0, (span + 1) * sizeof *seen);
    for (size_t i = 0; i < n; i++) {
        uint32_t *number = &seen[symbols[i] - lowest];
        if (*number == 0) {
            *number = ++count;
        }
        numbers[i] = *number - 1;
    }
}

bool cx_host_lz_count(size_t n, uint32_t lowest, uint32_t span, bool last_phrase, cx_path path,
                      const uint32_t *symbols, size_t rows, int64_t *counts) {
    /* One more symbol, whatever it is, either joins an unfinished last phrase or starts its own. */
    uint32_t extra = !last_phrase;
    size_t words = cx_lz_long_words(n + extra) + span;
    uint32_t *numbers = malloc((n + extra + words) * sizeof *numbers);
    bool is_short = n <= CX_MAX_SAMPLES;
    uint32_t *bits = new_bits(is_short ? n : 0);
    bool done = numbers && bits;
    for (size_t row = 0; row < rows && done; row++, symbols += n) {
        if (is_short && pack(symbols, n, bits)) {
            counts[row] = count_bits(path, bits, n, last_phrase);
        } else {
            uint32_t *space = numbers + n + extra;
            uint32_t phrases = 0;
            renumber(symbols, n, lowest, span, space, numbers);
            numbers[n] = 0;
            (void)cx_lz_count_long(numbers, n + extra, space, words, &phrases);
            counts[row] = phrases - extra;
        }
    }
    free(bits);
    free(numbers);
    return done;
}
