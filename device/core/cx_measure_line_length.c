#include "cx_amplitude.h"
#include "cx_measure.h"

static bool step(cx_window *window) {
    (void)cx_log_line_length(window->x, window->n, &window->values[CX_MEASURE_LINE_LENGTH]);
    return true;
}

const cx_measurer cx_measure_line_length = {.bits = CX_BIT(CX_MEASURE_LINE_LENGTH), .step = step};
