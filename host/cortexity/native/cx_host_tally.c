#include "cx_host_tally.h"

#define IS_WIDE(halfword) ((halfword) >= 0xE800)
#define IS_IT(halfword) ((halfword) >> 8 == 0xBF && ((halfword) & 15) != 0)

static void count(cx_tally *tally, uint64_t at) {
    tally->total++;
    tally->runs[at]++;
}

void cx_tally_instruction(void *engine, uint64_t address, uint32_t size, void *tally) {
    (void)engine;
    (void)size;
    cx_tally *t = tally;
    uint64_t at = (address - t->origin) / 2;
    if (at >= t->halfwords || (at > t->it && at < t->it_end)) {
        return;
    }
    count(t, at);
    if (IS_IT(t->code[at])) {
        t->it = at++;
        /* The mask's lowest set bit marks the block's end. */
        for (unsigned mask = t->code[t->it]; (mask & 15) != 0 && at < t->halfwords; mask <<= 1) {
            count(t, at);
            at += IS_WIDE(t->code[at]) ? 2 : 1;
        }
        t->it_end = at;
    }
}
