#include "cx_threshold.h"

#include "cx_hints.h"
#include "cx_vector.h"

/* Added to a sample, this makes it unsigned and keeps the order. */
#define BIAS 32768

#define BIN_BITS 6
#define BINS (1U << BIN_BITS)
#define PROBES 16
#define OUTER_PROBES 3 /* at each end, which the guess leaves out */
#define GUESS_STEP 7   /* a prime, to fall in with few rhythms */
#define GUESS_MARGIN 6 /* more than the usual error of its median on EEG, in its samples */

typedef struct {
    int32_t floor, ceiling;
} range;

typedef struct {
    range values;
    uint32_t shift;
    size_t within_or_below;
    int16_t *next, *end; /* of a list of the samples within, as far as it has room */
    uint16_t bins[BINS]; /* each 2^shift wide */
} histogram;

CX_APART void clear(histogram *h, range values) {
    *h = (histogram){.values = values};
    while ((uint32_t)(values.ceiling - values.floor) >> h->shift >= BINS) {
        h->shift++;
    }
}

CX_WITHIN size_t count_sample(histogram *h, range values, int32_t sample, size_t within_or_below) {
    if (sample > values.ceiling) {
        return within_or_below;
    }
    int32_t height = sample - values.floor;
    if (height >= 0) {
        h->bins[height >> h->shift]++;
        if (h->next != h->end) {
            *h->next++ = (int16_t)sample;
        }
    }
    return within_or_below + 1;
}

/* Counts every step-th of n samples. */
CX_APART void count_some(histogram *h, const int16_t *x, size_t n, size_t step) {
    range values = h->values;
    size_t count = h->within_or_below;
    for (size_t i = 0; i < n; i += step) {
        count = count_sample(h, values, x[i], count);
    }
    h->within_or_below = count;
}

/* Counts a multiple of four samples, and at least four. */
CX_APART void count_fours(histogram *h, const int16_t *x, const int16_t *end) {
    range values = h->values;
    size_t count = h->within_or_below;
    do {
        count = count_sample(h, values, x[1], count_sample(h, values, x[0], count));
        count = count_sample(h, values, x[3], count_sample(h, values, x[2], count));
        x += 4;
    } while (x != end);
    h->within_or_below = count;
}

/* The bin of the sample that has `rank` others before it when sorted, or else all that lies to
 * that side of the bins.
 */
CX_APART range range_of_rank(const histogram *h, size_t rank) {
    size_t lower = h->within_or_below;
    if (lower <= rank) {
        return (range){h->values.ceiling + 1, INT16_MAX};
    }
    for (int32_t bin = BINS - 1; bin >= 0; bin--) {
        lower -= h->bins[bin];
        if (lower <= rank) {
            int32_t floor = h->values.floor + (bin << h->shift);
            return (range){floor, floor + (1 << h->shift) - 1};
        }
    }
    return (range){INT16_MIN, h->values.floor - 1};
}

/* Sorts a few samples from all over the window into `probes`. */
static void probe(const int16_t *x, size_t n, int16_t *probes) {
    for (size_t taken = 0; taken < PROBES; taken++) {
        /* Steps of the golden ratio fall in with no rhythm of the signal. */
        int16_t sample = x[(taken * 40503 & 0xFFFF) * n >> 16];
        size_t i = taken;
        for (; i > 0 && probes[i - 1] > sample; i--) {
            probes[i] = probes[i - 1];
        }
        probes[i] = sample;
    }
}

/* A range that is likely to hold the median, from a few of the samples. */
static range guess_middle(const int16_t *x, size_t n, histogram *h) {
    int16_t *probes = (int16_t *)h->bins; /* which are not yet in use */
    probe(x, n, probes);
    clear(h, (range){probes[OUTER_PROBES], probes[PROBES - 1 - OUTER_PROBES]});
    count_some(h, x, n, GUESS_STEP);
    size_t middle = n / GUESS_STEP / 2;
    size_t margin = middle / 2 < GUESS_MARGIN ? middle / 2 : GUESS_MARGIN + middle / 64;
    return (range){range_of_rank(h, middle - margin).floor,
                   range_of_rank(h, middle + margin).ceiling};
}

/* One pass narrows the range of values to one of its bins. After a good guess, the samples within
 * the range are few, and later passes need look only at those.
 */
static void narrow(cx_threshold_search *search, int16_t *list, size_t room) {
    const int16_t *x = search->x;
    size_t n = search->n;
    histogram h;
    range values = {search->floor, search->ceiling};
    clear(&h, values.floor > values.ceiling ? guess_middle(x, n, &h) : values);
    h.next = list;
    h.end = list + room;
    count_some(&h, x, n % 4, 1);
    if (n >= 4) {
        count_fours(&h, x + n % 4, x + n);
    }
    values = range_of_rank(&h, search->rank);
    search->floor = values.floor;
    search->ceiling = values.ceiling;

    size_t listed = (size_t)(h.next - list);
    size_t rank_in_list = search->rank - (h.within_or_below - listed);
    if (h.next != h.end && rank_in_list < listed) {
        search->x = list;
        search->n = listed;
        search->rank = rank_in_list;
    }
}

#ifdef CX_HAVE_VECTOR
/* The sample of that rank, a bit at a time: vectors count far faster than they fill a histogram. */
static int32_t select_by_counting(const int16_t *x, size_t n, size_t rank) {
    size_t groups = n / CX_VECTOR_SAMPLES;
    int32_t floor = INT16_MIN;
    for (int32_t stride = BIAS; stride > 0; stride /= 2) {
        int16_t trial = (int16_t)(floor + stride);
        size_t below = cx_vector_count_below(x, groups, trial);
        for (size_t i = groups * CX_VECTOR_SAMPLES; i < n; i++) {
            below += x[i] < trial;
        }
        floor = below <= rank ? trial : floor;
    }
    return floor;
}
#endif

/* The cut for a threshold of biased_sum / count. */
CX_APART int32_t cut_at_average(uint32_t biased_sum, uint32_t count, cx_ties ties) {
    uint32_t rounding = ties == CX_TIES_HIGH ? count - 1 : count;
    return (int32_t)((biased_sum + rounding) / count) - BIAS;
}

static int32_t cut_at_mean(const int16_t *x, size_t n, cx_ties ties) {
    uint32_t sum = 0;
    for (size_t i = 0; i < n; i++) {
        sum += (uint32_t)(x[i] + BIAS);
    }
    return cut_at_average(sum, (uint32_t)n, ties);
}

static int32_t cut_at_midpoint(const int16_t *x, size_t n, cx_ties ties) {
    int32_t least = x[0];
    int32_t greatest = x[0];
    for (size_t i = 1; i < n; i++) {
        least = x[i] < least ? x[i] : least;
        greatest = x[i] > greatest ? x[i] : greatest;
    }
    return cut_at_average((uint32_t)(least + greatest + 2 * BIAS), 2, ties);
}

void cx_threshold_begin(cx_path path, cx_threshold_search *search, const int16_t *x, size_t n,
                        cx_threshold threshold, cx_ties ties) {
    /* No sample lies between the two middle ones, so one of them can stand for their mean. */
    size_t lower = ties == CX_TIES_LOW ? 1 : 0;
    *search = (cx_threshold_search){(int32_t)lower, x, n, (n - lower) / 2, 1, 0};
    if (threshold != CX_THRESHOLD_MEDIAN) {
        search->cut =
            threshold == CX_THRESHOLD_MEAN ? cut_at_mean(x, n, ties) : cut_at_midpoint(x, n, ties);
        search->floor = 0;
    }
#ifdef CX_HAVE_VECTOR
    else if (path != CX_PATH_PLAIN) {
        search->floor = search->ceiling = select_by_counting(x, n, search->rank);
    }
#endif
    (void)path;
}

bool cx_threshold_step(cx_threshold_search *search, uint32_t *workspace, size_t words) {
    if (search->floor != search->ceiling) {
        narrow(search, (int16_t *)workspace, 2 * words);
        return false;
    }
    search->cut += search->floor;
    search->floor = search->ceiling = 0;
    return true;
}

int32_t cx_threshold_find(cx_path path, const int16_t *x, size_t n, cx_threshold threshold,
                          cx_ties ties, uint32_t *workspace, size_t words) {
    cx_threshold_search search;
    cx_threshold_begin(path, &search, x, n, threshold, ties);
    while (!cx_threshold_step(&search, workspace, words)) {
    }
    return search.cut;
}

cx_status cx_threshold_check(size_t n, cx_threshold threshold, cx_ties ties) {
    if (n < CX_MIN_SAMPLES || n > CX_MAX_SAMPLES) {
        return CX_BAD_LENGTH;
    }
    bool known = (unsigned)threshold <= CX_THRESHOLD_MIDPOINT && (unsigned)ties <= CX_TIES_LOW;
    return known ? CX_OK : CX_BAD_OPTION;
}

cx_status cx_threshold_cut(cx_path path, const int16_t *x, size_t n, cx_threshold threshold,
                           cx_ties ties, int32_t *cut) {
    cx_status status = cx_threshold_check(n, threshold, ties);
    if (status == CX_OK) {
        uint32_t no_room = 0;
        *cut = cx_threshold_find(path, x, n, threshold, ties, &no_room, 0);
    }
    return status;
}

/* The sign of a difference is cheaper than a comparison. */
CX_WITHIN uint32_t append(uint32_t word, int32_t sample, int32_t cut) {
    return word << 1 | (uint32_t)(cut - 1 - sample) >> 31;
}

/* At most 32 samples. */
CX_APART uint32_t pack(const int16_t *x, size_t n, int32_t cut) {
    uint32_t word = 0;
    for (; n % 4 != 0; n--) {
        word = append(word, x[n - 1], cut);
    }
    for (const int16_t *at = x + n; at != x;) {
        at -= 4;
        word = append(append(word, at[3], cut), at[2], cut);
        word = append(append(word, at[1], cut), at[0], cut);
    }
    return word;
}

void cx_binarise(cx_path path, const int16_t *x, size_t n, int32_t cut, uint32_t *bits) {
    size_t done = 0;
#ifdef CX_HAVE_VECTOR
    if (path != CX_PATH_PLAIN && cut >= INT16_MIN && cut <= INT16_MAX) {
        cx_vector_binarise(x, n / 32, (int16_t)cut, bits);
        done = n / 32 * 32;
    }
#endif
    (void)path;
    for (; done < n; done += 32) {
        uint32_t word = pack(x + done, n - done < 32 ? n - done : 32, cut);
        bits[done / 32] = word;
    }
}
