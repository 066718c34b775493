/* What the compiler expects of libc and libgcc. A native module is linked without them, and a bare
 * image saves flash by these smaller ones.
 */
#include <stddef.h>
#include <stdint.h>

/* The compiler's own calls come too late to keep a function through link-time optimisation. */
#define KEPT __attribute__((used))

typedef uint32_t __attribute__((may_alias)) word;

KEPT void *memset(void *memory, int value, size_t n) {
    if (value == 0 && ((uintptr_t)memory | n) % sizeof(word) == 0) {
        for (word *at = memory, *end = (word *)((uint8_t *)memory + n); at != end; at++) {
            *at = 0;
        }
        return memory;
    }
    for (size_t i = 0; i < n; i++) {
        ((uint8_t *)memory)[i] = (uint8_t)value;
    }
    return memory;
}

KEPT void *memcpy(void *to, const void *from, size_t n) {
    for (size_t i = 0; i < n; i++) {
        ((uint8_t *)to)[i] = ((const uint8_t *)from)[i];
    }
    return to;
}

#ifdef __ARM_ARCH_6M__
/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl*): Arm's ABI */

/* The quotient is the low word, and the remainder the high one. */
KEPT uint64_t __aeabi_uidivmod(uint32_t numerator, uint32_t denominator) {
    uint32_t quotient = 0;
    uint32_t bit = 1;
    for (; denominator <= numerator >> 3; bit <<= 3) {
        denominator <<= 3;
    }
    for (; denominator <= numerator >> 1; bit <<= 1) {
        denominator <<= 1;
    }
    do {
        if (numerator >= denominator) {
            numerator -= denominator;
            quotient |= bit;
        }
        denominator >>= 1;
        bit >>= 1;
    } while (bit != 0);
    return (uint64_t)numerator << 32 | quotient;
}

KEPT uint32_t __aeabi_uidiv(uint32_t numerator, uint32_t denominator) {
    return (uint32_t)__aeabi_uidivmod(numerator, denominator);
}

static uint32_t negated_if(int32_t sign, uint32_t value) {
    return sign < 0 ? 0U - value : value;
}

/* The compiler may name these two even where it then divides without signs. */
KEPT uint64_t __aeabi_idivmod(int32_t numerator, int32_t denominator) {
    uint64_t both = __aeabi_uidivmod(negated_if(numerator, (uint32_t)numerator),
                                     negated_if(denominator, (uint32_t)denominator));
    uint32_t remainder = negated_if(numerator, (uint32_t)(both >> 32));
    return (uint64_t)remainder << 32 | negated_if(numerator ^ denominator, (uint32_t)both);
}

KEPT int32_t __aeabi_idiv(int32_t numerator, int32_t denominator) {
    return (int32_t)__aeabi_idivmod(numerator, denominator);
}

KEPT uint64_t __aeabi_lmul(uint64_t a, uint64_t b) {
    uint32_t a0 = (uint16_t)a;
    uint32_t a1 = (uint32_t)a >> 16;
    uint32_t b0 = (uint16_t)b;
    uint32_t b1 = (uint32_t)b >> 16;
    uint32_t high = a1 * b1 + (uint32_t)(a >> 32) * (uint32_t)b + (uint32_t)a * (uint32_t)(b >> 32);
    uint32_t low = a0 * b0;
    uint32_t middle[] = {a0 * b1, a1 * b0};
    return ((uint64_t)high << 32 | low) + (((uint64_t)middle[0] + middle[1]) << 16);
}

/* NOLINTEND(bugprone-reserved-identifier,cert-dcl*) */
#endif
