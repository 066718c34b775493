#include "cx_layout.h"

/* Hands out memory in order. Without a base, it only counts. */
typedef struct {
    uint8_t *base;
    size_t used;
} arena;

static void *take(arena *from, size_t bytes) {
    uint8_t *start = from->base != NULL ? from->base + from->used : NULL;
    from->used += bytes;
    return start;
}

static size_t aligned(size_t bytes) {
    return (bytes + 7) & ~(size_t)7;
}

static cx_needs needs_of(const cx_measurer *measurer, const cx_config *config) {
    for (size_t number = 0; measurer->memory != NULL && number < config->grids; number++) {
        cx_grid grid = cx_config_grid(config, number);
        if (grid.measures & measurer->bits) {
            return measurer->memory(config, &grid);
        }
    }
    return (cx_needs){0};
}

/* Returns the bytes of scratch memory that they need. */
static size_t lay_out_tasks(cx_analysis *analysis, const cx_config *config, arena *from) {
    const cx_measurer *measurer;
    size_t count = 0;
    for (size_t i = 0; (measurer = cx_measurer_at(i)) != NULL; i++) {
        count += (measurer->bits & config->measures) != 0;
    }
    cx_task *task = take(from, aligned(count * sizeof(cx_task)));
    analysis->tasks = task;
    analysis->task_count = (uint8_t)count;
    size_t scratch = 0;
    for (size_t i = 0; (measurer = cx_measurer_at(i)) != NULL; i++) {
        if (measurer->bits & config->measures) {
            cx_needs needs = needs_of(measurer, config);
            size_t own = aligned(needs.own);
            uint8_t *memory = take(from, own * config->channels + aligned(needs.shared));
            scratch = needs.scratch > scratch ? needs.scratch : scratch;
            if (task != NULL) {
                *task++ = (cx_task){measurer, memory, (uint16_t)own};
            }
        }
    }
    return scratch;
}

static size_t value_count(const cx_config *config) {
    size_t count = CX_BASIC_MEASURES;
    while ((config->measures & ~CX_BIT(CX_MEASURE_ALARM)) >> count != 0) {
        count++;
    }
    return count;
}

/* From the widest alignment down, so that only the scratch memory at the end needs padding. */
size_t cx_lay_out(cx_stream *stream, const cx_config *config, const cx_board *board, void *memory) {
    arena from = {memory, 0};
    cx_analysis only_counted;
    size_t channels = config->channels;
    size_t longest = config->send & CX_SEND_WINDOWS ? config->longest : 0;
    size_t row_words = CX_ROW_COUNTS + channels;
    size_t slots = board->queue_rows + 1U;

    cx_grid *grids = take(&from, config->grids * sizeof(cx_grid));
    size_t clip_words = 0; /* of 16 bits */
    for (size_t i = 0; i < config->grids; i++) {
        cx_grid grid = cx_config_grid(config, i);
        clip_words = grid.clip_most > 0 ? (longest + 15) / 16 : clip_words;
        if (stream != NULL) {
            grids[i] = grid;
        }
    }
    cx_analysis *analysis = stream != NULL ? &stream->analysis : &only_counted;
    size_t scratch = longest > 0 ? lay_out_tasks(analysis, config, &from) : 0;
    cx_channel *channel = take(&from, channels * sizeof(cx_channel));
    cx_rule *rules = take(&from, config->rules * sizeof(cx_rule));
    int32_t *values = take(&from, channels * value_count(config) * sizeof(int32_t));
    uint32_t *words = take(&from, slots * row_words * sizeof(uint32_t));
    int16_t *samples = take(&from, channels * (longest + clip_words) * sizeof(int16_t));
    uint8_t *payload = take(&from, config->size);
    from.used = aligned(from.used);
    analysis->window.scratch = take(&from, scratch);
    if (stream == NULL) {
        return from.used;
    }

    for (size_t i = 0; i < config->size; i++) {
        payload[i] = config->payload[i];
    }
    for (size_t i = 0; i < config->rules; i++) {
        cx_rule_read(&rules[i], config, i);
    }
    for (size_t i = 0; i < channels; i++) {
        channel[i].samples = samples + i * (longest + clip_words);
        channel[i].clips_at = clip_words > 0 ? (uint16_t)longest : 0;
        channel[i].config = cx_config_channel(config, i);
    }
    stream->config = *config;
    stream->config.payload = payload;
    stream->grids = grids;
    stream->channels = channel;
    stream->rules = rules;
    stream->values = values;
    stream->value_count = (uint8_t)value_count(config);
    stream->queue.words = words;
    stream->queue.row_words = (uint32_t)row_words;
    stream->queue.slots = (uint32_t)slots;
    return from.used;
}
