/* Prints the complexity of the first 2000 whole numbers on standard input. */
#include <stdio.h>
#include <stdlib.h>

#include "cx_higuchi.h"
#include "cx_lz.h"

#define N 2000

int main(void) {
    static int16_t window[N];
    static uint32_t workspace[CX_LZ_WORDS(N)];
    char line[32];
    size_t n = 0;
    while (n < N && fgets(line, sizeof line, stdin)) {
        window[n++] = (int16_t)strtol(line, NULL, 10);
    }

    uint32_t phrases = 0;
    cx_q16 dimension = 0;
    cx_status status = cx_lz_count(CX_PATH_PLAIN, window, n, CX_THRESHOLD_MEDIAN, CX_TIES_HIGH,
                                   workspace, CX_LZ_WORDS(N), &phrases);
    if (status == CX_OK) {
        status = cx_higuchi(CX_PATH_PLAIN, window, n, 1, 8, &dimension);
    }
    if (status != CX_OK) {
        (void)puts(cx_status_text(status));
        return 1;
    }
    return printf("%u phrases, dimension %.5f\n", (unsigned)phrases, dimension / 65536.0) < 0;
}
