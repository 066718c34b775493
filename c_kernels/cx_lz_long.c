/* LZ76 through a suffix array. Of all earlier suffixes, the one that shares the longest prefix with
 * a given suffix is its nearest earlier neighbour in sorted order, on one side or the other.
 */
#include "cx_lz.h"

#define NONE UINT32_MAX

/* A stable counting sort of the positions in `unsorted` by rank. Ranks are below n. */
static void sort_by_rank(const uint32_t *unsorted, const uint32_t *rank, uint32_t n,
                         uint32_t *counts, uint32_t *sorted) {
    for (uint32_t i = 0; i < n; i++) {
        counts[i] = 0;
    }
    for (uint32_t i = 0; i < n; i++) {
        counts[rank[i]]++;
    }
    for (uint32_t i = 1; i < n; i++) {
        counts[i] += counts[i - 1];
    }
    for (uint32_t i = n; i > 0; i--) {
        sorted[--counts[rank[unsorted[i - 1]]]] = unsorted[i - 1];
    }
}

/* Ranks the sorted suffixes by their first 2 * span symbols. Returns the highest rank. */
static uint32_t rank_pairs(const uint32_t *order, const uint32_t *rank, uint32_t n, uint32_t span,
                           uint32_t *new_rank) {
    uint32_t highest = 0;
    new_rank[order[0]] = 0;
    for (uint32_t i = 1; i < n; i++) {
        uint32_t a = order[i - 1];
        uint32_t b = order[i];
        bool same =
            rank[a] == rank[b] && a + span < n && b + span < n && rank[a + span] == rank[b + span];
        highest += !same;
        new_rank[b] = highest;
    }
    return highest;
}

/* Sorts by 1, 2, 4 ... leading symbols until no two suffixes tie. `scratch` holds 3 * n words. */
static void sort_suffixes(const uint32_t *symbols, uint32_t n, uint32_t *order, uint32_t *scratch) {
    uint32_t *rank = scratch;
    uint32_t *spare = rank + n;
    uint32_t *counts = spare + n;
    for (uint32_t i = 0; i < n; i++) {
        rank[i] = symbols[i];
        spare[i] = i;
    }
    sort_by_rank(spare, rank, n, counts, order);

    for (uint32_t span = 1; span < n; span *= 2) {
        /* The present order, moved back by span, is the order of the second halves. */
        uint32_t filled = 0;
        for (uint32_t i = n - span; i < n; i++) {
            spare[filled++] = i;
        }
        for (uint32_t i = 0; i < n; i++) {
            if (order[i] >= span) {
                spare[filled++] = order[i] - span;
            }
        }
        sort_by_rank(spare, rank, n, counts, order);
        if (rank_pairs(order, rank, n, span, spare) == n - 1) {
            return;
        }
        uint32_t *old_rank = rank;
        rank = spare;
        spare = old_rank;
    }
}

static void find_earlier_neighbours(const uint32_t *order, uint32_t n, uint32_t *below,
                                    uint32_t *above) {
    uint32_t top = NONE; /* of a stack that is linked through `below` */
    for (uint32_t i = 0; i < n; i++) {
        uint32_t position = order[i];
        for (; top != NONE && top > position; top = below[top]) {
            above[top] = position;
        }
        below[position] = top;
        above[position] = NONE;
        top = position;
    }
}

static uint32_t copy_length(const uint32_t *symbols, uint32_t n, uint32_t from, uint32_t start) {
    uint32_t length = 0;
    while (from != NONE && start + length < n &&
           symbols[from + length] == symbols[start + length]) {
        length++;
    }
    return length;
}

size_t cx_lz_long_words(size_t n) {
    return 4 * n;
}

cx_status cx_lz_count_long(const uint32_t *symbols, size_t n, uint32_t *workspace, size_t words,
                           uint32_t *phrases) {
    if (n > CX_MAX_LONG_SYMBOLS) {
        return CX_BAD_LENGTH;
    }
    if (words < cx_lz_long_words(n)) {
        return CX_NO_MEMORY;
    }
    uint32_t length = (uint32_t)n;
    for (uint32_t i = 0; i < length; i++) {
        if (symbols[i] >= length) {
            return CX_BAD_SYMBOL;
        }
    }
    uint32_t *order = workspace;
    uint32_t *below = order + n;
    uint32_t *above = below + n;
    sort_suffixes(symbols, length, order, below);
    find_earlier_neighbours(order, length, below, above);

    *phrases = 0;
    for (uint32_t start = 0; start < length; ++*phrases) {
        uint32_t from_below = copy_length(symbols, length, below[start], start);
        uint32_t from_above = copy_length(symbols, length, above[start], start);
        start += (from_below > from_above ? from_below : from_above) + 1;
    }
    return CX_OK;
}
