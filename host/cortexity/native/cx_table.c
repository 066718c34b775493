#include "cx_table.h"

#include <stdlib.h>
#include <string.h>

#define FIRST_SIZE 1024

static cx_table_slot *slot_for(const cx_table *table, uint64_t key) {
    const uint64_t golden = UINT64_C(0x9E3779B97F4A7C15);
    size_t place = (size_t)((key * golden >> 32) * table->size >> 32);
    while (table->slots[place].value != 0 && table->slots[place].key != key) {
        place = (place + 1) & (table->size - 1);
    }
    return &table->slots[place];
}

static bool grow(cx_table *table) {
    size_t size = table->size ? 2 * table->size : FIRST_SIZE;
    cx_table larger = {calloc(size, sizeof(cx_table_slot)), size, table->used};
    if (!larger.slots) {
        return false;
    }
    for (size_t i = 0; i < table->size; i++) {
        if (table->slots[i].value != 0) {
            *slot_for(&larger, table->slots[i].key) = table->slots[i];
        }
    }
    free(table->slots);
    *table = larger;
    return true;
}

void cx_table_clear(cx_table *table) {
    if (table->used > 0) {
        memset(table->slots, 0, table->size * sizeof(cx_table_slot));
        table->used = 0;
    }
}

uint32_t *cx_table_value(cx_table *table, uint64_t key) {
    if (table->used >= table->size / 2 && !grow(table)) {
        return NULL;
    }
    cx_table_slot *slot = slot_for(table, key);
    slot->key = key;
    table->used += slot->value == 0;
    return &slot->value;
}
