/* LZ76 in linear time, in three ways. That by runs suits sparse bits and those of EEG, and that by
 * words suits noise and periods. Each gives up once it has cost too much. That by suffixes is
 * slower, but has no bad case.
 */
#include "cx_lz.h"

#include "cx_suffixes.h"

#define NONE UINT32_MAX

/* What each way may spend before it gives up. A step through the runs reads memory in order. */
#define RUN_STEPS_A_SYMBOL 24
#define WORD_STEPS_A_SYMBOL 6

typedef struct {
    const uint32_t *symbols;
    uint32_t n, alphabet;
} text;

/* Given that the first `length` symbols agree. */
static uint32_t copy_length(text t, uint32_t from, uint32_t start, uint32_t length) {
    while (from != NONE && start + length < t.n &&
           t.symbols[from + length] == t.symbols[start + length]) {
        length++;
    }
    return length;
}

static uint32_t longer_copy(text t, uint32_t from, uint32_t or_from, uint32_t start) {
    uint32_t one = copy_length(t, from, start, 0);
    uint32_t other = copy_length(t, or_from, start, 0);
    return one > other ? one : other;
}

/* The runs of a text of bits. */
typedef struct {
    uint32_t count;
    uint32_t *starts; /* and then the end */
    uint32_t *lengths;
    uint32_t *order; /* of the runs, by the lengths from each on */
    uint32_t *rank;  /* of each in that order */
} run_index;

/* Needs 4 * n words of space. False if the runs are too short to be worth it. */
static bool index_runs(text t, uint32_t *space, run_index *runs) {
    uint32_t count = 1;
    for (uint32_t i = 1; i < t.n; i++) {
        count += t.symbols[i] != t.symbols[i - 1];
    }
    if (count > t.n / 9 * 4) { /* a fair coin has n / 2 */
        return false;
    }
    uint32_t *lengths = space + count + 1;
    *runs = (run_index){count, space, lengths, lengths + count, lengths + count + count};
    runs->starts[0] = 0;
    for (uint32_t i = 1, run = 1; run < count; i++) {
        runs->starts[run] = i;
        run += t.symbols[i] != t.symbols[i - 1];
    }
    runs->starts[count] = t.n;
    uint32_t longest = 0;
    for (uint32_t run = 0; run < count; run++) {
        lengths[run] = runs->starts[run + 1] - runs->starts[run];
        longest = lengths[run] > longest ? lengths[run] : longest;
    }
    cx_sort_suffixes(lengths, count, longest + 1, runs->order, runs->rank);
    for (uint32_t i = 0; i < count; i++) {
        runs->rank[runs->order[i]] = i;
    }
    return true;
}

/* The best place, on one side in sorted order, from which to copy the `head` bits before run `next`
 * and more. `direction` is 1, or NONE for -1.
 */
static uint32_t nearest_source(const run_index *runs, uint32_t next, uint32_t head,
                               uint32_t direction, uint32_t *steps) {
    for (uint32_t i = runs->rank[next] + direction; i < runs->count; i += direction, ++*steps) {
        uint32_t run = runs->order[i];
        if (run < next && run > 0 && run % 2 == next % 2 && runs->lengths[run - 1] >= head) {
            return runs->starts[run] - head;
        }
    }
    return NONE;
}

/* A copy that outlasts the phrase's first run begins a new run where the phrase does. So only the
 * suffixes that begin runs need sorting. False if it gave up.
 */
static bool count_by_runs(text t, uint32_t *space, uint32_t *phrases) {
    run_index runs;
    if (t.alphabet != 2 || !index_runs(t, space, &runs)) {
        return false;
    }
    uint32_t longest_runs[2] = {0, 0}; /* so far, of the even ones and the odd */
    uint32_t steps = 0;
    *phrases = 0;
    for (uint32_t start = 0, run = 0; start < t.n; ++*phrases) {
        for (; runs.starts[run + 1] <= start; run++) {
            uint32_t *longest = &longest_runs[run % 2];
            *longest = runs.lengths[run] > *longest ? runs.lengths[run] : *longest;
        }
        uint32_t head = runs.starts[run + 1] - start;
        uint32_t copied = head; /* from one bit back, if that is in this run too */
        if (longest_runs[run % 2] < head) {
            copied = start == runs.starts[run] ? longest_runs[run % 2] : head;
        } else if (run + 1 < runs.count) {
            uint32_t below = nearest_source(&runs, run + 1, head, NONE, &steps);
            uint32_t above = nearest_source(&runs, run + 1, head, 1, &steps);
            copied = longer_copy(t, below, above, start);
        }
        if (steps > RUN_STEPS_A_SYMBOL * t.n) {
            return false;
        }
        start += copied + 1;
    }
    return true;
}

/* An index of the words of up to `letters` symbols, in which those past the end count as 0. */
typedef struct {
    uint32_t letters;
    uint32_t *first; /* place of each. The empty word is 0, and w then s is w * alphabet + s + 1 */
    uint32_t *next;  /* place with the same longest word, by place */
} word_index;

static uint32_t symbol_at(text t, uint32_t place) {
    return place < t.n ? t.symbols[place] : 0;
}

/* Needs an alphabet of 2 or more, and 3 * n words of space. */
static word_index index_words(text t, uint32_t *space) {
    word_index index = {0, space + t.n, space};
    uint32_t shorter = 0; /* how many words there are of fewer letters */
    uint32_t longest = 1;
    for (; longest <= t.n / t.alphabet; longest *= t.alphabet, index.letters++) {
        shorter += longest;
    }
    uint32_t *first = index.first + shorter;
    for (uint32_t word = 0; word < longest; word++) {
        first[word] = NONE;
    }
    uint32_t word = 0;
    for (uint32_t i = 0; i < index.letters; i++) {
        word = word * t.alphabet + symbol_at(t, i);
    }
    for (uint32_t i = 0; i < t.n; i++) {
        index.next[i] = word;
        word = word * t.alphabet + (symbol_at(t, i + index.letters) - t.symbols[i] * longest);
    }
    for (uint32_t i = t.n; i-- > 0;) {
        word = index.next[i];
        index.next[i] = first[word];
        first[word] = i;
    }
    for (word = shorter; word-- > 0;) {
        uint32_t earliest = NONE;
        for (uint32_t symbol = 0; symbol < t.alphabet; symbol++) {
            uint32_t place = index.first[word * t.alphabet + symbol + 1];
            earliest = place < earliest ? place : earliest;
        }
        index.first[word] = earliest;
    }
    return index;
}

/* Tries each earlier place that has the phrase's first word. False if it gave up. */
static bool count_by_words(text t, uint32_t *space, uint32_t *phrases) {
    word_index index = index_words(t, space);
    uint32_t steps = 0;
    *phrases = 0;
    for (uint32_t start = 0, longest = 0; start < t.n; start += longest + 1, ++*phrases) {
        uint32_t from = NONE;
        uint32_t word = 0;
        for (longest = 0; longest < index.letters; longest++) {
            word = word * t.alphabet + symbol_at(t, start + longest) + 1;
            from = index.first[word];
            if (from >= start) {
                break;
            }
        }
        for (; from < start && start + longest < t.n; from = index.next[from], steps++) {
            if (t.symbols[from + longest] == t.symbols[start + longest]) {
                uint32_t length = copy_length(t, from, start, index.letters);
                longest = length > longest ? length : longest;
                steps += (length - index.letters) / 4;
            }
            if (steps > t.n / 8 + WORD_STEPS_A_SYMBOL * (start + longest)) {
                return false;
            }
        }
    }
    return true;
}

/* Fills a pair for each place: the neighbour below it, and the one above. */
static void find_earlier_neighbours(const uint32_t *order, uint32_t n, uint32_t (*pairs)[2]) {
    uint32_t top = NONE; /* of a stack that is linked through the neighbours below */
    for (uint32_t i = 0; i < n; i++) {
        uint32_t place = order[i];
        for (; top != NONE && top > place; top = pairs[top][0]) {
            pairs[top][1] = place;
        }
        pairs[place][0] = top;
        pairs[place][1] = NONE;
        top = place;
    }
}

/* Of all earlier suffixes, the one that shares the longest prefix with a given suffix is its
 * nearest earlier neighbour in sorted order, on one side or the other.
 */
static uint32_t count_by_suffixes(text t, uint32_t *space) {
    uint32_t (*neighbours)[2] = (uint32_t (*)[2])(space + t.n);
    cx_sort_suffixes(t.symbols, t.n, t.alphabet, space, space + t.n);
    find_earlier_neighbours(space, t.n, neighbours);
    uint32_t phrases = 0;
    for (uint32_t start = 0; start < t.n; phrases++) {
        start += longer_copy(t, neighbours[start][0], neighbours[start][1], start) + 1;
    }
    return phrases;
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
    uint32_t highest = 0;
    for (size_t i = 0; i < n; i++) {
        highest = symbols[i] > highest ? symbols[i] : highest;
    }
    if (n > 0 && highest >= n) {
        return CX_BAD_SYMBOL;
    }
    text t = {symbols, (uint32_t)n, highest + 1};
    if (highest == 0) {
        *phrases = n < 2 ? t.n : 2;
    } else if (!count_by_runs(t, workspace, phrases) && !count_by_words(t, workspace, phrases)) {
        *phrases = count_by_suffixes(t, workspace);
    }
    return CX_OK;
}
