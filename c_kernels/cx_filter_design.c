/* Bilinear-transform designs in Q30, so that a device needs no host and no floating point. */
#include "cx_filter.h"
#include "cx_fixed.h"
#include "cx_product.h"

#define ONE (INT32_C(1) << 30)
#define PI INT64_C(3373259426)
#define SQRT_2 INT32_C(1518500250)

typedef struct {
    int32_t sine, cosine;
} phasor;

static int32_t multiply(int32_t a, int32_t b) {
    return (int32_t)((cx_product(a, b) + ONE / 2) >> 30);
}

static int32_t divide(int32_t a, int32_t b) {
    return (int32_t)cx_divide(a, b, 30);
}

/* One step of Horner's rule for Taylor's series, with a square in Q30 that needs all 32 bits. */
static int32_t add_term(uint32_t squared, int32_t sum, int32_t divisor) {
    return (int32_t)(ONE - cx_divide((int64_t)squared * sum, cx_product(ONE, divisor), 0));
}

/* Of the angle pi * frequency / rate, which is below pi / 2. */
static phasor half_angle(uint32_t frequency, uint32_t rate) {
    int32_t angle = (int32_t)cx_divide(PI * frequency, rate, 0);
    uint32_t squared = (uint32_t)multiply(angle, angle);
    phasor sum = {ONE, ONE};
    for (int32_t n = 16; n > 0; n -= 2) {
        sum.sine = add_term(squared, sum.sine, n * (n + 1));
        sum.cosine = add_term(squared, sum.cosine, n * (n - 1));
    }
    sum.sine = multiply(sum.sine, angle);
    return sum;
}

static int32_t cosine_of_double(phasor half) {
    return multiply(half.cosine - half.sine, half.cosine + half.sine);
}

/* K / (1 + K) for K = tan(pi * frequency / rate). */
static int32_t warped_fraction(uint32_t frequency, uint32_t rate) {
    phasor half = half_angle(frequency, rate);
    return divide(half.sine, half.sine + half.cosine);
}

static cx_biquad design_lowpass(uint32_t corner, uint32_t rate) {
    phasor half = half_angle(corner, rate);
    int32_t damping = multiply(SQRT_2, multiply(half.sine, half.cosine));
    int32_t a1 = divide(-2 * cosine_of_double(half), ONE + damping);
    int32_t a2 = divide(ONE - damping, ONE + damping);

    /* Derived from the rounded poles, the zeros make the gain at 0 Hz exactly 1. */
    int64_t total = (int64_t)ONE + a1 + a2;
    int32_t b0 = (int32_t)((total + 2) >> 2);
    return (cx_biquad){b0, (int32_t)(total - 2 * (int64_t)b0), b0, a1, a2};
}

static cx_biquad design_notch(uint32_t centre, uint32_t rate) {
    int32_t gain = ONE - warped_fraction(CX_NOTCH_WIDTH_UHZ, rate);
    int32_t middle = multiply(-2 * gain, cosine_of_double(half_angle(centre, rate)));
    return (cx_biquad){gain, middle, gain, middle, gain - (ONE - gain)};
}

static bool off_or_within(uint32_t corner, uint32_t least, uint32_t most) {
    return corner == 0 || (corner >= least && corner <= most);
}

static cx_status check(const cx_filter_corners *corners) {
    uint32_t percent = corners->rate / 100;
    uint32_t highest = CX_MAX_CORNER_PERCENT * percent;
    if (corners->rate < CX_MIN_RATE_HZ * CX_MICROHERTZ ||
        corners->rate > CX_MAX_RATE_HZ * CX_MICROHERTZ) {
        return CX_BAD_RATE;
    }
    if (!off_or_within(corners->highpass, CX_MIN_HIGHPASS_UHZ, CX_MAX_HIGHPASS_PERCENT * percent)) {
        return CX_BAD_HIGHPASS;
    }
    if (!off_or_within(corners->lowpass, CX_MIN_LOWPASS_PERCENT * percent, highest) ||
        !off_or_within(corners->lowpass, corners->highpass + 1, highest)) {
        return CX_BAD_LOWPASS;
    }
    return off_or_within(corners->notch, CX_MIN_NOTCH_UHZ, highest) ? CX_OK : CX_BAD_NOTCH;
}

cx_status cx_filter_design(const cx_filter_corners *corners, cx_filter_coefficients *coefficients) {
    cx_status status = check(corners);
    if (status != CX_OK) {
        return status;
    }
    const cx_biquad left_out = {ONE, 0, 0, 0, 0};
    coefficients->highpass = warped_fraction(corners->highpass, corners->rate);
    coefficients->lowpass =
        corners->lowpass ? design_lowpass(corners->lowpass, corners->rate) : left_out;
    coefficients->notch = corners->notch ? design_notch(corners->notch, corners->rate) : left_out;
    return CX_OK;
}
