#include "cx_rule.h"

#include "cx_frame.h"
#include "cx_measure.h"

#define RULE_SIZE 19

/* Where there is a block of rules, it stands in for the one in START's head. */
static size_t block_of_rules(const cx_config *config, const uint8_t **at) {
    return CX_HAS_TAG(CX_TAG_RULES) ? cx_config_tagged(config, CX_TAG_RULES, at) : 0;
}

void cx_rule_read(cx_rule *rule, const cx_config *config, size_t number) {
    const uint8_t *at = config->payload + CX_AT_RULE;
    bool in_block = block_of_rules(config, &at) > 0;
    at += number * RULE_SIZE;
    *rule = (cx_rule){0};
    rule->measure = *at++;
    rule->channel = *at++;
    rule->above = *at++;
    rule->on = (int32_t)cx_get(&at, 4);
    rule->off = (int32_t)cx_get(&at, 4);
    rule->hold = (uint16_t)cx_get(&at, 2);
    rule->refractory = (uint16_t)cx_get(&at, 2);
    if (in_block) {
        rule->rest = (uint16_t)cx_get(&at, 2);
        rule->longest = (uint16_t)cx_get(&at, 2);
    }
}

static bool is_sound(const cx_rule *rule, const cx_config *config) {
    uint32_t needed = rule->measure < CX_MEASURE_ALARM ? CX_BIT(rule->measure) : 0;
    if (rule->measure == CX_SEIZURE_RULE) {
        needed = CX_DETECTORS;
    }
    return config->measures & needed && config->send & CX_SEND_WINDOWS &&
           rule->channel < config->channels &&
           (rule->above ? rule->off <= rule->on : rule->off >= rule->on);
}

cx_status cx_rules_check(cx_config *config) {
    const uint8_t *block = NULL;
    size_t size = block_of_rules(config, &block);
    if (size % RULE_SIZE != 0 || size / RULE_SIZE > CX_MAX_RULES) {
        return CX_BAD_OPTION;
    }
    config->rules =
        (uint8_t)(size > 0 ? size / RULE_SIZE : config->payload[CX_AT_RULE] != CX_NO_RULE);
    for (size_t number = 0; number < config->rules; number++) {
        cx_rule rule;
        cx_rule_read(&rule, config, number);
        if (!is_sound(&rule, config)) {
            return CX_BAD_OPTION;
        }
    }
    return CX_OK;
}

static bool reaches(const cx_rule *rule, int32_t value, int32_t level) {
    if (CX_BUILT_MEASURES & CX_BIT(CX_MEASURE_STATE) && rule->above == CX_RULE_EQUAL) {
        return value == level;
    }
    return rule->above ? value >= level : value <= level;
}

static bool has_time_left(cx_rule *rule) {
    return !CX_HAS_TAG(CX_TAG_RULES) || rule->longest == 0 || ++rule->lasted < rule->longest;
}

void cx_rule_judge(cx_rule *rule, int32_t value, bool flagged) {
    bool meets = !flagged && reaches(rule, value, rule->on);
    if (rule->rest > 0) {
        rule->rest--;
    }
    if (rule->high) {
        rule->high = has_time_left(rule) && !flagged && reaches(rule, value, rule->off);
    } else if (meets && rule->streak == rule->hold && rule->rest == 0) {
        rule->high = true;
        rule->rest = rule->refractory;
        rule->lasted = 0;
    }
    if (!meets) {
        rule->streak = 0;
    } else if (rule->streak < rule->hold) {
        rule->streak++;
    }
}
