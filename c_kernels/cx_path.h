/* The instruction set that a kernel call uses. Every path gives the same bits. */
#ifndef CX_PATH_H
#define CX_PATH_H

#ifdef __cplusplus
extern "C" {
#endif

typedef enum { CX_PATH_PLAIN = 0, CX_PATH_AVX2 = 1, CX_PATH_NEON = 2 } cx_path;

/* The fastest path that this processor and its operating system support. Asking can take tens of
 * microseconds, so ask once and keep the answer. Pass kernels this or CX_PATH_PLAIN, nothing else.
 */
cx_path cx_best_path(void);

#ifdef __cplusplus
}
#endif
#endif
