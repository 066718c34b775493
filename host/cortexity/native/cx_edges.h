/* The LZ76 count of cx_lz.h for a window of bits, faster where there is memory to spare.
 *
 * An edge is a place where the bits change value. A copy that outlasts the phrase's first run has
 * an edge where the phrase has one, with a run as long before it. So only every other edge is
 * tried, and EEG has few.
 */
#ifndef CX_EDGES_H
#define CX_EDGES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "cx_path.h"

#ifdef _MSC_VER
#include <intrin.h>
#endif

/* Words for n bits, and for what is read past them. That needs a value, but any will do. */
#define CX_EDGES_BIT_WORDS(n) ((n) / 32 + 4)

/* The number of zeros below the lowest one, of which there must be one. */
static inline uint32_t cx_lowest_one(uint64_t word) {
#ifdef _MSC_VER
    unsigned long place = 0;
    _BitScanForward64(&place, word);
    return place;
#else
    return (uint32_t)__builtin_ctzll(word);
#endif
}

size_t cx_edges_words(size_t n);

/* Takes 1 to CX_MAX_SAMPLES bits, packed as by cx_binarise, and cx_edges_words(n) of `space`. */
uint32_t cx_edges_count(cx_path path, const uint32_t *bits, size_t n, bool last_phrase,
                        uint32_t *space);

#endif
