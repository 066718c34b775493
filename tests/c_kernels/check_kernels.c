/* Holds the vector path to the plain one, and both to the textbook parse. Prints the path. */
#include "check.h"
#include "cx_filter.h"
#include "cx_higuchi.h"
#include "cx_lz.h"
#include "cx_product.h"
#include "cx_runs.h"

static uint32_t textbook_count(const uint8_t *symbols, size_t n) {
    uint32_t phrases = 0;
    for (size_t start = 0; start < n; phrases++) {
        size_t longest = 0;
        for (size_t from = 0; from < start; from++) {
            size_t length = 0;
            while (start + length < n && symbols[from + length] == symbols[start + length]) {
                length++;
            }
            longest = length > longest ? length : longest;
        }
        start += longest + 1;
    }
    return phrases;
}

static void fill(int16_t *x, size_t n) {
    uint32_t kind = random_below(8);
    uint32_t period = 1 + random_below(70);
    for (size_t i = 0; i < n; i++) {
        int16_t any = (int16_t)random_bits();
        if (kind == 0 || (kind == 1 && i < period)) {
            x[i] = any;
        } else if (kind == 1) {
            x[i] = x[i - period];
        } else if (kind == 5) { /* runs of any length */
            x[i] = (int16_t)(i == 0 || random_below(period) == 0 ? any : x[i - 1]);
        } else if (kind == 6) { /* equal runs, with a flaw now and then */
            x[i] = (int16_t)((i / (1 + period / 8) & 1) ^ (any > 32000));
        } else if (kind == 7) { /* a walk */
            x[i] = (int16_t)(i == 0 ? any : x[i - 1] + any % (int)period);
        } else if (kind == 2) {
            x[i] = any < 0 ? INT16_MIN : INT16_MAX;
        } else {
            x[i] = (int16_t)(kind == 3 ? any % 2 : any > 32000);
        }
    }
}

static void check_runs(const uint32_t *packed, const uint8_t *bits, size_t n, uint32_t phrases) {
    size_t needed = 2;
    for (size_t i = 1; i < n; i++) {
        needed += bits[i] != bits[i - 1];
    }
    uint16_t *space = allocate(needed * sizeof *space);
    cx_runs_parser parser;
    CHECK(!cx_runs_begin(&parser, packed, n, space, needed - 1));
    bool begun = cx_runs_begin(&parser, packed, n, space, needed);
    CHECK(begun == (needed <= CX_RUNS_SPACE(n)));
    while (begun && !cx_runs_parse(&parser, random_below(100))) {
    }
    CHECK(!begun || parser.phrases == phrases);
    free(space);
}

static void check_lz(cx_path path, const int16_t *x, size_t n) {
    cx_threshold threshold = (cx_threshold)random_below(3);
    cx_ties ties = (cx_ties)random_below(2);
    int32_t cut = 0;
    int32_t plain_cut = 0;
    CHECK(cx_threshold_cut(path, x, n, threshold, ties, &cut) == CX_OK);
    CHECK(cx_threshold_cut(CX_PATH_PLAIN, x, n, threshold, ties, &plain_cut) == CX_OK);
    CHECK(cut == plain_cut);

    uint8_t *bits = allocate(n);
    for (size_t i = 0; i < n; i++) {
        bits[i] = x[i] >= cut;
    }
    size_t words = CX_LZ_WORDS(n);
    uint32_t *space = allocate(words * sizeof *space);
    uint32_t phrases = 0;
    uint32_t plain = 0;
    CHECK(cx_lz_count(path, x, n, threshold, ties, space, words, &phrases) == CX_OK);
    CHECK(cx_lz_count(CX_PATH_PLAIN, x, n, threshold, ties, space, words, &plain) == CX_OK);
    CHECK(phrases == plain && (n > 5000 || phrases == textbook_count(bits, n)));

    cx_lz_parser parser;
    cx_lz_begin(&parser, space, n, 1);
    while (!cx_lz_parse(path, &parser, random_below(100))) {
    }
    CHECK(parser.phrases == phrases);
    check_runs(space, bits, n, phrases);
    free(space);
    free(bits);
}

static void check_symbols(cx_path path, const int16_t *x, size_t n) {
    unsigned alphabet = 2 + random_below((2U << random_below(8)) - 1);
    uint8_t *symbols = allocate(n);
    uint32_t *wide = allocate(n * sizeof *wide);
    for (size_t i = 0; i < n; i++) {
        symbols[i] = (uint8_t)((uint16_t)x[i] % (alphabet < n ? alphabet : n));
        wide[i] = symbols[i];
    }
    size_t words = cx_lz_words(n, alphabet);
    uint32_t *space = allocate(words * sizeof *space);
    uint32_t *long_space = allocate(cx_lz_long_words(n) * sizeof *long_space);
    uint32_t phrases = 0;
    uint32_t long_phrases = 0;
    CHECK(cx_lz_count_symbols(path, symbols, n, alphabet, space, words, &phrases) == CX_OK);
    CHECK(cx_lz_count_long(wide, n, long_space, cx_lz_long_words(n), &long_phrases) == CX_OK);
    CHECK(phrases == long_phrases && (n > 5000 || phrases == textbook_count(symbols, n)));
    free(long_space);
    free(space);
    free(wide);
    free(symbols);
}

static void check_higuchi(cx_path path, const int16_t *x, size_t n) {
    unsigned kmax = 2 + random_below(CX_MAX_K - 1);
    unsigned kmin = 1 + random_below(kmax - 1);
    cx_q16 dimension = 0;
    cx_q16 plain = 0;
    CHECK(cx_higuchi(path, x, n, kmin, kmax, &dimension) ==
          cx_higuchi(CX_PATH_PLAIN, x, n, kmin, kmax, &plain));
    CHECK(dimension == plain);

    size_t k = 1 + random_below((uint32_t)(n / 2));
    cx_increments sums = cx_higuchi_increments(path, x, n, k);
    cx_increments plain_sums = cx_higuchi_increments(CX_PATH_PLAIN, x, n, k);
    CHECK(sums.longer == plain_sums.longer && sums.shorter == plain_sums.shorter);
}

/* The sanitizer is the judge of the arithmetic here: the input is as violent as it can be. */
static void strain_filter(const int16_t *x, size_t n) {
    uint32_t percent = (50 + random_below(951)) * (CX_MICROHERTZ / 100);
    cx_filter_corners corners = {100 * percent, CX_MIN_HIGHPASS_UHZ + random_below(19 * percent),
                                 (20 + random_below(30)) * percent,
                                 (20 + random_below(30)) * percent};
    cx_filter_coefficients coefficients;
    cx_filter filter;
    CHECK(cx_filter_design(&corners, &coefficients) == CX_OK);
    CHECK(cx_filter_init(&filter, CX_MIN_SHIFT + (int)random_below(18)) == CX_OK);
    for (size_t i = 0; i < n; i++) {
        bool saturated = false;
        (void)cx_filter_step(&filter, &coefficients, x[i] * 65536, &saturated);
        CHECK(saturated || (x[i] >= -128 && x[i] < 128));
    }
}

static void check_products(void) {
    static const int32_t edges[] = {INT32_MIN, -65537, -65536, -1, 0, 1, 65535, 65536, INT32_MAX};
    for (uint32_t i = 0; i < 100000; i++) {
        int32_t a = i % 2 ? (int32_t)random_bits() : edges[random_below(9)];
        int32_t b = i % 3 ? (int32_t)random_bits() : edges[random_below(9)];
        uint64_t wide = (uint32_t)a;
        CHECK(cx_product_of_halves(a, b) == (int64_t)a * b);
        CHECK(cx_square_top_of_halves((uint32_t)a) == wide * wide >> 32);
    }
}

int main(void) {
    check_products();
    cx_path path = cx_best_path();
    for (uint32_t round = 0; round < 900; round++) {
        size_t n = round < 600 ? 2 + round : 2 + random_below(4200);
        n = round == 899 ? CX_MAX_SAMPLES : n;
        int16_t *x = allocate(n * sizeof *x);
        fill(x, n);
        check_lz(path, x, n);
        check_symbols(path, x, n);
        check_higuchi(path, x, n);
        strain_filter(x, n);
        free(x);
    }
    return printf("%d\n", (int)path) < 0;
}
