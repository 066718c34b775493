/* Private: hints for small processors, which change no result. */
#ifndef CX_HINTS_H
#define CX_HINTS_H

#ifdef __GNUC__
/* For a function whose loop needs all eight of a Cortex-M0's usual registers to itself. */
#define CX_APART static __attribute__((noinline))
/* For the body of a loop, which even a build for size must not turn into a call. */
#define CX_WITHIN static inline __attribute__((always_inline))
#else
#define CX_APART static
#define CX_WITHIN static inline
#endif

#endif
