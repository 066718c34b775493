/* A hash table that grows, from whole numbers to whole numbers above 0. */
#ifndef CX_TABLE_H
#define CX_TABLE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
    uint64_t key;
    uint32_t value; /* 0 in a free slot */
} cx_table_slot;

/* Starts as all zeros, and ends with free(slots). */
typedef struct {
    cx_table_slot *slots;
    size_t size, used;
} cx_table;

void cx_table_clear(cx_table *table);

/* The key's value. If that is 0 the key is new, and the caller must change it. NULL means that
 * memory ran out.
 */
uint32_t *cx_table_value(cx_table *table, uint64_t key);

#endif
