#include "cx_store.h"

#define AT_CRC (CX_BLOCK_SIZE - CX_FRAME_CRC)
#define DATA_SIZE (AT_CRC - CX_BLOCK_HEAD)
#define RETRY_US 1000000

enum { NOTHING, WRITING, SYNCING, READING };
enum { NOT_ASKED, ASKED, FETCHED, UNREADABLE };

static uint32_t bytes_waiting(const cx_store *store) {
    return store->waiting.size - 1 - (uint32_t)cx_writer_room(&store->waiting);
}

static uint32_t place_of(const cx_store *store, uint32_t number) {
    return CX_FIRST_LOG_BLOCK + number % store->capacity;
}

uint32_t cx_store_oldest(const cx_store *store) {
    bool has_wrapped = store->next - store->first > store->capacity;
    return has_wrapped ? store->next - store->capacity : store->first;
}

bool cx_store_is_full(const cx_store *store) {
    return !store->wraps && store->next - store->first >= store->capacity;
}

static void set_word(uint8_t *at, uint32_t value) {
    for (size_t i = 0; i < 4; i++) {
        at[i] = (uint8_t)(value >> (8 * i));
    }
}

static uint32_t word_at(const uint8_t *at) {
    return cx_get(&at, 4);
}

/* Zeros fill the rest. They lie between frames, where they mean nothing. */
static void take_waiting(cx_store *store, uint8_t *bytes, size_t n) {
    for (size_t i = cx_writer_take(&store->waiting, bytes, n); i < n; i++) {
        bytes[i] = 0;
    }
}

static void fill_block(cx_store *store) {
    bool is_short = bytes_waiting(store) < DATA_SIZE;
    set_word(store->out, store->next);
    set_word(store->out + 4, store->run);
    take_waiting(store, store->out + CX_BLOCK_HEAD, DATA_SIZE);
    set_word(store->out + AT_CRC, cx_crc(store->out, AT_CRC));
    store->filled = true;
    store->hurries = store->hurries && !is_short;
    store->sync_due = is_short || (store->next + 1) % CX_BLOCKS_A_SYNC == 0;
}

static uint8_t what_to_write(cx_store *store, bool is_overdue) {
    if (!store->filled && !store->sync_due && cx_store_is_full(store)) {
        store->waiting.taken = store->waiting.finished;
    }
    if (!store->filled && !store->sync_due &&
        bytes_waiting(store) >= (is_overdue ? 1 : DATA_SIZE)) {
        fill_block(store);
    }
    if (store->filled) {
        return WRITING;
    }
    return store->sync_due || is_overdue ? SYNCING : NOTHING;
}

static cx_io sync_storage(const cx_storage *storage) {
    return storage->sync != NULL ? storage->sync(storage->context) : CX_IO_DONE;
}

/* Goes on with `doing`, and returns whether it has ended. */
static bool carry_on(cx_store *store) {
    const cx_storage *storage = &store->storage;
    cx_io answer = CX_IO_DONE;
    if (store->doing == READING) {
        answer = storage->read(storage->context, place_of(store, store->wanted), store->in);
    } else if (store->doing == WRITING) {
        answer = storage->write(storage->context, place_of(store, store->next), store->out);
    } else {
        answer = sync_storage(storage);
    }
    if (answer == CX_IO_BUSY) {
        return false;
    }
    if (store->doing == READING) {
        store->reading = answer == CX_IO_DONE ? FETCHED : UNREADABLE;
    } else if (answer == CX_IO_FAILED) {
        store->failed = true;
    } else if (store->doing == WRITING) {
        store->next++;
        store->filled = store->failed = false;
    } else {
        store->sync_due = store->unsynced = store->failed = false;
        store->hurries = store->hurries && bytes_waiting(store) > 0;
    }
    store->doing = NOTHING;
    return true;
}

bool cx_store_copy(cx_store *store, const cx_writer *writer, uint32_t from) {
    cx_writer *waiting = &store->waiting;
    uint32_t n = writer->finished - from + (writer->finished < from ? writer->size : 0);
    if (n > cx_writer_room(waiting)) {
        return false;
    }
    for (; n > 0; n--) {
        waiting->ring[waiting->cursor] = writer->ring[from];
        waiting->cursor = waiting->cursor + 1 < waiting->size ? waiting->cursor + 1 : 0;
        from = from + 1 < writer->size ? from + 1 : 0;
    }
    waiting->finished = waiting->cursor;
    return true;
}

bool cx_store_step(cx_store *store, uint64_t now_us) {
    if (!store->unsynced && bytes_waiting(store) > 0) {
        store->unsynced = true;
        store->unsynced_since_us = now_us;
    }
    if (store->doing == NOTHING && (!store->failed || now_us >= store->retry_at_us)) {
        bool is_old = now_us - store->unsynced_since_us >= CX_LONGEST_UNSYNCED_US;
        store->doing = what_to_write(store, store->hurries || (store->unsynced && is_old));
        store->retry_at_us = now_us + RETRY_US;
    }
    if (store->doing == NOTHING && store->reading == ASKED) {
        store->doing = READING;
    }
    return store->doing != NOTHING && carry_on(store);
}

cx_io cx_store_fetch(cx_store *store, uint32_t number) {
    if (store->reading != ASKED && (store->reading == NOT_ASKED || store->wanted != number)) {
        store->wanted = number;
        store->reading = ASKED;
    }
    if (store->reading == UNREADABLE) {
        store->reading = NOT_ASKED;
        return CX_IO_FAILED;
    }
    return store->reading == FETCHED ? CX_IO_DONE : CX_IO_BUSY;
}

bool cx_store_flush(cx_store *store) {
    store->failed = false;
    while (!store->failed &&
           (store->doing != NOTHING || store->unsynced || bytes_waiting(store) > 0)) {
        if (store->doing == NOTHING) {
            store->doing = what_to_write(store, true);
        }
        (void)carry_on(store);
    }
    store->waiting.taken = store->waiting.finished;
    store->filled = store->sync_due = store->unsynced = false;
    return !store->failed;
}

bool cx_store_read(cx_store *store, uint32_t block) {
    cx_io answer = CX_IO_BUSY;
    store->reading = NOT_ASKED;
    while (answer == CX_IO_BUSY) {
        answer = store->storage.read(store->storage.context, block, store->in);
    }
    store->failed |= answer == CX_IO_FAILED;
    return answer == CX_IO_DONE;
}

bool cx_store_write(cx_store *store, uint32_t block) {
    cx_io answer = CX_IO_DONE;
    for (; answer == CX_IO_DONE && bytes_waiting(store) > 0; block++) {
        take_waiting(store, store->out, CX_BLOCK_SIZE);
        do {
            answer = store->storage.write(store->storage.context, block, store->out);
        } while (answer == CX_IO_BUSY);
    }
    if (answer == CX_IO_DONE) {
        do {
            answer = sync_storage(&store->storage);
        } while (answer == CX_IO_BUSY);
    }
    store->waiting.taken = store->waiting.finished;
    store->failed = answer == CX_IO_FAILED;
    return !store->failed;
}

/* Looks for a sound block with a number of at least `least`, from one place and before another.
 * A power cut can leave holes among the last few blocks, so it tries that many.
 */
static bool find_block(cx_store *store, uint32_t place, uint32_t end, uint32_t least,
                       uint32_t *number) {
    for (uint32_t tries = 0; tries < CX_BLOCKS_A_SYNC && place < end; tries++, place++) {
        if (store->failed || !cx_store_read(store, CX_FIRST_LOG_BLOCK + place)) {
            return false;
        }
        uint32_t found = word_at(store->in);
        if (found >= least && found % store->capacity == place &&
            cx_crc(store->in, AT_CRC) == word_at(store->in + AT_CRC)) {
            *number = found;
            return true;
        }
    }
    return false;
}

bool cx_store_mount(cx_store *store) {
    uint32_t end = store->storage.blocks - CX_FIRST_LOG_BLOCK;
    end = store->capacity = end - end % CX_BLOCKS_A_SYNC;
    uint32_t last = 0;
    if (find_block(store, 0, end, 0, &last)) {
        for (uint32_t low = last % store->capacity; end - low > 1; low = last % store->capacity) {
            uint32_t middle = low + (end - low) / 2;
            if (!find_block(store, middle, end, last, &last)) {
                end = middle;
            }
        }
        store->next = last + 1;
    } else if (find_block(store, end - CX_BLOCKS_A_SYNC, end, 0, &last)) {
        store->next = last - last % end + end; /* the cut came as a round began */
    }
    return !store->failed;
}
