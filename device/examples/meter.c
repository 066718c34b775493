/* Takes ADC counts at 250 Hz from standard input, and prints their complexity every 4 s. */
#include <stdio.h>
#include <stdlib.h>

#include "cx_meter.h"

#define WORDS CX_METER_WORDS(2000, 8)

static void show(const cx_reading *reading) {
    if (reading->clipped) {
        (void)puts("clipped");
    } else if (reading->status != CX_OK) {
        (void)puts(cx_status_text(reading->status));
    } else {
        (void)printf("LZ %.5f, dimension %.5f\n", reading->lz / 65536.0,
                     reading->dimension / 65536.0);
    }
}

int main(void) {
    static cx_meter meter;
    static uint32_t memory[WORDS];
    cx_meter_settings settings = cx_meter_defaults(250 * CX_MICROHERTZ);
    settings.shift = 0; /* keep whole counts, as suits an ADC of 16 bits or fewer */
    cx_status status = cx_meter_init(&meter, &settings, memory, WORDS);
    if (status != CX_OK) {
        (void)puts(cx_status_text(status));
        return 1;
    }

    char line[32];
    while (fgets(line, sizeof line, stdin)) {
        int32_t count = (int32_t)strtol(line, NULL, 10);
        (void)cx_meter_push(&meter, &count, 1); /* it has room, since the last poll was not busy */

        cx_reading reading;
        cx_meter_state state = CX_METER_BUSY;
        while (state == CX_METER_BUSY) {
            state = cx_meter_poll(&meter, &reading); /* other work may go between polls */
        }
        if (state == CX_METER_READY) {
            show(&reading);
        }
    }
    return 0;
}
