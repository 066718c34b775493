/* The measures alone, as a MicroPython module. cx_kernels.pyi describes it. */
#include "py/dynruntime.h"

#include "cx_higuchi.h"
#include "cx_lz.h"

#define MAX_SAMPLES 4096 /* keeps the workspace small enough for the stack */

typedef struct {
    const int16_t *x;
    size_t n;
} window;

static window window_of(mp_obj_t samples) {
    mp_buffer_info_t buffer;
    mp_get_buffer_raise(samples, &buffer, MP_BUFFER_READ);
    size_t n = buffer.len / sizeof(int16_t);
    if (buffer.typecode != 'h' || n < CX_MIN_SAMPLES || n > MAX_SAMPLES) {
        mp_raise_ValueError("samples must be an array('h') of 2 to 4096");
    }
    return (window){buffer.buf, n};
}

static unsigned option(size_t count, const mp_obj_t *args, size_t position, unsigned otherwise) {
    mp_int_t value =
        position < count ? (mp_int_t)mp_obj_get_int(args[position]) : (mp_int_t)otherwise;
    return value >= 0 && value < UINT8_MAX ? (unsigned)value : UINT8_MAX;
}

static void check(cx_status status) {
    if (status != CX_OK) {
        mp_raise_ValueError(cx_status_text(status));
    }
}

/* The interpreter divides, so that this module needs no floating point. */
static mp_obj_t to_float(cx_q16 value) {
    return mp_binary_op(MP_BINARY_OP_TRUE_DIVIDE, mp_obj_new_int(value),
                        mp_obj_new_int(1 << CX_Q16_BITS));
}

static uint32_t count_phrases(size_t count, const mp_obj_t *args) {
    window samples = window_of(args[0]);
    uint32_t workspace[CX_LZ_WORDS(MAX_SAMPLES)];
    uint32_t found = 0;
    check(cx_lz_count(CX_PATH_PLAIN, samples.x, samples.n,
                      (cx_threshold)option(count, args, 1, CX_THRESHOLD_MEDIAN),
                      (cx_ties)option(count, args, 2, CX_TIES_HIGH), workspace,
                      CX_LZ_WORDS(MAX_SAMPLES), &found));
    return found;
}

static mp_obj_t phrases(size_t count, const mp_obj_t *args) {
    return mp_obj_new_int(count_phrases(count, args));
}
static MP_DEFINE_CONST_FUN_OBJ_VAR_BETWEEN(phrases_object, 1, 3, phrases);

static mp_obj_t lempel_ziv(size_t count, const mp_obj_t *args) {
    cx_q16 value = 0;
    check(cx_lz_normalise(count_phrases(count, args), window_of(args[0]).n, 2, &value));
    return to_float(value);
}
static MP_DEFINE_CONST_FUN_OBJ_VAR_BETWEEN(lempel_ziv_object, 1, 3, lempel_ziv);

static mp_obj_t higuchi(size_t count, const mp_obj_t *args) {
    window samples = window_of(args[0]);
    cx_q16 value = 0;
    cx_status status = cx_higuchi(CX_PATH_PLAIN, samples.x, samples.n, option(count, args, 2, 1),
                                  option(count, args, 1, 8), &value);
    if (status == CX_UNDEFINED) {
        return mp_const_none;
    }
    check(status);
    return to_float(value);
}
static MP_DEFINE_CONST_FUN_OBJ_VAR_BETWEEN(higuchi_object, 1, 3, higuchi);

mp_obj_t mpy_init(mp_obj_fun_bc_t *self, size_t n_args, size_t n_kw, mp_obj_t *args) {
    MP_DYNRUNTIME_INIT_ENTRY
    mp_store_global(MP_QSTR_phrases, MP_OBJ_FROM_PTR(&phrases_object));
    mp_store_global(MP_QSTR_lempel_ziv, MP_OBJ_FROM_PTR(&lempel_ziv_object));
    mp_store_global(MP_QSTR_higuchi, MP_OBJ_FROM_PTR(&higuchi_object));
    mp_store_global(MP_QSTR_MEDIAN, mp_obj_new_int(CX_THRESHOLD_MEDIAN));
    mp_store_global(MP_QSTR_MEAN, mp_obj_new_int(CX_THRESHOLD_MEAN));
    mp_store_global(MP_QSTR_MIDPOINT, mp_obj_new_int(CX_THRESHOLD_MIDPOINT));
    mp_store_global(MP_QSTR_TIES_HIGH, mp_obj_new_int(CX_TIES_HIGH));
    mp_store_global(MP_QSTR_TIES_LOW, mp_obj_new_int(CX_TIES_LOW));
    MP_DYNRUNTIME_INIT_EXIT
}
