/* Private: hints for the compilers of small processors. */
#ifndef CX_HINTS_H
#define CX_HINTS_H

#ifdef __GNUC__
/* For a function whose loop needs all eight of a Cortex-M0's usual registers to itself, or whose
 * large frame must not lie on the stack under its caller's other calls.
 */
#define CX_APART static __attribute__((noinline))
/* For the body of a loop, which even a build for size must not turn into a call. */
#define CX_WITHIN static inline __attribute__((always_inline))
/* Keeps a compiler from moving reads and writes across it, where an interrupt could see that. */
#define CX_FENCE() __asm__ volatile("" : : : "memory")
#else
#define CX_FENCE()
#define CX_APART static
#define CX_WITHIN static inline
#endif

#endif
