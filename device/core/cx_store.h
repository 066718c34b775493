/* Private: frames on their way into numbered blocks, which go round the storage. No block is
 * written twice in one round, so a power cut can harm only those that were not yet synced.
 */
#ifndef CX_STORE_H
#define CX_STORE_H

#include "cx_frame.h"
#include "cx_log.h"

typedef struct {
    cx_storage storage;
    cx_writer waiting;
    uint64_t unsynced_since_us, retry_at_us;
    uint32_t capacity; /* in blocks */
    uint32_t first;    /* the numbers before it are erased */
    uint32_t next;     /* the number of the next block to be written */
    uint32_t run;      /* the number of the block in which the logged stream began */
    uint32_t wanted;   /* the number of the block for `in` */
    uint8_t doing, reading;
    bool hurries; /* what is waiting is to be synced now */
    bool wraps, failed, filled, unsynced, sync_due;
    uint8_t out[CX_BLOCK_SIZE], in[CX_BLOCK_SIZE];
} cx_store;

/* Sets `capacity` and `next`. Returns false if the storage cannot be read. */
bool cx_store_mount(cx_store *store);

/* Adds the writer's bytes from that position on. Returns false, and adds none, if they do not fit.
 */
bool cx_store_copy(cx_store *store, const cx_writer *writer, uint32_t from);

/* Makes at most one call of the storage. Returns false if there is nothing to do but wait. */
bool cx_store_step(cx_store *store, uint64_t now_us);

/* Asks for a block. It is in `in` once this returns CX_IO_DONE; call it again after a step. */
cx_io cx_store_fetch(cx_store *store, uint32_t number);

uint32_t cx_store_oldest(const cx_store *store);
bool cx_store_is_full(const cx_store *store);

/* The rest wait for the storage, so they are not for while samples matter. They need a flush first,
 * which leaves nothing waiting. They return false if the storage failed.
 */
bool cx_store_flush(cx_store *store);
bool cx_store_read(cx_store *store, uint32_t block); /* into `in` */

/* Writes and syncs all that is waiting, as it is, from that block on. */
bool cx_store_write(cx_store *store, uint32_t block);

#endif
