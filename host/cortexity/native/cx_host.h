/* The firmware core for Python, and loops that would be slow there. */
#ifndef CX_HOST_H
#define CX_HOST_H

#include "cx_config.h"
#include "cx_log.h"
#include "cx_sampler.h"
#include "cx_unpack.h"

/* cx_core_push for `rows` rows of the board's inputs, each with its own time. */
void cx_host_push_rows(cx_core *core, const int32_t *counts, size_t inputs,
                       const uint32_t *times_us, size_t rows, uint32_t lead_off);

/* Steps until there is nothing to do, or the ADC must start or stop. Returns CX_STEP_IDLE only if
 * there was nothing to do at all.
 */
cx_step cx_host_work(cx_core *core, uint64_t now_us);

#endif
