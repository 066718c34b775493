#include "cx_threshold.h"

#include "cx_hints.h"
#include "cx_vector.h"

/* Added to a sample, this makes it unsigned and keeps the order. */
#define BIAS 32768

#define BIN_BITS 6
#define BINS (1U << BIN_BITS)
#define PROBES 16

/* Bins 2^shift wide, for the samples from floor to floor + span. */
typedef struct {
    int32_t floor;
    uint32_t span, shift;
} range;

CX_WITHIN void count_sample(int32_t sample, range r, uint16_t *bins, size_t *below) {
    uint32_t height = (uint32_t)(sample - r.floor);
    if (height <= r.span) {
        bins[height >> r.shift]++;
    } else {
        *below += height >> 31;
    }
}

/* Returns how many samples lie below the bins. */
CX_APART size_t fill_bins(const int16_t *x, const int16_t *end, uint16_t *bins, range r) {
    size_t below = 0;
    for (; (end - x) % 4 != 0; x++) {
        count_sample(*x, r, bins, &below);
    }
    for (; x != end; x += 4) {
        count_sample(x[0], r, bins, &below);
        count_sample(x[1], r, bins, &below);
        count_sample(x[2], r, bins, &below);
        count_sample(x[3], r, bins, &below);
    }
    return below;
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

/* The sample that has `rank` others before it when sorted. Each pass narrows a range of values to
 * one of its bins. The first range is a guess at the middle; if that is wrong, the search goes on
 * in all that lies to one side of it.
 */
static int32_t select_by_bins(const int16_t *x, size_t n, size_t rank) {
    int16_t probes[PROBES];
    probe(x, n, probes);
    int32_t floor = probes[PROBES / 4];
    int32_t ceiling = probes[PROBES - 1 - PROBES / 4];
    for (;;) {
        uint16_t bins[BINS] = {0};
        uint32_t span = (uint32_t)(ceiling - floor);
        unsigned shift = 0;
        while (span >> shift >= BINS) {
            shift++;
        }
        size_t passed = fill_bins(x, x + n, bins, (range){floor, span, shift});
        uint32_t bin = 0;
        while (bin < BINS && passed + bins[bin] <= rank) {
            passed += bins[bin++];
        }
        if (passed > rank) {
            ceiling = floor - 1;
            floor = INT16_MIN;
        } else if (bin == BINS) {
            floor = ceiling + 1;
            ceiling = INT16_MAX;
        } else if (shift == 0) {
            return floor + (int32_t)bin;
        } else {
            floor += (int32_t)(bin << shift);
            ceiling = floor + (1 << shift) - 1;
        }
    }
}

#ifdef CX_HAVE_VECTOR
/* The same, one bit at a time: vectors count far faster than they fill a histogram. */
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

static int32_t select_rank(cx_path path, const int16_t *x, size_t n, size_t rank) {
#ifdef CX_HAVE_VECTOR
    if (path != CX_PATH_PLAIN) {
        return select_by_counting(x, n, rank);
    }
#endif
    (void)path;
    return select_by_bins(x, n, rank);
}

/* The cut for a threshold of biased_sum / count. */
static int32_t cut_at_average(uint32_t biased_sum, uint32_t count, cx_ties ties) {
    uint32_t cut = ties == CX_TIES_HIGH ? (biased_sum + count - 1) / count : biased_sum / count + 1;
    return (int32_t)cut - BIAS;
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

cx_status cx_threshold_cut(cx_path path, const int16_t *x, size_t n, cx_threshold threshold,
                           cx_ties ties, int32_t *cut) {
    if (n < CX_MIN_SAMPLES || n > CX_MAX_SAMPLES) {
        return CX_BAD_LENGTH;
    }
    if (ties != CX_TIES_HIGH && ties != CX_TIES_LOW) {
        return CX_BAD_OPTION;
    }
    switch (threshold) {
    case CX_THRESHOLD_MEDIAN:
        /* No sample lies between the two middle ones, so one of them can stand for their mean. */
        *cut = ties == CX_TIES_HIGH ? select_rank(path, x, n, n / 2)
                                    : select_rank(path, x, n, (n - 1) / 2) + 1;
        return CX_OK;
    case CX_THRESHOLD_MEAN:
        *cut = cut_at_mean(x, n, ties);
        return CX_OK;
    case CX_THRESHOLD_MIDPOINT:
        *cut = cut_at_midpoint(x, n, ties);
        return CX_OK;
    }
    return CX_BAD_OPTION;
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
