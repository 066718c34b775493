/* A log on the device, and a stream that starts by itself at power-on. Only a port that calls
 * cx_log_attach links any of this. docs/protocol.md gives the commands and the stored bytes.
 */
#ifndef CX_LOG_H
#define CX_LOG_H

#include "cx_core.h"

#ifdef __cplusplus
extern "C" {
#endif

#define CX_BLOCK_SIZE 512
#define CX_BLOCK_HEAD 8
#define CX_STARTS_BLOCK 16 /* counts the armed stream's starts; the settings lie before it */
#define CX_FIRST_LOG_BLOCK 32
#define CX_BLOCKS_A_SYNC 8
#define CX_LEAST_BLOCKS 96
#define CX_LONGEST_UNSYNCED_US 3000000

/* Bytes for cx_log_attach. `buffer` must hold what a stream sends while the storage is busy, and at
 * least three frames and the board's start_room.
 */
#define CX_LOG_MEMORY(buffer) (2 * CX_BLOCK_SIZE + 256 + (buffer))

typedef enum { CX_IO_DONE, CX_IO_BUSY, CX_IO_FAILED } cx_io;

/* None of these should wait. After CX_IO_BUSY the same call is made again, until it gives another
 * answer, which it must within a second. A block that was never written may read as anything.
 */
typedef struct {
    void *context;
    uint32_t blocks; /* of CX_BLOCK_SIZE bytes; at least CX_LEAST_BLOCKS */
    cx_io (*read)(void *context, uint32_t block, uint8_t *bytes);
    cx_io (*write)(void *context, uint32_t block, const uint8_t *bytes);
    cx_io (*sync)(void *context); /* makes what was written outlast a power cut; may be NULL */
} cx_storage;

/* Call it once, after cx_core_init. It finds the log's end, which takes up to 200 reads, and starts
 * the armed stream if there is one. From then on cx_core_step also does the log's work, a block at
 * a time. `memory` must outlive the core. Returns CX_NO_MEMORY if it or the storage is too small.
 */
cx_status cx_log_attach(cx_core *core, const cx_storage *storage, uint64_t *memory, size_t bytes);

/* Whether the core has a log and an armed stream, as for a light. */
bool cx_log_is_armed(const cx_core *core);

#ifdef __cplusplus
}
#endif
#endif
