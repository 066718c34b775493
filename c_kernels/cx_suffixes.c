/* A suffix rises if it is lower than the next one, and is a valley if the one before it does not
 * rise. Once the valleys are in order, two passes place all the rest. The valleys are put in order
 * by naming the stretches between them, and sorting the suffixes of those names: a text at most
 * half as long.
 */
#include "cx_suffixes.h"

#include <stdbool.h>

#define MAX_LEVELS 28

/* Marks on a place in `order`, which save looking at the text again. */
#define AFTER_RISE (UINT32_C(1) << 31)
#define VALLEY (UINT32_C(1) << 30)

typedef struct {
    const uint32_t *text;
    uint32_t n, alphabet;
    uint8_t *rises;
} level;

/* In `order`, the suffixes that begin with one symbol share a bucket. 0 also marks a free place. */
typedef struct {
    uint32_t *order, *sizes, *next;
} buckets;

static bool is_valley(const level *l, uint32_t place) {
    return l->rises[place] > l->rises[place - 1];
}

static void clear(uint32_t *words, uint32_t first, uint32_t end) {
    for (uint32_t i = first; i < end; i++) {
        words[i] = 0;
    }
}

static void size_buckets(level l, buckets b) {
    clear(b.sizes, 0, l.alphabet);
    for (uint32_t i = 0; i < l.n; i++) {
        b.sizes[l.text[i]]++;
    }
}

static void rewind_buckets(level l, buckets b, bool to_ends) {
    for (uint32_t symbol = 0, start = 0; symbol < l.alphabet; start += b.sizes[symbol++]) {
        b.next[symbol] = to_ends ? start + b.sizes[symbol] : start;
    }
}

/* Given the valleys at their buckets' ends, each suffix places the one before it. Valleys come out
 * with `mark`.
 */
static void induce(level l, buckets b, uint32_t mark) {
    rewind_buckets(l, b, false);
    for (uint32_t i = 0; i <= l.n; i++) {
        uint32_t place = i > 0 ? b.order[i - 1] : l.n; /* the empty suffix is the lowest */
        if (place > 0 && place < AFTER_RISE) {
            uint32_t symbol = l.text[--place];
            bool after_rise = place > 0 && l.text[place - 1] < symbol;
            b.order[b.next[symbol]++] = place | (after_rise ? AFTER_RISE : 0);
        }
    }
    rewind_buckets(l, b, true);
    for (uint32_t i = l.n; i-- > 0;) {
        if (b.order[i] >= AFTER_RISE) {
            b.order[i] -= AFTER_RISE;
            uint32_t place = b.order[i] - 1;
            uint32_t symbol = l.text[place];
            if (place > 0) {
                place |= l.text[place - 1] <= symbol ? AFTER_RISE : mark;
            }
            b.order[--b.next[symbol]] = place;
        }
    }
}

/* Whether two valleys are followed by the same symbols, up to and with the next valley. */
static bool same_stretch(const level *l, uint32_t a, uint32_t b) {
    for (uint32_t i = 0; a + i < l->n && b + i < l->n && l->text[a + i] == l->text[b + i]; i++) {
        if (i > 0 && (is_valley(l, a + i) || is_valley(l, b + i))) {
            return is_valley(l, a + i) && is_valley(l, b + i);
        }
    }
    return false;
}

/* Returns the text of the stretches' names, which it leaves at the end of `order`. */
static level shorten(level l, buckets b) {
    uint8_t rises = l.rises[l.n - 1] = 0;
    for (uint32_t i = l.n - 1; i > 0; i--) {
        rises = l.text[i - 1] < l.text[i] + rises;
        l.rises[i - 1] = rises;
    }
    size_buckets(l, b);
    rewind_buckets(l, b, true);
    clear(b.order, 0, l.n);
    for (uint32_t i = 1; i < l.n; i++) {
        if (is_valley(&l, i)) {
            b.order[--b.next[l.text[i]]] = i;
        }
    }
    induce(l, b, VALLEY);

    uint32_t valleys = 0;
    for (uint32_t i = 0; i < l.n; i++) {
        uint32_t place = b.order[i];
        b.order[valleys] = place & ~VALLEY;
        valleys += place >= VALLEY;
    }
    uint32_t names = 0;
    clear(b.order, valleys, l.n);
    for (uint32_t i = 0; i < valleys; i++) {
        names += i == 0 || !same_stretch(&l, b.order[i - 1], b.order[i]);
        b.order[valleys + b.order[i] / 2] = names;
    }
    for (uint32_t i = l.n, end = l.n; i > valleys; i--) {
        if (b.order[i - 1] != 0) {
            b.order[--end] = b.order[i - 1] - 1;
        }
    }
    return (level){b.order + l.n - valleys, valleys, names, l.rises + l.n};
}

/* Turns the order of the shorter text's suffixes into that of this one's. */
static void lengthen(level l, buckets b, uint32_t valleys) {
    uint32_t *places = b.order + l.n - valleys;
    for (uint32_t i = 1, found = 0; found < valleys; i++) {
        places[found] = i;
        found += is_valley(&l, i);
    }
    for (uint32_t i = 0; i < valleys; i++) {
        b.order[i] = places[b.order[i]];
    }
    size_buckets(l, b);
    rewind_buckets(l, b, true);
    clear(b.order, valleys, l.n);
    for (uint32_t i = valleys; i > 0; i--) {
        uint32_t place = b.order[i - 1];
        b.order[i - 1] = 0;
        b.order[--b.next[l.text[place]]] = place;
    }
    induce(l, b, 0);
}

void cx_sort_suffixes(const uint32_t *text, uint32_t n, uint32_t alphabet, uint32_t *order,
                      uint32_t *scratch) {
    uint32_t most = alphabet > n ? alphabet : n;
    buckets b = {order, scratch, scratch + most};
    level levels[MAX_LEVELS] = {{text, n, alphabet, (uint8_t *)(b.next + most)}};
    level *l = levels;
    do {
        l[1] = shorten(*l, b);
        l++;
    } while (l->alphabet < l->n);
    for (uint32_t i = 0; i < l->n; i++) {
        order[l->text[i]] = i; /* no two names are the same */
    }
    for (; l > levels; l--) {
        lengthen(l[-1], b, l->n);
    }
}
