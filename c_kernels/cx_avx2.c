/* The AVX2 path. Only these functions may use AVX2, so the build needs no architecture flag. */
#include "cx_vector.h"

#ifdef CX_HAVE_AVX2
#include <immintrin.h>

AVX2 static inline __m256i load(const void *address) {
    return _mm256_loadu_si256((const __m256i *)address);
}

/* Less the number of samples below the cuts, of two in each column. */
AVX2 static inline __m256i tally(const int16_t *x, __m256i cuts) {
    return _mm256_add_epi16(_mm256_cmpgt_epi16(cuts, load(x)),
                            _mm256_cmpgt_epi16(cuts, load(x + 16)));
}

AVX2 size_t cx_vector_count_below(const int16_t *x, size_t groups, int16_t cut) {
    __m256i cuts = _mm256_set1_epi16(cut);
    __m256i counts = _mm256_setzero_si256();
    for (; groups % 4 != 0; groups--, x += 16) {
        counts = _mm256_sub_epi16(counts, _mm256_cmpgt_epi16(cuts, load(x)));
    }
    for (; groups > 0; groups -= 4, x += 64) {
        counts = _mm256_sub_epi16(counts, _mm256_add_epi16(tally(x, cuts), tally(x + 32, cuts)));
    }
    counts = _mm256_madd_epi16(counts, _mm256_set1_epi16(1));
    __m128i sum =
        _mm_add_epi32(_mm256_castsi256_si128(counts), _mm256_extracti128_si256(counts, 1));
    sum = _mm_add_epi32(sum, _mm_srli_si128(sum, 8));
    sum = _mm_add_epi32(sum, _mm_srli_si128(sum, 4));
    return (size_t)_mm_cvtsi128_si32(sum);
}

AVX2 void cx_vector_binarise(const int16_t *x, size_t words, int16_t cut, uint32_t *bits) {
    __m256i cuts = _mm256_set1_epi16(cut);
    for (size_t word = 0; word < words; word++, x += 32) {
        __m256i below = _mm256_packs_epi16(_mm256_cmpgt_epi16(cuts, load(x)),
                                           _mm256_cmpgt_epi16(cuts, load(x + 16)));
        /* Packing interleaves the halves of its inputs; this puts them back in order. */
        below = _mm256_permute4x64_epi64(below, 0xD8);
        bits[word] = ~(uint32_t)_mm256_movemask_epi8(below);
    }
}

/* Eight words of the plain loop's variables. */
typedef struct {
    __m256i alive, offered, upcoming;
} candidates;

/* The first `places` of 256 places, which may be a negative number or more than all. */
AVX2 static inline __m256i first_places(int32_t places, uint32_t aligned) {
    __m256i in_word = _mm256_sub_epi32(_mm256_set1_epi32(places),
                                       _mm256_setr_epi32(0, 32, 64, 96, 128, 160, 192, 224));
    in_word = _mm256_max_epi32(in_word, _mm256_setzero_si256());
    return _mm256_andnot_si256(_mm256_sllv_epi32(_mm256_set1_epi32(-1), in_word),
                               _mm256_set1_epi32((int32_t)aligned));
}

AVX2 static inline candidates advance(candidates c, __m256i wants_zero) {
    c.alive = _mm256_and_si256(c.alive, _mm256_xor_si256(c.offered, wants_zero));
    c.offered = _mm256_or_si256(_mm256_srli_epi32(c.offered, 1), _mm256_slli_epi32(c.upcoming, 31));
    c.upcoming = _mm256_srli_epi32(c.upcoming, 1);
    return c;
}

AVX2 uint32_t cx_vector_longest_match(const uint32_t *bits, uint32_t first, uint32_t start,
                                      uint32_t limit, uint32_t aligned) {
    candidates low;
    candidates high;
    low.alive = first_places((int32_t)(start - first), aligned);
    high.alive = first_places((int32_t)(start - first) - 256, aligned);
    for (uint32_t matched = 0; matched < limit;) {
        const uint32_t *words = bits + (first + matched) / 32;
        uint32_t wanted = cx_bits_at(bits, start + matched);
        low.offered = load(words);
        low.upcoming = load(words + 1);
        high.offered = load(words + 8);
        high.upcoming = load(words + 9);
        for (uint32_t end = matched + 32; matched < end; matched++, wanted >>= 1) {
            __m256i wants_zero = _mm256_set1_epi32((int32_t)(wanted & 1) - 1);
            low = advance(low, wants_zero);
            high = advance(high, wants_zero);
            __m256i alive = _mm256_or_si256(low.alive, high.alive);
            if (_mm256_testz_si256(alive, alive)) {
                return matched < limit ? matched : limit;
            }
        }
    }
    return limit;
}

AVX2 void cx_vector_column_sums(const int16_t *x, size_t lag, size_t stride, size_t rows,
                                uint32_t *sums) {
    /* Adds column pairs as 32-bit numbers and the odd columns apart, which saves widening. */
    __m256i pairs = _mm256_setzero_si256();
    __m256i odd = _mm256_setzero_si256();
    for (size_t row = 0; row < rows; row++) {
        __m256i from = load(x + row * stride);
        __m256i to = load(x + row * stride + lag);
        __m256i steps = _mm256_sub_epi16(_mm256_max_epi16(from, to), _mm256_min_epi16(from, to));
        pairs = _mm256_add_epi32(pairs, steps);
        odd = _mm256_add_epi32(odd, _mm256_srli_epi32(steps, 16));
    }
    __m256i even = _mm256_sub_epi32(pairs, _mm256_slli_epi32(odd, 16));
    __m256i low = _mm256_unpacklo_epi32(even, odd);
    __m256i high = _mm256_unpackhi_epi32(even, odd);
    _mm256_storeu_si256((__m256i *)sums, _mm256_permute2x128_si256(low, high, 0x20));
    _mm256_storeu_si256((__m256i *)(sums + 8), _mm256_permute2x128_si256(low, high, 0x31));
}
#endif
