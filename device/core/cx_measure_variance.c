#include "cx_amplitude.h"
#include "cx_measure.h"

static bool step(cx_window *window) {
    (void)cx_log_variance(window->x, window->n, &window->values[CX_MEASURE_VARIANCE]);
    return true;
}

const cx_measurer cx_measure_variance = {.bits = CX_BIT(CX_MEASURE_VARIANCE), .step = step};
