#include "cx_lulls.h"

#define FINE 16 /* the baseline is held in sixteenths */
#define LOUD_COST 3
#define BURST_LIMITS 3
#define BURST_TURNS 16
#define LIVELY_PERCENT 22
#define LIVELY_AMONG_BURSTS_PERCENT 40

/* The signal as sums over 20 ms, which leave out most noise and hum. */
typedef struct {
    const int16_t *next;
    size_t length;
    int32_t sums[4]; /* the newest first */
} blocks;

typedef struct {
    size_t length; /* in blocks */
    uint64_t moved;
    uint32_t compared;
    int32_t score;
} stretch;

static int32_t magnitude(int32_t value) {
    return value < 0 ? -value : value;
}

static int32_t at_most(int32_t value, int32_t most) {
    return value > most ? most : value < -most ? -most : value;
}

static blocks blocks_of(const int16_t *x, const cx_quiet *quiet) {
    return (blocks){.next = x, .length = quiet->block > 1 ? quiet->block / 2U : 1};
}

static int32_t take(blocks *signal) {
    int32_t sum = 0;
    for (size_t i = 0; i < signal->length; i++) {
        sum += *signal->next++;
    }
    for (size_t i = 3; i > 0; i--) {
        signal->sums[i] = signal->sums[i - 1];
    }
    return signal->sums[0] = sum;
}

/* From one 40 ms to the next. */
static int32_t last_move(const blocks *signal) {
    return signal->sums[0] + signal->sums[1] - signal->sums[2] - signal->sums[3];
}

bool cx_has_bursts(const int16_t *x, size_t n, const cx_quiet *quiet) {
    blocks signal = blocks_of(x, quiet);
    int32_t large = (int32_t)((size_t)quiet->limit * signal.length * 2 * BURST_LIMITS);
    int32_t last_large = 0;
    unsigned turns = 0;
    for (size_t taken = 1; taken * signal.length <= n; taken++) {
        (void)take(&signal);
        int32_t move = last_move(&signal);
        if (taken >= 4 && magnitude(move) > large) {
            turns += last_large == 0 || (move > 0) != (last_large > 0);
            last_large = move;
        }
    }
    return turns >= BURST_TURNS;
}

/* The mean of the first half second, in the baseline's unit. */
static int32_t first_baseline(const int16_t *x, size_t n, size_t block) {
    int64_t sum = 0;
    for (size_t i = 0; i < n; i++) {
        sum += x[i];
    }
    return (int32_t)cx_divide(sum * FINE * (int64_t)block, (int64_t)n, 0);
}

cx_status cx_lulls(const int16_t *x, size_t n, const cx_quiet *quiet, bool among_bursts,
                   size_t *samples) {
    blocks signal = blocks_of(x, quiet);
    const size_t block = signal.length;
    const int32_t needed = (int32_t)cx_divide(quiet->shortest, (int64_t)block, 0);
    const int32_t limit = (int32_t)(FINE * block * quiet->limit);
    const int32_t slew = (int32_t)cx_divide(3 * (int64_t)limit, needed, 0); /* 6 limits a second */
    const unsigned lively = among_bursts ? LIVELY_AMONG_BURSTS_PERCENT : LIVELY_PERCENT;
    int32_t baseline = first_baseline(x, n < quiet->shortest ? n : quiet->shortest, block);
    stretch now = {0};
    stretch best = {0}; /* the part of it that scored highest */
    size_t streak = 0;  /* of quiet blocks */
    *samples = 0;
    for (size_t left = n; left >= block; left -= block) {
        int32_t error = FINE * take(&signal) - baseline;
        baseline += at_most(3 * error >> 4, slew);
        streak = 5 * magnitude(error) <= 4 * limit ? streak + 1 : 0;
        now.length++;
        now.score += streak > 0 ? 1 : -LOUD_COST;
        if (streak >= 4) {
            now.moved += (uint32_t)magnitude(last_move(&signal));
            now.compared++;
        }
        if (now.score > best.score) {
            best = now;
        }
        if (now.score > 0 && best.score - now.score <= needed && left >= 2 * block) {
            continue;
        }
        if (best.score >= needed) {
            uint64_t whole = (uint64_t)best.compared * 2 * block * quiet->limit;
            if (100 * best.moved >= quiet->floor_percent * whole) {
                *samples += 100 * best.moved <= lively * whole ? best.length * block : 0;
            } else if (best.length >= 2 * (size_t)needed) {
                return CX_UNDEFINED;
            }
        }
        now = best = (stretch){0};
    }
    return CX_OK;
}
