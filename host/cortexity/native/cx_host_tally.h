/* Counts the instructions that Unicorn runs. A hook in Python would be a hundred times slower. */
#ifndef CX_HOST_TALLY_H
#define CX_HOST_TALLY_H

#include <stdint.h>

typedef struct {
    uint64_t total;
    uint64_t origin; /* the address of the code */
    uint64_t halfwords;
    const uint16_t *code;
    uint64_t *runs;      /* for each halfword, how often an instruction began there */
    uint64_t it, it_end; /* private: the halfwords of an IT block that are already counted */
} cx_tally;

/* A uc_cb_hookcode_t, whose user data is a cx_tally. An instruction that an IT block skips takes
 * its cycle, so it is counted, although Unicorn does not report it.
 */
void cx_tally_instruction(void *engine, uint64_t address, uint32_t size, void *tally);

#endif
