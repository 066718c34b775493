#include "cx_measure.h"

/* Nothing refers to a measure that is not built, so the linker leaves it out. This is code and not
 * a table, because MicroPython's linker cannot point one file's data at another's.
 */
#define IF_BUILT(name, bit)                                                                        \
    if ((CX_BUILT_MEASURES & CX_BIT(bit)) != 0 && number-- == 0) {                                 \
        return &cx_measure_##name;                                                                 \
    }

const cx_measurer *cx_measurer_at(size_t number) {
    CX_EACH_MEASURE(IF_BUILT)
    return NULL;
}

cx_status cx_measures_check(const cx_config *config, const cx_grid *grid) {
    cx_status status = CX_OK;
    const cx_measurer *measurer;
    for (size_t i = 0; status == CX_OK && (measurer = cx_measurer_at(i)) != NULL; i++) {
        if (measurer->bits & grid->measures && measurer->check != NULL) {
            status = measurer->check(config, grid);
        }
    }
    return status;
}
