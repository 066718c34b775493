#include "cx_threshold.h"

#include "cx_vector.h"

/* Added to a sample, this makes it unsigned and keeps the order. */
#define BIAS 32768

/* The sample that has `rank` others before it when sorted, found four bits at a time. */
static int32_t select_by_digits(const int16_t *x, size_t n, size_t rank) {
    uint32_t floor = 0;
    for (int shift = 12; shift >= 0; shift -= 4) {
        uint16_t counts[16] = {0};
        for (size_t i = 0; i < n; i++) {
            uint32_t digit = ((uint32_t)(x[i] + BIAS) - floor) >> shift;
            if (digit < 16) {
                counts[digit]++;
            }
        }
        uint32_t digit = 0;
        for (; digit < 15 && rank >= counts[digit]; digit++) {
            rank -= counts[digit];
        }
        floor += digit << shift;
    }
    return (int32_t)floor - BIAS;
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
    return select_by_digits(x, n, rank);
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
        uint32_t word = 0;
        for (size_t i = n - done < 32 ? n : done + 32; i > done; i--) {
            word = word << 1 | (x[i - 1] >= cut);
        }
        bits[done / 32] = word;
    }
}
