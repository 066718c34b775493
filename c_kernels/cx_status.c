#include "cx_status.h"

#define QUOTE(value) #value
#define TEXT(macro) QUOTE(macro)

const char *cx_status_text(cx_status status) {
    /* clang-format off */
    switch (status) {
    case CX_OK:
        return "no error";
    case CX_UNDEFINED:
        return "the measure has no value for this signal";
    case CX_BAD_LENGTH:
        return "a window holds " TEXT(CX_MIN_SAMPLES) " to " TEXT(CX_MAX_SAMPLES)
               " samples, and a long sequence at most " TEXT(CX_MAX_LONG_SYMBOLS) " symbols";
    case CX_BAD_OPTION:
        return "an option has a value that this version does not know";
    case CX_BAD_SYMBOL:
        return "a symbol must be below the alphabet's size, which for bytes is 2 to "
               TEXT(CX_MAX_ALPHABET);
    case CX_BAD_K:
        return "k must satisfy 1 <= kmin < kmax <= " TEXT(CX_MAX_K);
    case CX_TOO_SHORT_FOR_K:
        return "a window needs at least 2 * kmax samples";
    case CX_BAD_RATE:
        return "the rate must be " TEXT(CX_MIN_RATE_HZ) " to " TEXT(CX_MAX_RATE_HZ) " Hz";
    case CX_BAD_HIGHPASS:
        return "the high-pass corner must be from 0.01 Hz to 20 % of the rate";
    case CX_BAD_LOWPASS:
        return "the low-pass corner must be 1 to 49 % of the rate, and above the high-pass corner";
    case CX_BAD_NOTCH:
        return "the notch must be from 10 Hz to 49 % of the rate";
    case CX_BAD_SHIFT:
        return "the shift must be " TEXT(CX_MIN_SHIFT) " to " TEXT(CX_MAX_SHIFT);
    case CX_NO_MEMORY:
        return "the memory given is less than the amount needed";
    case CX_BAD_PATTERN:
        return "the order must be 3 to 6, and a pattern at its delay must fit in the window";
    case CX_BAD_DEPTH:
        return "depth needs a rate of at least 100 Hz, and a window of at least 2 s";
    }
    /* clang-format on */
    return "unknown status";
}
