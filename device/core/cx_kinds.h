/* Private: which channels record the brain. Measures that mean nothing elsewhere skip the rest. */
#ifndef CX_KINDS_H
#define CX_KINDS_H

#include "cx_measure.h"

static inline bool cx_window_is_eeg(const cx_window *window) {
    const uint8_t *block;
    if (!CX_HAS_TAG(CX_TAG_NOT_EEG) ||
        cx_config_tagged(window->config, CX_TAG_NOT_EEG, &block) < sizeof(uint32_t)) {
        return true;
    }
    return !(cx_get(&block, 4) & CX_BIT(window->channel));
}

#endif
