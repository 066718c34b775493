/* Holds the vector path to the plain one, and both to the textbook parse. Prints the path. */
#include "check.h"
#include "cx_filter.h"
#include "cx_higuchi.h"
#include "cx_lz.h"
#include "cx_meter.h"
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
    uint16_t stretch = random_below(2) ? 1 : 20; /* makes runs too long for a byte */
    for (size_t i = 0; i < n; i++) {
        int16_t any = (int16_t)random_bits();
        if (kind == 0 || (kind == 1 && i < period)) {
            x[i] = any;
        } else if (kind == 1) {
            x[i] = x[i - period];
        } else if (kind == 5) { /* runs of any length */
            x[i] = (int16_t)(i == 0 || random_below(period * stretch) == 0 ? any : x[i - 1]);
        } else if (kind == 6) { /* equal runs, with a flaw now and then */
            x[i] = (int16_t)((i / (1 + period / 8) / stretch & 1) ^ (any > 32767 - 767 / stretch));
        } else if (kind == 7) { /* a walk */
            x[i] = (int16_t)(i == 0 ? any : x[i - 1] + any % (int)period);
        } else if (kind == 2) {
            x[i] = any < 0 ? INT16_MIN : INT16_MAX;
        } else {
            x[i] = (int16_t)(kind == 3 ? any % 2 : any > 32000);
        }
    }
}

static void finish_runs(cx_runs_parser *parser, uint32_t phrases) {
    while (!cx_runs_parse(parser, random_below(100))) {
    }
    CHECK(parser->phrases == phrases);
}

/* The bytes that cx_runs_split says it takes. */
static size_t bytes_of_runs(const uint8_t *bits, size_t n, size_t *runs) {
    uint8_t *seen = calloc(n + 1, 1);
    CHECK(seen != NULL);
    size_t bytes = 1;
    for (size_t start = 0, end = 1; end <= n; end++) {
        if (end == n || bits[end] != bits[start]) {
            bytes += end - start >= 128 && !seen[end - start] ? 3 : 1;
            seen[end - start] = 1;
            ++*runs;
            start = end;
        }
    }
    free(seen);
    return bytes;
}

static void check_runs(const int16_t *x, const uint8_t *bits, size_t n, int32_t cut,
                       const uint32_t *packed, uint32_t phrases) {
    size_t runs = 0;
    size_t bytes = bytes_of_runs(bits, n, &runs);
    bool few = runs < CX_RUNS_SPACE(n) && bytes - runs - 1 <= (size_t)2 * 128;
    uint8_t *space = allocate(bytes);
    cx_runs_parser parser;
    CHECK(!cx_runs_split(&parser, x, n, cut, space, bytes - 1));
    CHECK(cx_runs_split(&parser, x, n, cut, space, bytes) == few);
    if (few) {
        finish_runs(&parser, phrases);
    }
    uint16_t *entries = allocate(CX_RUNS_SPACE(n) * sizeof *entries);
    CHECK(cx_runs_begin(&parser, packed, n, entries, CX_RUNS_SPACE(n)) == few);
    if (few) {
        finish_runs(&parser, phrases);
    }
    free(entries);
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
    size_t room = 1 + random_below((uint32_t)n);
    uint32_t *list = allocate(room * sizeof *list);
    CHECK(cx_threshold_find(CX_PATH_PLAIN, x, n, threshold, ties, list, room) == cut);
    free(list);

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
    cx_binarise(path, x, n, cut, space);
    cx_lz_begin(&parser, space, n, 1);
    while (!cx_lz_parse(path, &parser, random_below(100))) {
    }
    CHECK(parser.phrases == phrases);
    check_runs(x, bits, n, cut, space, phrases);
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

static void check_overlap(cx_path path, const int16_t *x, size_t length) {
    size_t n = length / 2;
    if (n < 8) {
        return;
    }
    unsigned k = 2 + random_below(n / 2 < CX_MAX_K ? (uint32_t)n / 2 - 1 : CX_MAX_K - 1);
    cx_increments kept = {random_bits(), random_bits()};
    cx_overlap overlap = {1 + random_below((uint32_t)n), false, &kept};
    for (size_t i = 0; i < 4 && i * overlap.hop + n <= length; i++, overlap.follows = true) {
        cx_higuchi_fit shared = {0};
        cx_higuchi_fit alone = {0};
        cx_higuchi_add_overlapping(path, &shared, x + i * overlap.hop, n, k, &overlap);
        cx_higuchi_add(CX_PATH_PLAIN, &alone, x + i * overlap.hop, n, k);
        CHECK(shared.first_y == alone.first_y && shared.undefined == alone.undefined);
    }
}

static void check_reading(const cx_meter_settings *settings, const int16_t *x, const bool *clips,
                          const cx_reading *reading) {
    size_t n = settings->window;
    uint32_t *space = allocate(CX_LZ_WORDS(n) * sizeof *space);
    cx_reading wanted = {0};
    CHECK(cx_lz_count(CX_PATH_PLAIN, x, n, settings->threshold, settings->ties, space,
                      CX_LZ_WORDS(n), &wanted.phrases) == CX_OK);
    CHECK(cx_lz_normalise(wanted.phrases, n, 2, &wanted.lz) == CX_OK);
    wanted.status =
        cx_higuchi(CX_PATH_PLAIN, x, n, settings->kmin, settings->kmax, &wanted.dimension);
    for (size_t i = 0; i < n; i++) {
        wanted.clipped |= clips[i];
    }
    CHECK(reading->status == wanted.status && reading->clipped == wanted.clipped);
    CHECK(reading->phrases == wanted.phrases && reading->lz == wanted.lz);
    CHECK(reading->dimension == wanted.dimension);
    free(space);
}

/* Pushes counts in pieces of any size, and holds each reading to the plain calls. */
static void run_meter(cx_meter *meter, const cx_meter_settings *settings, const int16_t *x,
                      size_t n) {
    int32_t *counts = allocate(n * sizeof *counts);
    int16_t *samples = allocate(n * sizeof *samples);
    bool *clips = allocate(n * sizeof *clips);
    cx_filter_coefficients coefficients;
    cx_filter filter;
    CHECK(cx_filter_design(&settings->corners, &coefficients) == CX_OK);
    CHECK(cx_filter_init(&filter, settings->shift) == CX_OK);
    for (size_t i = 0; i < n; i++) {
        counts[i] = x[i];
        clips[i] = x[i] <= settings->low || x[i] >= settings->high;
        samples[i] = cx_filter_step(&filter, &coefficients, x[i], &clips[i]);
    }
    size_t start = 0;
    cx_meter_state state = CX_METER_BUSY;
    for (size_t pushed = 0; pushed < n || state != CX_METER_WAITING;) {
        cx_reading reading;
        pushed += cx_meter_push(meter, counts + pushed, random_below((uint32_t)(n - pushed) + 1));
        state = cx_meter_poll(meter, &reading);
        if (state == CX_METER_READY) {
            check_reading(settings, samples + start, clips + start, &reading);
            start += settings->hop;
        }
    }
    CHECK(start + settings->window > n);
    free(clips);
    free(samples);
    free(counts);
}

static void check_meter(const int16_t *x, size_t n) {
    cx_meter_settings settings = cx_meter_defaults((100 + random_below(151)) * CX_MICROHERTZ);
    settings.window = 16 + random_below((uint32_t)n / 2);
    settings.hop = settings.window - random_below((uint32_t)settings.window * 3 / 4);
    settings.threshold = (cx_threshold)random_below(3);
    settings.kmin = 1 + random_below(7);
    settings.high = 32700;
    size_t words = CX_METER_WORDS(settings.window, (size_t)settings.kmax);
    uint32_t *memory = allocate(words * sizeof *memory);
    cx_meter meter;
    CHECK(cx_meter_init(&meter, &settings, memory, words - 1) == CX_NO_MEMORY);
    CHECK(cx_meter_init(&meter, &settings, memory, words) == CX_OK);
    run_meter(&meter, &settings, x, n);
    cx_meter_restart(&meter);
    run_meter(&meter, &settings, x + 1, n - 1);
    settings.hop = settings.window + 1;
    CHECK(cx_meter_init(&meter, &settings, memory, words) == CX_BAD_OPTION);
    free(memory);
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
        check_overlap(path, x, n);
        if (round % 4 == 0) {
            check_meter(x, n);
        }
        strain_filter(x, n);
        free(x);
    }
    return printf("%d\n", (int)path) < 0;
}
