#include "cx_rule.h"

static bool reaches(const cx_rule *rule, int32_t value, int32_t level) {
    return rule->above ? value >= level : value <= level;
}

void cx_rule_judge(cx_rule_state *state, const cx_rule *rule, int32_t value, bool flagged) {
    bool meets = !flagged && reaches(rule, value, rule->on);
    if (state->rest > 0) {
        state->rest--;
    }
    if (state->high) {
        state->high = !flagged && reaches(rule, value, rule->off);
    } else if (meets && state->streak == rule->hold && state->rest == 0) {
        state->high = true;
        state->rest = rule->refractory;
    }
    if (!meets) {
        state->streak = 0;
    } else if (state->streak < rule->hold) {
        state->streak++;
    }
}
