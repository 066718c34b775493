/* The burst-suppression ratio: the share of a window that lies in quiet runs of half a second or
 * more. It tells suppression from silence, as of a loose lead or a monitor that blanks its signal.
 *
 * Samples are any int16_t, and must have passed a high-pass. Sums are exact and cannot overflow.
 * The ratio is Q16, from 0 to 1, rounded to the nearest. It takes two passes and no workspace.
 */
#ifndef CX_SUPPRESSION_H
#define CX_SUPPRESSION_H

#include <stddef.h>
#include <stdint.h>

#include "cx_fixed.h"
#include "cx_status.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Floors for a living signal, and for one just after the ADC clipped, as blanking begins. */
#define CX_FLOOR_PERCENT 4
#define CX_WARY_FLOOR_PERCENT 12

typedef struct {
    uint32_t limit;        /* a sample within +-limit is quiet: 5 uV, in the samples' steps */
    uint16_t shortest;     /* run that counts: the samples of 0.5 s */
    uint8_t block;         /* the samples of 40 ms */
    uint8_t floor_percent; /* a run is silent if its blocks' means move by less of the limit */
} cx_quiet;

/* Silent runs do not count. Returns CX_UNDEFINED if one is twice the shortest or longer,
 * CX_BAD_LENGTH unless CX_MIN_SAMPLES <= n <= CX_MAX_SAMPLES, or CX_BAD_OPTION unless
 * 1 <= block <= shortest / 2. Writes *ratio only with CX_OK.
 */
cx_status cx_suppression(const int16_t *x, size_t n, const cx_quiet *quiet, cx_q16 *ratio);

#ifdef __cplusplus
}
#endif
#endif
