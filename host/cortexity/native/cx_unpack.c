#include "cx_unpack.h"

#include "cx_protocol.h"

#define COUNT_BITS (8 * CX_COUNT_SIZE)
#define SIGN (UINT32_C(1) << (COUNT_BITS - 1))

typedef struct {
    const uint8_t *bytes;
    size_t position, end;
    bool sound;
} bit_reader;

static uint32_t get_bits(bit_reader *in, uint32_t count) {
    uint32_t value = 0;
    in->sound = in->sound && count <= COUNT_BITS && count <= in->end - in->position;
    for (uint32_t i = 0; in->sound && i < count; i++, in->position++) {
        value |= (uint32_t)(in->bytes[in->position / 8] >> (in->position % 8) & 1) << i;
    }
    return value;
}

static uint32_t get_step(bit_reader *in, uint32_t low) {
    uint64_t high = 0;
    while (get_bits(in, 1) == 0 && in->sound) {
        high++;
    }
    uint64_t folded = high << low | get_bits(in, low);
    in->sound = in->sound && folded >> COUNT_BITS == 0;
    return (uint32_t)folded >> 1 ^ (0U - ((uint32_t)folded & 1));
}

bool cx_unpack_rice(const uint8_t *bytes, size_t size, size_t channels, size_t rows,
                    int32_t *counts) {
    bit_reader in = {bytes, 0, 8 * size, rows > 0};
    for (size_t channel = 0; channel < channels && in.sound; channel++) {
        uint32_t count = get_bits(&in, COUNT_BITS);
        uint32_t low = get_bits(&in, CX_RICE_PARAMETER_BITS);
        for (size_t row = 0; row < rows && in.sound; row++) {
            count += row > 0 ? get_step(&in, low) : 0;
            *counts++ = (int32_t)((count & (2 * SIGN - 1)) ^ SIGN) - (int32_t)SIGN;
        }
    }
    return in.sound && in.end - in.position < 8;
}
