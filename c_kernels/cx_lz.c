#include "cx_lz.h"

#include "cx_hints.h"
#include "cx_vector.h"

#define RUNS_A_STEP 3072
#define WORDS_A_STEP 1024

/* Each bit of *alive is a place in `word` whose copy has matched so far, so one operation advances
 * all 32. Returns for how many of the 32 bits of `wanted` any of them goes on matching.
 */
CX_APART uint32_t advance(const uint32_t *word, uint32_t wanted, uint32_t *alive) {
    uint32_t places = *alive;
    uint32_t offered = word[0];
    uint32_t upcoming = word[1];
    uint32_t left = 32;
    do {
        places &= offered ^ ((wanted & 1) - 1);
        if (places == 0) {
            break;
        }
        offered = offered >> 1 | upcoming << 31;
        upcoming >>= 1;
        wanted >>= 1;
    } while (--left != 0);
    *alive = places;
    return 32 - left;
}

/* The longest copy, up to `limit` bits, of the string at `start` that begins at one of the 32
 * places from `first` on. `aligned` marks the places where a symbol begins.
 */
static uint32_t longest_match(const uint32_t *bits, uint32_t first, uint32_t start, uint32_t limit,
                              uint32_t aligned) {
    uint32_t alive = start - first < 32 ? aligned & ~(UINT32_MAX << (start - first)) : aligned;
    uint32_t matched = 0;
    while (matched < limit && alive != 0) {
        matched +=
            advance(bits + (first + matched) / 32, cx_bits_at(bits, start + matched), &alive);
    }
    return matched < limit ? matched : limit;
}

/* The first word, before `last`, in which a copy of the `length` bits of `wanted` begins; else
 * `last`. This is longest_match for a known length, from 2 to 31. That lets it go backward, from
 * the bit at which the longest copy so far failed.
 */
CX_APART const uint32_t *find_word(const uint32_t *word, const uint32_t *last, uint32_t wanted,
                                   uint32_t length, uint32_t aligned) {
    const uint32_t top = UINT32_C(1) << 31;
    uint32_t zeros = (~wanted << 1 | 1) << (31 - length); /* from the top down, and then a 1 */
    uint32_t shift = 33 - length;
    for (; word < last; word++) {
        uint32_t upper = word[1] << shift | word[0] >> (32 - shift);
        uint64_t offered = (uint64_t)upper << 32 | (uint32_t)(word[0] << shift);
        uint32_t alive = aligned;
        uint32_t rest = zeros;
        do {
            alive &= (uint32_t)(offered >> 32) ^ (0U - (rest >> 31));
            offered += offered;
            rest <<= 1;
        } while (alive != 0 && rest != top);
        if (alive != 0) {
            break;
        }
    }
    return word;
}

/* Passes over the words in which no copy is longer than the longest so far. Returns at most how
 * many comparisons that took.
 */
static uint32_t skip_candidates(cx_lz_parser *parser, uint32_t aligned) {
    uint32_t needed = parser->longest + 1;
    if (needed == 1 || needed >= 32) {
        return 0;
    }
    const uint32_t *bits = parser->bits;
    uint32_t wanted = cx_bits_at(bits, parser->start);
    const uint32_t *first = bits + parser->candidate / 32;
    const uint32_t *last = bits + (parser->start - 1) / 32;
    const uint32_t *found = find_word(first, last, wanted, needed, aligned);
    parser->candidate = (uint32_t)(found - bits) * 32;
    return (uint32_t)(found - first) * needed;
}

/* Tries the parser's next group of places and moves past it. */
static uint32_t try_candidates(cx_path path, cx_lz_parser *parser, uint32_t aligned,
                               uint32_t *comparisons) {
    uint32_t limit = parser->length - parser->start;
#ifdef CX_HAVE_VECTOR
    if (path != CX_PATH_PLAIN) {
        uint32_t group = parser->candidate;
        parser->candidate += CX_VECTOR_CANDIDATES;
        return cx_vector_longest_match(parser->bits, group, parser->start, limit, aligned);
    }
#endif
    (void)path;
    *comparisons += skip_candidates(parser, aligned);
    uint32_t first = parser->candidate;
    parser->candidate += 32;
    return longest_match(parser->bits, first, parser->start, limit, aligned);
}

void cx_lz_begin(cx_lz_parser *parser, const uint32_t *bits, size_t n, unsigned width) {
    *parser = (cx_lz_parser){.bits = bits, .length = (uint32_t)n * width, .width = width};
}

bool cx_lz_parse(cx_path path, cx_lz_parser *parser, uint32_t budget) {
    uint32_t aligned = 1;
    for (uint32_t span = parser->width; span < 32; span *= 2) {
        aligned |= aligned << span;
    }

    while (parser->start < parser->length) {
        uint32_t comparisons = 1;
        uint32_t matched = try_candidates(path, parser, aligned, &comparisons);
        comparisons += matched;
        if (matched > parser->longest) {
            parser->longest = matched;
        }
        if (parser->candidate >= parser->start || parser->start + matched == parser->length) {
            /* The phrase is the whole symbols of the longest copy, and one more. */
            parser->start += (parser->longest & ~(parser->width - 1)) + parser->width;
            parser->phrases++;
            parser->candidate = 0;
            parser->longest = 0;
        }
        if (comparisons > budget) {
            break;
        }
        budget -= comparisons;
    }
    return parser->start >= parser->length;
}

CX_APART unsigned symbol_width(unsigned alphabet) {
    unsigned width = 1;
    while (width < 8 && alphabet > 1U << width) {
        width *= 2;
    }
    return width;
}

CX_APART void clear_words(uint32_t *words, size_t first, size_t end) {
    for (size_t i = first; i < end; i++) {
        words[i] = 0;
    }
}

size_t cx_lz_words(size_t n, unsigned alphabet) {
    return CX_LZ_WORDS(n * symbol_width(alphabet));
}

void cx_lz_split(cx_path path, cx_lz_counter *counter, const int16_t *x, size_t n, int32_t cut,
                 uint32_t *workspace, size_t words) {
    counter->by_runs = cx_runs_split(&counter->parser.runs, x, n, cut, (uint8_t *)workspace,
                                     words * sizeof *workspace);
    if (!counter->by_runs) {
        clear_words(workspace, n / 32, CX_LZ_WORDS(n));
        cx_binarise(path, x, n, cut, workspace);
        cx_lz_begin(&counter->parser.words, workspace, n, 1);
    }
}

uint32_t cx_lz_step(cx_path path, cx_lz_counter *counter) {
    if (counter->by_runs) {
        cx_runs_parser *runs = &counter->parser.runs;
        return cx_runs_parse(runs, RUNS_A_STEP) ? runs->phrases : 0;
    }
    cx_lz_parser *words = &counter->parser.words;
    return cx_lz_parse(path, words, WORDS_A_STEP) ? words->phrases : 0;
}

cx_status cx_lz_count(cx_path path, const int16_t *x, size_t n, cx_threshold threshold,
                      cx_ties ties, uint32_t *workspace, size_t words, uint32_t *phrases) {
    cx_status status = cx_threshold_check(n, threshold, ties);
    if (status != CX_OK) {
        return status;
    }
    if (words < CX_LZ_WORDS(n)) {
        return CX_NO_MEMORY;
    }
    int32_t cut = cx_threshold_find(path, x, n, threshold, ties, workspace, words);
    cx_lz_counter counter;
    cx_lz_split(path, &counter, x, n, cut, workspace, words);
    do {
        *phrases = cx_lz_step(path, &counter);
    } while (*phrases == 0);
    return CX_OK;
}

cx_status cx_lz_count_symbols(cx_path path, const uint8_t *symbols, size_t n, unsigned alphabet,
                              uint32_t *workspace, size_t words, uint32_t *phrases) {
    if (n > CX_MAX_SAMPLES) {
        return CX_BAD_LENGTH;
    }
    if (alphabet < 2 || alphabet > CX_MAX_ALPHABET) {
        return CX_BAD_SYMBOL;
    }
    if (words < cx_lz_words(n, alphabet)) {
        return CX_NO_MEMORY;
    }
    unsigned width = symbol_width(alphabet);
    clear_words(workspace, 0, cx_lz_words(n, alphabet));
    for (size_t i = 0; i < n; i++) {
        if (symbols[i] >= alphabet) {
            return CX_BAD_SYMBOL;
        }
        workspace[i * width / 32] |= (uint32_t)symbols[i] << (i * width % 32);
    }
    cx_lz_parser parser;
    cx_lz_begin(&parser, workspace, n, width);
    while (!cx_lz_parse(path, &parser, UINT32_MAX)) {
    }
    *phrases = parser.phrases;
    return CX_OK;
}

cx_status cx_lz_normalise(uint32_t phrases, size_t n, uint32_t alphabet, cx_q16 *value) {
    if (n < CX_MIN_SAMPLES || n > CX_MAX_LONG_SYMBOLS || phrases > n) {
        return CX_BAD_LENGTH;
    }
    if (alphabet < 2 || alphabet > CX_MAX_LONG_SYMBOLS) {
        return CX_BAD_SYMBOL;
    }
    *value = (cx_q16)cx_divide(phrases * cx_log2_q30(n), (int64_t)n * cx_log2_q30(alphabet),
                               CX_Q16_BITS);
    return CX_OK;
}
