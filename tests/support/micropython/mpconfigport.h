/* A small MicroPython for QEMU's Cortex-M boards, which reads and prints by semihosting. */
#include <alloca.h>
#include <stdint.h>

#define MICROPY_CONFIG_ROM_LEVEL MICROPY_CONFIG_ROM_LEVEL_CORE_FEATURES
#define MICROPY_ENABLE_GC 1
#define MICROPY_EMIT_THUMB 1
#define MICROPY_PERSISTENT_CODE_LOAD 1
#define MICROPY_PERSISTENT_CODE_TRACK_RELOC_CODE 0
#define MICROPY_READER_POSIX 1
#define MICROPY_FLOAT_IMPL MICROPY_FLOAT_IMPL_FLOAT
#define MICROPY_PY_IO 0
#define MICROPY_PY_SYS_PLATFORM "qemu"
#define MICROPY_MAKE_POINTER_CALLABLE(p) ((void *)((mp_uint_t)(p) | 1))
#define MICROPY_MPHALPORT_H <stdint.h>
#define mp_hal_pin_obj_t mp_obj_t
#define MP_SSIZE_MAX INT32_MAX

typedef intptr_t mp_int_t;
typedef uintptr_t mp_uint_t;
typedef long mp_off_t;
