/* Finds a loose reference electrode. The ADS1299's comparators cannot, and read every lead as on.
 * What shows it is that the channels drift as one, further and for longer than a brain can.
 */
#ifndef CX_REFERENCE_H
#define CX_REFERENCE_H

#include <stdbool.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* It watches two inputs, over blocks of half a second at 250 Hz. Set `step`, and the rest to 0. */
typedef struct {
    uint32_t step; /* in counts; 0 turns it off */
    int32_t sums[2], earlier_sums[2];
    uint8_t inputs[2];
    uint8_t readings;   /* of this block */
    uint8_t loose_left; /* blocks */
    int8_t direction;   /* of the last block's step, or 0 */
    bool has_earlier;
} cx_reference;

/* Takes one reading. Bit i of `on` says that input i, of 16, is used and that its lead is on.
 * Once the means of the first and the last of those have moved together by `step`, for two blocks
 * in a row and the same way, it returns true for 8 s. One lead alone must move 8 times as far.
 */
bool cx_reference_is_loose(cx_reference *watch, const int32_t *counts, uint32_t on);

#ifdef __cplusplus
}
#endif
#endif
