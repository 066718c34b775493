#include "cx_host.h"

void cx_host_push_rows(cx_core *core, const int32_t *counts, size_t inputs,
                       const uint32_t *times_us, size_t rows, uint32_t lead_off) {
    for (size_t row = 0; row < rows; row++) {
        cx_core_push(core, counts + row * inputs, lead_off, times_us[row]);
    }
}

cx_step cx_host_work(cx_core *core, uint64_t now_us) {
    cx_step step = cx_core_step(core, now_us);
    bool worked = step == CX_STEP_WORKED;
    while (step == CX_STEP_WORKED) {
        step = cx_core_step(core, now_us);
    }
    return worked && step == CX_STEP_IDLE ? CX_STEP_WORKED : step;
}
