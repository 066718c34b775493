/* As in chapter 7 of the SD Association's Physical Layer Simplified Specification. */
#include "cx_sd.h"

enum { GO_IDLE = 0, CHECK_VOLTAGE = 8, SEND_CSD = 9, SEND_STATUS = 13, READ_BLOCK = 17 };
enum { WRITE_BLOCK = 24, INITIALISE = 41, APPLICATION = 55, READ_OCR = 58, CHECK_CRCS = 59 };
enum { IDLE = 1, NOTHING = 0xFF, DATA_TOKEN = 0xFE, DATA_ACCEPTED = 5 };

#define VOLTAGE_AND_PATTERN 0x1AAU
#define HIGH_CAPACITY (UINT32_C(1) << 30)
#define WAKING_US 1000000
#define LONGEST_BUSY_US 600000 /* a write may take half a second */
#define CSD_SIZE 16

static uint8_t exchange(const cx_sd *card, uint8_t byte) {
    return card->exchange(card->context, byte, card->is_ready);
}

static uint32_t receive(const cx_sd *card, unsigned bytes) {
    uint32_t value = 0;
    for (; bytes > 0; bytes--) {
        value = value << 8 | exchange(card, NOTHING);
    }
    return value;
}

static bool is_late(const cx_sd *card, uint32_t patience_us) {
    return card->now_us(card->context) - card->began_us > patience_us;
}

static uint16_t add_to_crc16(uint16_t crc, uint8_t byte) {
    uint32_t top = (uint32_t)(crc >> 8) ^ byte;
    top ^= top >> 4;
    return (uint16_t)((uint32_t)crc << 8 ^ top << 12 ^ top << 5 ^ top);
}

/* Returns the first byte of the answer, and leaves the card selected. */
static uint8_t command(cx_sd *card, uint8_t index, uint32_t argument) {
    uint64_t bits = (uint64_t)(0x40U | index) << 32 | argument;
    uint32_t crc = 0;
    for (unsigned bit = 40; bit-- > 0;) {
        crc = (crc << 1 & 0x7F) ^ ((crc >> 6 ^ (uint32_t)(bits >> bit)) & 1 ? 0x09U : 0U);
    }
    card->select(card->context, true);
    (void)exchange(card, NOTHING);
    for (unsigned byte = 5; byte-- > 0;) {
        (void)exchange(card, (uint8_t)(bits >> (8 * byte)));
    }
    uint8_t answer = exchange(card, (uint8_t)(crc << 1 | 1)) | 0x80;
    for (unsigned tries = 0; tries < 9 && answer & 0x80; tries++) {
        answer = exchange(card, NOTHING);
    }
    return answer;
}

/* The card lets go of the bus only after further clocks. */
static cx_io finish(cx_sd *card, bool succeeded) {
    card->is_waiting = false;
    card->select(card->context, false);
    (void)exchange(card, NOTHING);
    return succeeded ? CX_IO_DONE : CX_IO_FAILED;
}

/* `more` is how many bytes follow the first, and *rest gets them. */
static uint8_t ask(cx_sd *card, uint8_t index, uint32_t argument, unsigned more, uint32_t *rest) {
    uint8_t answer = command(card, index, argument);
    *rest = receive(card, more);
    (void)finish(card, true);
    return answer;
}

static bool begin_transfer(cx_sd *card, uint8_t index, uint32_t block) {
    card->began_us = card->now_us(card->context);
    uint32_t address = card->counts_bytes ? block * CX_BLOCK_SIZE : block;
    card->is_waiting = card->is_ready && command(card, index, address) == 0;
    return card->is_waiting;
}

static cx_io receive_data(cx_sd *card, uint8_t *bytes, size_t n) {
    uint8_t token = NOTHING;
    for (unsigned tries = 0; tries < 64 && token == NOTHING; tries++) {
        token = exchange(card, NOTHING);
    }
    if (token != DATA_TOKEN) {
        return token == NOTHING && !is_late(card, LONGEST_BUSY_US) ? CX_IO_BUSY
                                                                   : finish(card, false);
    }
    uint16_t crc = 0;
    for (size_t i = 0; i < n; i++) {
        bytes[i] = exchange(card, NOTHING);
        crc = add_to_crc16(crc, bytes[i]);
    }
    return finish(card, receive(card, 2) == crc);
}

static cx_io read_block(void *context, uint32_t block, uint8_t *bytes) {
    cx_sd *card = context;
    if (!card->is_waiting && !begin_transfer(card, READ_BLOCK, block)) {
        return finish(card, false);
    }
    return receive_data(card, bytes, CX_BLOCK_SIZE);
}

static bool send_data(const cx_sd *card, const uint8_t *bytes) {
    uint16_t crc = 0;
    (void)exchange(card, NOTHING);
    (void)exchange(card, DATA_TOKEN);
    for (size_t i = 0; i < CX_BLOCK_SIZE; i++) {
        (void)exchange(card, bytes[i]);
        crc = add_to_crc16(crc, bytes[i]);
    }
    (void)exchange(card, (uint8_t)(crc >> 8));
    (void)exchange(card, (uint8_t)crc);
    return (exchange(card, NOTHING) & 0x1F) == DATA_ACCEPTED;
}

/* A block is safe once the card is no longer busy, so there is nothing to sync. */
static cx_io write_block(void *context, uint32_t block, const uint8_t *bytes) {
    cx_sd *card = context;
    if (!card->is_waiting &&
        !(begin_transfer(card, WRITE_BLOCK, block) && send_data(card, bytes))) {
        return finish(card, false);
    }
    if (receive(card, 2) != UINT16_MAX) {
        return is_late(card, LONGEST_BUSY_US) ? finish(card, false) : CX_IO_BUSY;
    }
    (void)finish(card, true);
    uint32_t errors = 0;
    return ask(card, SEND_STATUS, 0, 1, &errors) == 0 && errors == 0 ? CX_IO_DONE : CX_IO_FAILED;
}

static uint32_t blocks_in(const uint8_t *csd) {
    if (csd[0] >> 6 == 1) {
        uint32_t size = (csd[7] & 0x3FU) << 16 | (uint32_t)csd[8] << 8 | csd[9];
        return size < 0x3FFFFF ? (size + 1) * 1024 : UINT32_MAX;
    }
    uint32_t size = (csd[6] & 3U) << 10 | (uint32_t)csd[7] << 2 | (uint32_t)csd[8] >> 6;
    uint32_t multiplier = (csd[9] & 3U) << 1 | (uint32_t)csd[10] >> 7;
    return (uint32_t)(((uint64_t)size + 1) << (multiplier + 2 + (csd[5] & 15U)) >> 9);
}

static bool wake(cx_sd *card) {
    uint32_t rest = 0;
    card->select(card->context, false);
    (void)receive(card, 10);
    card->began_us = card->now_us(card->context);
    while (ask(card, GO_IDLE, 0, 0, &rest) != IDLE) { /* it may be finishing a write */
        if (is_late(card, LONGEST_BUSY_US)) {
            return false;
        }
    }
    if (ask(card, CHECK_VOLTAGE, VOLTAGE_AND_PATTERN, 4, &rest) > IDLE ||
        (rest & 0xFFF) != VOLTAGE_AND_PATTERN) {
        return false;
    }
    (void)ask(card, CHECK_CRCS, 1, 0, &rest);
    card->began_us = card->now_us(card->context);
    do {
        (void)ask(card, APPLICATION, 0, 0, &rest);
        card->is_ready = ask(card, INITIALISE, HIGH_CAPACITY, 0, &rest) == 0;
    } while (!card->is_ready && !is_late(card, WAKING_US));
    return card->is_ready;
}

/* 0 if it does not tell. */
static uint32_t ask_size(cx_sd *card) {
    uint32_t conditions = 0;
    uint8_t csd[CSD_SIZE] = {0};
    if (ask(card, READ_OCR, 0, 4, &conditions) > IDLE) {
        return 0;
    }
    card->counts_bytes = (conditions & HIGH_CAPACITY) == 0;
    cx_io answer = begin_transfer(card, SEND_CSD, 0) ? CX_IO_BUSY : finish(card, false);
    while (answer == CX_IO_BUSY) {
        answer = receive_data(card, csd, CSD_SIZE);
    }
    return answer == CX_IO_DONE ? blocks_in(csd) : 0;
}

void cx_sd_open(cx_sd *card, cx_storage *storage) {
    card->is_ready = card->is_waiting = false;
    uint32_t blocks = wake(card) ? ask_size(card) : 0;
    card->is_ready = blocks >= CX_LEAST_BLOCKS;
    blocks = card->is_ready ? blocks : CX_LEAST_BLOCKS;
    *storage = (cx_storage){card, blocks, read_block, write_block, NULL};
}
