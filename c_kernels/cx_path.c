#include "cx_path.h"

#include "cx_vector.h"

#ifdef CX_HAVE_AVX2
#include <stdbool.h>

#ifdef _MSC_VER
#include <intrin.h>

static void query_cpu(unsigned leaf, unsigned registers[4]) {
    __cpuidex((int *)registers, (int)leaf, 0);
}

static unsigned registers_saved_by_system(void) {
    return (unsigned)_xgetbv(0);
}
#else
#include <cpuid.h>

static void query_cpu(unsigned leaf, unsigned registers[4]) {
    __cpuid_count(leaf, 0, registers[0], registers[1], registers[2], registers[3]);
}

static unsigned registers_saved_by_system(void) {
    unsigned low = 0;
    __asm__ volatile("xgetbv" : "=a"(low) : "c"(0) : "edx");
    return low;
}
#endif

static bool avx2_works(void) {
    enum { EAX, EBX, ECX, EDX };
    const unsigned osxsave_and_avx = 3U << 27;
    const unsigned xmm_and_ymm = 3U << 1;
    const unsigned avx2 = 1U << 5;
    unsigned registers[4];

    query_cpu(0, registers);
    if (registers[EAX] < 7) {
        return false;
    }
    query_cpu(1, registers);
    if ((registers[ECX] & osxsave_and_avx) != osxsave_and_avx ||
        (registers_saved_by_system() & xmm_and_ymm) != xmm_and_ymm) {
        return false;
    }
    query_cpu(7, registers);
    return (registers[EBX] & avx2) != 0;
}
#endif

cx_path cx_best_path(void) {
#if defined(CX_HAVE_AVX2)
    return avx2_works() ? CX_PATH_AVX2 : CX_PATH_PLAIN;
#elif defined(CX_HAVE_NEON)
    return CX_PATH_NEON; /* every AArch64 processor has it */
#else
    return CX_PATH_PLAIN;
#endif
}
