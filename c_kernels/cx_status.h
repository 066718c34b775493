/* Limits of the kernels, and the status that names the one a call broke.
 *
 * Every kernel is integer C99 with no heap, I/O or mutable global, so calls on separate memory may
 * run at once. The code assumes two's complement, an int of at least 32 bits, and that >> of a
 * negative number keeps its sign. Pointers are never NULL unless a contract says so.
 */
#ifndef CX_STATUS_H
#define CX_STATUS_H

#ifdef __cplusplus
extern "C" {
#endif

#define CX_MIN_SAMPLES 2
#define CX_MAX_SAMPLES 65535
#define CX_MAX_ALPHABET 256
#define CX_MAX_LONG_SYMBOLS 67108864
#define CX_MAX_K 64
#define CX_MIN_RATE_HZ 50
#define CX_MAX_RATE_HZ 1000
#define CX_MIN_SHIFT (-8)
#define CX_MAX_SHIFT 9

/* The numbers travel on the wire, so they never change. */
typedef enum {
    CX_OK = 0,
    CX_UNDEFINED = 1, /* the input is valid, but the measure has no value for it */
    CX_BAD_LENGTH = 2,
    CX_BAD_OPTION = 3,
    CX_BAD_SYMBOL = 4,
    CX_BAD_K = 5,
    CX_TOO_SHORT_FOR_K = 6,
    CX_BAD_RATE = 7,
    CX_BAD_HIGHPASS = 8,
    CX_BAD_LOWPASS = 9,
    CX_BAD_NOTCH = 10,
    CX_BAD_SHIFT = 11,
    CX_NO_MEMORY = 12,
    CX_BAD_PATTERN = 13,
    CX_BAD_DEPTH = 14
} cx_status;

/* A constant sentence that names the limit. Linked only if called. */
const char *cx_status_text(cx_status status);

#ifdef __cplusplus
}
#endif
#endif
