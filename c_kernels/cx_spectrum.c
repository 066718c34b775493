#include "cx_spectrum.h"

#include "cx_fixed.h"

#define TURN (1U << CX_SPECTRUM_MAX_BITS)
#define QUARTER (TURN / 4)
#define MAX_GAIN 13
#define FULL_SCALE 32767
#define HEADROOM_BITS 2 /* a sample less the mean has 16 bits and a sign */

/* round(32767 sin) over a quarter of a turn. */
static const int16_t SINES[QUARTER + 1] = {
    0,     201,   402,   603,   804,   1005,  1206,  1407,  1608,  1809,  2009,  2210,  2410,
    2611,  2811,  3012,  3212,  3412,  3612,  3811,  4011,  4210,  4410,  4609,  4808,  5007,
    5205,  5404,  5602,  5800,  5998,  6195,  6393,  6590,  6786,  6983,  7179,  7375,  7571,
    7767,  7962,  8157,  8351,  8545,  8739,  8933,  9126,  9319,  9512,  9704,  9896,  10087,
    10278, 10469, 10659, 10849, 11039, 11228, 11417, 11605, 11793, 11980, 12167, 12353, 12539,
    12725, 12910, 13094, 13279, 13462, 13645, 13828, 14010, 14191, 14372, 14553, 14732, 14912,
    15090, 15269, 15446, 15623, 15800, 15976, 16151, 16325, 16499, 16673, 16846, 17018, 17189,
    17360, 17530, 17700, 17869, 18037, 18204, 18371, 18537, 18703, 18868, 19032, 19195, 19357,
    19519, 19680, 19841, 20000, 20159, 20317, 20475, 20631, 20787, 20942, 21096, 21250, 21403,
    21554, 21705, 21856, 22005, 22154, 22301, 22448, 22594, 22739, 22884, 23027, 23170, 23311,
    23452, 23592, 23731, 23870, 24007, 24143, 24279, 24413, 24547, 24680, 24811, 24942, 25072,
    25201, 25329, 25456, 25582, 25708, 25832, 25955, 26077, 26198, 26319, 26438, 26556, 26674,
    26790, 26905, 27019, 27133, 27245, 27356, 27466, 27575, 27683, 27790, 27896, 28001, 28105,
    28208, 28310, 28411, 28510, 28609, 28706, 28803, 28898, 28992, 29085, 29177, 29268, 29358,
    29447, 29534, 29621, 29706, 29791, 29874, 29956, 30037, 30117, 30195, 30273, 30349, 30424,
    30498, 30571, 30643, 30714, 30783, 30852, 30919, 30985, 31050, 31113, 31176, 31237, 31297,
    31356, 31414, 31470, 31526, 31580, 31633, 31685, 31736, 31785, 31833, 31880, 31926, 31971,
    32014, 32057, 32098, 32137, 32176, 32213, 32250, 32285, 32318, 32351, 32382, 32412, 32441,
    32469, 32495, 32521, 32545, 32567, 32589, 32609, 32628, 32646, 32663, 32678, 32692, 32705,
    32717, 32728, 32737, 32745, 32752, 32757, 32761, 32765, 32766, 32767};

/* Both take up to half a turn. */
static int32_t sine(size_t angle) {
    return SINES[angle <= QUARTER ? angle : TURN / 2 - angle];
}

static int32_t cosine(size_t angle) {
    return angle <= QUARTER ? SINES[QUARTER - angle] : -SINES[angle - QUARTER];
}

static int32_t hann(size_t angle) {
    return (FULL_SCALE - cosine(angle <= TURN / 2 ? angle : TURN - angle)) >> 1;
}

/* Counts up with the bits in reverse order. */
static size_t next_reversed(size_t place, size_t size) {
    size_t bit = size / 2;
    for (; place & bit; bit /= 2) {
        place ^= bit;
    }
    return place | bit;
}

void cx_spectrum_begin(cx_spectrum *spectrum, const int16_t *x, size_t n, cx_point *points,
                       unsigned bits) {
    int32_t sum = 0;
    int32_t least = x[0];
    int32_t most = x[0];
    for (size_t i = 0; i < n; i++) {
        sum += x[i];
        least = x[i] < least ? x[i] : least;
        most = x[i] > most ? x[i] : most;
    }
    int32_t mean = (int32_t)cx_divide(sum, (int64_t)n, 0);
    int32_t peak = most - mean > mean - least ? most - mean : mean - least;
    int raised = 0;
    while (raised < MAX_GAIN + HEADROOM_BITS && peak << raised < 1 << 15) {
        raised++;
    }

    size_t size = (size_t)1 << bits;
    size_t margin = (size - n) / 2;
    for (size_t i = 0, place = 0; i < size; i++, place = next_reversed(place, size)) {
        int32_t sample = i >= margin && i < margin + n ? x[i - margin] - mean : 0;
        int32_t scaled = sample * (1 << raised) >> HEADROOM_BITS;
        int32_t tapered = scaled * hann(i << (CX_SPECTRUM_MAX_BITS - bits));
        points[place] = (cx_point){(int16_t)((tapered + (1 << 14)) >> 15), 0};
    }
    *spectrum = (cx_spectrum){points, (uint8_t)bits, 0, (int8_t)(raised - HEADROOM_BITS)};
}

bool cx_spectrum_step(cx_spectrum *spectrum) {
    size_t size = (size_t)1 << spectrum->bits;
    size_t half = (size_t)1 << spectrum->passes++;
    for (size_t first = 0; first < half; first++) {
        size_t angle = first << (CX_SPECTRUM_MAX_BITS - spectrum->passes);
        int32_t c = cosine(angle);
        int32_t s = sine(angle);
        for (size_t i = first; i < size; i += 2 * half) {
            cx_point *even = &spectrum->points[i];
            cx_point *odd = even + half;
            int32_t turned_real = c * odd->real + s * odd->imaginary;
            int32_t turned_imaginary = c * odd->imaginary - s * odd->real;
            int32_t real = (even->real + 1) * (1 << 15); /* the 1 rounds the halving */
            int32_t imaginary = (even->imaginary + 1) * (1 << 15);
            even->real = (int16_t)((real + turned_real) >> 16);
            odd->real = (int16_t)((real - turned_real) >> 16);
            even->imaginary = (int16_t)((imaginary + turned_imaginary) >> 16);
            odd->imaginary = (int16_t)((imaginary - turned_imaginary) >> 16);
        }
    }
    return spectrum->passes == spectrum->bits;
}

uint32_t cx_spectrum_power(const cx_spectrum *spectrum, size_t first, size_t end) {
    uint32_t sum = 0;
    for (; first < end; first++) {
        cx_point point = spectrum->points[first];
        sum += (uint32_t)(point.real * point.real + point.imaginary * point.imaginary);
    }
    return sum;
}

uint64_t cx_spectrum_unscaled_power(const cx_spectrum *spectrum, size_t first, size_t end) {
    uint64_t power = cx_spectrum_power(spectrum, first, end);
    return power << 2 * (MAX_GAIN - spectrum->gain) >> (2 * MAX_GAIN - CX_Q16_BITS);
}
