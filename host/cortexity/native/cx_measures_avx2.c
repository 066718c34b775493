#include "cx_measures_avx2.h"

#ifdef CX_HAVE_AVX2
#include <immintrin.h>

AVX2 static inline __m256d across(const double *const *segments, size_t i) {
    return _mm256_setr_pd(segments[0][i], segments[1][i], segments[2][i], segments[3][i]);
}

AVX2 static inline __m256d two_of_each(const double *first, const double *second) {
    return _mm256_insertf128_pd(_mm256_castpd128_pd256(_mm_loadu_pd(first)), _mm_loadu_pd(second),
                                1);
}

typedef struct {
    __m256d first, rise, sum, sum_of_sums, squares;
} chord;

AVX2 static inline chord add_height(chord c, __m256d walk, double time) {
    __m256d height = _mm256_sub_pd(walk, c.first);
    height = _mm256_sub_pd(height, _mm256_mul_pd(c.rise, _mm256_set1_pd(time)));
    c.sum = _mm256_add_pd(c.sum, height);
    c.sum_of_sums = _mm256_add_pd(c.sum_of_sums, c.sum);
    c.squares = _mm256_add_pd(c.squares, _mm256_mul_pd(height, height));
    return c;
}

AVX2 void cx_avx2_add_residuals(const double *walk, const double *times, size_t scale, size_t count,
                                double *totals) {
    const double s = (double)scale;
    const __m256d per_step = _mm256_set1_pd(1 / (s - 1));
    const __m256d middle = _mm256_set1_pd((s - 1) / 2);
    const __m256d per_sample = _mm256_set1_pd(1 / s);
    const __m256d per_spread = _mm256_set1_pd(12 / (s * (s * s - 1)));
    __m256d total = _mm256_loadu_pd(totals);
    for (size_t done = 0; done < count; done += CX_DFA_LANES) {
        /* Lanes that are left over repeat a segment, and are not counted. */
        const double *segments[CX_DFA_LANES];
        for (size_t lane = 0; lane < CX_DFA_LANES; lane++) {
            segments[lane] = walk + scale * (done + lane < count ? done + lane : done);
        }
        __m256i counted = _mm256_cmpgt_epi64(_mm256_set1_epi64x((int64_t)(count - done)),
                                             _mm256_setr_epi64x(0, 1, 2, 3));
        chord c = {.first = across(segments, 0)};
        c.rise = _mm256_mul_pd(_mm256_sub_pd(across(segments, scale - 1), c.first), per_step);
        size_t i = 1;
        for (; i + 2 < scale; i += 2) {
            __m256d even = two_of_each(segments[0] + i, segments[2] + i);
            __m256d odd = two_of_each(segments[1] + i, segments[3] + i);
            c = add_height(c, _mm256_unpacklo_pd(even, odd), times[i]);
            c = add_height(c, _mm256_unpackhi_pd(even, odd), times[i + 1]);
        }
        if (i + 1 < scale) {
            c = add_height(c, across(segments, i), times[i]);
        }
        __m256d tilt = _mm256_sub_pd(c.sum_of_sums, _mm256_mul_pd(c.sum, middle));
        __m256d squares =
            _mm256_sub_pd(c.squares, _mm256_mul_pd(_mm256_mul_pd(c.sum, c.sum), per_sample));
        squares = _mm256_sub_pd(squares, _mm256_mul_pd(_mm256_mul_pd(tilt, tilt), per_spread));
        total = _mm256_add_pd(total, _mm256_and_pd(squares, _mm256_castsi256_pd(counted)));
    }
    _mm256_storeu_pd(totals, total);
}

typedef struct {
    __m256i low, high;
} bit_set;

AVX2 static inline bit_set load_set(const uint64_t *words) {
    bit_set set = {_mm256_loadu_si256((const __m256i *)words),
                   _mm256_loadu_si256((const __m256i *)(words + 4))};
    return set;
}

AVX2 static inline bit_set keep_close(const cx_tile *tile, size_t i, size_t k, bit_set matching) {
    bit_set from = load_set(tile->sets + tile->set_below[tile->from[i + k]] + k);
    bit_set to = load_set(tile->sets + tile->set_below[tile->to[i + k]] + k);
    matching.low = _mm256_and_si256(matching.low, _mm256_xor_si256(from.low, to.low));
    matching.high = _mm256_and_si256(matching.high, _mm256_xor_si256(from.high, to.high));
    return matching;
}

AVX2 static inline __m256i bits_by_byte(__m256i words) {
    const __m256i bits_in = _mm256_setr_epi8(0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4, 0, 1,
                                             1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4);
    const __m256i nibble = _mm256_set1_epi8(0x0F);
    __m256i low = _mm256_and_si256(words, nibble);
    __m256i high = _mm256_and_si256(_mm256_srli_epi16(words, 4), nibble);
    return _mm256_add_epi8(_mm256_shuffle_epi8(bits_in, low), _mm256_shuffle_epi8(bits_in, high));
}

AVX2 static inline __m256i add_bits(bit_set set, __m256i sums) {
    __m256i bytes = _mm256_add_epi8(bits_by_byte(set.low), bits_by_byte(set.high));
    return _mm256_add_epi64(sums, _mm256_sad_epu8(bytes, _mm256_setzero_si256()));
}

AVX2 static inline uint64_t sum_of(__m256i sums) {
    uint64_t lanes[4];
    _mm256_storeu_si256((__m256i *)lanes, sums);
    return lanes[0] + lanes[1] + lanes[2] + lanes[3];
}

AVX2 cx_matches cx_avx2_count_matches(const cx_tile *tile, size_t first, size_t end) {
    __m256i shorter = _mm256_setzero_si256();
    __m256i longer = shorter;
    for (size_t i = first; i < end; i++) {
        bit_set matching = load_set(tile->present);
        for (size_t k = 0; k < tile->order; k++) {
            matching = keep_close(tile, i, k, matching);
        }
        shorter = add_bits(matching, shorter);
        longer = add_bits(keep_close(tile, i, tile->order, matching), longer);
    }
    cx_matches found = {sum_of(shorter), sum_of(longer)};
    return found;
}

/* Goes backward, so that the last step runs into the zeros before the arrays. */
AVX2 uint32_t cx_avx2_copied_bits(const uint32_t *after, const int32_t *run, size_t end,
                                  int32_t head) {
    const __m256i wanted = _mm256_set1_epi32((int32_t)after[end]);
    const __m256i too_short = _mm256_set1_epi32(head - 1);
    __m256i copied = _mm256_setzero_si256();
    for (ptrdiff_t left = (ptrdiff_t)end; left > 0; left -= CX_EDGE_LANES) {
        for (ptrdiff_t back = 8; back <= CX_EDGE_LANES; back += 8) {
            __m256i offered = _mm256_loadu_si256((const __m256i *)(after + left - back));
            __m256i runs = _mm256_loadu_si256((const __m256i *)(run + left - back));
            __m256i differing = _mm256_xor_si256(offered, wanted);
            /* This takes 1 away where the run is long enough. Elsewhere no bit is left. */
            __m256i less = _mm256_add_epi32(differing, _mm256_cmpgt_epi32(runs, too_short));
            copied = _mm256_or_si256(copied, _mm256_andnot_si256(differing, less));
        }
    }
    __m128i all = _mm_or_si128(_mm256_castsi256_si128(copied), _mm256_extracti128_si256(copied, 1));
    uint64_t pair = (uint64_t)_mm_cvtsi128_si64(_mm_or_si128(all, _mm_srli_si128(all, 8)));
    return (uint32_t)(pair | pair >> 32);
}

AVX2 bool cx_avx2_find_range(const double *x, size_t n, double *lowest, double *highest) {
    __m256d low = _mm256_set1_pd(x[0]);
    __m256d high = low;
    __m256d missing = _mm256_setzero_pd();
    double last[8];
    for (size_t i = 0; i < 8; i++) {
        last[i] = x[i < n ? n - 1 - i : 0];
    }
    for (size_t first = 0; first < n; first += 8) {
        const double *row = first + 8 <= n ? x + first : last;
        __m256d left = _mm256_loadu_pd(row);
        __m256d right = _mm256_loadu_pd(row + 4);
        low = _mm256_min_pd(low, _mm256_min_pd(left, right));
        high = _mm256_max_pd(high, _mm256_max_pd(left, right));
        missing = _mm256_or_pd(missing, _mm256_cmp_pd(left, right, _CMP_UNORD_Q));
    }
    _mm256_storeu_pd(last, low);
    _mm256_storeu_pd(last + 4, high);
    *lowest = *highest = last[0];
    for (size_t i = 1; i < 8; i++) {
        *lowest = last[i] < *lowest ? last[i] : *lowest;
        *highest = last[i] > *highest ? last[i] : *highest;
    }
    return _mm256_movemask_pd(missing) == 0;
}

AVX2 static inline __m256i steps_at(const int16_t *x, size_t k) {
    __m256i from = _mm256_loadu_si256((const __m256i *)x);
    __m256i to = _mm256_loadu_si256((const __m256i *)(x + k));
    return _mm256_sub_epi16(_mm256_max_epi16(from, to), _mm256_min_epi16(from, to));
}

AVX2 static inline __m256i lanes_below(__m256i values, size_t limit) {
    return _mm256_cmpgt_epi16(_mm256_set1_epi16((int16_t)limit), values);
}

/* For values below 64, and k from 2 to 16. */
AVX2 static inline __m256i remainders(__m256i values, uint32_t k) {
    __m256i quotients = _mm256_mulhi_epu16(values, _mm256_set1_epi16((int16_t)(65536 / k + 1)));
    return _mm256_sub_epi16(values, _mm256_mullo_epi16(quotients, _mm256_set1_epi16((int16_t)k)));
}

/* Adds the 32-bit sums of the even and the odd columns, of those that a 16-bit mask chooses. */
AVX2 static inline __m256i chosen(__m256i even, __m256i odd, __m256i mask) {
    __m256i even_mask = _mm256_srai_epi32(_mm256_slli_epi32(mask, 16), 16);
    return _mm256_add_epi32(_mm256_and_si256(even, even_mask),
                            _mm256_and_si256(odd, _mm256_srai_epi32(mask, 16)));
}

AVX2 static inline __m256i chosen_steps(__m256i steps, __m256i mask) {
    return chosen(_mm256_and_si256(steps, _mm256_set1_epi32(0xFFFF)), _mm256_srli_epi32(steps, 16),
                  mask);
}

AVX2 static inline uint32_t total_of(__m256i sums) {
    __m128i half = _mm_add_epi32(_mm256_castsi256_si128(sums), _mm256_extracti128_si256(sums, 1));
    half = _mm_add_epi32(half, _mm_srli_si128(half, 8));
    return (uint32_t)_mm_cvtsi128_si32(_mm_add_epi32(half, _mm_srli_si128(half, 4)));
}

/* cx_higuchi_increments for k <= 16 and n >= 32, with no loop over columns or last samples. */
AVX2 cx_increments cx_avx2_increments(const int16_t *x, size_t n, size_t k) {
    const __m256i columns = _mm256_setr_epi16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
    size_t stride = 16 - 16 % (uint32_t)k;
    size_t last = n - k - 16;
    size_t done = 0;
    __m256i pairs = _mm256_setzero_si256();
    __m256i odd = pairs;
    for (; done + stride < last; done += 2 * stride) { /* two rows, as an addition has latency */
        __m256i upper = steps_at(x + done, k);
        __m256i lower = steps_at(x + done + stride, k);
        pairs = _mm256_add_epi32(pairs, _mm256_add_epi32(upper, lower));
        odd = _mm256_add_epi32(
            odd, _mm256_add_epi32(_mm256_srli_epi32(upper, 16), _mm256_srli_epi32(lower, 16)));
    }
    for (; done < last; done += stride) {
        __m256i steps = steps_at(x + done, k);
        pairs = _mm256_add_epi32(pairs, steps);
        odd = _mm256_add_epi32(odd, _mm256_srli_epi32(steps, 16));
    }
    __m256i even = _mm256_sub_epi32(pairs, _mm256_slli_epi32(odd, 16));
    __m256i in_row = lanes_below(columns, stride);
    __m256i rest = _mm256_andnot_si256(lanes_below(columns, done - last), steps_at(x + last, k));
    uint32_t all = total_of(
        _mm256_add_epi32(chosen(even, odd, in_row), chosen_steps(rest, _mm256_set1_epi16(-1))));
    uint32_t longer_series = (uint32_t)n % (uint32_t)k;
    if (longer_series == 0) {
        return (cx_increments){0, all};
    }
    __m256i series = remainders(columns, (uint32_t)k);
    __m256i moved = _mm256_add_epi16(columns, _mm256_set1_epi16((int16_t)(last + stride - done)));
    uint32_t longer = total_of(_mm256_add_epi32(
        chosen(even, odd, _mm256_and_si256(in_row, lanes_below(series, longer_series))),
        chosen_steps(rest, lanes_below(remainders(moved, (uint32_t)k), longer_series))));
    return (cx_increments){longer, all - longer};
}

/* With constant counts, all the sums stay in registers. */
AVX2 static inline void sum_columns(const double *x, size_t stride, size_t rows, cx_columns *lags,
                                    size_t count, size_t vectors) {
    const __m256d sign = _mm256_set1_pd(-0.0);
    __m256d sums[2][4] = {{{0}}};
    for (; rows > 0; rows--, x += stride) {
        for (size_t v = 0; v < vectors; v++) {
            __m256d from = _mm256_loadu_pd(x + 4 * v);
#ifdef __GNUC__
            __asm__("" : "+x"(from)); /* or the compiler loads it again for each lag */
#endif
            for (size_t i = 0; i < count; i++) {
                __m256d step = _mm256_sub_pd(from, _mm256_loadu_pd(x + 4 * v + lags[i].lag));
                sums[i][v] = _mm256_add_pd(sums[i][v], _mm256_andnot_pd(sign, step));
            }
        }
    }
    for (size_t i = 0; i < count; i++) {
        for (size_t v = 0; v < 4; v++) {
            _mm256_storeu_pd(lags[i].sums + 4 * v, sums[i][v]);
        }
    }
}

AVX2 void cx_avx2_column_sums(const double *x, size_t stride, size_t rows, cx_columns *lags,
                              size_t count) {
    if (count == 2) {
        sum_columns(x, stride, rows, lags, 2, 4);
    } else if (stride <= 12) {
        sum_columns(x, stride, rows, lags, 1, 3);
    } else {
        sum_columns(x, stride, rows, lags, 1, 4);
    }
}
#endif
