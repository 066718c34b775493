#include "cx_stream.h"

#include "cx_hints.h"
#include "cx_layout.h"
#include "cx_messages.h"

#define NEVER UINT64_MAX

static bool sends(const cx_config *config, unsigned what) {
    return (config->send & what) == what;
}

static uint64_t least(uint64_t a, uint64_t b) {
    return a < b ? a : b;
}

static size_t grid_count(const cx_stream *stream) {
    return CX_HAS_TAG(CX_TAG_GRIDS) ? stream->config.grids : 1;
}

/* Finds the window that ends next, and the oldest sample that any still needs. */
static void look_ahead(cx_stream *stream) {
    stream->window_end = stream->held_from = NEVER;
    for (size_t i = 0; i < grid_count(stream) && sends(&stream->config, CX_SEND_WINDOWS); i++) {
        cx_grid *grid = &stream->grids[i];
        stream->held_from = least(stream->held_from, grid->start);
        if (grid->start + grid->window < stream->window_end) {
            stream->window_end = grid->start + grid->window;
            stream->due = grid;
        }
    }
}

/* The numbers in a block, or 0 where START has none. */
static uint32_t tagged_number(const cx_stream *stream, unsigned tag, size_t number) {
    const uint8_t *at = NULL;
    if (cx_config_tagged(&stream->config, tag, &at) < 4 * (number + 1)) {
        return 0;
    }
    at += 4 * number;
    return cx_get(&at, 4);
}

/* With spot checks, each checkpoint begins a span of samples that are sent with the windows. */
static uint32_t spot_period(const cx_stream *stream) {
    return CX_HAS_TAG(CX_TAG_SPOTS) ? tagged_number(stream, CX_TAG_SPOTS, 0) : 0;
}

void cx_stream_begin(cx_stream *stream, const cx_config *config, const cx_board *board,
                     void *memory, void *memory_end) {
    CX_FENCE(); /* the caller has stopped the rows */
    for (size_t i = cx_lay_out(NULL, config, board, NULL); i > 0; i--) {
        ((uint8_t *)memory)[i - 1] = 0;
    }
    uint64_t first = config->first_index;
    *stream = (cx_stream){.index = first, .next_checkpoint = first};
    (void)cx_lay_out(stream, config, board, memory);
    if (!sends(config, CX_SEND_SAMPLES | CX_SEND_WINDOWS) && spot_period(stream) == 0) {
        stream->next_checkpoint = NEVER;
    }
    stream->samples_until = sends(config, CX_SEND_SAMPLES) ? NEVER : 0;
    stream->states_due = CX_HAS_TAG(CX_TAG_STATES) && tagged_number(stream, CX_TAG_STATES, 0) > 0;
    stream->max_payload = board->max_payload;
    stream->analysis.window.config = &stream->config;
    stream->analysis.window.scratch_end = memory_end;
    stream->analysis.window.path = board->path;
    stream->queue.next_index = (uint32_t)first;
    for (size_t i = 0; i < config->channels; i++) {
        cx_channel_interrupt(&stream->channels[i], CX_FLAG_GAP, 0);
    }
    look_ahead(stream);
}

static uint64_t stream_end(const cx_config *config) {
    return config->length != 0 ? config->first_index + config->length : NEVER;
}

/* Samples until something other than a sample is due. */
static uint64_t clear_run(const cx_stream *stream) {
    uint64_t due = least(stream->window_end, stream->next_checkpoint);
    if (CX_HAS_TAG(CX_TAG_SPOTS) && stream->index < stream->samples_until) {
        due = least(due, stream->samples_until);
    }
    return least(due, stream_end(&stream->config)) - stream->index;
}

/* A slow line is waited for, unless that would cost samples at the ADC. Then frames are left out,
 * and the host sees that from their sequence numbers.
 */
static bool must_wait(cx_stream *stream, const cx_writer *writer) {
    if (cx_can_send(stream, writer)) {
        stream->overrun = false;
        return false;
    }
    /* It lasts until the line moves again, so that a rule is not kept late while nobody listens. */
    stream->overrun |= cx_queue_room(&stream->queue) <= stream->queue.slots / 16;
    return stream->config.source == CX_SOURCE_HOST || stream->ending || !stream->overrun;
}

/* How many samples the channels hold once those before `index` are in. */
static uint16_t held(const cx_stream *stream, uint64_t index) {
    return (uint16_t)(index - least(index, stream->held_from));
}

static void begin_analysis(cx_stream *stream) {
    uint64_t needed_from = stream->index;
    for (size_t i = 0; i < grid_count(stream); i++) {
        const cx_grid *grid = &stream->grids[i];
        needed_from = least(needed_from, grid->start + (grid == stream->due ? grid->hop : 0));
    }
    cx_analysis *analysis = &stream->analysis;
    analysis->channel = &stream->channels[stream->analysed];
    analysis->held = held(stream, stream->index);
    analysis->spent = held(stream, needed_from);
    analysis->window.channel = stream->analysed;
    analysis->window.values = stream->values + (size_t)stream->analysed * stream->value_count;
    cx_analysis_begin(analysis, stream->due, stream->value_count);
}

/* Whether a window that ends at this index has yet to be measured for the rule. */
static bool awaits_judging(const cx_stream *stream, const cx_rule *rule) {
    bool on_alarm = rule->measure == CX_SEIZURE_RULE;
    size_t last_channel = on_alarm ? stream->config.channels - 1U : rule->channel;
    for (size_t i = 0; i < grid_count(stream); i++) {
        const cx_grid *grid = &stream->grids[i];
        if (grid->measures & (on_alarm ? CX_DETECTORS : CX_BIT(rule->measure))) {
            return grid == stream->due ? stream->analysed <= last_channel
                                       : grid->start + grid->window == stream->index;
        }
    }
    return false;
}

/* The pin rises at once. It falls only when no rule can raise it again at this index. */
static void judge_rules(cx_stream *stream) {
    cx_window *window = &stream->analysis.window;
    bool any_high = false;
    bool any_waiting = false;
    for (size_t i = 0; i < stream->config.rules; i++) {
        cx_rule *rule = &stream->rules[i];
        if (rule->measure == CX_SEIZURE_RULE) {
            if (window->alarm_judged) {
                cx_rule_judge(rule, window->alarm->ongoing << CX_Q16_BITS, !window->alarm_trusted);
            }
        } else if (rule->channel == window->channel && stream->due->measures >> rule->measure & 1) {
            cx_rule_judge(rule, window->values[rule->measure], window->flags != 0);
        }
        any_high = any_high || rule->high;
        any_waiting = any_waiting || (CX_HAS_TAG(CX_TAG_RULES) && awaits_judging(stream, rule));
    }
    window->alarm_judged = false;
    stream->pin = any_high || (stream->pin && any_waiting);
}

static void analyse(cx_stream *stream) {
    if (!stream->analysing) {
        begin_analysis(stream);
        stream->analysing = true;
    } else if (cx_analysis_step(&stream->analysis)) {
        stream->analysing = false;
        stream->analysed++;
        judge_rules(stream);
    }
}

static void report_window(cx_stream *stream, cx_writer *writer) {
    stream->reported = cx_send_windows(stream, writer, stream->reported);
    if (stream->reported == stream->config.channels) {
        stream->analysed = stream->reported = 0;
        if (CX_HAS_TAG(CX_TAG_STATES) && stream->due == stream->grids) {
            stream->states_due =
                ++stream->windows_unsaved == tagged_number(stream, CX_TAG_STATES, 0);
        }
        stream->due->start += stream->due->hop;
        look_ahead(stream);
    }
}

/* A frame for each channel of each measure that saves, one for what they share, and the rules. */
static void report_state(cx_stream *stream, cx_writer *writer) {
    if (stream->saved_tasks == stream->analysis.task_count) {
        if (stream->config.rules > 0) {
            cx_send_rules(stream, writer);
        }
        stream->windows_unsaved = stream->saved_tasks = 0;
        stream->states_due = false;
        return;
    }
    const cx_task *task = &stream->analysis.tasks[stream->saved_tasks];
    if (task->measurer->save != NULL) {
        cx_send_state(stream, writer, task, stream->reported);
    }
    if (task->measurer->save == NULL || stream->reported++ == stream->config.channels) {
        stream->reported = 0;
        stream->saved_tasks++;
    }
}

/* Checkpoints fall on windows' starts, so the first one that a host sees is of use at once. */
static void report_checkpoint(cx_stream *stream, cx_writer *writer) {
    stream->reported = cx_send_checkpoint(stream, writer, stream->reported);
    if (stream->reported < stream->config.channels) {
        return;
    }
    stream->reported = 0;
    if (spot_period(stream) > 0 && !sends(&stream->config, CX_SEND_SAMPLES)) {
        stream->next_checkpoint += spot_period(stream);
        stream->samples_until = stream->index + tagged_number(stream, CX_TAG_SPOTS, 1);
        return;
    }
    do {
        stream->next_checkpoint += stream->grids[0].hop;
    } while (stream->next_checkpoint - stream->index < CX_MIN_CHECKPOINT_SPACING);
}

static void begin_gap(cx_stream *stream, cx_writer *writer, uint32_t missing) {
    stream->gap_end = least(stream->index + missing, stream_end(&stream->config));
    cx_send_gap(stream, writer);
}

static void cross_gap(cx_stream *stream) {
    stream->index += least(stream->gap_end - stream->index, clear_run(stream));
    for (size_t i = 0; i < stream->config.channels; i++) {
        cx_channel_interrupt(&stream->channels[i], CX_FLAG_GAP, held(stream, stream->index));
    }
}

static void filter_rows(cx_stream *stream, uint32_t rows) {
    uint32_t lead_off = cx_queue_lead_off(&stream->queue, cx_queue_row(&stream->queue, 0));
    int32_t last = held(stream, stream->index + rows);
    for (uint32_t i = 0; i < stream->config.channels; i++) {
        cx_channel *channel = &stream->channels[i];
        if (lead_off >> i & 1) {
            cx_channel_interrupt(channel, CX_FLAG_LEAD_OFF, (uint16_t)last);
            continue;
        }
        cx_column counts = cx_queue_column(&stream->queue, CX_ROW_COUNTS + i);
        for (int32_t place = last - (int32_t)rows + 1; place <= last; place++) {
            int32_t count = cx_column_take(&counts) >> 8;
            cx_channel_add(channel, &stream->config, (uint16_t)(place > 0 ? place : 0), count);
        }
    }
}

/* How many of the oldest rows, up to `most`, follow on with the same leads off and no marker. */
static uint32_t alike_rows(const cx_queue *queue, uint32_t most) {
    cx_column column = cx_queue_column(queue, 0);
    uint32_t index = column.at[CX_ROW_INDEX];
    uint32_t lead_off = cx_queue_lead_off(queue, column.at);
    uint32_t rows = 1;
    for (; rows < most; rows++) {
        (void)cx_column_take(&column);
        if (column.at[CX_ROW_INDEX] != index + rows || column.at[CX_ROW_TIME] & 1 ||
            cx_queue_lead_off(queue, column.at) != lead_off) {
            break;
        }
    }
    return rows;
}

CX_APART bool take_block(cx_stream *stream, cx_writer *writer, uint64_t now_us) {
    const cx_config *config = &stream->config;
    if (cx_queue_row(&stream->queue, 0)[CX_ROW_TIME] & 1 && !stream->marker_sent) {
        stream->marker_sent = true;
        cx_send_marker(stream, writer);
        return true;
    }
    uint32_t wanted = (uint32_t)least(config->block, clear_run(stream));
    uint32_t waiting = cx_queue_rows(&stream->queue);
    if (waiting < wanted && config->source == CX_SOURCE_ADC && !stream->ending) {
        stream->awaited_rows = (uint16_t)wanted;
        return false;
    }
    uint32_t rows = alike_rows(&stream->queue, (uint32_t)least(waiting, wanted));
    if (stream->index < stream->samples_until) {
        cx_send_samples(stream, writer, rows, now_us);
    }
    if (sends(config, CX_SEND_WINDOWS)) {
        filter_rows(stream, rows);
    }
    cx_queue_drop(&stream->queue, rows);
    stream->index += rows;
    stream->marker_sent = false;
    return true;
}

static void end(cx_stream *stream, cx_writer *writer, uint8_t reason) {
    stream->ending = stream->ended = reason;
    cx_send_end(stream, writer);
}

static bool take_from_queue(cx_stream *stream, cx_writer *writer, uint64_t now_us) {
    /* Read first: once it is set, the queue no longer changes. */
    uint8_t ending = stream->ending;
    const cx_queue *queue = &stream->queue;
    bool empty = cx_queue_rows(queue) == 0;
    if (empty && !ending && stream->config.source == CX_SOURCE_ADC) {
        stream->awaited_rows = 1;
        return false;
    }
    uint32_t next = empty ? queue->next_index : cx_queue_row(queue, 0)[CX_ROW_INDEX];
    if (next != (uint32_t)stream->index) {
        begin_gap(stream, writer, next - (uint32_t)stream->index);
        return true;
    }
    if (!empty) {
        return take_block(stream, writer, now_us);
    }
    if (ending) {
        end(stream, writer, ending);
    }
    return ending;
}

bool cx_stream_step(cx_stream *stream, cx_writer *writer, uint64_t now_us) {
    const cx_config *config = &stream->config;
    bool window_is_full = stream->index == stream->window_end;
    stream->awaited_rows = 0;
    if (stream->ended) {
        return false;
    }
    if (window_is_full && stream->analysed < config->channels) {
        analyse(stream);
        return true;
    }
    if (must_wait(stream, writer)) {
        return false;
    }
    if (stream->pin != stream->reported_pin) {
        stream->reported_pin = stream->pin;
        cx_send_trigger(stream, writer);
    } else if (window_is_full) {
        report_window(stream, writer);
    } else if (stream->analysis.window.alarm_changed) {
        stream->analysis.window.alarm_changed = false;
        cx_send_seizure(stream, writer);
    } else if (CX_HAS_TAG(CX_TAG_STATES) && stream->states_due) {
        report_state(stream, writer);
    } else if (stream->index == stream_end(config)) {
        end(stream, writer, CX_END_COMPLETE);
    } else if (stream->index == stream->next_checkpoint) {
        report_checkpoint(stream, writer);
    } else if (stream->index < stream->gap_end) {
        cross_gap(stream);
    } else {
        return take_from_queue(stream, writer, now_us);
    }
    return true;
}
