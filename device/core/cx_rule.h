/* Private: the closed loop. A rule is on one channel's measure, and is judged after each of that
 * measure's windows. All times are counts of those windows.
 */
#ifndef CX_RULE_H
#define CX_RULE_H

#include "cx_config.h"

typedef struct {
    int32_t on;          /* it fires at or beyond this value */
    int32_t off;         /* and lets go on the other side of this one */
    uint16_t hold;       /* further windows in a row that must be at or beyond `on` */
    uint16_t refractory; /* from one firing to the next, at least */
    uint16_t longest;    /* that it may stay high, or 0 */
    uint16_t streak;     /* windows in a row at or beyond `on`, up to `hold` */
    uint16_t rest;       /* until it may fire */
    uint16_t lasted;     /* since it fired, up to `longest` */
    uint8_t measure;     /* a cx_measure, or CX_SEIZURE_RULE */
    uint8_t channel;
    uint8_t above; /* 1 if "beyond" is above, 0 if below */
    bool high;
} cx_rule;

/* Counts the rules into config->rules, and checks them against its measures. */
cx_status cx_rules_check(cx_config *config);

/* A rule as it is at the start of the stream. */
void cx_rule_read(cx_rule *rule, const cx_config *config, size_t number);

/* A flagged window never fires the rule, ends a streak, and lets the pin go. */
void cx_rule_judge(cx_rule *rule, int32_t value, bool flagged);

#endif
