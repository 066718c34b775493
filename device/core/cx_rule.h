/* The closed loop: a rule on one channel's measure, judged after each of its windows. */
#ifndef CX_RULE_H
#define CX_RULE_H

#include <stdbool.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define CX_SEIZURE_RULE 254 /* its value is 1 in Q16 during the detector's alarm, and else 0 */
#define CX_NO_RULE 255

typedef struct {
    int32_t on;          /* it fires at or beyond this value */
    int32_t off;         /* and lets go on the other side of this one */
    uint16_t hold;       /* further windows in a row that must be at or beyond `on` */
    uint16_t refractory; /* windows from one firing to the next, at least */
    uint8_t measure;     /* a cx_measure, or one of the two above */
    uint8_t channel;
    uint8_t above; /* 1 if "beyond" is above, 0 if below */
} cx_rule;

typedef struct {
    uint16_t streak, rest;
    bool high;
} cx_rule_state;

/* A flagged window never fires the rule, ends a streak, and lets the pin go. */
void cx_rule_judge(cx_rule_state *state, const cx_rule *rule, int32_t value, bool flagged);

#ifdef __cplusplus
}
#endif
#endif
