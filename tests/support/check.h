/* What the C test programs share: a seeded generator, and a check that ends the program. */
#ifndef CHECK_H
#define CHECK_H

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

#define CHECK(condition) check((condition), #condition, __LINE__)

static inline void check(int holds, const char *text, int line) {
    if (!holds) {
        (void)fprintf(stderr, "line %d: %s\n", line, text);
        abort();
    }
}

static inline uint32_t random_bits(void) {
    static uint64_t state = 1976;
    state = state * 6364136223846793005U + 1442695040888963407U;
    return (uint32_t)(state >> 32);
}

static inline uint32_t random_below(uint32_t limit) {
    return random_bits() % limit;
}

/* Exactly this size, so that AddressSanitizer sees the first byte too many. */
static inline void *allocate(size_t bytes) {
    if (bytes > 1U << 24) {
        abort();
    }
    unsigned char *memory = malloc(bytes);
    CHECK(memory != NULL);
    for (size_t i = 0; i < bytes; i++) {
        memory[i] = (unsigned char)random_bits();
    }
    return memory;
}

#endif
