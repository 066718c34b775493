/* Private: sorts the suffixes of a text in linear time, by induced sorting (Nong, Zhang and Chan
 * 2009).
 */
#ifndef CX_SUFFIXES_H
#define CX_SUFFIXES_H

#include <stdint.h>

/* Fills `order` with the n places at which they start, lowest suffix first. Needs
 * 1 <= n <= CX_MAX_LONG_SYMBOLS, symbols below `alphabet`, and n + 2 * max(n, alphabet) words of
 * scratch.
 */
void cx_sort_suffixes(const uint32_t *text, uint32_t n, uint32_t alphabet, uint32_t *order,
                      uint32_t *scratch);

#endif
