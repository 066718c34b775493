#include "cx_runs.h"

/* What trying a candidate costs besides its comparisons, in their units. */
#define CANDIDATE_COST 4

/* Where a word's only set bit is. Each five bits in a row of this factor occur in it once. */
static uint32_t place_of(uint32_t bit) {
    static const uint8_t places[32] = {0,  1,  28, 2,  29, 14, 24, 3,  30, 22, 20,
                                       15, 25, 17, 4,  8,  31, 27, 13, 23, 21, 19,
                                       16, 7,  26, 12, 18, 6,  11, 5,  10, 9};
    return places[bit * 0x077CB531U >> 27];
}

static void begin_phrase(cx_runs_parser *parser, const uint16_t *run, uint32_t head) {
    parser->run = run;
    parser->head = head;
    parser->from = parser->first + ((run - parser->first) & 1);
    /* In the middle of a run, the rest of it is a copy from one bit earlier. */
    parser->whole = head < *run;
    parser->part = 0;
}

bool cx_runs_begin(cx_runs_parser *parser, const uint32_t *bits, size_t n, uint16_t *space,
                   size_t room) {
    if (room < 2) {
        return false;
    }
    uint16_t *last = space + (room < CX_RUNS_SPACE(n) ? room : CX_RUNS_SPACE(n)) - 2;
    uint16_t *run = space;
    uint32_t start = 0;
    uint32_t before = bits[0] & 1;
    for (uint32_t base = 0; base < n; base += 32) {
        uint32_t word = *bits++;
        uint32_t changes = word ^ (word << 1 | before);
        before = word >> 31;
        if (n - base < 32) {
            changes &= ~(UINT32_MAX << (n - base));
        }
        for (; changes != 0; changes &= changes - 1) {
            if (run == last) {
                return false;
            }
            uint32_t next = base + place_of(changes & (0U - changes));
            *run++ = (uint16_t)(next - start);
            start = next;
        }
    }
    run[0] = (uint16_t)(n - start);
    run[1] = 0;
    parser->phrases = 0;
    parser->first = space;
    parser->end = run + 1;
    begin_phrase(parser, space, *space);
    return true;
}

/* The next candidate that passes one test that a longer copy must pass, the test being of a long
 * run, since those are rare. The phrase's own run passes it, which ends the search.
 */
static const uint16_t *next_candidate(const cx_runs_parser *parser, size_t telling) {
    const uint16_t *at = parser->from + telling;
    if (parser->whole >= 2) {
        uint32_t length = parser->run[telling];
        while (*at != length && *(at += 2) != length) {
            at += 2;
        }
    } else {
        uint32_t least = telling < parser->whole ? parser->head : parser->part + 1;
        while (*at < least && *(at += 2) < least) {
            at += 2;
        }
    }
    return at - telling;
}

/* Which of the phrase's runs next_candidate tests. */
static size_t telling_run(const cx_runs_parser *parser) {
    if (parser->whole < 2) {
        return parser->whole == 1 && parser->part >= parser->head;
    }
    size_t telling = 1;
    for (size_t i = 2; i < parser->whole; i++) {
        telling = parser->run[i] >= parser->run[telling] ? i : telling;
    }
    return telling;
}

/* The phrase is the longest copy and one more bit. */
static void end_phrase(cx_runs_parser *parser) {
    const uint16_t *run = parser->run + parser->whole;
    parser->phrases++;
    uint32_t head = (parser->whole == 0 ? parser->head : *run) - parser->part - 1;
    if (head == 0) {
        head = *++run;
    }
    begin_phrase(parser, run, head);
}

/* Notes the copy from a candidate, if it is the longest so far. Returns whether it was. */
static bool try_candidate(cx_runs_parser *parser, const uint16_t *from, size_t *spent) {
    const uint16_t *run = parser->run;
    uint32_t whole = 0;
    if (*from >= parser->head) {
        do {
            whole++;
        } while (from[whole] == run[whole]);
        *spent += whole;
    }
    uint32_t part = from[whole];
    if (whole > 0 && part > run[whole]) {
        whole++;
        part = 0;
    }
    if (whole < parser->whole || (whole == parser->whole && part <= parser->part)) {
        return false;
    }
    parser->whole = whole;
    parser->part = part;
    return true;
}

/* Goes on until a longer copy is found, or the phrase or the budget ends. */
static void search(cx_runs_parser *parser, size_t *spent, size_t budget) {
    size_t telling = telling_run(parser);
    const uint16_t *from = NULL;
    *spent += parser->whole;
    do {
        from = next_candidate(parser, telling);
        *spent += (size_t)(from - parser->from) / 2 + CANDIDATE_COST;
        if (from == parser->run) {
            end_phrase(parser);
            return;
        }
        parser->from = from + 2;
    } while (!try_candidate(parser, from, spent) && *spent <= budget);
}

bool cx_runs_parse(cx_runs_parser *parser, uint32_t budget) {
    for (size_t spent = 0; parser->run != parser->end && spent <= budget;) {
        if (parser->whole >= (size_t)(parser->end - parser->run)) {
            parser->phrases++; /* the copy reaches the last bit */
            parser->run = parser->end;
        } else {
            search(parser, &spent, budget);
        }
    }
    return parser->run == parser->end;
}
