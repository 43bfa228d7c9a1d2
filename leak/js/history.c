// Reads the records of leak roots, and has their series judged.
#include "leak/js/history.h"

#include <math.h>

#include "leak/doubts.h"
#include "leak/fields.h"

static unsigned *rounds_of(const struct series *series, struct arena *arena)
{
    unsigned *rounds = arena_new(arena, series->count, sizeof *rounds);
    for (size_t at = 0; at < series->count; at++)
        rounds[at] = series->points[at].round;
    return rounds;
}

static void add_bytes(uint64_t *sums, const struct series *series)
{
    for (size_t at = 0; at < series->count; at++)
        sums[at] += (uint64_t)fmax(series->points[at].bytes, 0);
}

static void add_heap(struct js_history *history, struct js_heap_record record, struct arena *arena)
{
    struct series sizes = field_points(record.points, arena);
    struct leak_heap heap = {
        .name = arena_text(arena, record.url),
        .space = SPACE_JS,
        .tracked = true,
        .bytes_by_round = arena_new(arena, sizes.count, sizeof(uint64_t)),
        .measured_rounds = rounds_of(&sizes, arena),
        .measurement_count = sizes.count,
    };
    add_bytes(heap.bytes_by_round, &sizes);
    vec_push(&history->heaps, heap);
}

static size_t count_texts(struct cursor field)
{
    size_t count = 0;
    for (; cursor_left(&field); count++)
        cursor_sized(&field);
    return count;
}

static void add_root(struct js_history *history, struct js_root_record record, struct arena *arena)
{
    struct leak leak = {
        .space = record.space <= SPACE_LISTENER ? (enum leak_space)record.space : SPACE_JS,
        .context = history->heaps.count ? vec_last(&history->heaps).name : "",
        .leak_share = (double)record.leak_share,
        .retained_size = record.retained_size,
    };
    struct cursor texts = cursor_of(record.texts);
    leak.title = field_text(&texts, arena);
    leak.item = field_text(&texts, arena);
    leak.path_count = MAX_OF(count_texts(texts), 1);
    leak.paths = arena_new(arena, leak.path_count, sizeof *leak.paths);
    for (size_t i = 0; i < leak.path_count; i++)
        leak.paths[i] = field_text(&texts, arena);

    struct cursor holders = cursor_of(record.holders);
    leak.holder_count = count_texts(holders) / 2;
    leak.holders = arena_new(arena, leak.holder_count, sizeof *leak.holders);
    for (size_t i = 0; i < leak.holder_count; i++) {
        leak.holders[i].reference = field_text(&holders, arena);
        leak.holders[i].object = field_text(&holders, arena);
    }
    vec_push(&history->roots, leak);
}

static void add_series(struct js_history *history, struct js_series_record record,
                       struct arena *arena)
{
    struct series series = field_points(record.points, arena);
    series.measures = record.measures & (BY_ITEMS | BY_BYTES);
    if (record.root < history->roots.count)
        vec_push(&history->series, (struct root_series){(uint32_t)record.root, series});
}

void js_history_add(struct js_history *history, struct record *record, struct arena *arena)
{
    struct cursor payload = record->payload;
    if (record->type == RECORD_JS_HEAP)
        add_heap(history, js_heap_record_read(&payload), arena);
    else if (record->type == RECORD_JS_ROOT)
        add_root(history, js_root_record_read(&payload), arena);
    else if (record->type == RECORD_JS_SERIES)
        add_series(history, js_series_record_read(&payload), arena);
    else if (record->type == RECORD_PATH_NOTE)
        vec_push(&history->notes, path_note_read(path_note_record_read(&payload), arena));
    else
        attribution_read(&history->attribution, record, history->roots.count, arena);
}

// Glue keeps a table of the values that a runtime asks it for, until that runtime's collector has
// run.
static enum holder holder_of(const struct leak *leak, struct garbage_test is_garbage)
{
    for (size_t i = 0; i < leak->stack_count; i++) {
        struct stack stack = leak->stacks[i].stack;
        for (size_t k = 0; k < stack.count; k++) {
            if (is_garbage.holds(is_garbage.data, &stack.frames[k]))
                return HOLDER_UNCOLLECTED;
        }
    }
    return HOLDER_ANY;
}

static void add_growth(struct leak *leak, const struct series *series,
                       const struct judgement *judgement, struct arena *arena)
{
    if (!leak->bytes_by_round) {
        leak->measurement_count = series->count;
        leak->measured_rounds = rounds_of(series, arena);
        leak->bytes_by_round = arena_new(arena, series->count, sizeof(uint64_t));
    }
    leak->bytes_per_round += judgement->bytes_per_round;
    leak->items_per_round += judgement->items_per_round;
    if (series->count == leak->measurement_count)
        add_bytes(leak->bytes_by_round, series);
}

void js_add_leaks(struct js_history *history, const struct trace *trace,
                  const struct schedule *schedule, struct garbage_test is_garbage,
                  struct leak_report *report)
{
    struct leak *roots = history->roots.items;
    for (size_t i = 0; i < history->heaps.count; i++)
        vec_push(&report->heaps, history->heaps.items[i]);
    if (report->url)
        attribution_apply(&history->attribution, trace, roots, history->roots.count,
                          &report->arena);

    struct judgement *worst = memory_new(history->roots.count, sizeof *worst);
    for (size_t i = 0; i < history->series.count; i++) {
        struct root_series *part = &history->series.items[i];
        part->series.holder = holder_of(&roots[part->root], is_garbage);
        struct judgement judgement = judge(&part->series, schedule);
        if (judgement_is_worse(&judgement, &worst[part->root]))
            worst[part->root] = judgement;
        if (judgement.growth != GROWTH_BOUNDED)
            add_growth(&roots[part->root], &part->series, &judgement, &report->arena);
    }
    for (size_t i = 0; i < history->roots.count; i++) {
        doubts_describe(&roots[i], &worst[i], schedule, report);
        if (worst[i].growth != GROWTH_BOUNDED)
            vec_push(&report->leaks, roots[i]);
    }
    free(worst);
}

void js_history_free(struct js_history *history)
{
    vec_free(&history->heaps);
    vec_free(&history->roots);
    vec_free(&history->series);
    vec_free(&history->notes);
    attribution_free(&history->attribution);
}
