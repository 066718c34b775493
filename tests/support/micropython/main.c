/* Imports main.py from QEMU's working folder. The heap is large enough never to be collected. */
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "py/builtin.h"
#include "py/gc.h"
#include "py/mphal.h"
#include "py/runtime.h"

/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl*,performance-no-int-to-ptr) */
void _start(void);

static void on_reset(void) {
    *(volatile uint32_t *)0xE000ED88 = 0xF00000; /* the floating-point unit, if there is one */
    _start();
}

__attribute__((section(".vectors"), used)) static void (*const vectors[])(void) = {
    (void (*)(void))0x20010000, on_reset, abort, abort};
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl*,performance-no-int-to-ptr) */

void gc_collect(void) {
    abort();
}

void nlr_jump_fail(void *value) {
    mp_obj_print_exception(&mp_plat_print, MP_OBJ_FROM_PTR(value));
    exit(1);
}

mp_import_stat_t mp_import_stat(const char *path) {
    return strchr(path, '.') && access(path, F_OK) == 0 ? MP_IMPORT_STAT_FILE
                                                        : MP_IMPORT_STAT_NO_EXIST;
}

void mp_hal_stdout_tx_strn_cooked(const char *text, size_t n) {
    (void)write(STDOUT_FILENO, text, n);
}

int main(void) {
    static uint32_t heap[500000];
    gc_init(heap, heap + sizeof heap / sizeof *heap);
    mp_init();
    (void)mp_import_name(qstr_from_str("main"), mp_const_none, MP_OBJ_NEW_SMALL_INT(0));
    return 0;
}
