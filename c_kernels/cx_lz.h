/* Lempel-Ziv (1976) complexity.
 *
 * A phrase is the shortest string that cannot be copied from what precedes its last symbol. The
 * copy may overlap the phrase, and an unfinished last phrase counts. Counts are exact and cannot
 * overflow. Only the normalised value is rounded.
 *
 * Workspaces are arrays of uint32_t that need no initial value. A call that fails writes no result.
 */
#ifndef CX_LZ_H
#define CX_LZ_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "cx_fixed.h"
#include "cx_path.h"
#include "cx_runs.h"
#include "cx_status.h"
#include "cx_threshold.h"

#ifdef __cplusplus
extern "C" {
#endif

/* The parser reads this many words past the last symbol; what they hold makes no difference. */
#define CX_LZ_SPARE_WORDS 17

/* Words of workspace for a window of n samples, as a constant for static arrays. */
#define CX_LZ_WORDS(n) (((n) + 31) / 32 + CX_LZ_SPARE_WORDS)

/* These hold CX_RUNS_SPACE(n) runs, which is all that the fast parser takes. With CX_LZ_WORDS, it
 * takes only windows that cross the threshold less than about once in 7 samples.
 */
#define CX_LZ_FAST_WORDS(n) ((n) < 400 ? CX_LZ_WORDS(n) : 77 * (n) / 1024 + 1)

/* Words of workspace for n symbols of an alphabet. With 2, it equals CX_LZ_WORDS(n). */
size_t cx_lz_words(size_t n, unsigned alphabet);

/* Counts the phrases of a window of samples, split at a threshold.
 * Returns CX_BAD_LENGTH, CX_BAD_OPTION (see cx_threshold_cut) or CX_NO_MEMORY.
 */
cx_status cx_lz_count(cx_path path, const int16_t *x, size_t n, cx_threshold threshold,
                      cx_ties ties, uint32_t *workspace, size_t words, uint32_t *phrases);

/* Counts the phrases of 0 to CX_MAX_SAMPLES symbols, each below `alphabet` (2 to CX_MAX_ALPHABET).
 * Returns CX_BAD_LENGTH, CX_BAD_SYMBOL or CX_NO_MEMORY.
 */
cx_status cx_lz_count_symbols(cx_path path, const uint8_t *symbols, size_t n, unsigned alphabet,
                              uint32_t *workspace, size_t words, uint32_t *phrases);

/* The two calls above take time that grows with n^2 / 32. This one is linear, for any alphabet,
 * and 16 bytes of workspace a symbol. It counts 0 to CX_MAX_LONG_SYMBOLS symbols, each below n.
 * Returns CX_BAD_LENGTH, CX_BAD_SYMBOL or CX_NO_MEMORY.
 */
size_t cx_lz_long_words(size_t n);
cx_status cx_lz_count_long(const uint32_t *symbols, size_t n, uint32_t *workspace, size_t words,
                           uint32_t *phrases);

/* phrases * log(n) / n, the logarithm's base being `alphabet`, within one step of Q16. Noise gives
 * a little over 1, which is not clipped. Returns CX_BAD_LENGTH unless 2 <= n <= CX_MAX_LONG_SYMBOLS
 * and phrases <= n, or CX_BAD_SYMBOL unless 2 <= alphabet <= CX_MAX_LONG_SYMBOLS.
 */
cx_status cx_lz_normalise(uint32_t phrases, size_t n, uint32_t alphabet, cx_q16 *value);

/* The parse in bounded steps, for firmware that must do other work between them. */
typedef struct {
    uint32_t phrases; /* the count, once cx_lz_parse returns true; the rest is private */
    const uint32_t *bits;
    uint32_t length;    /* in bits, like the next four */
    uint32_t width;     /* of a symbol */
    uint32_t start;     /* of the phrase being parsed */
    uint32_t candidate; /* the next place to try copying it from */
    uint32_t longest;   /* copy so far */
} cx_lz_parser;

/* Starts on n <= CX_MAX_SAMPLES symbols of `width` bits (1, 2, 4 or 8), packed from bit 0 up as by
 * cx_binarise, and followed by CX_LZ_SPARE_WORDS words. They must not change during the parse.
 */
void cx_lz_begin(cx_lz_parser *parser, const uint32_t *bits, size_t n, unsigned width);

/* Goes on for about `budget` word comparisons, and never more than budget + 2 * n * width + 1.
 * Every call makes progress. Returns true when the parse is complete.
 */
bool cx_lz_parse(cx_path path, cx_lz_parser *parser, uint32_t budget);

/* cx_lz_count in bounded steps. It parses runs if they fit the workspace, and else words. */
typedef struct {
    union {
        cx_runs_parser runs; /* all private */
        cx_lz_parser words;
    } parser;
    bool by_runs;
} cx_lz_counter;

/* Splits 1 <= n <= CX_MAX_SAMPLES samples at a cut from cx_threshold_cut, in at most two passes.
 * They are not needed again. The workspace has at least CX_LZ_WORDS(n) words.
 */
void cx_lz_split(cx_path path, cx_lz_counter *counter, const int16_t *x, size_t n, int32_t cut,
                 uint32_t *workspace, size_t words);

/* Does about as much work as four passes over 2000 samples. Returns the number of phrases once the
 * parse is complete, and 0 until then.
 */
uint32_t cx_lz_step(cx_path path, cx_lz_counter *counter);

#ifdef __cplusplus
}
#endif
#endif
