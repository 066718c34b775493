/* The host's reader of compressed samples. It trusts nothing in them. */
#ifndef CX_UNPACK_H
#define CX_UNPACK_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Fills counts[channel * rows + row] from the bits that follow the number of rows. Returns false
 * unless they hold exactly that much.
 */
bool cx_unpack_rice(const uint8_t *bytes, size_t size, size_t channels, size_t rows,
                    int32_t *counts);

#endif
