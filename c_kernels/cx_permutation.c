#include "cx_permutation.h"

#include "cx_hints.h"

#define PATTERNS_A_STEP 128
#define LOGARITHMS_A_STEP 8

size_t cx_permutation_patterns(unsigned order) {
    size_t patterns = 1;
    for (; order > 1; order--) {
        patterns *= order;
    }
    return patterns;
}

cx_status cx_permutation_check(size_t n, unsigned order, size_t delay) {
    if (n < CX_MIN_SAMPLES || n > CX_MAX_SAMPLES) {
        return CX_BAD_LENGTH;
    }
    bool fits = order >= CX_MIN_ORDER && order <= CX_MAX_ORDER && delay >= 1 && delay < n &&
                (order - 1) * delay < n;
    return fits ? CX_OK : CX_BAD_PATTERN;
}

void cx_permutation_begin(cx_permutation *state, const int16_t *x, size_t n, unsigned order,
                          size_t delay, uint16_t *workspace) {
    *state = (cx_permutation){.x = x, .counts = workspace, .order = (uint8_t)order};
    state->delay = (uint16_t)delay;
    state->vectors = (uint16_t)(n - (order - 1) * delay);
    for (size_t i = cx_permutation_patterns(order); i > 0; i--) {
        workspace[i - 1] = 0;
    }
}

/* Lehmer's code: each digit is how many later samples are smaller. */
CX_APART size_t pattern_at(const int16_t *x, size_t order, size_t delay) {
    const int16_t *last = x + (order - 1) * delay;
    size_t code = 0;
    do {
        code *= order--;
        const int16_t *later = x;
        do {
            later += delay;
            code += (uint32_t)(*later - *x) >> 31;
        } while (later != last);
        x += delay;
    } while (x != last);
    return code;
}

/* The same for the usual order and a delay of 1, where neighbours share a comparison. */
CX_APART void count_triples(const int16_t *x, const int16_t *end, uint16_t *counts) {
    int32_t first = x[0];
    int32_t second = x[1];
    uint32_t falls = (uint32_t)(second - first) >> 31;
    do {
        int32_t third = x[2];
        uint32_t code = 2 * (falls + ((uint32_t)(third - first) >> 31));
        falls = (uint32_t)(third - second) >> 31;
        counts[code + falls]++;
        first = second;
        second = third;
    } while (++x != end);
}

static void count_patterns(cx_permutation *state) {
    size_t left = (size_t)state->vectors - state->counted;
    const int16_t *x = state->x + state->counted;
    const int16_t *end = x + (left < PATTERNS_A_STEP ? left : PATTERNS_A_STEP);
    state->counted = (uint16_t)(end - state->x);
    if (state->order == 3 && state->delay == 1) {
        count_triples(x, end, state->counts);
        return;
    }
    for (; x != end; x++) {
        state->counts[pattern_at(x, state->order, state->delay)]++;
    }
}

bool cx_permutation_step(cx_permutation *state, cx_q16 *entropy) {
    if (state->counted < state->vectors) {
        count_patterns(state);
        return false;
    }
    uint16_t patterns = (uint16_t)cx_permutation_patterns(state->order);
    for (unsigned taken = 0; state->summed < patterns; state->summed++) {
        uint16_t count = state->counts[state->summed];
        if (count > 1) {
            if (taken++ == LOGARITHMS_A_STEP) {
                return false;
            }
            state->information += count * cx_log2_q30(count);
        }
    }
    int64_t bits = state->vectors * cx_log2_q30(state->vectors) - state->information;
    *entropy = (cx_q16)cx_divide(bits, state->vectors * cx_log2_q30(patterns), CX_Q16_BITS);
    return true;
}

cx_status cx_permutation_entropy(const int16_t *x, size_t n, unsigned order, size_t delay,
                                 uint16_t *workspace, size_t counters, cx_q16 *entropy) {
    cx_status status = cx_permutation_check(n, order, delay);
    if (status != CX_OK) {
        return status;
    }
    if (counters < cx_permutation_patterns(order)) {
        return CX_NO_MEMORY;
    }
    cx_permutation state;
    cx_permutation_begin(&state, x, n, order, delay, workspace);
    while (!cx_permutation_step(&state, entropy)) {
    }
    return CX_OK;
}
