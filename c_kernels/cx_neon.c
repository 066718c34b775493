/* The NEON path, for 64-bit Arm. */
#include "cx_vector.h"

#ifdef CX_HAVE_NEON
#include <arm_neon.h>

#define VECTORS (CX_VECTOR_CANDIDATES / 128)

size_t cx_vector_count_below(const int16_t *x, size_t groups, int16_t cut) {
    int16x8_t cuts = vdupq_n_s16(cut);
    uint16x8_t left = vdupq_n_u16(0);
    uint16x8_t right = vdupq_n_u16(0);
    for (size_t group = 0; group < groups; group++, x += 16) {
        left = vsubq_u16(left, vcltq_s16(vld1q_s16(x), cuts));
        right = vsubq_u16(right, vcltq_s16(vld1q_s16(x + 8), cuts));
    }
    return vaddlvq_u16(vaddq_u16(left, right));
}

void cx_vector_binarise(const int16_t *x, size_t words, int16_t cut, uint32_t *bits) {
    static const uint16_t bit_values[8] = {1, 2, 4, 8, 16, 32, 64, 128};
    uint16x8_t weights = vld1q_u16(bit_values);
    int16x8_t cuts = vdupq_n_s16(cut);
    for (size_t word = 0; word < words; word++) {
        uint32_t packed = 0;
        for (unsigned shift = 0; shift < 32; shift += 8, x += 8) {
            uint16x8_t set = vandq_u16(vcgeq_s16(vld1q_s16(x), cuts), weights);
            packed |= (uint32_t)vaddvq_u16(set) << shift;
        }
        bits[word] = packed;
    }
}

/* The first `places` of 128 places, which may be a negative number or more than all. */
static uint32x4_t first_places(int32_t places, uint32_t aligned) {
    static const int32_t word_starts[4] = {0, 32, 64, 96};
    int32x4_t in_word = vsubq_s32(vdupq_n_s32(places), vld1q_s32(word_starts));
    in_word = vminq_s32(vmaxq_s32(in_word, vdupq_n_s32(0)), vdupq_n_s32(32));
    return vbicq_u32(vdupq_n_u32(aligned), vshlq_u32(vdupq_n_u32(UINT32_MAX), in_word));
}

uint32_t cx_vector_longest_match(const uint32_t *bits, uint32_t first, uint32_t start,
                                 uint32_t limit, uint32_t aligned) {
    uint32x4_t alive[VECTORS];
    uint32x4_t offered[VECTORS];
    uint32x4_t upcoming[VECTORS];
    for (size_t v = 0; v < VECTORS; v++) {
        alive[v] = first_places((int32_t)(start - first) - 128 * (int32_t)v, aligned);
    }
    for (uint32_t matched = 0; matched < limit;) {
        const uint32_t *words = bits + (first + matched) / 32;
        uint32_t wanted = cx_bits_at(bits, start + matched);
        for (size_t v = 0; v < VECTORS; v++) {
            offered[v] = vld1q_u32(words + 4 * v);
            upcoming[v] = vld1q_u32(words + 4 * v + 1);
        }
        for (uint32_t end = matched + 32; matched < end; matched++, wanted >>= 1) {
            uint32x4_t wants_zero = vdupq_n_u32((wanted & 1) - 1);
            uint32x4_t any = vdupq_n_u32(0);
            for (size_t v = 0; v < VECTORS; v++) {
                alive[v] = vandq_u32(alive[v], veorq_u32(offered[v], wants_zero));
                offered[v] = vsliq_n_u32(vshrq_n_u32(offered[v], 1), upcoming[v], 31);
                upcoming[v] = vshrq_n_u32(upcoming[v], 1);
                any = vorrq_u32(any, alive[v]);
            }
            if (vmaxvq_u32(any) == 0) {
                return matched < limit ? matched : limit;
            }
        }
    }
    return limit;
}

void cx_vector_column_sums(const int16_t *x, size_t lag, size_t stride, size_t rows,
                           uint32_t *sums) {
    for (size_t left = 0; left < CX_VECTOR_SAMPLES; left += 8) {
        uint32x4_t low = vdupq_n_u32(0);
        uint32x4_t high = vdupq_n_u32(0);
        for (size_t row = 0; row < rows; row++) {
            const int16_t *from = x + row * stride + left;
            uint16x8_t steps =
                vreinterpretq_u16_s16(vabdq_s16(vld1q_s16(from), vld1q_s16(from + lag)));
            low = vaddw_u16(low, vget_low_u16(steps));
            high = vaddw_high_u16(high, steps);
        }
        vst1q_u32(sums + left, low);
        vst1q_u32(sums + left + 4, high);
    }
}
#endif
