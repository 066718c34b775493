/* The Lempel-Ziv parse of bits that come in runs, as those of EEG do. The count is that of cx_lz.h.
 *
 * A copy that outlasts the phrase's first run must change value where the phrase does. So only one
 * place in every other run is worth trying, and whole runs are compared by their lengths. Without
 * vector instructions that is several times faster, for a byte of memory a run.
 */
#ifndef CX_RUNS_H
#define CX_RUNS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* One more than the most runs that are taken in n bits. The worst case grows with the square of
 * their number, and beyond this it would pass that of cx_lz_parse.
 */
#define CX_RUNS_SPACE(n) (3 * (n) / 10 + 2)

typedef struct {
    uint32_t phrases;     /* the count, once cx_runs_parse returns true; the rest is private */
    const uint8_t *first; /* of the runs */
    const uint8_t *end;   /* a length of 0 after the last */
    const uint8_t *table; /* the end of the table of long lengths */
    const uint8_t *run;   /* in which the phrase starts */
    const uint8_t *from;  /* the next run to try copying it from */
    uint32_t head;        /* bits of the phrase's first run that belong to it */
    uint32_t whole, part; /* the longest copy so far: runs, and bits of the next one */
    uint32_t telling;     /* the longest of those runs but the first */
} cx_runs_parser;

/* Starts on 1 <= n <= CX_MAX_SAMPLES bits, packed as by cx_binarise. `space` has `room` entries,
 * needs no initial value, and is the parser's until it is done; `bits` are not needed again.
 * Returns false if the runs are too many for the room or for CX_RUNS_SPACE. Use cx_lz_parse then.
 */
bool cx_runs_begin(cx_runs_parser *parser, const uint32_t *bits, size_t n, uint16_t *space,
                   size_t room);

/* The same for the bits x[i] >= cut, straight from the samples, which are not needed again. It
 * takes 1 byte, 1 more for each run, and 2 more for each different length of 128 or over.
 */
bool cx_runs_split(cx_runs_parser *parser, const int16_t *x, size_t n, int32_t cut, uint8_t *space,
                   size_t bytes);

/* Goes on for about `budget` comparisons of runs, and never more than budget + n + 16.
 * Every call makes progress. Returns true when the parse is complete.
 */
bool cx_runs_parse(cx_runs_parser *parser, uint32_t budget);

#ifdef __cplusplus
}
#endif
#endif
