/* Sample entropy, 64 pairs of templates to a word.
 *
 * Once the samples are ranked, those close to any one of them form a run of ranks. So with a bit
 * set of the r lowest samples for every r, the set of close samples is the XOR of two of them.
 * The templates that match template i are then the AND of the sets of samples i, i + 1 and so on,
 * each moved back by its place in the template.
 *
 * A set covers one tile of templates, so that all sets stay in the cache. Bit b of its word w
 * stands for sample b * WORDS + w of the tile. Moving it back by k thus means reading from word k
 * on, for which it has `order` more words.
 */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "cx_doubles.h"
#include "cx_host_entropy.h"
#include "cx_measures_avx2.h"

#define WORDS CX_TILE_WORDS
#define TILE (64 * WORDS)

typedef struct {
    size_t n;
    double *scratch;
    uint32_t *ranked; /* positions, lowest sample first */
    cx_tile tile;
} templates;

static double deviation(const double *x, size_t n, double *scratch) {
    double unit = cx_doubles_centre(x, n, scratch);
    double squares = 0;
    for (size_t i = 0; i < n; i++) {
        squares += scratch[i] * scratch[i];
    }
    return sqrt(squares / (double)n) * unit;
}

/* Samples are close if they differ by at most `reach`, which is not negative. */
static void find_close(const templates *t, const double *x, double reach) {
    double *sorted = t->scratch;
    cx_doubles_order(x, t->n, t->ranked, t->tile.from);
    for (size_t rank = 0; rank < t->n; rank++) {
        sorted[rank] = x[t->ranked[rank]];
    }
    uint32_t to = 0;
    for (uint32_t rank = 0; rank < t->n; rank++) {
        for (; to < t->n && sorted[to] - sorted[rank] <= reach; to++) {
            t->tile.from[t->ranked[to]] = rank;
        }
        t->tile.to[t->ranked[rank]] = to;
    }
}

/* Makes the tile that of `size` templates from `start` on. */
static void move_tile(templates *t, size_t start, size_t size) {
    cx_tile *tile = &t->tile;
    size_t width = WORDS + tile->order;
    uint64_t *set = tile->sets;
    memset(set, 0, width * sizeof *set);
    tile->set_below[0] = 0;
    for (size_t rank = 0; rank < t->n; rank++) {
        size_t place = t->ranked[rank] - start; /* an earlier sample wraps round to a huge place */
        if (place < size + tile->order) {
            memcpy(set + width, set, width * sizeof *set);
            set += width;
            for (size_t word = place % WORDS; word < width && word <= place; word += WORDS) {
                size_t bit = (place - word) / WORDS;
                set[word] |= bit < 64 ? UINT64_C(1) << bit : 0;
            }
        }
        tile->set_below[rank + 1] = (uint32_t)(set - tile->sets);
    }
    memset(tile->present, 0, sizeof tile->present);
    for (size_t place = 0; place < size; place++) {
        tile->present[place % WORDS] |= UINT64_C(1) << (place / WORDS);
    }
}

static void keep_close(const cx_tile *tile, size_t i, size_t k, uint64_t *matching) {
    const uint64_t *from = tile->sets + tile->set_below[tile->from[i + k]] + k;
    const uint64_t *to = tile->sets + tile->set_below[tile->to[i + k]] + k;
    for (size_t word = 0; word < WORDS; word++) {
        matching[word] &= from[word] ^ to[word];
    }
}

static uint64_t bits_in(const uint64_t *words) {
    const uint64_t even_bytes = UINT64_C(0x00FF00FF00FF00FF);
    uint64_t bytes = 0;
    for (size_t word = 0; word < WORDS; word++) {
        uint64_t v = words[word];
        v -= v >> 1 & UINT64_C(0x5555555555555555);
        v = (v & UINT64_C(0x3333333333333333)) + (v >> 2 & UINT64_C(0x3333333333333333));
        bytes += (v + (v >> 4)) & UINT64_C(0x0F0F0F0F0F0F0F0F);
    }
    return ((bytes & even_bytes) + (bytes >> 8 & even_bytes)) * UINT64_C(0x0001000100010001) >> 48;
}

/* The matches between templates `first` to `end` and those of the tile. */
static cx_matches count_matches(const cx_tile *tile, size_t first, size_t end) {
    cx_matches found = {0, 0};
    for (size_t i = first; i < end; i++) {
        uint64_t matching[WORDS];
        memcpy(matching, tile->present, sizeof matching);
        for (size_t k = 0; k < tile->order; k++) {
            keep_close(tile, i, k, matching);
        }
        found.shorter += bits_in(matching);
        keep_close(tile, i, tile->order, matching);
        found.longer += bits_in(matching);
    }
    return found;
}

static double entropy(cx_path path, templates *t) {
    size_t count = t->n - t->tile.order;
    cx_matches pairs = {0, 0};
    for (size_t start = 0; start < count; start += TILE) {
        size_t size = count - start < TILE ? count - start : TILE;
        move_tile(t, start, size);
        cx_matches before = CX_AVX2_OR_PLAIN(path, count_matches)(&t->tile, 0, start);
        /* Within the tile each pair is met twice, and each template meets itself. */
        cx_matches within = CX_AVX2_OR_PLAIN(path, count_matches)(&t->tile, start, start + size);
        pairs.shorter += before.shorter + (within.shorter - size) / 2;
        pairs.longer += before.longer + (within.longer - size) / 2;
    }
    return pairs.longer ? log((double)pairs.shorter / (double)pairs.longer) : (double)NAN;
}

bool cx_host_sample_entropy(size_t n, size_t order, double tolerance, bool relative, bool inclusive,
                            cx_path path, const double *x, size_t rows, double *values) {
    double *scratch = malloc(n * sizeof *scratch);
    uint32_t *ranks = malloc((4 * n + 1) * sizeof *ranks);
    uint64_t *sets = malloc((TILE + order + 1) * (WORDS + order) * sizeof *sets);
    bool done = scratch && ranks && sets;
    for (size_t row = 0; row < rows && done; row++, x += n) {
        templates t = {
            n, scratch, ranks, {order, ranks + n, ranks + 2 * n, ranks + 3 * n, sets, {0}}};
        values[row] = (double)NAN;
        if (cx_doubles_finite(x, n)) {
            double radius = relative ? tolerance * deviation(x, n, scratch) : tolerance;
            if (radius > 0 || inclusive) {
                find_close(&t, x, inclusive ? radius : nextafter(radius, 0));
                values[row] = entropy(path, &t);
            }
        }
    }
    free(scratch);
    free(ranks);
    free(sets);
    return done;
}
