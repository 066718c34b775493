#include "cx_host.h"

void cx_host_push_rows(cx_core *core, const int32_t *counts, size_t inputs,
                       const uint32_t *times_us, size_t rows, uint32_t lead_off) {
    for (size_t row = 0; row < rows; row++) {
        cx_core_push(core, counts + row * inputs, lead_off, times_us[row]);
    }
}
