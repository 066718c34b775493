#include "cx_bands.h"

#define MIN_BITS 4
#define LEAST_SHARE_BITS 10

cx_status cx_bands_check(size_t n, const cx_band_layout *layout) {
    if (layout->bits < MIN_BITS || layout->bits > CX_SPECTRUM_MAX_BITS) {
        return CX_BAD_OPTION;
    }
    size_t size = (size_t)1 << layout->bits;
    for (unsigned band = 0; band < CX_BANDS; band++) {
        if (layout->edges[band] >= layout->edges[band + 1] ||
            layout->edges[band + 1] > size / 2 + 1) {
            return CX_BAD_OPTION;
        }
    }
    return n < size || n > CX_MAX_SAMPLES ? CX_BAD_LENGTH : CX_OK;
}

void cx_bands_begin(cx_bands *bands, const int16_t *x, size_t n, const cx_band_layout *layout,
                    cx_point *workspace) {
    *bands = (cx_bands){.layout = layout, .x = x, .left = (uint16_t)n};
    bands->spectrum.points = workspace;
}

bool cx_bands_step(cx_bands *bands) {
    const cx_band_layout *layout = bands->layout;
    cx_spectrum *spectrum = &bands->spectrum;
    size_t size = (size_t)1 << layout->bits;
    if (!bands->transforming) {
        cx_spectrum_begin(spectrum, bands->x + bands->left - size, size, spectrum->points,
                          layout->bits);
        bands->transforming = true;
        return false;
    }
    if (!cx_spectrum_step(spectrum)) {
        return false;
    }
    for (unsigned band = 0; band < CX_BANDS; band++) {
        bands->powers[band] +=
            cx_spectrum_unscaled_power(spectrum, layout->edges[band], layout->edges[band + 1]);
    }
    bands->whole += cx_spectrum_unscaled_power(spectrum, 0, size / 2 + 1);
    bands->transforming = false;
    bands->left = (uint16_t)(bands->left - size / 2);
    return bands->left < size;
}

cx_status cx_bands_result(const cx_bands *bands, cx_q16 *shares) {
    uint64_t total = 0;
    for (unsigned band = 0; band < CX_BANDS; band++) {
        total += bands->powers[band];
    }
    if (total <= bands->whole >> LEAST_SHARE_BITS) {
        return CX_UNDEFINED;
    }
    for (unsigned band = 0; band < CX_BANDS; band++) {
        shares[band] = (cx_q16)cx_divide((int64_t)bands->powers[band], (int64_t)total, CX_Q16_BITS);
    }
    return CX_OK;
}
