#include "cx_measure.h"

/* A measure sees the values and flags of those above it. Lempel-Ziv stays last, because it parses
 * in the space that the window frees.
 */
#define EACH_MEASURE(ENTRY)                                                                        \
    ENTRY(higuchi, CX_MEASURE_HIGUCHI)                                                             \
    ENTRY(permutation, CX_MEASURE_PERMUTATION)                                                     \
    ENTRY(line_length, CX_MEASURE_LINE_LENGTH)                                                     \
    ENTRY(variance, CX_MEASURE_VARIANCE)                                                           \
    ENTRY(suppression, CX_MEASURE_SUPPRESSION)                                                     \
    ENTRY(depth, CX_MEASURE_DEPTH)                                                                 \
    ENTRY(relative_powers, CX_MEASURE_DELTA)                                                       \
    ENTRY(seizure_score, CX_MEASURE_SEIZURE_SCORE)                                                 \
    ENTRY(state, CX_MEASURE_STATE)                                                                 \
    ENTRY(alarm, CX_MEASURE_ALARM)                                                                 \
    ENTRY(lz, CX_MEASURE_LZ)

#define DECLARE(name, bit) extern const cx_measurer cx_measure_##name;
EACH_MEASURE(DECLARE)

/* Nothing refers to a measure that is not built, so the linker leaves it out. This is code and not
 * a table, because MicroPython's linker cannot point one file's data at another's.
 */
#define IF_BUILT(name, bit)                                                                        \
    if ((CX_BUILT_MEASURES & CX_BIT(bit)) != 0 && number-- == 0) {                                 \
        return &cx_measure_##name;                                                                 \
    }

const cx_measurer *cx_measurer_at(size_t number) {
    EACH_MEASURE(IF_BUILT)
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
