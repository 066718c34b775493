#include "cx_split.h"

#include <float.h>
#include <math.h>

#include "cx_doubles.h"
#include "cx_edges.h"
#include "cx_measures_avx2.h"

#define TOP_GRADE 32000
#define GUESSES 8

typedef struct {
    cx_path path;
    const double *x;
    size_t n;
    double *peers;
    uint32_t *places; /* of the peers */
    uint32_t *higher; /* a bit for each sample of a higher grade than they */
    uint32_t *as_high;
    int16_t *grades;
} window;

size_t cx_split_bytes(size_t n) {
    return n * (sizeof(double) + 2 * sizeof(uint32_t) + sizeof(int16_t));
}

/* False if a sample is NaN, and then the extremes mean nothing. */
static bool find_range(const double *x, size_t n, double *lowest, double *highest) {
    double low = x[0];
    double high = x[0];
    bool missing = false;
    for (size_t i = 0; i < n; i++) {
        low = x[i] < low ? x[i] : low;
        high = x[i] > high ? x[i] : high;
        missing |= isnan(x[i]) != 0;
    }
    *lowest = low;
    *highest = high;
    return !missing;
}

/* Halves cannot overflow. Every step rounds in order, so a higher sample never grades lower. */
static int16_t grade_of(double sample, double half_lowest, double factor) {
    return (int16_t)(int32_t)((sample / 2 - half_lowest) * factor);
}

CX_WIDENED static void grade_all(const window *w, double half_lowest, double factor) {
    const double *x = w->x;
    int16_t *grades = w->grades;
    for (size_t i = 0, n = w->n; i < n; i++) {
        grades[i] = grade_of(x[i], half_lowest, factor);
    }
}

/* Returns how many there are. */
static size_t find_peers(const window *w, int32_t grade) {
    size_t count = 0;
    cx_binarise(w->path, w->grades, w->n, grade, w->as_high);
    cx_binarise(w->path, w->grades, w->n, grade + 1, w->higher);
    for (uint32_t word = 0; word < (w->n + 31) / 32; word++) {
        for (uint32_t left = w->as_high[word] ^ w->higher[word]; left != 0; left &= left - 1) {
            w->places[count] = 32 * word + cx_lowest_one(left);
            w->peers[count] = w->x[w->places[count]];
            count++;
        }
    }
    return count;
}

/* Peers are nearly always few or equal, and then a guess is quicker than a search. */
static double select_peer(const window *w, size_t count, size_t rank) {
    for (size_t guess = 0; guess < GUESSES && guess < count; guess++) {
        size_t below = 0;
        size_t above = 0;
        for (size_t i = 0; i < count; i++) {
            below += w->peers[i] < w->peers[guess];
            above += w->peers[i] > w->peers[guess];
        }
        if (below <= rank && rank < count - above) {
            return w->peers[guess];
        }
    }
    double value = cx_doubles_select(w->peers, count, rank, w->peers);
    for (size_t i = 0; i < count; i++) {
        w->peers[i] = w->x[w->places[i]];
    }
    return value;
}

CX_WIDENED static double median(const window *w) {
    int32_t cut = 0;
    (void)cx_threshold_cut(w->path, w->grades, w->n, CX_THRESHOLD_MEDIAN, CX_TIES_HIGH, &cut);
    uint16_t below = 0;
    int16_t next_lower = 0;
    for (size_t i = 0; i < w->n; i++) {
        int16_t is_below = (int16_t)(w->grades[i] < (int16_t)cut);
        int16_t grade = (int16_t)(w->grades[i] & -is_below);
        below = (uint16_t)(below + is_below);
        next_lower = (int16_t)(grade > next_lower ? grade : next_lower);
    }
    size_t count = find_peers(w, cut);
    size_t rank = w->n / 2 - below;
    double upper = select_peer(w, count, rank);
    if (w->n % 2 != 0) {
        return upper;
    }
    if (rank == 0) {
        rank = count = find_peers(w, next_lower);
    }
    return (select_peer(w, count, rank - 1) + upper) / 2;
}

bool cx_split(cx_path path, const double *x, size_t n, cx_threshold threshold, cx_ties ties,
              void *space, uint32_t *bits) {
    double lowest = 0;
    double highest = 0;
    if (!CX_AVX2_OR_PLAIN(path, find_range)(x, n, &lowest, &highest) || isinf(lowest) ||
        isinf(highest)) {
        return false;
    }
    uint32_t *words = (uint32_t *)((double *)space + n);
    window w = {path, x, n, space, words, bits, words + n, (int16_t *)(words + 2 * n)};
    double factor = TOP_GRADE / fmax(highest / 2 - lowest / 2, TOP_GRADE * DBL_MIN);
    grade_all(&w, lowest / 2, factor);

    double level = threshold == CX_THRESHOLD_MEDIAN ? median(&w) : (lowest + highest) / 2;
    if (!isfinite(level)) {
        return false;
    }
    size_t count = find_peers(&w, grade_of(level, lowest / 2, factor));
    for (size_t i = 0; i < count; i++) {
        uint32_t is_high = ties == CX_TIES_HIGH ? w.peers[i] >= level : w.peers[i] > level;
        bits[w.places[i] / 32] |= is_high << w.places[i] % 32;
    }
    return true;
}
