/* An SD card on an SPI bus of its own, as storage for the log. The card holds no file system. */
#ifndef CX_SD_H
#define CX_SD_H

#include "cx_log.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct {
    void *context; /* the port sets this and the three functions */
    /* In mode 0, at up to 400 kHz, or if `fast` up to 25 MHz. Gives 0xFF if the bus hangs. */
    uint8_t (*exchange)(void *context, uint8_t byte, bool fast);
    void (*select)(void *context, bool selected);
    uint32_t (*now_us)(void *context);
    uint32_t began_us; /* the rest is private */
    bool is_ready, is_waiting, counts_bytes;
} cx_sd;

/* Wakes the card, which may take a second, and fills in `storage`. If no card of version 2 or later
 * answers, that storage fails every call, which the log reports to the host.
 */
void cx_sd_open(cx_sd *card, cx_storage *storage);

#ifdef __cplusplus
}
#endif
#endif
