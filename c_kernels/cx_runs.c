#include "cx_runs.h"

#include "cx_hints.h"

/* What trying a candidate costs besides its comparisons, in their units. */
#define CANDIDATE_COST 4

/* A run takes one byte: its length, or if that is LONG or more, LONG plus its place in a table of
 * the long lengths. No length is in the table twice, so equal bytes mean equal runs.
 *
 *     space:  run run run ... 0   (free)   ... long[1] long[0]
 */
#define LONG 128U

CX_WITHIN uint32_t length_of(const cx_runs_parser *parser, uint32_t code) {
    if (code < LONG) {
        return code;
    }
    const uint8_t *entry = parser->table - 2 * (size_t)(code - LONG + 1);
    return entry[0] | (uint32_t)entry[1] << 8;
}

/* The list of runs while it is being written. */
typedef struct {
    uint8_t *next, *limit; /* the limit leaves a byte for the 0 */
    uint8_t *table, *table_start;
} run_list;

CX_APART run_list empty_list(uint8_t *space, size_t bytes, size_t n) {
    size_t most = bytes < CX_RUNS_SPACE(n) ? bytes : CX_RUNS_SPACE(n);
    return (run_list){space, space + most - 1, space + bytes, space + bytes};
}

/* Returns more than a byte holds if the table is full. */
CX_APART uint32_t code_of_long(run_list *list, uint32_t length) {
    uint32_t code = LONG;
    uint8_t *entry = list->table;
    for (; entry != list->table_start; entry -= 2, code++) {
        if ((entry[-2] | (uint32_t)entry[-1] << 8) == length) {
            return code;
        }
    }
    if (entry - list->next < 4) {
        return UINT32_MAX;
    }
    entry[-2] = (uint8_t)length;
    entry[-1] = (uint8_t)(length >> 8);
    list->table_start = entry - 2;
    list->limit = list->limit < entry - 3 ? list->limit : entry - 3;
    return code;
}

CX_WITHIN bool append(run_list *list, uint32_t length) {
    uint32_t code = length < LONG ? length : code_of_long(list, length);
    if (code > UINT8_MAX || list->next == list->limit) {
        return false;
    }
    *list->next++ = (uint8_t)code;
    return true;
}

CX_APART void begin_phrase(cx_runs_parser *parser, const uint8_t *run, uint32_t head) {
    parser->run = run;
    parser->head = head;
    parser->from = parser->first + ((run - parser->first) & 1);
    /* In the middle of a run, the rest of it is a copy from one bit earlier. */
    parser->whole = head < length_of(parser, *run);
    parser->part = 0;
}

static bool begin_parse(cx_runs_parser *parser, run_list *list, const uint8_t *space,
                        uint32_t last_length) {
    if (!append(list, last_length)) {
        return false;
    }
    *list->next = 0;
    parser->phrases = 0;
    parser->first = space;
    parser->end = list->next;
    parser->table = list->table;
    begin_phrase(parser, space, length_of(parser, *space));
    return true;
}

/* Where a word's only set bit is. Each five bits in a row of this factor occur in it once. */
static uint32_t place_of(uint32_t bit) {
    static const uint8_t places[32] = {0,  1,  28, 2,  29, 14, 24, 3,  30, 22, 20,
                                       15, 25, 17, 4,  8,  31, 27, 13, 23, 21, 19,
                                       16, 7,  26, 12, 18, 6,  11, 5,  10, 9};
    return places[bit * 0x077CB531U >> 27];
}

bool cx_runs_begin(cx_runs_parser *parser, const uint32_t *bits, size_t n, uint16_t *space,
                   size_t room) {
    if (room == 0) {
        return false;
    }
    run_list list = empty_list((uint8_t *)space, 2 * room, n);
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
            uint32_t next = base + place_of(changes & (0U - changes));
            if (!append(&list, next - start)) {
                return false;
            }
            start = next;
        }
    }
    return begin_parse(parser, &list, (uint8_t *)space, (uint32_t)n - start);
}

/* Another run must follow, to end the search. */
CX_WITHIN const int16_t *next_run(const int16_t *at, int32_t cut) {
    if (*at >= cut) {
        while (*++at >= cut) {
        }
    } else {
        while (*++at < cut) {
        }
    }
    return at;
}

bool cx_runs_split(cx_runs_parser *parser, const int16_t *x, size_t n, int32_t cut, uint8_t *space,
                   size_t bytes) {
    run_list list = empty_list(space, bytes, n);
    const int16_t *end = x + n;
    const int16_t *last_run = end - 1;
    while (last_run != x && (last_run[-1] < cut) == (*last_run < cut)) {
        last_run--;
    }
    while (x != last_run) {
        const int16_t *next = next_run(x, cut);
        if (!append(&list, (uint32_t)(next - x))) {
            return false;
        }
        x = next;
    }
    return begin_parse(parser, &list, space, (uint32_t)(end - last_run));
}

/* The least byte of a run that can be this long. */
CX_WITHIN uint32_t least_code(uint32_t length) {
    return length < LONG ? length : LONG;
}

/* Looks at every other run, for one with this byte that has one of `least` or more `later` on. */
CX_APART const uint8_t *find_equal(const uint8_t *at, uint32_t code, size_t later, uint32_t least) {
    for (;; at += 8) {
        if (at[0] == code && at[later] >= least) {
            return at;
        }
        if (at[2] == code && at[2 + later] >= least) {
            return at + 2;
        }
        if (at[4] == code && at[4 + later] >= least) {
            return at + 4;
        }
        if (at[6] == code && at[6 + later] >= least) {
            return at + 6;
        }
    }
}

/* The next candidate that passes two tests that a longer copy must pass: of a long run, since those
 * are rare, and of the run at which the longest so far failed. The phrase's own run passes both,
 * which ends the search.
 */
CX_WITHIN const uint8_t *next_candidate(const cx_runs_parser *parser) {
    const uint8_t *at = parser->from;
    size_t whole = parser->whole;
    uint32_t longer = least_code(parser->part + 1);
    if (whole >= 2) {
        size_t telling = parser->telling;
        return find_equal(at + telling, parser->run[telling], whole - telling, longer) - telling;
    }
    uint32_t head = whole == 0 ? 0 : least_code(parser->head);
    while (at[whole] < longer || at[0] < head) {
        at += 2;
    }
    return at;
}

/* The phrase is the longest copy and one more bit. */
static void end_phrase(cx_runs_parser *parser) {
    const uint8_t *run = parser->run + parser->whole;
    parser->phrases++;
    uint32_t head = parser->whole == 0 ? parser->head : length_of(parser, *run);
    head -= parser->part + 1;
    if (head == 0) {
        head = length_of(parser, *++run);
    }
    begin_phrase(parser, run, head);
}

static void note_copy(cx_runs_parser *parser, uint32_t whole, uint32_t part) {
    const uint8_t *run = parser->run;
    uint32_t telling = 1;
    for (uint32_t i = 2; i < whole; i++) {
        telling = run[i] >= run[telling] ? i : telling;
    }
    parser->whole = whole;
    parser->part = part;
    parser->telling = telling;
}

/* Notes the copy from a candidate, if it is the longest so far. Returns how many runs were equal.
 */
static uint32_t try_candidate(cx_runs_parser *parser, const uint8_t *from) {
    const uint8_t *run = parser->run;
    uint32_t whole = 0;
    uint32_t part = length_of(parser, *from);
    if (part >= parser->head) {
        do {
            whole++;
        } while (from[whole] == run[whole]);
        part = length_of(parser, from[whole]);
        if (part > length_of(parser, run[whole])) {
            whole++;
            part = 0;
        }
    }
    if (whole > parser->whole || (whole == parser->whole && part > parser->part)) {
        note_copy(parser, whole, part);
    }
    return whole;
}

bool cx_runs_parse(cx_runs_parser *parser, uint32_t budget) {
    size_t spent = 0;
    while (parser->whole < (size_t)(parser->end - parser->run)) {
        if (spent > budget) {
            return false;
        }
        const uint8_t *from = next_candidate(parser);
        spent += (size_t)(from - parser->from) / 2 + CANDIDATE_COST;
        if (from == parser->run) {
            end_phrase(parser);
        } else {
            parser->from = from + 2;
            spent += try_candidate(parser, from);
        }
    }
    parser->phrases += parser->run != parser->end; /* a copy that reaches the last bit */
    parser->run = parser->end;
    return true;
}
