#include "cx_edges.h"

#include <string.h>

#include "cx_measures_avx2.h"

/* The rising edges, or the falling ones. Each array has CX_EDGE_LANES zeros before its start. */
typedef struct {
    int32_t *run;    /* the length of the run that ends at the edge */
    uint32_t *after; /* the 32 bits from the edge on */
    int32_t longest; /* of the runs that the parse has left behind */
} side;

typedef struct {
    cx_path path;
    const uint32_t *bits;
    uint32_t length;
    uint32_t *places; /* of every edge in order, and then the end */
    side sides[2];    /* edge e is number e / 2 of side e % 2 */
} edges;

static size_t side_words(size_t n) {
    return CX_EDGE_LANES + n / 2 + 1;
}

size_t cx_edges_words(size_t n) {
    return n + 4 * side_words(n);
}

static uint32_t *after_zeros(uint32_t *space) {
    memset(space, 0, CX_EDGE_LANES * sizeof *space);
    return space + CX_EDGE_LANES;
}

static uint64_t pair_at(const uint32_t *bits, uint32_t position) {
    return bits[position / 32] | (uint64_t)bits[position / 32 + 1] << 32;
}

static uint32_t word_at(const uint32_t *bits, uint32_t position) {
    return (uint32_t)(pair_at(bits, position) >> position % 32);
}

static edges find_edges(cx_path path, const uint32_t *bits, uint32_t n, uint32_t *space) {
    edges all = {path, bits, n, space, {{0}}};
    uint32_t count = 0;
    uint64_t carry = bits[0] & 1;
    for (uint32_t first = 0; first < n; first += 64) {
        uint64_t pair = pair_at(bits, first);
        uint64_t changes = pair ^ (pair << 1 | carry);
        changes &= n - first < 64 ? ~(UINT64_MAX << (n - first)) : UINT64_MAX;
        carry = pair >> 63;
        for (; changes != 0; changes &= changes - 1) {
            space[count++] = first + cx_lowest_one(changes);
        }
    }
    space[count++] = n;

    for (size_t parity = 0; parity < 2; parity++) {
        side *s = &all.sides[parity];
        s->run = (int32_t *)after_zeros(space + n + 2 * parity * side_words(n));
        s->after = after_zeros(space + n + (2 * parity + 1) * side_words(n));
        for (size_t e = parity; e < count; e += 2) {
            s->run[e / 2] = (int32_t)(space[e] - (e > 0 ? space[e - 1] : 0));
            s->after[e / 2] = word_at(bits, space[e]);
        }
    }
    return all;
}

/* A one for each of the bits after edge `end` that can be copied from after an earlier edge. Only
 * those count that follow a run of at least `head`.
 */
static uint32_t copied_bits(const uint32_t *after, const int32_t *run, size_t end, int32_t head) {
    uint32_t copied = 0;
    for (size_t i = 0; i < end; i++) {
        uint32_t differing = after[i] ^ after[end];
        copied |= (differing - 1) & ~differing & (0U - (uint32_t)(run[i] >= head));
    }
    return copied;
}

static uint32_t agreement(const uint32_t *bits, uint32_t from, uint32_t place, uint32_t limit) {
    for (uint32_t matched = 32; matched < limit; matched += 32) {
        uint32_t differing = word_at(bits, from + matched) ^ word_at(bits, place + matched);
        if (differing != 0) {
            return matched + cx_lowest_one(differing);
        }
    }
    return limit;
}

/* How many bits after the edge can be copied, where 32 can. */
static uint32_t best_long_agreement(const edges *all, size_t edge, int32_t head) {
    const side *s = &all->sides[edge % 2];
    uint32_t place = all->places[edge];
    uint32_t limit = all->length - place;
    uint32_t wanted = s->after[edge / 2];
    uint32_t best = 0;
    for (size_t i = 0; i < edge / 2 && best < limit; i++) {
        if (s->after[i] == wanted && s->run[i] >= head) {
            uint32_t matched = agreement(all->bits, all->places[2 * i + edge % 2], place, limit);
            best = matched > best ? matched : best;
        }
    }
    return best;
}

/* Of the string at `start`, whose first run ends at `edge`. It may reach past the end. */
static uint32_t longest_copy(const edges *all, uint32_t start, size_t edge) {
    const side *s = &all->sides[edge % 2];
    int32_t head = (int32_t)(all->places[edge] - start);
    if (s->longest < head) {
        /* Inside a run, the rest of it can be copied from one bit back. */
        return (uint32_t)(head < s->run[edge / 2] ? head : s->longest);
    }
    uint32_t copied = CX_AVX2_OR_PLAIN(all->path, copied_bits)(s->after, s->run, edge / 2, head);
    return (uint32_t)head +
           (~copied ? cx_lowest_one(~copied) : best_long_agreement(all, edge, head));
}

uint32_t cx_edges_count(cx_path path, const uint32_t *bits, size_t n, bool last_phrase,
                        uint32_t *space) {
    edges all = find_edges(path, bits, (uint32_t)n, space);
    uint32_t phrases = 0;
    uint32_t start = 0;
    for (size_t edge = 0; start < n; phrases++) {
        for (; all.places[edge] <= start; edge++) {
            side *s = &all.sides[edge % 2];
            s->longest = s->run[edge / 2] > s->longest ? s->run[edge / 2] : s->longest;
        }
        start += longest_copy(&all, start, edge) + 1;
    }
    return phrases - (start > n && !last_phrase);
}
