#include "cx_protocol.h"

#include "cx_status.h"

#define QUOTE(value) #value
#define TEXT(macro) QUOTE(macro)

const char *cx_reply_text(int status) {
    switch (status) {
    case CX_UNKNOWN_COMMAND:
        return "the device does not know this command";
    case CX_BAD_VERSION:
        return "the device speaks another version of the protocol";
    case CX_MALFORMED:
        return "the command has the wrong length";
    case CX_BAD_CHANNELS:
        return "a stream has 1 to " TEXT(CX_MAX_CHANNELS) " channels, and fewer on a small device";
    case CX_BAD_INPUT:
        return "the ADC has no such input";
    case CX_BAD_WINDOW:
        return "a window on a device holds 2 to " TEXT(CX_MAX_WINDOW) " samples";
    case CX_BAD_HOP:
        return "the hop must be at least 1 sample";
    case CX_BAD_BLOCK:
        return "a block must hold a row or more, and fit the device's frames and queue";
    case CX_BAD_ADC_RATE:
        return "the ADC cannot sample at this rate";
    case CX_NO_STREAM:
        return "the device is not running that stream";
    case CX_OUT_OF_ORDER:
        return "earlier samples have not arrived";
    case CX_GONE:
        return "that frame is no longer in the backlog";
    case CX_ARMED:
        return "it is armed; monitor with no settings joins its stream, and `cortexity arm SOURCE "
               "--off` disarms it";
    case CX_UNLIMITED_RULE:
        return "an armed rule needs a longest time, and a refractory time that is longer";
    case CX_STORAGE_FAILED:
        return "its storage does not answer; check the card";
    case CX_FOREIGN_STORAGE:
        return "its card holds a file system; use --erase if that may be destroyed";
    default:
        return cx_status_text((cx_status)status);
    }
}

const char *cx_end_text(int reason) {
    switch (reason) {
    case CX_END_COMPLETE:
        return "complete";
    case CX_END_STOPPED:
        return "stopped";
    case CX_END_OF_SIGNAL:
        return "end of signal";
    case CX_END_WRONG_ID:
        return "the ADC gave the wrong ID; check the chip, its power and its wiring";
    case CX_END_NOT_SET:
        return "the ADC did not take its settings; check its wiring and its clock";
    case CX_END_NO_DATA:
        return "the ADC gave no data-ready for a second; check that wire, and its power";
    case CX_END_GARBLED:
        return "the ADC's data was garbled or late for a second; check its wiring and the load";
    case CX_END_RESET:
        return "the ADC was reset in mid-stream; check its power";
    case CX_END_STALLED:
        return "the source has stopped sending; check its power, its link and its program";
    case CX_END_GONE:
        return "the source has closed its stream, or cannot be reached";
    case CX_END_NO_BUS:
        return "the ADC does not answer on its bus; check its wiring and its address";
    default:
        return reason >= CX_END_FAULT ? "the ADC has a fault" : "ended";
    }
}
