/* The firmware core and an ADC driver, as a MicroPython module. cx_native.pyi describes it. */
#include "py/dynruntime.h"

#include "cx_build.h"
#include "cx_log.h"
#include "cx_sampler.h"

#define TICKS_MASK 0x3FFFFFFFU /* time.ticks_us has at least these bits on every port */
#define JUST_US 1000U
#define LOG_BUFFER 8192

/* A native module's variables cannot be static. The collector follows the pointers in here. */
struct {
    cx_core core;
    cx_board board;
    cx_sampler sampler;
    cx_decimator decimators[BUILD_CHANNELS];
    cx_reference reference;
    uint64_t clock_us;
    mp_obj_t transfer, marker, set_spi_hz, sleep_us, ticks_us;
    mp_obj_t storage, block;
    uint8_t bytes[CX_ADC_MAX_TRANSFER];
} port;

static uint64_t clock_us(void) {
    mp_obj_t ticks = mp_call_function_n_kw(port.ticks_us, 0, 0, NULL);
    port.clock_us += (mp_obj_get_int_truncated(ticks) - (uint32_t)port.clock_us) & TICKS_MASK;
    return port.clock_us;
}

static uint32_t now_us(void *unused) {
    return (uint32_t)clock_us();
}

static void wait_us(void *unused, uint32_t us) {
    mp_obj_t argument = MP_OBJ_NEW_SMALL_INT(us);
    (void)mp_call_function_n_kw(port.sleep_us, 1, 0, &argument);
}

static bool transfer(void *unused, unsigned target, bool reads, uint8_t *bytes, size_t n) {
    mp_obj_t args[] = {MP_OBJ_NEW_SMALL_INT(target), mp_obj_new_bool(reads),
                       MP_OBJ_NEW_SMALL_INT(n)};
    for (size_t i = 0; i < n; i++) {
        port.bytes[i] = bytes[i];
    }
    bool done = mp_obj_is_true(mp_call_function_n_kw(port.transfer, 3, 0, args));
    for (size_t i = 0; i < n; i++) {
        bytes[i] = port.bytes[i];
    }
    return done;
}

static bool spi(void *unused, unsigned chip, uint8_t *bytes, size_t n) {
    return transfer(unused, chip, true, bytes, n);
}

static bool marker(void *unused) {
    return mp_obj_is_true(mp_call_function_n_kw(port.marker, 0, 0, NULL));
}

static void set_spi_hz(void *unused, uint32_t hz) {
    mp_obj_t argument = MP_OBJ_NEW_SMALL_INT(hz);
    (void)mp_call_function_n_kw(port.set_spi_hz, 1, 0, &argument);
}

static void attach_adc(void) {
    port.sampler.adc = (cx_adc){.driver = &BUILD_DRIVER,
                                .bus = {NULL, spi, transfer, wait_us, now_us, marker, set_spi_hz},
                                .options = BUILD_ADC_OPTIONS};
    const char *refusal = cx_sampler_describe(&port.sampler, &port.board);
    if (refusal != NULL) {
        mp_raise_ValueError(refusal);
    }
}

static mp_obj_t set_up(size_t count, const mp_obj_t *args) {
    mp_buffer_info_t serial;
    mp_get_buffer_raise(args[0], &serial, MP_BUFFER_READ);
    port.ticks_us = args[1];
    port.sleep_us = args[2];
    port.transfer = args[3];
    port.marker = args[4];
    port.set_spi_hz = args[count - 1]; /* given if there is an ADC */
    port.sampler = (cx_sampler){
        .core = &port.core, .decimators = port.decimators, .reference = &port.reference};
    port.board = (cx_board){.name = BUILD_NAME,
                            .receive_window = 256,
                            .backlog = BUILD_BACKLOG,
                            .max_payload = BUILD_PAYLOAD,
                            .queue_rows = BUILD_QUEUE_ROWS,
                            .max_channels = BUILD_CHANNELS};
    for (size_t i = 0; i < serial.len && i < CX_SERIAL_SIZE; i++) {
        port.board.serial[i] = ((const uint8_t *)serial.buf)[i];
    }
    if (args[3] != mp_const_none) {
        port.board.flags = CX_BOARD_TRIGGER;
        attach_adc();
    }
    size_t size = cx_core_memory(&port.board, BUILD_CHANNELS, BUILD_WINDOW);
    cx_status status = cx_core_init(&port.core, &port.board, m_malloc(size), size);
    if (status != CX_OK) {
        mp_raise_ValueError(cx_status_text(status));
    }
    return mp_const_none;
}
static MP_DEFINE_CONST_FUN_OBJ_VAR_BETWEEN(set_up_object, 5, 6, set_up);

static mp_obj_t step(void) {
    bool paced = port.sampler.running && BUILD_DRIVER.own_rate == 0;
    if (paced) {
        (void)cx_sampler_tick(&port.sampler);
    }
    return mp_obj_new_bool(cx_sampler_step(&port.sampler, clock_us()) != CX_STEP_IDLE || paced);
}
static MP_DEFINE_CONST_FUN_OBJ_0(step_object, step);

static mp_obj_t ready(mp_obj_t ticks) {
    uint32_t now = now_us(NULL);
    cx_sampler_ready(&port.sampler,
                     now - ((now - (uint32_t)mp_obj_get_int_truncated(ticks)) & TICKS_MASK));
    return mp_const_none;
}
static MP_DEFINE_CONST_FUN_OBJ_1(ready_object, ready);

static mp_obj_t receive(mp_obj_t value) {
    uint8_t byte = (uint8_t)mp_obj_get_int(value);
    return mp_obj_new_bool(cx_core_receive(&port.core, &byte, 1) == 1);
}
static MP_DEFINE_CONST_FUN_OBJ_1(receive_object, receive);

static mp_obj_t transmit(mp_obj_t target) {
    mp_buffer_info_t buffer;
    mp_get_buffer_raise(target, &buffer, MP_BUFFER_WRITE);
    return MP_OBJ_NEW_SMALL_INT(cx_core_transmit(&port.core, buffer.buf, buffer.len));
}
static MP_DEFINE_CONST_FUN_OBJ_1(transmit_object, transmit);

static mp_obj_t trigger(void) {
    return mp_obj_new_bool(cx_core_trigger(&port.core));
}
static MP_DEFINE_CONST_FUN_OBJ_0(trigger_object, trigger);

static mp_obj_t has_just_read(void) {
    return mp_obj_new_bool(!port.sampler.running || now_us(NULL) - port.sampler.good_us < JUST_US);
}
static MP_DEFINE_CONST_FUN_OBJ_0(has_just_read_object, has_just_read);

#if BUILD_LOG
enum { READ, WRITE, SYNC };

static cx_io use_storage(int what, uint32_t block) {
    mp_obj_t args[] = {MP_OBJ_NEW_SMALL_INT(what), MP_OBJ_NEW_SMALL_INT(block), port.block};
    bool done = mp_obj_is_true(mp_call_function_n_kw(port.storage, 3, 0, args));
    return done ? CX_IO_DONE : CX_IO_FAILED;
}

static void copy_block(uint8_t *to, const uint8_t *from) {
    for (size_t i = 0; i < CX_BLOCK_SIZE; i++) {
        to[i] = from[i];
    }
}

static cx_io read_block(void *shared, uint32_t block, uint8_t *bytes) {
    cx_io answer = use_storage(READ, block);
    copy_block(bytes, shared);
    return answer;
}

static cx_io write_block(void *shared, uint32_t block, const uint8_t *bytes) {
    copy_block(shared, bytes);
    return use_storage(WRITE, block);
}

static cx_io sync_storage(void *unused) {
    return use_storage(SYNC, 0);
}

static mp_obj_t attach_storage(mp_obj_t transfer_block, mp_obj_t blocks) {
    uint8_t *shared = m_malloc(CX_BLOCK_SIZE);
    port.storage = transfer_block;
    port.block = mp_obj_new_bytearray_by_ref(CX_BLOCK_SIZE, shared);
    cx_storage storage = {shared, (uint32_t)mp_obj_get_int(blocks), read_block, write_block,
                          sync_storage};
    size_t size = CX_LOG_MEMORY(LOG_BUFFER);
    cx_status status = cx_log_attach(&port.core, &storage, m_malloc(size), size);
    if (status != CX_OK) {
        mp_raise_ValueError(cx_status_text(status));
    }
    return mp_const_none;
}
static MP_DEFINE_CONST_FUN_OBJ_2(attach_storage_object, attach_storage);
#endif

mp_obj_t mpy_init(mp_obj_fun_bc_t *self, size_t n_args, size_t n_kw, mp_obj_t *args) {
    MP_DYNRUNTIME_INIT_ENTRY
    mp_store_global(MP_QSTR_set_up, MP_OBJ_FROM_PTR(&set_up_object));
    mp_store_global(MP_QSTR_step, MP_OBJ_FROM_PTR(&step_object));
    mp_store_global(MP_QSTR_ready, MP_OBJ_FROM_PTR(&ready_object));
    mp_store_global(MP_QSTR_receive, MP_OBJ_FROM_PTR(&receive_object));
    mp_store_global(MP_QSTR_transmit, MP_OBJ_FROM_PTR(&transmit_object));
    mp_store_global(MP_QSTR_trigger, MP_OBJ_FROM_PTR(&trigger_object));
    mp_store_global(MP_QSTR_has_just_read, MP_OBJ_FROM_PTR(&has_just_read_object));
#if BUILD_LOG
    mp_store_global(MP_QSTR_attach_storage, MP_OBJ_FROM_PTR(&attach_storage_object));
#endif
    mp_store_global(MP_QSTR_BUS_BYTES, mp_obj_new_bytearray_by_ref(sizeof port.bytes, port.bytes));
    mp_store_global(MP_QSTR_SPI_HZ, mp_obj_new_int(BUILD_DRIVER.spi_hz));
    mp_store_global(MP_QSTR_SPI_MODE, mp_obj_new_int(BUILD_DRIVER.spi_mode));
    mp_store_global(MP_QSTR_HAS_DATA_READY, mp_obj_new_bool(BUILD_DRIVER.own_rate != 0));
    MP_DYNRUNTIME_INIT_EXIT
}
